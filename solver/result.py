"""The outcome of a solve, for either problem. A transport plan's profit is minus its cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pipeplan.solver.status import PROOF_TOLERANCE, Progress, Status, StopReason, relative_gap


@dataclass(frozen=True)
class Plan:
    """The period of every node newly connected and every link built, by id.

    Where the instance has sizes, `sizes` names that of each built link that has a length.
    """

    nodes: Mapping[str, int] = field(default_factory=dict)
    links: Mapping[str, int] = field(default_factory=dict)
    sizes: Mapping[str, str] = field(default_factory=dict, kw_only=True)


class Breach(NamedTuple):
    """A broken rule as a sentence; and as a kind with its facts, for other words than those."""

    text: str
    kind: str = ""
    facts: tuple[str | float, ...] = ()


@dataclass(frozen=True)
class Verdict:
    """A plan's true profit, if it can be priced, and every rule that it breaks."""

    profit: float | None
    violations: tuple[str, ...]
    breaches: tuple[Breach, ...] = field(default=(), compare=False, repr=False)  # of a tree

    @property
    def valid(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations


@dataclass(frozen=True)
class Shortfall:
    """Demand that cannot be carried even with every link open."""

    commodity: str
    period: int
    amount: float
    has_route: bool  # if so, capacity is lacking, and others that share it could go short instead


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

    def as_result(self, engine: str) -> "Result":
        """Return the result that the solve would have if it were stopped now."""
        ending = Status.UNKNOWN if self.plan is None else Status.FEASIBLE, StopReason.CANCELLED
        if self.gap is not None and self.gap <= PROOF_TOLERANCE:
            ending = Status.OPTIMAL, StopReason.PROVED
        return Result(*ending, engine, self.seconds, self.plan, self.profit, self.bound)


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
    shortfalls
        For an infeasible transport problem, the least demand that must be left behind.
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
    shortfalls: tuple[Shortfall, ...] = ()

    @property
    def gap(self) -> float | None:
        """The proven distance from the best plan: (bound - profit) / |bound|."""
        return relative_gap(self.profit, self.bound)
