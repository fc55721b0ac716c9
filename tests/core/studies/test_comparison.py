"""One budget against split budgets, on the valley that is worked by hand in `browser.py`."""

import json
from dataclasses import replace
from threading import Event

import pytest
from browser import POOLED_NPV, SPLIT_NPV, TOWNS, YEARLY, open_valley, planned
from futures import fork

from pipeplan.core import api
from pipeplan.core.base.errors import InputError
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.exports import made
from pipeplan.core.report.handover import PLAIN
from pipeplan.core.studies import comparison
from pipeplan.core.studies.side_by_side import SideBySideAnswer
from pipeplan.core.studies.split import Split, budget_variants, money_in_words
from pipeplan.core.studies.study import Solved
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status, StopReason

AT_ONCE, IN_TURN = {"02": 1, "03": 1}, {"02": 1, "03": 2}
NESTED = [YEARLY[0], {"periods": [1, 2], "limit": 2_400_000}]


def variants(**changes):
    return budget_variants(open_valley(**changes).case())


@pytest.mark.parametrize("changes", [{}, {"budgets": YEARLY}, {"budgets": NESTED}])
def test_the_same_money_gives_the_same_three_variants_however_it_was_entered(changes):
    found = [[(b.periods, b.limit) for b in case.scenario.budgets] for case in variants(**changes)]
    assert found == [
        [([1, 2], 2.4e6)],
        [([1], 1.2e6), ([2], 1.2e6)],
        [([1], 1.2e6), ([1, 2], 2.4e6)],
    ]


@pytest.mark.parametrize("budgets", [[], YEARLY[:1]])
def test_nothing_to_split_is_explained(budgets):
    with pytest.raises(InputError, match="two periods or more"):
        variants(budgets=budgets)


def test_carry_forward_recovers_part_of_what_splitting_costs():
    # With 0.8 M and 1.6 M, the first year cannot finish a step, and the second alone finishes
    # only one. Routes are cut into halves of 0.56 M: split builds 1 + 2 of them and reaches Birch
    # in 2031, while carrying forward builds 1 + 3 and reaches Cedar too.
    budgets = [{"periods": [1], "limit": 800_000}, {"periods": [2], "limit": 1_600_000}]
    solved = api.compare(variants(budgets=budgets), Settings(time_limit_s=180))
    assert [result.profit for _, result in solved] == pytest.approx(
        [POOLED_NPV, 2_700_000 - 1_113_194.91, 7_200_000 - 2_226_389.82]
    )


def test_pooled_is_never_worse_than_split_even_when_stopped_after_the_split():
    stop = Event()

    def stop_at_the_pooled(index, _):
        if index == 0:
            stop.set()

    solved = api.compare(variants(), on_progress=stop_at_the_pooled, cancel=stop)
    one, split, carried = (result.profit for _, result in solved)
    assert one >= carried >= split == pytest.approx(SPLIT_NPV)


def test_splitting_is_proven_to_cost_at_least_what_carrying_forward_does():
    """Both plans lie 500,000 below the one budget's, and the lower bound is 100,000 above them."""
    one, split, carried = variants()
    outcomes = [
        planned(one, AT_ONCE),
        planned(split, IN_TURN, room=400_000),
        planned(carried, IN_TURN, room=100_000),
    ]
    answer = Split().answer(Solved(one.scenario, outcomes, None, Settings(), {}))
    assert comparison.difference(answer.one, answer.split).least == pytest.approx(400_000)


def test_two_proofs_give_an_exact_difference():
    one, split, _ = variants()
    assert comparison.difference_in_words(planned(one, AT_ONCE), planned(split, IN_TURN)) == (
        '"Split budgets" earns R$ 500,000 less than "One budget". '
        "Both plans are proven best, so that is exact."
    )


def test_the_interval_allows_for_both_gaps_and_is_rounded_outwards():
    one, split, _ = variants()
    pair = planned(one, AT_ONCE, room=30_000.2), planned(split, IN_TURN, room=100_000.2)
    assert vars(comparison.difference(*pair)) == pytest.approx(
        {"found": 500_000, "least": 399_999.8, "most": 530_000.2}
    )
    assert "between R$ 399,999 and R$ 530,001 less" in comparison.difference_in_words(*pair)


@pytest.mark.parametrize("other", [1, 2])
def test_splitting_is_never_said_to_gain_however_wide_its_gap(other):
    cases = variants()
    one, split = planned(cases[0], AT_ONCE), planned(cases[other], IN_TURN, room=900_000)
    assert comparison.difference(one, split).least == 0
    assert comparison.difference(split, one).most == 0


