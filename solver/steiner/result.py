"""The outcome of solving an MPCSTB instance."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from pipeplan.solver.status import Progress, Status, StopReason, relative_gap
from pipeplan.solver.steiner.instance import Plan


@dataclass(frozen=True)
class Rule:
    """One rule of an instance, by its position among those of its kind."""

    kind: Literal["node", "link", "quota_min", "quota_max", "budget", "length"]
    index: int

    @property
    def is_requirement(self) -> bool:
        """Whether the rule asks for something, as opposed to limiting it."""
        return self.kind in {"node", "link", "quota_min"}


@dataclass(frozen=True)
class Standing(Progress):
    """The state of a running solve, with the plan that earns its profit."""

    plan: Plan | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Result:
    """What a solve found and what it proved.

    Attributes
    ----------
    status
        ``optimal`` and ``infeasible`` are proven; ``feasible`` has a plan; ``unknown`` has none.
    stop_reason
        Why the solve ended.
    engine
        The method that ran.
    seconds
        Its wall time.
    plan
        The best plan, which has passed the checker.
    profit
        Its net present value, as the checker computed it.
    bound
        No plan has a higher profit.
    conflicts
        For an infeasible instance, sets of rules that no plan can keep together.
    prices
        An estimate of the profit that one more unit of room would add, for each limit. It is
        empty where the method gives none.
    """

    status: Status
    stop_reason: StopReason
    engine: str
    seconds: float
    plan: Plan | None = None
    profit: float | None = None
    bound: float | None = None
    conflicts: tuple[tuple[Rule, ...], ...] = ()
    prices: Mapping[Rule, float] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        """The proven distance from the best plan: (bound - profit) / |bound|."""
        return relative_gap(self.profit, self.bound)
