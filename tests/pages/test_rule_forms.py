"""The rules on the Assumptions page, with the valley that is worked by hand in `browser.py`."""

import copy

import pytest
from browser import STEP_COST, TOWNS, valley_desk

from pages import enter, finished, labelled, opened, plain, press, run, said, solved
from pipeplan.core.report.rule_cost_chart import rule_cost_chart

BIRCH_ALONE = 3_000_000 - STEP_COST
SIDES = [b"side", b"west", b"west", b"east", b"east"]
WITH_SIDES = b"\n".join(b"%s,%s" % pair for pair in zip(TOWNS.splitlines(), SIDES, strict=True))


def rules(desk):
    app = opened("assumptions", desk)
    app.session_state.rules = True
    return run(app)


def npv(desk):
    return solved(desk).runs["plan"].results[0].profit


def test_the_rules_are_folded_away_and_looking_at_them_changes_nothing():
    desk = valley_desk()
    before = copy.deepcopy(desk.draft)
    assert "Add a target" not in [button.label for button in opened("assumptions", desk).button]
    assert "In use" not in said(rules(desk).caption)
    assert desk.draft == before


def test_a_supply_limit_is_added_changed_and_removed():
    desk = valley_desk()
    app = enter(press(rules(desk), "Add a supply limit"), "Most new demand (people)", 3000)
    assert desk.draft["supply_limits"] == [{"year": 2031, "demand": 3000}]
    assert "In use: 1 supply limit." in said(opened("assumptions", desk).caption)
    run(app.button(key="remove:supply_limits:0").click())
    assert not desk.draft["supply_limits"]


def test_a_wrong_rule_is_named_as_on_screen_and_its_form_stays():
    app = enter(press(rules(valley_desk()), "Add a target"), "Year of target 1", 2040)
    assert "Assumptions page, Rules, year of target 1: 2040 is outside the plan" in said(app.error)
    enter(enter(app, "Year of target 1", 2031), "Fewest towns", None)
    assert "target 1: It asks for nothing. Fill in" in said(app.error)
    assert not enter(app, "Least demand", 5000).error


def test_a_regional_budget_asks_for_the_column_first():
    desk = valley_desk(WITH_SIDES)
    app = rules(desk)
    assert "Add a regional budget" not in [button.label for button in app.button]
    run(labelled(app.selectbox, "Column with each town's region").select("side"))
    enter(press(app, "Add a regional budget"), "Most investment", 0)
    assert desk.draft["regional_budgets"] == [{"regions": ["east"], "periods": [1, 2], "limit": 0}]
    assert npv(desk) == pytest.approx(BIRCH_ALONE)
    regions = labelled(
        run(labelled(app.multiselect, "Regions of").set_value([])).multiselect, "Regions of"
    )
    assert "regions of regional budget 1: None is chosen" in said(app.error)
    assert regions.options == ["east", "west"]


def test_a_line_that_opens_later_is_chosen_by_name():
    desk = valley_desk()
    run(labelled(rules(desk).selectbox, "Add a line").select("Trunk"))
    assert desk.draft["later_lines"] == [{"name": "Trunk", "year": 2031}]


def test_grants_are_listed_and_removed_without_the_other_edits():
    desk = valley_desk(town_edits={"04": {"grant": 2e6, "year": 2031}})
    app = rules(desk)
    assert app.dataframe[0].value.to_numpy().tolist() == [["Town", "Dale", "Grant of R$ 2 M"]]
    press(app, "Remove all grants")
    assert desk.draft["town_edits"] == {"04": {"year": 2031}}


def test_each_rule_is_priced():
    """The limit keeps out Cedar: 5,000,000 less its step. Birch's grant is kept in full."""
    desk = valley_desk()
    assert "no rule or edit to price" in said(press(rules(desk), "What does each").error)
    desk.set(("supply_limits",), [{"year": 2031, "demand": 3000}])
    desk.set(("town_edits", "02"), {"grant": 250_000})
    press(rules(desk), "What does each rule cost?")
    app = rules(finished(desk))
    assert "largest effect found on the NPV. It costs R$ 3.89 M." in said(app.markdown)
    answers = [plain(each) for each in app.table[0].value["answer"]]
    assert answers == ["It costs R$ 3.89 M.", "It brings R$ 250,000.", "It costs R$ 3.64 M."]
    (bars,) = (chart := rule_cost_chart(desk.runs["rule costs"].outcomes)).data
    assert chart.layout.xaxis.title.text.startswith("Effect on NPV, thousands")
    assert list(bars.x) == pytest.approx([STEP_COST / 1000 - 5000, STEP_COST / 1000 - 4750, 250])


def test_a_preset_leaves_the_demand_factor():
    desk = valley_desk()
    press(enter(rules(desk), "Demand factor", 1.2), "District heat")
    assert desk.case().scenario.economics.demand_factor == 1.2


def test_a_target_beyond_reach_is_flagged_at_its_form_and_no_budget_is_advised():
    desk = valley_desk(targets=[{"year": 2031, "towns": 4}])
    fold = labelled(rules(desk).expander, "Supply limits")
    assert "beyond all that can be connected, which is 3." in said(fold.warning)
    app = opened("plan", solved(desk))
    assert "at most 3 towns could be connected" in said(app.error)
    assert "money" not in said(app.markdown)
