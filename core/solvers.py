"""Hand an instance of either problem to its own solver. A worker needs no more of the core."""

import math
from collections.abc import Callable, Iterable
from threading import Event

from pipeplan.solver.compilation import Kernels
from pipeplan.solver.flows import checker as flow_checker
from pipeplan.solver.flows import preparation as flow_preparation
from pipeplan.solver.flows import solve as flows
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.result import Plan, Result, Standing, Verdict
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner import checker, preparation
from pipeplan.solver.steiner import solve as steiner
from pipeplan.solver.steiner.instance import Instance

AnyInstance = Instance | FlowInstance
AnyJob = steiner.Job | flows.Job


def job_of(
    instance: AnyInstance,
    settings: Settings,
    starts: tuple[Plan, ...] = (),
    bound: float | None = None,
) -> AnyJob:
    """Return the job of solving an instance."""
    if isinstance(instance, FlowInstance):
        return flows.Job(instance, settings, starts, bound)
    return steiner.Job(instance, settings, starts, bound)


def solve(
    job: AnyJob, on_progress: Callable[[Standing], None] | None, cancel: Event | None
) -> Result:
    """Solve one job."""
    if isinstance(job, flows.Job):
        return flows.solve(job, on_progress, cancel)
    return steiner.solve(job, on_progress, cancel)


def check(instance: AnyInstance, plan: Plan) -> Verdict:
    """Price a plan, and name every rule that it breaks."""
    if isinstance(instance, FlowInstance):
        return flow_checker.check(instance, plan)
    return checker.check(instance, plan)


def holds(instance: AnyInstance, result: Result) -> bool:
    """Tell whether a stored result has a valid plan, with the profit that it states."""
    if result.plan is None or result.profit is None or result.bound is None:
        return False
    verdict = check(instance, result.plan)
    same = math.isclose(verdict.profit or 0, result.profit, rel_tol=1e-6, abs_tol=1e-6)
    return verdict.valid and same and result.profit <= result.bound


def with_best_of(instance: AnyInstance, result: Result, plans: Iterable[Plan]) -> Result:
    """Return a result with its plan replaced, if one of these is valid and better."""
    if isinstance(instance, FlowInstance):
        return flows.with_best_of(instance, result, plans)
    return steiner.with_best_of(instance, result, plans)


def kernels_for(*, transport: bool) -> Kernels:
    """Return the kernels of one problem's solver."""
    return flow_preparation.KERNELS if transport else preparation.KERNELS
