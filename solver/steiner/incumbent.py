"""The best plan and the best bound of a solve. No plan gets in without the checker."""

import math
import threading
from collections.abc import Callable

import numpy as np

from pipeplan.solver.status import PROOF_TOLERANCE, SolverError, Status, relative_gap
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.instance import Instance, Plan


class Incumbent:
    """Collects plans and bounds from every method, and keeps the best of each.

    Several threads may offer at once.
    """

    def __init__(self, instance: Instance, on_change: Callable[[], None] = lambda: None) -> None:
        self._instance = instance
        self._on_change = on_change
        self._bound = _everything_for_free(instance)
        self._noise = 1e-9 * max(1.0, np.abs(instance.revenue).max(initial=0))
        money = instance.revenue, np.nan_to_num(instance.cost)
        self._whole = all((each == each.round()).all() for each in money)  # so is every profit
        self._lock = threading.RLock()
        self.plan: Plan | None = None
        self.profit: float | None = None

    @property
    def bound(self) -> float | None:
        """No plan earns more than this; None once it is proven that there is no plan."""
        if self.profit is not None:
            # Sums in another order differ in their last digits, which matters at a profit of 0.
            return self._bound if self._bound > self.profit + 1e-4 * self._noise else self.profit
        return self._bound if math.isfinite(self._bound) else None

    @property
    def status(self) -> Status:
        """What is known so far."""
        if self.plan is None:
            return Status.INFEASIBLE if self.bound is None else Status.UNKNOWN
        return Status.OPTIMAL if self.within(0) else Status.FEASIBLE

    def within(self, gap: float) -> bool:
        """Tell whether the best plan is proven within a gap, or there is proven to be none."""
        proven = relative_gap(self.profit, self.bound)
        return self.bound is None or (proven is not None and proven <= max(gap, PROOF_TOLERANCE))

    def enough(self, gap: float) -> float:
        """Return a bound that would prove the gap. Plans that earn no more do not matter."""
        if (profit := self.profit) is None:
            return -math.inf
        within = profit / (1 - math.copysign(0.999 * gap, profit))
        return max(within, profit + 1 - 2 * _doubt(abs(profit) + 1)) if self._whole else within

    def offer(self, plan: Plan) -> float | None:
        """Keep a plan if it is valid and the best so far. Return its profit, if it is valid."""
        verdict = check(self._instance, plan)
        if not verdict.valid or verdict.profit is None:
            return None
        with self._lock:
            if self.profit is None or verdict.profit > self.profit:
                self.plan, self.profit = plan, verdict.profit
                self._changed()
        return verdict.profit

    def tighten(self, bound: float) -> None:
        """Take note that no plan earns more than this; minus infinity means there is none."""
        if self._whole and math.isfinite(bound):
            bound = min(bound, math.floor(bound + _doubt(bound)))
        with self._lock:
            if bound < self._bound:
                self._bound = bound + 0.0  # never minus zero
                self._changed()

    def _changed(self) -> None:
        if self.profit is not None:
            rounding = PROOF_TOLERANCE * abs(self.profit) + self._noise
            if self._bound < self.profit - rounding:
                message = (
                    f"The solver claimed that no plan earns more than {self._bound}, but a "
                    f"checked plan earns {self.profit}. Please report this, with the instance."
                )
                raise SolverError(message)
        self._on_change()


def _doubt(bound: float) -> float:
    """Return how far below a whole number a bound may be and still stand for it."""
    return 1e-3 + PROOF_TOLERANCE * abs(bound)


def _everything_for_free(instance: Instance) -> float:
    """Bound the profit by every node at its best period, and every link that pays to be built."""
    revenue = instance.revenue[~instance.existing].max(axis=1, initial=0).sum()
    return float(revenue - np.nan_to_num(instance.cost).min(axis=1, initial=0).sum())
