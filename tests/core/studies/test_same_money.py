"""Every arrangement of the budgets has the same money, also where they overlap or are locked."""

import random

import pytest
from layers import at, case_from, town
from small_cases import ROAD, best, changed

from pipeplan.core.scenario.budgets import total_of
from pipeplan.core.studies.budget_curve import curve
from pipeplan.core.studies.split import budget_variants

THREE_YEARS = {"periods": 3}


def road(budgets, spent=None, demands=(100, 60)):
    """Each town takes 100 of pipe. A tap that cost `spent` is all that a locked 2030 has built."""
    towns = [town("Near", 10, 0, demands[0]), town("Far", 20, 0, demands[1])]
    rows = [{"periods": periods, "limit": limit} for periods, limit in budgets]
    case = case_from(towns, ROAD, horizon=THREE_YEARS, budgets=rows)
    tap = {"year": 2030, "at": at(0, 0), "spend": spent}
    return case if spent is None else changed(case, built={"until": 2030, "taps": [tap]})


def left(case):
    return [(budget.periods, budget.limit) for budget in case.instance.budgets]


def test_the_variants_share_what_a_locked_year_leaves():
    one, split, carried = budget_variants(road([([1, 2, 3], 600)], spent=400))
    assert left(one) == [((2, 3), 200)]
    assert left(split) == [((2,), 100), ((3,), 100)]
    assert left(carried) == [((2,), 100), ((2, 3), 200)]


def test_the_curve_counts_overlapping_budgets_once():
    case = road([([1, 2, 3], 200), ([1], 150), ([2], 150), ([3], 150)])
    *scaled, one = curve.curve_cases(case, [0.5, 1], pooled=True)
    assert [total_of(each.scenario) for each in scaled] == [100, 200]
    assert left(one) == [((1, 2, 3), 200)]


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_a_split_never_beats_carry_forward_nor_that_one_budget(seed):
    rng = random.Random(seed)
    subsets = [[1], [2], [3], [1, 2], [2, 3], [1, 3]]
    chosen = [[1, 2, 3], *rng.sample(subsets, rng.randint(0, 3))]
    budgets = [(periods, rng.choice([110, 160, 220, 320])) for periods in chosen]
    demands = rng.randint(15, 100), rng.randint(15, 100)
    case = road(budgets, rng.choice([None, 0, 90, 100]), demands)
    one, split, carried = map(best, budget_variants(case))
    assert split <= carried + 1e-6
    assert carried <= one + 1e-6
