"""Rearranging budgets neither makes nor loses money."""

import pytest

from pipeplan.core.scenario import budgets
from pipeplan.core.scenario.towns import Budget

YEARLY = [Budget(periods=[period], limit=limit) for period, limit in ((1, 10), (2, 0), (4, 30))]


def listed(some):
    return [(budget.periods, budget.limit) for budget in some]


def test_a_short_last_run_gets_a_smaller_share():
    assert listed(budgets.spread(100, [1, 2, 3, 4, 5], 2)) == [
        ([1, 2], 40),
        ([3, 4], 40),
        ([5], 20),
    ]


def of(*budgets):
    return [Budget(periods=periods, limit=limit) for periods, limit in budgets]


CAPPED = of(([1, 2, 3, 4, 5, 6], 600), *(([period], 150) for period in range(1, 7)))


@pytest.mark.parametrize(
    ("some", "most"),
    [
        (YEARLY, 40),
        (CAPPED, 600),
        (of(([1, 2, 3], 900), ([1], 100), ([2], 100), ([3], 100)), 300),
        ([*YEARLY, *of(([4, 1], 5))], 5),
        (of(([1, 2], 200), ([2, 3], 150)), 350),  # nothing need be spent in the shared year
        (of(([1, 2], 10), ([2, 3], 10), ([1, 3], 10)), 15),  # 5 a year
        (of(([1, 2], 1e18), ([1], 0.25), ([2], 0.5)), 0.75),
        (of(([1, 2], 0), ([1], 0)), 0),
    ],
)
def test_the_total_is_the_most_that_can_be_spent(some, most):
    assert budgets.pooled(some).limit == most


def test_carrying_forward_under_a_ceiling_stops_at_the_ceiling():
    assert [budget.limit for budget in budgets.carried_forward(CAPPED)] == [150, 300, 450] + [
        600
    ] * 3


def test_a_cap_on_a_late_year_is_not_taken_for_money_carried_forward():
    late = of(([3], 10), ([1, 2, 3], 60))
    assert budgets.instalments(late) == late


def test_a_locked_year_keeps_what_it_spent_and_the_rest_is_shared():
    one, spent = of(([1, 2, 3], 600)), {1: 260.0}
    assert listed(budgets.rearranged(one, spent, 3, 1)) == [([1], 260), ([2], 170), ([3], 170)]
    assert listed(budgets.rearranged(one, spent, 3, 3)) == [([1, 2, 3], 600)]
    # What a locked year left of its own budget is gone.
    assert budgets.total(of(([1], 300), ([2], 300)), spent) == 560


def test_carrying_forward_nests_the_budgets_in_order_of_time():
    nested = budgets.carried_forward(YEARLY[::-1])
    assert listed(nested) == [([1], 10), ([1, 2], 10), ([1, 2, 4], 40)]


def test_instalments_undo_carrying_forward_and_leave_other_budgets_alone():
    assert budgets.instalments(budgets.carried_forward(YEARLY)) == YEARLY
    assert budgets.instalments(YEARLY) == YEARLY


def test_a_sum_may_pass_the_most_that_a_file_may_state():
    largest = [Budget(periods=[period], limit=1e18) for period in (1, 2)]
    assert budgets.pooled(largest).limit == 2e18
    assert budgets.instalments(budgets.carried_forward(largest)) == largest
