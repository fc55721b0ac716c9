"""The rules on the Assumptions page, with the valley that is worked by hand in `browser.py`."""

import copy

import pytest
from browser import STEP_COST, TOWNS, open_valley

from pages import enter, finished, labelled, opened, plain, press, run, said, solved
from pipeplan.core.studies.rule_costs.chart import rule_cost_chart

BIRCH_ALONE = 3_000_000 - STEP_COST
SIDES = [b"side", b"west", b"west", b"east", b"east"]
WITH_SIDES = b"\n".join(b"%s,%s" % pair for pair in zip(TOWNS.splitlines(), SIDES, strict=True))


def rules(scenario):
    app = opened("assumptions", scenario)
    app.session_state.rules = True
    return run(app)


def npv(scenario):
    return solved(scenario).runs["plan"].results[0].profit


def test_the_rules_are_folded_away_and_looking_at_them_changes_nothing():
    scenario = open_valley()
    before = copy.deepcopy(scenario.draft)
    assert "Add a target" not in [button.label for button in opened("assumptions", scenario).button]
    assert "In use" not in said(rules(scenario).caption)
    assert scenario.draft == before


def test_a_supply_limit_is_added_changed_and_removed():
    scenario = open_valley()
    app = enter(press(rules(scenario), "Add a supply limit"), "Most new demand (people)", 3000)
    assert scenario.draft["supply_limits"] == [{"year": 2031, "demand": 3000}]
    assert "In use: 1 supply limit." in said(opened("assumptions", scenario).caption)
    run(app.button(key="remove:supply_limits:0").click())
    assert not scenario.draft["supply_limits"]


def test_a_wrong_rule_is_named_as_on_screen_and_its_form_stays():
    app = enter(press(rules(open_valley()), "Add a target"), "Year of target 1", 2040)
    assert "Assumptions page, Rules, year of target 1: 2040 is outside the plan" in said(app.error)
    enter(enter(app, "Year of target 1", 2031), "Fewest towns", None)
    assert "target 1: It asks for nothing. Fill in" in said(app.error)
    assert not enter(app, "Least demand", 5000).error


def test_a_regional_budget_asks_for_the_column_first():
    scenario = open_valley(WITH_SIDES)
    app = rules(scenario)
    assert "Add a regional budget" not in [button.label for button in app.button]
    run(labelled(app.selectbox, "Column with each town's region").select("side"))
    enter(press(app, "Add a regional budget"), "Most investment", 0)
    assert scenario.draft["regional_budgets"] == [
        {"regions": ["east"], "periods": [1, 2], "limit": 0}
    ]
    assert npv(scenario) == pytest.approx(BIRCH_ALONE)
    regions = labelled(
        run(labelled(app.multiselect, "Regions of").set_value([])).multiselect, "Regions of"
    )
    assert "regions of regional budget 1: None is chosen" in said(app.error)
    assert regions.options == ["east", "west"]


def test_a_line_that_opens_later_is_chosen_by_name():
    scenario = open_valley()
    run(labelled(rules(scenario).selectbox, "Add a line").select("Trunk"))
    assert scenario.draft["later_lines"] == [{"name": "Trunk", "year": 2031}]


def test_grants_are_listed_and_removed_without_the_other_edits():
    scenario = open_valley(town_edits={"04": {"grant": 2e6, "year": 2031}})
    app = rules(scenario)
    assert app.dataframe[0].value.to_numpy().tolist() == [["Town", "Dale", "Grant of R$ 2 M"]]
    press(app, "Remove all grants")
    assert scenario.draft["town_edits"] == {"04": {"year": 2031}}


def test_each_rule_is_priced():
    """The limit keeps out Cedar: 5,000,000 less its step. Birch's grant is kept in full."""
    scenario = open_valley()
    assert "no rule or edit to price" in said(press(rules(scenario), "What does each").error)
    scenario.set(("supply_limits",), [{"year": 2031, "demand": 3000}])
    scenario.set(("town_edits", "02"), {"grant": 250_000})
    press(rules(scenario), "What does each rule cost?")
    app = rules(finished(scenario))
    assert "largest effect found on the NPV. It costs R$ 3.89 M." in said(app.markdown)
    answers = [plain(each) for each in app.table[0].value["answer"]]
    assert answers == ["It costs R$ 3.89 M.", "It brings R$ 250,000.", "It costs R$ 3.64 M."]
    (bars,) = (chart := rule_cost_chart(scenario.runs["rule costs"].answer())).data
    assert chart.layout.xaxis.title.text.startswith("Effect on NPV, thousands")
    assert list(bars.x) == pytest.approx([STEP_COST / 1000 - 5000, STEP_COST / 1000 - 4750, 250])


def test_a_preset_leaves_the_demand_factor():
    scenario = open_valley()
    press(enter(rules(scenario), "Demand scaled to", 120), "District heat")
    assert scenario.case().scenario.economics.demand_factor == 1.2


def test_a_target_beyond_reach_is_flagged_at_its_form_and_no_budget_is_advised():
    scenario = open_valley(targets=[{"year": 2031, "towns": 4}])
    fold = labelled(rules(scenario).expander, "Supply limits")
    assert "beyond all that can be connected, which is 3." in said(fold.warning)
    app = opened("plan", solved(scenario))
    assert "at most 3 towns could be connected" in said(app.error)
    assert "money" not in said(app.markdown)
