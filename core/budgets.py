"""Ways to arrange the same money over the years.

The budgets made here are not validated: a sum may rightly pass the most that a file may state.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from pipeplan.core.scenario import Budget


def spread(total: float, periods: Sequence[int], every: int = 1) -> list[Budget]:
    """Share a total evenly over periods, with one budget for each run of `every` of them."""
    runs = [list(periods[start : start + every]) for start in range(0, len(periods), every)]
    return [_budget(run, total * len(run) / len(periods)) for run in runs]


def pooled(budgets: Sequence[Budget]) -> Budget:
    """Return one budget: the sum of the limits, over the union of the periods."""
    periods = sorted({period for budget in budgets for period in budget.periods})
    return _budget(periods, sum(budget.limit for budget in budgets))


def carried_forward(budgets: Sequence[Budget]) -> list[Budget]:
    """Let unspent money move to later budgets, by nesting them: 1, 1-2, 1-3 and so on."""
    ordered = sorted(budgets, key=lambda budget: max(budget.periods))
    return list(accumulate(ordered, lambda so_far, budget: pooled([so_far, budget])))


def instalments(budgets: Sequence[Budget]) -> list[Budget]:
    """Undo `carried_forward`, so that no money is counted twice; other budgets stay as they are."""
    ordered = sorted(budgets, key=lambda budget: len(budget.periods))
    steps = list(pairwise(ordered))
    if not all(set(a.periods) < set(b.periods) and a.limit <= b.limit for a, b in steps):
        return list(budgets)
    later = [_budget(sorted(set(b.periods) - set(a.periods)), b.limit - a.limit) for a, b in steps]
    return ordered[:1] + later


def _budget(periods: list[int], limit: float) -> Budget:
    return Budget.model_construct(periods=periods, limit=float(limit))
