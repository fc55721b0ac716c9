"""The one way in to the methods for transport flows."""

import contextlib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from threading import Event

import numpy as np

from pipeplan.solver.clock import Clock, OverdueError
from pipeplan.solver.flows import mip
from pipeplan.solver.flows.benders.engine import decompose
from pipeplan.solver.flows.feasibility import shortfalls
from pipeplan.solver.flows.incumbent import Incumbent, schedule_in
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.flows.lagrange import lagrange
from pipeplan.solver.flows.network import is_capacitated, network_of
from pipeplan.solver.flows.periodwise import myopic, select_and_time
from pipeplan.solver.flows.portfolio import search_and_bound
from pipeplan.solver.flows.preparation import KERNELS
from pipeplan.solver.flows.search import Search
from pipeplan.solver.flows.task import Tactics, Task
from pipeplan.solver.options import FlowEngine
from pipeplan.solver.result import Plan, Result, Shortfall, Standing
from pipeplan.solver.settings import Settings, require_engine
from pipeplan.solver.status import MissingEngineError, Status

POLISHING = 0.1  # of the time that is left
HEURISTICS = {"myopic": myopic, "select-and-time": select_and_time}
METHODS: dict[str, Callable[[Task], None]] = {
    "auto": search_and_bound,
    "mip": lambda task: mip.prove(task, task.windows),
    "lagrange": lagrange,
    "benders": decompose,
}


@dataclass(frozen=True)
class Job:
    """Everything that one solve needs, in a form that can be sent to another process."""

    instance: FlowInstance
    settings: Settings = field(default_factory=Settings)
    starts: tuple[Plan, ...] = ()  # their openings are routed anew; a heuristic takes none
    bound: float | None = None  # on the profit, proven by an earlier solve of the same instance
    tactics: Tactics = field(default_factory=Tactics)


def solve(
    job: Job,
    on_progress: Callable[[Standing], None] | None = None,
    cancel: Event | None = None,
) -> Result:
    """Find the cheapest design that the time allows, and prove how good it is."""
    settings, network = job.settings, network_of(job.instance)
    require_engine(settings, FlowEngine, "transport flows")
    if settings.engine == "benders" and is_capacitated(network):
        raise MissingEngineError(
            'The engine "benders" is for links with no capacity. Use "auto" or "lagrange", '
            "or set the capacities aside with --uncapacitated."
        )
    KERNELS.prepare(cancel.is_set if cancel else lambda: False)
    clock = Clock(settings, cancel)

    def report() -> None:
        if on_progress:
            on_progress(Standing(clock.seconds, incumbent.profit, incumbent.bound, incumbent.plan))

    incumbent = Incumbent(job.instance, report)
    if job.bound is not None:
        incumbent.tighten(job.bound)
    task = Task.of(network, incumbent, settings, clock, job.tactics)
    lacking: list[Shortfall] = []
    with contextlib.suppress(OverdueError):  # the result then says that the clock ran out
        _solve(job, task, lacking)
        if settings.engine == "auto" and incumbent.status is Status.FEASIBLE and not clock.expired:
            # Where carrying is most of the cost, a design within the gap can have needless links.
            search = Search(replace(task, clock=clock.part(POLISHING)), incumbent.schedule)
            search.descend(np.arange(len(job.instance.link_ids)))
    result = incumbent.result(settings, clock, exact=settings.engine in {"auto", "mip", "benders"})
    return replace(result, shortfalls=tuple(lacking))


def with_best_of(instance: FlowInstance, result: Result, plans: Iterable[Plan]) -> Result:
    """Return a result with its design replaced, if one of these is valid for it and cheaper."""
    return Incumbent(instance).improved(result, plans)


def _solve(job: Job, task: Task, lacking: list[Shortfall]) -> None:
    incumbent, engine = task.incumbent, job.settings.engine
    task.clock.check()
    everything = np.zeros(len(job.instance.link_ids), np.int64)
    routings = task.router.route_all(everything)
    incumbent.at_least(sum(each.floor for each in routings))
    if not all(each.complete for each in routings):
        lacking += list(shortfalls(job.instance, task.network, task.clock))  # all, or none
        if lacking:
            incumbent.at_least(math.inf)
            return
    if engine in HEURISTICS:
        try:
            task.insist(HEURISTICS[engine](task.part(0.9)))  # the rest is for routing it
        except OverdueError:
            incumbent.take(task.network, routings)
        return
    incumbent.take(task.network, routings)
    for start in job.starts:
        incumbent.offer(start)
    if incumbent.plan is None:
        task.insist(everything)
    for start in job.starts:
        task.offer(schedule_in(job.instance, start))
    if not task.clock.expired:
        METHODS[engine](task)
