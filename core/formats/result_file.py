"""result.json: a plan, with what is proven about it."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.instance_size import InstanceSize
from pipeplan.core.base.json_outline import Outline
from pipeplan.core.base.json_text import parse_json
from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.long_lists import LONG
from pipeplan.core.base.validation import Strict, first_faults, validated
from pipeplan.solver.result import Plan, Result, Verdict
from pipeplan.solver.status import PROOF_TOLERANCE, Status, StopReason
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.instance import Instance

_Periods = Annotated[dict[str, int], LONG]
_OF_PROFIT = (
    marked("The stated profit is {stated}, but the plan earns {actual}."),
    marked("The stated bound of {bound} is below the plan's profit."),
    marked('The status is "optimal", but the stated bound does not meet the profit.'),
)
_OF_COST = (
    marked("The stated cost is {stated}, but the plan costs {actual}."),
    marked("The stated bound of {bound} is above the plan's cost."),
    marked('The status is "optimal", but the stated bound does not meet the cost.'),
)


class ResultFile(Strict):
    """What the results of both problems have."""

    model_config = ConfigDict(extra="ignore")  # other programs and later releases add keys

    format: Literal["pipeplan-result"] = "pipeplan-result"
    version: Literal[1] = 1
    status: Literal["optimal", "feasible", "infeasible", "unknown"] = "feasible"
    profit: float | None = None
    bound: float | None = None
    links: _Periods = Field(description="It gives the period of each link built.")

    @classmethod
    def read(cls, name: str, content: bytes) -> Self:
        """Read a file, unless it lists more than any instance can have."""

        def check_first(outline: Outline) -> None:
            links = max(outline.entries("links"), outline.entries("sizes"))
            InstanceSize(outline.entries("nodes"), links).check(name)

        return validated(cls, parse_json(name, content, check_first), name)

    @property
    def no_plan(self) -> Verdict | None:
        """The verdict on a file that says that it has no plan, and builds nothing."""
        if self.status in {"infeasible", "unknown"} and not self.links:
            return Verdict(
                None,
                (tr('The result holds no plan: its status is "{status}".', status=self.status),),
            )
        return None


class _File(ResultFile):
    nodes: _Periods = Field(description="It gives the period of each node connected.")
    sizes: Annotated[dict[str, str], LONG] = Field(default_factory=dict)

    @property
    def plan(self) -> Plan:
        return Plan(self.nodes, self.links, sizes=self.sizes)


def write_result(result: Result, extras: Mapping[str, object] | None = None) -> str:
    """Return the text of a result file, with any further keys."""
    plan = result.plan or Plan()
    file = {
        "format": "pipeplan-result",
        "version": 1,
        "status": result.status,
        "stop_reason": result.stop_reason,
        "engine": result.engine,
        "profit": result.profit,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": round(result.seconds, 3),
        "nodes": dict(plan.nodes),
        "links": dict(plan.links),
        **({"sizes": dict(plan.sizes)} if plan.sizes else {}),
        "prices": [
            {"limit": rule.kind, "number": rule.index + 1, "per_unit": price}
            for rule, price in result.prices.items()
        ],
        **(extras or {}),
    }
    return json.dumps(file, indent=1, allow_nan=False) + "\n"


def check_result(instance: Instance, name: str, content: bytes) -> Verdict:
    """Check the plan in a result file, and what the file claims for it."""
    file = _File.read(name, content)
    if file.no_plan and not file.nodes:
        return file.no_plan
    verdict = check(instance, file.plan)
    if verdict.profit is None:
        return verdict
    return Verdict(verdict.profit, (*verdict.violations, *false_claims(file, verdict.profit)))


def as_given(instance: Instance, name: str, content: bytes) -> Result:
    """Return the plan in a result file, valued afresh, or raise the rules that it breaks."""
    file = _File.read(name, content)
    plan = file.plan
    verdict = (not file.nodes and file.no_plan) or check(instance, plan)
    if not verdict.valid:
        cure = tr("Give a plan that was solved for this scenario.")
        raise InputError(*first_faults(Fault(name, "", v, cure) for v in verdict.violations))
    return Result(Status.FEASIBLE, StopReason.FINISHED, "given", 0.0, plan, verdict.profit)


def false_claims(file: ResultFile, profit: float, *, of_cost: bool = False) -> Iterator[str]:
    """Name what a file wrongly says of a plan with some profit, or in terms of its cost."""
    wrong_value, wrong_bound, not_met = _OF_COST if of_cost else _OF_PROFIT

    def shown(value: float) -> str:
        return local(f"{0.0 - value if of_cost else value:,.12g}")

    def differs(claim: float) -> bool:
        return not math.isclose(claim, profit, rel_tol=PROOF_TOLERANCE, abs_tol=PROOF_TOLERANCE)

    if file.profit is not None and differs(file.profit):
        yield tr(wrong_value, stated=shown(file.profit), actual=shown(profit))
    if file.bound is not None and file.bound < profit and differs(file.bound):
        yield tr(wrong_bound, bound=shown(file.bound))
    if file.status == "infeasible":
        yield tr('The status is "infeasible", but the result holds a plan.')
    unproven = file.bound is None or (file.bound > profit and differs(file.bound))
    if file.status == "optimal" and unproven:
        yield tr(not_met)
