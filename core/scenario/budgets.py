"""Ways to arrange the same money over the years.

The budgets made here are not validated: a sum may rightly pass the most that a file may state.
"""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import pairwise, product

import numpy as np

from pipeplan.core.scenario.towns import Budget, Scenario

Cap = tuple[Collection[Hashable], float]  # what a limit covers, such as some periods, and the limit


def most_spent(caps: Sequence[Cap], on: Collection[Hashable] | None = None) -> float:
    """Return the most that some caps allow in all, or `on` a part of what they cover.

    Caps may overlap in any way, so this is a small linear program.
    """
    covered = dict.fromkeys(cell for cells, _ in caps for cell in cells)
    cells = list(covered if on is None else on)
    if any(cell not in covered for cell in cells):
        return math.inf
    limits = np.array([limit for _, limit in caps], dtype=float)
    covers = np.array([[cell in own for cell in cells] for own, _ in caps], dtype=bool)
    if not cells or (covers.sum(axis=0) == 1).all():
        return math.fsum(limits[covers.any(axis=1)]) if cells else 0.0
    from scipy.optimize import linprog  # noqa: PLC0415  # slow to load, and seldom needed

    # The least sum of limits that covers every cell is the same amount, and keeps their digits.
    prices = limits / (limits[limits > 0].min(initial=1e18))
    cover = linprog(prices.clip(max=1e15), A_ub=-1.0 * covers.T, b_ub=-np.ones(len(cells)))
    if cover.x is None:  # taking every limit once is a cover, so there always is one
        raise ArithmeticError(cover.message)
    return math.fsum(cover.x.round(12) * limits)


def pooled(budgets: Sequence[Budget]) -> Budget:
    """Return one budget, over the union of the periods, with the most that they let be spent."""
    return _budget(_periods_of(budgets), most_spent(_caps(budgets)))


def spread(total: float, periods: Sequence[int], every: int = 1) -> list[Budget]:
    """Share a total evenly over periods, with one budget for each run of `every` of them."""
    runs = [list(periods[start : start + every]) for start in range(0, len(periods), every)]
    return [_budget(run, total * len(run) / len(periods)) for run in runs]


def carried_forward(budgets: Sequence[Budget]) -> list[Budget]:
    """Let unspent money move to later years, by nesting the budgets: 1, 1-2, 1-3 and so on.

    By the end of each, no more can have been spent than the given ones allow by then.
    """
    periods, ends = _periods_of(budgets), {max(budget.periods) for budget in budgets}
    spans = [periods[:count] for count in range(1, len(periods) + 1)]
    nested = [_budget(span, most_spent(_caps(budgets), span)) for span in spans]
    telling = [a for a, b in pairwise(nested) if a.limit < b.limit or a.periods[-1] in ends]
    return telling + nested[-1:]


def instalments(budgets: Sequence[Budget]) -> list[Budget]:
    """Undo `carried_forward`; other budgets stay as they are."""
    ordered = sorted(budgets, key=lambda budget: len(budget.periods))
    later = []
    for before, after in pairwise(ordered):
        added = sorted(set(after.periods) - set(before.periods))
        goes_on = set(before.periods) < set(after.periods) and max(before.periods) < added[0]
        if not goes_on or after.limit < before.limit:
            return list(budgets)
        later.append(_budget(added, after.limit - before.limit))
    return ordered[:1] + later


def remaining(budgets: Sequence[Budget], spent: Mapping[int, float]) -> list[Budget]:
    """Return what is left for the open periods, given what each locked period has `spent`."""
    left: dict[tuple[int, ...], float] = {}
    for budget in budgets:
        if periods := tuple(sorted(set(budget.periods) - spent.keys())):
            used = sum(spent.get(period, 0) for period in set(budget.periods))
            left[periods] = min(max(budget.limit - used, 0), left.get(periods, math.inf))
    return [_budget(list(periods), limit) for periods, limit in left.items()]


def total(budgets: Sequence[Budget], spent: Mapping[int, float]) -> float:
    """Return the most that can be spent under some budgets, with what the locked periods have."""
    used = sum(spent.get(period, 0) for period in _periods_of(budgets))
    return used + pooled(remaining(budgets, spent)).limit


def rearranged(
    budgets: Sequence[Budget], spent: Mapping[int, float], periods: int, every: int
) -> list[Budget]:
    """Share the total anew over all periods. The locked ones get what they have spent."""
    whole, used = total(budgets, spent), sum(spent.values())
    still_open = [period for period in range(1, periods + 1) if period not in spent]
    if every >= periods or not still_open:
        return spread(whole, range(1, periods + 1), periods)
    locked = [_budget(sorted(spent), used)] if spent else []
    return locked + spread(pooled(remaining(budgets, spent)).limit, still_open, every)


def total_of(scenario: Scenario) -> float:
    """Return the most that a scenario's budgets allow; its regional ones if it has no others."""
    if scenario.budgets:
        return total(scenario.budgets, scenario.locked_spend)
    regional = scenario.regional_budgets
    return most_spent([(set(product(b.regions, b.periods)), b.limit) for b in regional])


def _caps(budgets: Sequence[Budget]) -> list[Cap]:
    return [(budget.periods, budget.limit) for budget in budgets]


def _periods_of(budgets: Sequence[Budget]) -> list[int]:
    return sorted({period for budget in budgets for period in budget.periods})


def _budget(periods: list[int], limit: float) -> Budget:
    return Budget.model_construct(periods=periods, limit=float(limit))
