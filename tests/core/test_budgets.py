"""Rearranging budgets neither makes nor loses money."""

from pipeplan.core import budgets
from pipeplan.core.scenario import Budget

YEARLY = [Budget(periods=[period], limit=limit) for period, limit in ((1, 10), (2, 0), (4, 30))]


def listed(some):
    return [(budget.periods, budget.limit) for budget in some]


def test_a_short_last_run_gets_a_smaller_share():
    assert listed(budgets.spread(100, [1, 2, 3, 4, 5], 2)) == [
        ([1, 2], 40),
        ([3, 4], 40),
        ([5], 20),
    ]


def test_pooling_sums_the_limits_over_the_union_of_the_periods():
    overlapping = [*YEARLY, Budget(periods=[4, 1], limit=5)]
    assert listed([budgets.pooled(overlapping)]) == [([1, 2, 4], 45)]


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
