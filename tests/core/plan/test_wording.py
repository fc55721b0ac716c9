"""Numbers and verdicts in words, which must never claim more than is proven."""

import pytest
from browser import open_valley

from pipeplan.core.base.words import amount, length, percent
from pipeplan.core.plan import wording
from pipeplan.solver.result import Plan, Result, Rule
from pipeplan.solver.status import Progress, Status, StopReason

MINUS = "\N{MINUS SIGN}"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (-1e-9, "0"),
        (100, "100"),
        (493.94, "493.9"),
        (12_000, "12,000"),
        (40e6, "40 M"),
        (4_920_400_000, "4,920 M"),
        (-1_250_000, f"{MINUS}1.25 M"),
    ],
)
def test_amounts_read_as_a_planner_writes_them(value, text):
    assert amount(value) == text


@pytest.mark.parametrize(
    ("value", "low", "high"),
    [
        (40.01e6, "40 M", "40.1 M"),
        (40.09e6, "40 M", "40.1 M"),
        (40.1e6, "40.1 M", "40.1 M"),
        (-40.01e6, f"{MINUS}40.1 M", f"{MINUS}40 M"),
    ],
)
def test_limits_are_rounded_outwards_on_both_sides_of_zero(value, low, high):
    assert (amount(value, down=True), amount(value, up=True)) == (low, high)


@pytest.mark.parametrize(
    ("km", "text"),
    [(0, "0 km"), (0.00042, "0.4 m"), (0.03493, "35 m"), (0.9996, "1 km"), (12.53, "12.5 km")],
)
def test_short_lengths_are_in_metres(km, text):
    assert length(km) == text


def test_a_small_gap_is_not_rounded_to_none():
    assert [percent(gap) for gap in (0.00001, 0.07)] == ["0.01 %", "7 %"]


@pytest.mark.parametrize(
    ("reason", "advice"),
    [(StopReason.GAP_REACHED, ""), (StopReason.TIME_LIMIT, " More time may narrow that.")],
)
def test_the_gap_is_given_in_money(reason, advice):
    result = Result(Status.FEASIBLE, reason, "cbc", 1, Plan(), 960e6, 1000e6)
    assert wording.verdict(result, "R$") == (
        "On these assumptions, no plan can earn more than R$ 40 M above this (a gap of 4 %)."
        + advice
    )


def test_finding_no_plan_is_not_called_impossible():
    result = Result(Status.UNKNOWN, StopReason.CANCELLED, "cbc", 1, bound=5.0)
    assert "before it was stopped. There may be one" in wording.verdict(result, "R$")


def test_progress_gives_the_best_npv_and_the_bound():
    assert wording.progress(Progress(1, 90, 100), "€") == (
        "Best NPV so far: € 90. No plan can beat € 100 (a gap of 10 %)."
    )
    assert wording.progress(Progress(1, None, 100), "€") == "No plan yet. No plan can beat € 100."


def test_conflicts_name_towns_years_and_limits():
    towns = b"id,name,lon,lat,demand,required_by\n03,Cedar,10.2,0,5000,2030\n"
    case = open_valley(towns, horizon={"km_per_period": 15}).case()
    rules = Rule("node", case.instance.node_index["03"]), Rule("length", 0), Rule("budget", 0)
    result = Result(Status.INFEASIBLE, StopReason.PROVED, "cbc", 1, conflicts=(rules,))
    (sentence,) = wording.conflicts(case, result)
    assert sentence == (
        "Cannot be met within the length limit of 15 km in 2030 and the budget of R$ 2.4 M for "
        "2030\N{EN DASH}2031: connect Cedar (id 03) by 2030."
    )
