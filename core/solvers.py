"""Hand an instance of either problem to its own solver. A worker needs no more of the core."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from threading import Event

from pipeplan.solver.compilation import Kernels
from pipeplan.solver.flows import checker as flow_checker
from pipeplan.solver.flows import preparation as flow_preparation
from pipeplan.solver.flows import solve as flows
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.result import Plan, Result, Standing, Verdict
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner import checker, preparation, together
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


def solve_together(
    jobs: Sequence[AnyJob],
    on_progress: Callable[[int, Standing], None] | None,
    cancel: Event | None,
    known: Mapping[int, Result],
) -> list[Result]:
    """Solve the jobs of one problem whose results are not known, each helped by the others.

    Transport jobs go from the last to the first, and get only the plans of those after them. So
    the last one, a yardstick for the first, stays what its own method made.
    """
    if trees := [job for job in jobs if isinstance(job, steiner.Job)]:
        return together.solve_together(trees, on_progress, cancel, known)
    results: list[Result] = []
    for index, job in reversed(list(enumerate(jobs))):
        starts = tuple(each.plan for each in results if each.plan is not None)
        result = known.get(index) or solve(
            replace(job, starts=(*job.starts, *starts)),
            partial(on_progress, index) if on_progress else None,
            cancel,
        )
        # A solve that is stopped at once has not looked at its starts.
        results.insert(0, with_best_of(job.instance, result, (*job.starts, *starts)))
    return results


def check(instance: AnyInstance, plan: Plan) -> Verdict:
    """Price a plan, and name every rule that it breaks."""
    if isinstance(instance, FlowInstance):
        return flow_checker.check(instance, plan)
    return checker.check(instance, plan)


def with_best_of(instance: AnyInstance, result: Result, plans: Iterable[Plan]) -> Result:
    """Return a result with its plan replaced, if one of these is valid and better."""
    if isinstance(instance, FlowInstance):
        return flows.with_best_of(instance, result, plans)
    return steiner.with_best_of(instance, result, plans)


def kernels_for(*, transport: bool) -> Kernels:
    """Return the kernels of one problem's solver."""
    return flow_preparation.KERNELS if transport else preparation.KERNELS
