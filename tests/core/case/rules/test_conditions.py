"""Supply limits, targets, regional budgets and grants, and how they are reported."""

import pytest
from layers import case_from, draft_of, findings_of, problems_of, town
from small_cases import ROAD, YEARLY, best, changed, edit, road, solved

from pipeplan.core.plan import tables, wording
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.scenario_file import scenario_of
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.solve import Job, solve


def regions(**changes):
    """West earns 1,000 for 100 of pipe, and East 500 for another 100."""
    towns = [town("W", 10, 0, zone="West"), town("E", 20, 0, 50, zone="East")]
    return case_from(towns, ROAD, towns={"region": "zone"}, **changes)


def budget(region, limit, *periods):
    return {"regions": [region], "periods": list(periods or (1, 2)), "limit": limit}


def by_the_solver(case):
    return Outcome(case, solve(Job(case.instance, Settings(gap=0))))


@pytest.mark.parametrize(
    ("changes", "profit"),
    [
        ({"supply_limits": [{"year": 2030, "demand": 120}]}, 1250),
        ({"supply_limits": [{"year": 2031, "demand": 120}]}, 900),
        ({"supply_limits": [{"year": 2031, "demand": 60}]}, 300),  # passes West by
        ({"supply_limits": [{"year": 2031, "demand": 75}], "economics": {"take_up": 0.5}}, 550),
        ({"regional_budgets": [budget("East", 49)]}, 900),
        ({"regional_budgets": [budget("East", 51), budget("West", 151)]}, 1300),
        ({"regional_budgets": [budget("West", 149)]}, 900),
        ({"regional_budgets": [budget("East", 0, 1)]}, 1250),
        ({"regional_budgets": [budget("East", 26, 1), budget("East", 26, 2)]}, 1250),  # in stages
        ({"regional_budgets": [budget("East", 55)], "economics": {"cost_per_town": 6}}, 894),
    ],
)
def test_a_limit_holds_the_plan_back(changes, profit):
    assert best(regions(**changes)) == pytest.approx(profit)


@pytest.mark.parametrize(
    ("target", "profit"),
    [
        ({"towns": 1}, 900),
        ({"towns": 2}, 850),
        ({"demand": 101}, 850),
        ({"towns": 1, "demand": 101}, 850),
        ({"towns": 1, "regions": ["East"]}, 850),
        ({"towns": 3}, None),
    ],
)
def test_a_target_pushes_the_plan_on(target, profit):
    case = road({"zone": "East"}, towns={"region": "zone"}, targets=[{"year": 2031} | target])
    assert best(case) == pytest.approx(profit)
    assert ("beyond all that can be connected" in findings_of(case)) == (profit is None)


def test_a_regional_budget_counts_the_prices_of_its_year_and_what_was_locked():
    case = regions(regional_budgets=[budget("West", 500, 2)], economics={"cost_inflation": 0.1})
    assert case.instance.quotas[0].links == pytest.approx({"L1": 110, "L2": 55})
    case = regions(regional_budgets=[budget("West", 170)], horizon={"km_per_period": 10.5})
    rest = changed(case, built=built_until(solved(case), 2030))
    assert rest.instance.quotas[0].max == pytest.approx(70)
    assert tables.rules_table(solved(rest))["reached"].tolist() == pytest.approx([150])


def test_grants_are_cash_of_their_own_and_everything_sums_to_the_npv():
    """At 25 %, Far's 50 in 2031 is worth 40, and the road's 30 comes in 2030."""
    case = road(
        economics={"discount_rate": 0.25},
        town_edits={"Far": {"grant": 50, "year": 2031}},
        route_edits=[edit(5, 0, grant=30)],
    )
    outcome = solved(case)
    assert outcome.cash_flow["grants"].tolist()[:3] == pytest.approx([30, 50, 0])
    assert outcome.towns["grant"].tolist() == [0, 50]
    assert tables.links_table(outcome)["grant"].sum() == pytest.approx(30)
    years = (1 - 0.8**10) / 0.2
    npv = pytest.approx(100 * years + 5 * (years - 1) - 100 - 80 + 30 + 40)
    assert outcome.result.profit == npv
    assert outcome.cash_flow["present value"].sum() == npv
    assert tables.periods_table(outcome)["NPV"].sum() == npv


