"""What money is worth in the valley that is worked by hand in `browser.py`."""

import math

import pytest
from browser import POOLED_NPV, STEP_COST, YEARLY, open_valley, planned
from layers import TRUNK, case_from, line, town
from small_cases import edit, solved

from pipeplan.core import api
from pipeplan.core.base.errors import InputError
from pipeplan.core.figures.charts import curve_chart
from pipeplan.core.plan import limit_use
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.budget_curve import best_split
from pipeplan.core.studies.budget_curve import curve as budget_curve
from pipeplan.core.studies.budget_curve.curve import Curve
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status, StopReason

BIRCH_ALONE = 3_000_000 - STEP_COST


def solved_curve(factors, cases):
    return Curve.of(factors, [Outcome(*each) for each in api.compare(cases, Settings(gap=0))])


def curve_of(factors, **changes):
    cases = budget_curve.curve_cases(open_valley(**changes).case(), factors)
    return solved_curve(factors, cases)


def test_half_the_money_buys_birch_and_twice_the_money_buys_nothing_more():
    curve = curve_of([0, 0.5, 1, 2])
    expected = pytest.approx([0, BIRCH_ALONE, POOLED_NPV, POOLED_NPV])
    assert curve.points["profit"].tolist() == expected
    assert curve.points["bound"].tolist() == expected
    assert curve.sentences() == [
        "100 % more budget (R$ 2.4 M) adds nothing.",
        "50 % less budget (R$ 1.2 M) costs R$ 3.89 M of NPV: R$ 3.24 for each R$ 1.",
        "From 100 % to 200 % of the budget, more money adds nothing.",
    ]
    assert list(curve_chart(curve.points, "R$").data[0].x) == [0, 50, 100, 200]


def test_plans_carry_upwards_and_bounds_downwards():
    factors = [0.5, 1, 2]
    half, own, double = budget_curve.curve_cases(open_valley().case(), factors)
    unsolved = Outcome(double, Result(Status.UNKNOWN, StopReason.CANCELLED, "auto", 0, bound=6e6))
    found = [planned(half, {"02": 1}, room=7e6), planned(own, {}, room=7e6), unsolved]
    points = Curve.of(factors, found).points
    assert points["profit"].tolist() == pytest.approx([BIRCH_ALONE] * 3)
    assert points["bound"].tolist() == [6e6] * 3


def test_a_point_with_no_plan_is_blank_and_explained():
    curve = curve_of([0.5, 1], town_edits={"03": {"required_by": 2031}})
    assert math.isnan(curve.points["profit"][0])
    assert curve.file().startswith(b"factor,profit,bound\n0.5,,\n1.0,5773610.18")
    assert "At 50 % of the budget, no plan that meets the requirements exists." in curve.sentences()
    assert "Cedar" in curve.conflicts()[0]


def test_regional_budgets_are_scaled_too():
    towns = b"id,name,lon,lat,demand,region\n02,Birch,10.1,0,3000,A\n03,Cedar,10.2,0,5000,A\n"
    regional = [{"regions": ["A"], "periods": [1, 2], "limit": 2_400_000}]
    scenario = open_valley(towns, budgets=[], regional_budgets=regional)
    scenario.set(("towns", "region"), "region")
    case = scenario.case()
    curve = solved_curve([0.5, 1], budget_curve.curve_cases(case, [0.5, 1]))
    assert curve.points["profit"].tolist() == pytest.approx([BIRCH_ALONE, POOLED_NPV])


def test_factors_come_once_and_in_order():
    assert budget_curve.factors_in(" 2,0.5, 1,1.0", "") == [0.5, 1, 2]


@pytest.mark.parametrize("text", ["", "1,", "-1", "nan", "inf", "1:2", "50%", "1e7"])
def test_bad_factors_are_refused(text):
    with pytest.raises(InputError, match="is not a factor"):
        budget_curve.factors_in(text, "--factors")


def test_the_best_split_puts_both_steps_in_the_first_year():
    cases = budget_curve.curve_cases(open_valley(budgets=YEARLY).case(), [1], pooled=True)
    own, pooled = (Outcome(*each) for each in api.compare(cases, Settings(gap=0)))
    table = best_split.split_table(own, pooled)
    assert table["spent now"].tolist() == pytest.approx([STEP_COST, STEP_COST])
    assert table["best split"].tolist() == pytest.approx([2 * STEP_COST, 0])
    assert "adds R$ 500,000 of NPV. That is proven." in best_split.split_in_words(own, pooled)


def test_only_the_limit_that_delays_cedar_binds():
    case = open_valley(budgets=[{"periods": [1, 2], "limit": 9e6}]).case()
    assert limit_use.binding(Outcome(case, api.solve(case))) == []
    budgets = [{"periods": [1], "limit": 1_200_000}, {"periods": [2], "limit": 9e6}]
    case = open_valley(budgets=budgets).case()
    for outcome in (Outcome(case, api.solve(case)), planned(case, {"02": 1, "03": 2})):
        table = limit_use.limits_table(outcome)
        assert table[["limit", "binds"]].to_numpy().tolist() == [
            ["budget of R$ 1.2 M for 2030", "yes"],
            ["budget of R$ 9 M for 2031", "no"],
        ]


def test_a_budget_binds_if_what_is_left_of_it_cannot_buy_the_next_town():
    case = open_valley(budgets=[{"periods": [1, 2], "limit": 2_000_000}]).case()
    assert limit_use.binding_in_words(planned(case, {"02": 1})) == (
        "What holds the plan back most: the budget of R$ 2 M for 2030\N{EN DASH}2031."
    )


def test_more_money_never_forbids_a_fixed_route_to_begin_early():
    """The road's 100 and the connection's 30 fit 90 + 90, and not 112.5 in the fixed year alone."""
    case = case_from(
        [town("Near", 10, 0, required_by=2031)],
        [TRUNK, line("candidate", (0, 0), (10, 0))],
        budgets=[{"periods": [period], "limit": 90} for period in (1, 2)],
        route_edits=[edit(5, 0, year=2031)],
        economics={"cost_per_town": 30},
    )
    outcomes = [solved(each) for each in budget_curve.curve_cases(case, [1, 1.25])]
    assert Curve.of([1, 1.25], outcomes).points["profit"].tolist() == pytest.approx([770, 770])


def test_the_towns_at_stake_are_named_the_largest_first():
    assert curve_of([0, 1, 2]).town_moves() == [
        "At 200 % of the budget, the plan connects the same towns.",
        "At 0 % of the budget, the plan drops 2 towns (Cedar, Birch).",
    ]
    one_step = curve_of([1, 2], budgets=[{"periods": [1, 2], "limit": 1_200_000}])
    assert one_step.town_moves() == ["At 200 % of the budget, the plan brings in 1 town (Cedar)."]