def test_a_ranking_that_the_bounds_leave_open_is_called_unproven():
    # 1 % less margin takes 80,000 off, but with its larger budget that scenario's plan may be
    # 100,000 short of its best.
    first = planned(open_valley().case(), AT_ONCE)
    poorer = open_valley(economics={"margin_per_demand": 99}, budgets=[]).case()
    second = planned(poorer, AT_ONCE, room=100_000)
    assert comparison.difference(first, second).least == pytest.approx(-20_000)
    words = comparison.difference_in_words(first, second)
    # Both are named Valley.
    assert '"B" may earn up to R$ 80,000 less than "A", or up to R$ 20,000 more' in words
    assert "not proven" in words


def test_rounding_noise_is_not_a_difference():
    one, split, _ = variants()
    first, second = planned(one, IN_TURN), planned(split, IN_TURN)
    noisy = Outcome(split, replace(second.result, profit=second.result.profit + 1e-9))
    assert "earns the same as" in comparison.difference_in_words(first, noisy)


def test_moves_list_the_towns_that_are_late_dropped_or_added():
    case = open_valley(budgets=[]).case()

    def moves(first, second):
        table = comparison.moves_table(planned(case, first), planned(case, second))
        return dict(zip(table["name"], table["change"], strict=True))

    assert moves(AT_ONCE, IN_TURN) == {"Cedar": "1 year later"}
    assert moves(IN_TURN, {"02": 2}) == {"Cedar": "dropped", "Birch": "1 year later"}
    assert moves({"02": 2}, IN_TURN) == {"Cedar": "added", "Birch": "1 year earlier"}


def test_the_maps_open_on_a_year_in_which_they_differ():
    one, split, _ = variants()
    assert comparison.most_different_period(planned(one, AT_ONCE), planned(split, IN_TURN)) == 1
    assert comparison.most_different_period(planned(one, IN_TURN), planned(split, IN_TURN)) == 2


def test_a_missing_plan_does_not_pass_for_towns_dropping_out():
    one, split, _ = variants()
    nothing = Outcome(split, Result(Status.UNKNOWN, StopReason.TIME_LIMIT, "cbc", 1, bound=1e7))
    files = made(SideBySideAnswer([planned(one, AT_ONCE), nothing]).writers(PLAIN))
    assert json.loads(files["comparison.json"])["a_minus_b"] is None
    assert len(files["moves.csv"].splitlines()) == 1


def test_different_currencies_are_never_subtracted():
    cases = open_valley().case(), open_valley(economics={"currency": "€"}).case()
    files = made(SideBySideAnswer([planned(case, AT_ONCE) for case in cases]).writers(PLAIN))
    written = json.loads(files["comparison.json"])
    assert written["a_minus_b"] is None
    assert "currencies differ" in written["summary"]


def test_budgets_that_cap_the_same_years_are_not_added_up():
    capped = open_valley(budgets=[*YEARLY, {"periods": [1, 2], "limit": 2_000_000}]).case()
    one, *_ = budget_variants(capped)
    assert [budget.limit for budget in one.instance.budgets] == [2_000_000]
    assert "spend R$ 2 M at most" in money_in_words(capped.scenario)
    for plain in (YEARLY, NESTED):
        assert money_in_words(open_valley(budgets=plain).case().scenario) == ""


def test_networks_that_differ_are_compared_by_course_and_calendar_year():
    # A tie-in renumbers the links, and the second plan begins a year later.
    first = planned(open_valley().case(), IN_TURN)
    other = open_valley(TOWNS + b"05,Elm,9.85,0,1,no\n", horizon={"first_year": 2031, "periods": 3})
    other.set(("network", "tie_in_km"), 6)
    second = planned(other.case(), AT_ONCE)
    assert comparison.most_different_period(first, second) == 1
    assert comparison.moves_table(first, second)["change"].tolist() == ["1 year later"]


@pytest.mark.slow
def test_a_proof_that_is_complete_while_scip_sets_up_is_no_error():
    """SCIP refuses to be interrupted just then. With 310 a year, Birch waits one and loses 40."""
    cases = budget_variants(fork(budgets=[{"periods": [1, 2], "limit": 620}]).case())
    assert [result.profit for _, result in api.compare(cases)] == pytest.approx([900, 860, 860])
