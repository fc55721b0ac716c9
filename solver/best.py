"""The best plan and the best bound of a solve. No plan gets in without the checker."""

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace

from pipeplan.solver.clock import Clock
from pipeplan.solver.result import Plan, Result, Verdict
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import PROOF_TOLERANCE, SolverError, Status, StopReason, relative_gap


class Best:
    """Collects plans and bounds from every method, and keeps the best of each.

    Several threads may offer at once.
    """

    def __init__(
        self,
        check: Callable[[Plan], Verdict],
        on_change: Callable[[], None],
        *,
        bound: float,
        largest_amount: float,
        whole: bool,
    ) -> None:
        self._check, self._on_change = check, on_change
        self._bound = bound
        self._noise = 1e-9 * max(1.0, largest_amount)
        self.whole = whole  # whether every profit is a whole number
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
        return max(within, profit + 1 - 2 * _doubt(abs(profit) + 1)) if self.whole else within

    def offer(self, plan: Plan) -> float | None:
        """Keep a plan if it is valid and the best so far. Return its profit, if it is valid."""
        verdict = self._check(plan)
        if not verdict.valid or verdict.profit is None:
            return None
        with self._lock:
            if self.profit is None or verdict.profit > self.profit:
                self.plan, self.profit = plan, verdict.profit
                self._changed()
        return verdict.profit

    def tighten(self, bound: float) -> None:
        """Take note that no plan earns more than this; minus infinity means there is none."""
        if self.whole and math.isfinite(bound):
            bound = min(bound, math.floor(bound + _doubt(bound)))
        with self._lock:
            if bound < self._bound:
                self._bound = bound + 0.0  # never minus zero
                self._changed()

    def result(self, settings: Settings, clock: Clock, *, exact: bool = True) -> Result:
        """Sum up a solve that has ended, by a method that could have given a proof or not."""
        if self.within(0):
            reason = StopReason.PROVED
        elif self.within(settings.gap):
            reason = StopReason.GAP_REACHED
        else:
            otherwise = StopReason.PRECISION if exact else StopReason.FINISHED
            reason = clock.stop_reason or clock.hurried_by or otherwise
        ending = self.status, reason, settings.engine, clock.seconds
        return Result(*ending, self.plan, self.profit, self.bound)

    def improved(self, result: Result, plans: Iterable[Plan]) -> Result:
        """Return a result with its plan replaced, if one of these is valid and better."""
        if result.bound is None:
            return result
        self.tighten(result.bound)
        for plan in (result.plan, *plans):
            if plan is not None:
                self.offer(plan)
        return replace(
            result,
            status=self.status,
            stop_reason=StopReason.PROVED if self.within(0) else result.stop_reason,
            plan=self.plan,
            profit=self.profit,
            bound=self.bound,
        )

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