def test_the_table_of_rules_says_what_is_reached_and_what_binds():
    case = regions(
        supply_limits=[{"year": 2030, "demand": 120}, {"year": 2031, "demand": 900}],
        targets=[{"year": 2031, "towns": 2}],
    )
    table = tables.rules_table(by_the_solver(case))
    assert table["rule"][0] == "supply limit of 120 units for 2030"
    assert table["reached"].tolist() == [100, 150, 2]
    assert table["room"].tolist() == [20, 750, 0]
    assert table["binds"].tolist() == ["yes", "no", "yes"]


def test_the_table_of_budgets_includes_the_locked_years():
    case = road(budgets=YEARLY)
    rest = solved(changed(case, built=built_until(solved(case), 2030)))
    assert tables.budgets_table(rest)["spent"].tolist() == pytest.approx([50, 50])


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        (
            {"targets": [{"year": 2030, "towns": 2}], "regional_budgets": [budget("East", 40)]},
            (
                "within the regional budget of 40 for 2030\N{EN DASH}2031 in East: "
                "the target of 2 towns for 2030. "
                "With no limits, at most 2 towns could be connected."
            ),
        ),
        (
            {"targets": [{"year": 2030, "demand": 200}]},
            (
                "by any route, whatever the limits: the target of 200 units for 2030. "
                "With no limits, at most 150 units could be connected."
            ),
        ),
        (
            {"town_edits": {"W": {"year": 2030}}, "supply_limits": [{"year": 2030, "demand": 9}]},
            "within the supply limit of 9 units for 2030: connect W (id W) in 2030.",
        ),
        (
            {"route_edits": [edit(15, 0, required_by=2030)], "budgets": YEARLY},
            "within the budget of 60 for 2030: build Road by 2030.",
        ),
    ],
)
def test_rules_that_clash_are_named_as_the_planner_gave_them(changes, sentence):
    outcome = by_the_solver(regions(**changes))
    assert wording.conflicts(outcome.case, outcome.result) == [f"Cannot be met {sentence}"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"town_edits": {"A": {"excluded": True, "year": 2030}}}, "both required and excluded"),
        ({"town_edits": {"A": {"year": 2031, "required_by": 2030}}}, "fixed to 2031, but"),
        ({"route_edits": [edit(1, 1, year=2029)]}, "route_edits 1, year: 2029 is before"),
        ({"route_edits": [{"at": [500_000, 7_000_000]}]}, "[longitude, latitude] in degrees"),
        ({"supply_limits": [{"year": 2, "demand": 1}]}, "from 2030 to 2031"),
        ({"targets": [{"year": 2030}]}, "asks for nothing"),
        (
            {
                "targets": [{"year": 2030, "demand": 9}],
                "supply_limits": [{"year": 2031, "demand": 8}],
            },
            "supply limit for 2031 is 8",
        ),
        ({"regional_budgets": [budget("A", 1, 3)]}, "regional_budgets 1, periods: Period 3"),
        ({"later_lines": [{"name": "A", "year": 2031}] * 2}, "listed twice"),
        ({"built": {"until": 2030, "towns": {"A": {"year": 2031}}}}, "after the last locked year"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused(changes, words):
    (problem,) = problems_of(scenario_of, draft_of(**changes), "s.toml")
    assert words in problem


def test_an_unknown_region_is_refused():
    assert "East, West" in problems_of(regions, regional_budgets=[budget("North", 1)])[0]
    assert "column" in problems_of(road, regional_budgets=[budget("North", 1)])[0]
