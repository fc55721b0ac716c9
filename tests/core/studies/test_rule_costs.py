"""What each rule costs. Near earns 900 net, and Far loses 50."""

from dataclasses import replace

import pytest
from layers import at, case_from, town
from small_cases import ROAD, changed, edit, road, solved

from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.rule_costs.study import RulesAnswer, rule_costs_table
from pipeplan.core.studies.rule_costs.variants import MOST_VARIANTS, rule_variants
from pipeplan.solver.result import Result
from pipeplan.solver.status import Status, StopReason


def table_of(case):
    return rule_costs_table([solved(each) for each in rule_variants(case)]).set_index("rule")


@pytest.mark.parametrize(
    ("tables", "rule", "effect"),
    [
        ({"targets": [{"year": 2030, "towns": 2}]}, "The target of 2 towns for 2030", -50),
        (
            {"supply_limits": [{"year": 2030, "demand": 9}]},
            "The supply limit of 9 units for 2030",
            -100,
        ),
        ({"town_edits": {"Far": {"grant": 70}}}, "Grant for Far", 20),
        ({"town_edits": {"Near": {"excluded": True}}}, "Exclusion of Near", -900),
        ({"route_edits": [edit(15, 0, year=2031)]}, "Deadline or fixed year for route Road", -55),
        ({"route_edits": [edit(15, 0, cost=0)]}, "Changed cost of route Road", 50),
        ({"later_lines": [{"name": "Trunk", "year": 2031}]}, "Waiting until 2031 for Trunk", -100),
        (
            {"new_routes": [{"start": at(0, 0), "end": at(10, 0), "length_km": 4}]},
            "New route 1",
            60,
        ),
    ],
)
@pytest.mark.slow
def test_a_rule_costs_what_the_plan_would_gain_without_it(tables, rule, effect):
    table = table_of(road(**tables))
    assert table.index.tolist() == [rule]
    assert table.loc[rule, ["effect on NPV", "at least", "at most"]].tolist() == pytest.approx(
        [effect] * 3
    )
    assert table["answer"][rule] == f"It {'brings' if effect > 0 else 'costs'} {abs(effect)}."


def test_the_layer_s_own_deadlines_are_a_rule_and_no_rule_gives_no_row():
    assert table_of(road({"required_by": 2030}))["answer"].tolist() == ["It costs 50."]
    assert table_of(road()).empty


def test_many_edits_are_lifted_together_and_every_variant_is_a_valid_file():
    towns = [town(f"T{k}", 10, k) for k in range(MOST_VARIANTS + 1)]
    edits = {each["id"]: {"excluded": True} for each in towns} | {"T0": {"grant": 5}}
    variants = rule_variants(case_from(towns, ROAD, town_edits=edits))
    assert [each.scenario.name for each in variants[1:]] == [
        "Exclusion of 20 towns",
        "Grant for T0",
        "All rules together",
    ]
    assert [changed(each).network.towns["excluded"].sum() for each in variants] == [20, 0, 20, 0]


def test_a_gap_leaves_an_interval_in_which_a_rule_never_gains():
    base, free = map(solved, rule_variants(road(targets=[{"year": 2030, "towns": 2}])))
    base = replace(base, result=replace(base.result, status=Status.FEASIBLE, bound=990))
    free = replace(free, result=replace(free.result, status=Status.FEASIBLE, bound=920))
    (row,) = rule_costs_table([base, free]).to_dict("records")
    assert [row["effect on NPV"], row["at least"], row["at most"]] == pytest.approx([-50, -70, 0])
    assert row["answer"] == "Not settled: up to 70 of cost. It costs 50 in the plans found."

    waiting = Outcome(free.case, Result(Status.UNKNOWN, StopReason.TIME_LIMIT, "auto", 0.0))
    table = rule_costs_table([base, waiting])
    assert table["effect on NPV"].isna().all()
    assert table["answer"][0].startswith("Not known yet")


def test_with_no_plan_the_table_says_which_rule_stands_in_the_way():
    case = road(targets=[{"year": 2030, "towns": 3}], town_edits={"Far": {"grant": 1}})
    assert table_of(case)["answer"].tolist() == [
        "It stands in the way: without it there is a plan, worth 900.",
        "No plan is possible without it either.",
        "It stands in the way: without it there is a plan, worth 900.",
    ]


def test_rules_that_overlap_cost_nothing_apart_and_something_together():
    case = road(targets=[{"year": 2030, "towns": 2}], town_edits={"Far": {"required_by": 2030}})
    outcomes = [solved(each) for each in rule_variants(case)]
    assert rule_costs_table(outcomes)["effect on NPV"].tolist() == pytest.approx([0, 0, -50])
    assert RulesAnswer.of(outcomes).section().said[1] == "All rules together, as one. It costs 50."


def test_an_exclusion_that_the_gap_leaves_open_is_not_settled_and_never_gains():
    base, free = (
        replace(each, result=replace(each.result, status=Status.FEASIBLE, bound=930))
        for each in map(solved, rule_variants(road(town_edits={"Far": {"excluded": True}})))
    )
    (row,) = rule_costs_table([base, free]).to_dict("records")
    assert (row["answer"], row["at most"]) == ("Not settled: up to 30 of cost.", 0)
