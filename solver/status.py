"""What a solve has, why it stopped and what it has proven, for any problem."""

from dataclasses import dataclass
from enum import StrEnum

PROOF_TOLERANCE = 1e-6
LIMIT_TOLERANCE = 1e-6  # times max(1, limit)


class Status(StrEnum):
    """What is known about the plan."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class StopReason(StrEnum):
    """Why the solve ended."""

    PROVED = "proved"
    GAP_REACHED = "gap_reached"
    TIME_LIMIT = "time_limit"
    WORK_LIMIT = "work_limit"
    CANCELLED = "cancelled"
    PRECISION = "precision"
    FINISHED = "finished"  # a method that proves nothing has run to its end


class SolverError(RuntimeError):
    """The solver itself failed; the input is not at fault."""


class LibraryError(SolverError):
    """An LP or MIP library gave no answer. What was found and proven before still holds."""


class MissingEngineError(SolverError):
    """The engine that was asked for is not installed, or does not solve this problem."""


def relative_gap(profit: float | None, bound: float | None) -> float | None:
    """Return (bound - profit) / |bound|, or None where that has no meaning."""
    if profit is None or bound is None:
        return None
    if bound == 0:
        return 0.0 if profit == 0 else None
    return (bound - profit) / abs(bound)


@dataclass(frozen=True)
class Progress:
    """The state of a running solve: its best checked profit and its best proven bound."""

    seconds: float
    profit: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        """The proven distance from the best plan, as a fraction of the bound."""
        return relative_gap(self.profit, self.bound)
