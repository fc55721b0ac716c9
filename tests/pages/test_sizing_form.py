"""Pipe sizes on the Assumptions and Data pages."""

from browser import TOWNS, open_valley

from pages import enter, labelled, opened, plain, press, run, said
from pipeplan.core.scenario import presets
from pipeplan.core.workspace.open_scenario import OpenScenario


def unfolded(app, fold="sizes"):
    app.session_state[fold] = True
    return run(app)


def labels(app):
    return " ".join(plain(each.label) for each in app.text_input)


def test_sizes_are_folded_away_and_show_only_the_fields_of_their_kind():
    scenario = open_valley()
    app = press(opened("assumptions", scenario), "Water")
    assert "sized by water pressure, in 10 sizes" in said(app.caption)
    assert "Supply pressure" not in labels(app)
    app = unfolded(app)
    assert "Flow temperature" not in labels(app)
    assert "PE 100 pipe of SDR 17" in said(app.caption)
    app = unfolded(enter(app, "Least pressure", 9))
    assert "Least pressure: The minimum of 9 bar is not below the supply" in said(app.error)
    assert 'raise "Supply pressure"' in said(app.error)
    app = unfolded(run(labelled(app.checkbox, "Size the pipes").uncheck()))
    assert not app.error
    assert scenario.case().instance.sizing is None


def test_with_no_supply_the_map_stays_and_one_click_plans_without_sizes():
    scenario = OpenScenario(presets.blank())
    scenario.upload("towns", "towns.csv", TOWNS.replace(b"yes", b"no"))
    app = opened("data", scenario)
    assert "Where is the supply?" in said(app.markdown)
    assert "Map" in [tab.label for tab in app.tabs]
    assert not press(app, "Plan without pipe sizes").error
    assert scenario.case().instance.sizing is None


def test_heat_in_kwh_that_comes_after_the_preset_is_one_click_from_its_margin():
    scenario = OpenScenario(presets.blank() | presets.preset("District heat"))
    scenario.upload("towns", "towns.csv", TOWNS.replace(b"demand", b"kWh"))
    press(opened("data", scenario), "Count in kWh/year")
    assert scenario.get(("economics", "margin_per_demand")) == 180 / 2000


def test_a_whole_street_is_chosen_by_name():
    scenario = OpenScenario(*presets.sample("village"))
    app = unfolded(opened("assumptions", scenario), "rules")
    run(labelled(app.selectbox, "Add a whole street").set_value("Mill Lane"))
    towns = scenario.case().network.towns
    assert towns["required_by"][towns["name"].str.endswith("Mill Lane")].eq(2030).all()
