"""All of a result as JSON, as a workspace and the folder of a study keep it."""

from typing import Any

from pydantic import BaseModel, ConfigDict

from pipeplan.solver.flows.instance import Design, Flow
from pipeplan.solver.result import Plan, Result, Rule, Shortfall
from pipeplan.solver.status import Status, StopReason


class Record(BaseModel):
    """A later release may add keys."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class ResultRecord(Record):
    """All of a result."""

    status: Status
    stop_reason: StopReason
    engine: str
    seconds: float
    profit: float | None
    bound: float | None
    plan: Plan | None
    conflicts: tuple[tuple[Rule, ...], ...]
    prices: list[tuple[Rule, float]]
    flows: tuple[Flow, ...] | None = None  # the routing of a transport plan
    shortfalls: tuple[Shortfall, ...] = ()

    @classmethod
    def of(cls, result: Result) -> "ResultRecord":
        """Record a result."""
        parts = vars(result) | {"prices": list(result.prices.items())}
        if isinstance(plan := result.plan, Design):
            parts |= {"plan": Plan(plan.nodes, plan.links), "flows": plan.flows}
        return cls(**parts)

    def result(self) -> Result:
        """Return the result."""
        parts: dict[str, Any] = dict(self) | {"prices": dict(self.prices)}
        if (flows := parts.pop("flows")) is not None and self.plan:
            parts["plan"] = Design(self.plan.nodes, self.plan.links, flows)
        return Result(**parts)
