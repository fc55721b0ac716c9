"""Scenarios side by side, on the valley that is worked by hand in `browser.py`."""

import json

import pytest
from browser import STEP_COST, TOWNS, YEARLY, open_valley, planned

from pipeplan.core import api
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.exports import made
from pipeplan.core.report.handover import PLAIN
from pipeplan.core.studies import comparison, side_by_side
from pipeplan.core.studies.demand import demand_cases, if_built_anyway
from pipeplan.core.studies.input_differences import input_differences
from pipeplan.core.studies.side_by_side import SideBySideAnswer
from pipeplan.solver.settings import Settings

AT_ONCE = {"02": 1, "03": 1}


def cases(*valleys):
    return side_by_side.side_by_side([scenario.case() for scenario in valleys])


def differences(*valleys):
    table = input_differences(cases(*valleys))
    return {title: tuple(values) for title, *values in table.to_numpy()}


def test_low_base_and_high_demand():
    # At a fifth of the demand, Birch and Cedar earn 1.6 M, and no longer pay for their 2.23 M.
    solved = api.compare(demand_cases(open_valley().case(), 0.8), Settings(gap=0))
    base, low, high = outcomes = [Outcome(*each) for each in solved]
    assert [each.result.profit for each in outcomes] == pytest.approx(
        [8e6 - 2 * STEP_COST, 0, 14.4e6 - 2 * STEP_COST]
    )
    assert side_by_side.ranking(outcomes).startswith(
        'By NPV, first comes "High demand (+80 %)", then "Base demand", then "Low demand'
    )
    assert "The bounds prove" in side_by_side.ranking(outcomes)
    assert "R$ 626,390 less than a plan made for it" in if_built_anyway(base, low)
    assert "no better one" in if_built_anyway(base, high)
    assert side_by_side.in_every_plan(outcomes) == "In every plan: 0 towns. Only in some: 2."


def test_the_spread_applies_on_top_of_the_scenarios_own_factor():
    case = open_valley(economics={"demand_factor": 2}).case()
    found = [each.scenario.economics.demand_factor for each in demand_cases(case, 0.25)]
    assert found == [2, 1.5, 2.5]


@pytest.mark.parametrize(("room", "proven"), [(70_000, True), (90_000, False)])
def test_a_ranking_is_proven_only_if_the_second_cannot_catch_up(room, proven):
    # 1 % less margin takes 80,000 off.
    a, b = cases(open_valley(), open_valley(economics={"margin_per_demand": 99}, budgets=[]))
    said = side_by_side.ranking([planned(b, AT_ONCE, room), planned(a, AT_ONCE)])
    assert said.startswith('By NPV, first comes "Valley", then "Valley (2)".')
    assert ("The bounds prove" in said) is proven


def test_equal_inputs_have_no_differences():
    assert differences(open_valley(), open_valley(name="Copy")) == {}


def test_settings_differ_in_a_planners_words():
    other = open_valley(
        economics={"discount_rate": 0.0763, "cost_per_km": 100_001},
        budgets=YEARLY,
        town_edits={"04": {"required_by": 2031, "grant": 5000}},
    )
    assert differences(open_valley(), other) == {
        "Pipe cost": ("R$ 100,000", "R$ 100,001"),
        "Discount rate": ("0 %", "7.63 %"),
        "Budget 1": ("2030\N{EN DASH}2031, R$ 2,400,000", "2030, R$ 1,200,000"),
        "Budget 2": ("\N{EN DASH}", "2031, R$ 1,200,000"),
        "Dale (id 04)": ("\N{EN DASH}", "required by 2031, grant R$ 5,000"),
    }


def test_a_layer_that_changed_under_the_same_name_is_noticed():
    towns = TOWNS.replace(b"3000", b"3500").replace(b"04,Dale", b"05,Elm")
    found = {
        title: new for title, (_, new) in differences(open_valley(), open_valley(towns)).items()
    }
    assert found == {
        "Contents of towns.csv": "changed",
        "Towns added": "Elm",
        "Towns removed": "Dale",
        "Towns with another demand": "Birch",
    }


def test_a_tie_is_not_proven_while_the_richer_may_yet_earn_more():
    rich, poor = cases(open_valley(budgets=[]), open_valley())
    said = side_by_side.ranking([planned(rich, AT_ONCE, 50_000), planned(poor, AT_ONCE)])
    assert "do not prove" in said


def test_only_scenarios_with_the_same_locked_years_are_ranked():
    # Birch is built in 2030 either way. Cedar follows in 2031, or in 2030 with nothing locked.
    built = built_until(planned(open_valley().case(), {"02": 1}), 2030)
    poor = open_valley(built=built, town_edits={"03": {"excluded": True}})
    solved = api.compare(cases(open_valley(), open_valley(built=built), poor), Settings(gap=0))
    free, locked, copy = (Outcome(*each) for each in solved)
    for said in (
        side_by_side.ranking([free, locked]),
        comparison.difference_in_words(free, locked),
    ):
        assert "locked years differ" in said
        assert "R$" not in said
    files = made(SideBySideAnswer([free, locked]).writers(PLAIN))
    assert json.loads(files["comparison.json"])["a_minus_b"] is None
    moves = comparison.moves_table(locked, free)
    assert moves[["name", "change"]].to_numpy().tolist() == [["Cedar", "1 year earlier"]]
    assert side_by_side.in_every_plan([free, locked]) == "In every plan: 2 towns. Only in some: 0."
    covered = comparison.summary_table([free, locked])["Figures cover"]
    assert covered.tolist() == ["all the work", "the work after 2030"]
    assert comparison.difference(locked, copy).found == pytest.approx(4.5e6 - STEP_COST)
