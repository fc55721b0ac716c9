"""The editor's forms, each through to the NPV of the valley, worked by hand in `browser.py`."""

import copy

import pytest
from browser import POOLED_NPV, SPLIT_NPV, STEP_COST, STEP_KM, YEARLY, open_valley
from saved import again

from pages import enter, labelled, opened, press, run, said, solved
from pipeplan.core.workspace.workspace import Workspace


def editing(scenario, picking="towns"):
    app = opened("data", scenario)
    app.session_state.data_view, app.session_state.picking = "Edit the map", picking
    return run(app)


def pick(app, *keys):
    for key in keys:
        run(labelled(app.selectbox, "Pick a").select(key))
    return app


def act(app, action):
    return run(labelled(app.radio, "Change").set_value(action))


def npv(scenario):
    return solved(scenario).runs["plan"].results[0].profit


def test_the_editor_does_no_work_until_opened_and_opening_it_changes_nothing():
    scenario = open_valley()
    before = copy.deepcopy(scenario.draft)
    assert "Pick a town by name" not in [box.label for box in opened("data", scenario).selectbox]
    assert labelled(editing(scenario).selectbox, "Pick a").options == ["Birch", "Cedar", "Dale"]
    assert scenario.draft == before


@pytest.mark.parametrize(
    ("towns", "action", "value", "edit"),
    [
        (["04"], "required_by", None, {"required_by": 2031}),
        (["04"], "year", None, {"year": 2030}),
        (["03", "04"], "excluded", None, {"excluded": True}),
        (["03", "04"], "grant", 500, {"grant": 500}),
        (["04"], "demand", 250, {"demand": 250}),
        (["03", "04"], "demand", 80, {"demand": 80}),  # of several, a percentage: 80 % of 100
    ],
)
def test_each_change_reaches_the_draft_and_can_be_undone(towns, action, value, edit):
    scenario = open_valley()
    app = act(pick(editing(scenario), *towns), action)
    if value is not None:
        enter(app, "Grant" if action == "grant" else "New demand", value)
    press(app, "Apply")
    assert list(scenario.draft["town_edits"]) == towns
    assert scenario.draft["town_edits"]["04"] == edit
    press(app, "Undo")
    assert "town_edits" not in scenario.draft


def test_a_route_for_nothing_saves_its_step():
    scenario = open_valley()
    app = act(pick(editing(scenario, "routes"), 1), "cost")
    assert labelled(app.text_input, "New cost (R$)").value == "1113194.91"
    press(enter(app, "New cost", 0), "Apply")
    assert npv(scenario) == pytest.approx(POOLED_NPV + STEP_COST)


def test_a_route_from_a_named_town_to_typed_coordinates():
    scenario = open_valley()
    app = pick(editing(scenario, "ends"), "01")
    labelled(app.text_input, "Longitude").set_value("10.3")
    press(app, "Pick this point")
    press(app, "Add the route")
    (route,) = scenario.draft["new_routes"]
    assert (route["start"], route["end"]) == ([10, 0], [10.3, 0])
    assert scenario.case().network.routes[-1].km == pytest.approx(3 * STEP_KM * 1.15)


def test_an_edit_that_leaves_no_case_is_named_and_can_be_removed():
    scenario = open_valley(town_edits={"03": {"required_by": 2029}})
    app = editing(scenario)
    assert "Data page, Edit the map, required by of edit of id 03: 2029 is before" in said(
        app.error
    )
    press(app, "Remove all edits")
    assert not app.error
    assert "town_edits" not in scenario.draft


def test_undo_leaves_what_another_tab_has_edited_since(home):
    scenario = open_valley()
    app = press(act(pick(editing(scenario), "04"), "excluded"), "Apply")
    other = again(Workspace(home), scenario)
    other.set(("town_edits", "02"), {"grant": 1})
    other.sync()
    press(run(app), "Undo")
    assert scenario.draft["town_edits"] == {"02": {"grant": 1}}


def test_a_locked_year_stands_while_the_rest_is_planned_on_new_figures():
    scenario = open_valley(budgets=YEARLY)
    assert "no plan to lock" in said(editing(scenario).info)
    assert npv(scenario) == pytest.approx(SPLIT_NPV)
    app = press(editing(scenario), "Lock as planned")
    assert "up to the end of 2030 is locked" in said(app.markdown)
    (row,) = app.dataframe[0].value.to_numpy().tolist()
    assert row == ["2030", pytest.approx(STEP_KM), pytest.approx(STEP_COST), 1]

    press(enter(act(pick(app, "03"), "demand"), "New demand", 2000), "Apply")
    assert npv(scenario) == pytest.approx(2000 * 100 * 9 - STEP_COST)  # Cedar, from 2031
    press(run(app), "Unlock all years")
    assert "built" not in scenario.draft
