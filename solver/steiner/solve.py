"""The one way in to the tree solvers."""

import contextlib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event

from pipeplan.solver.clock import Clock, OverdueError
from pipeplan.solver.mip import libraries
from pipeplan.solver.options import TreeEngine
from pipeplan.solver.result import Plan, Result, Rule, Standing
from pipeplan.solver.settings import Settings, require_engine
from pipeplan.solver.status import MissingEngineError, Status
from pipeplan.solver.steiner.choices import by_choice
from pipeplan.solver.steiner.conflicts import conflicts, out_of_reach
from pipeplan.solver.steiner.graph import Graph, directed, renumbered
from pipeplan.solver.steiner.heuristic import first_plan
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.portfolio import search_and_bound
from pipeplan.solver.steiner.preparation import kernels_for
from pipeplan.solver.steiner.proof import prove
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.single.framework import solve_single_period
from pipeplan.solver.steiner.single.translation import applies
from pipeplan.solver.steiner.sizing.unfolding import Unfolded
from pipeplan.solver.steiner.sizing.ways import beyond_any_size
from pipeplan.solver.steiner.tactics import Tactics


@dataclass(frozen=True)
class Job:
    """Everything that one solve needs, in a form that can be sent to another process."""

    instance: Instance
    settings: Settings = field(default_factory=Settings)
    starts: tuple[Plan, ...] = ()  # those that do not fit the instance are passed over
    bound: float | None = None  # proven by an earlier solve of the same instance
    tactics: Tactics = field(default_factory=Tactics)


def solve(
    job: Job,
    on_progress: Callable[[Standing], None] | None = None,
    cancel: Event | None = None,
) -> Result:
    """Find the best plan that the limits allow, and prove how good it is."""
    require_engine(job.settings, TreeEngine, "connecting towns")
    if job.settings.engine == "scip" and not libraries.scip():
        raise MissingEngineError(
            'The engine "scip" needs PySCIPOpt, which is not installed or cannot be loaded. '
            'Run "pip install pyscipopt", or use the engine "auto".'
        )
    if job.settings.engine == "gsec" and job.instance.sizing:
        raise MissingEngineError(
            'The engine "gsec" cannot choose pipe sizes. Use another, such as "auto".'
        )
    kernels_for(job.instance).prepare(cancel.is_set if cancel else lambda: False)
    clock = Clock(job.settings, cancel)

    def report() -> None:
        if on_progress:
            on_progress(Standing(clock.seconds, incumbent.profit, incumbent.bound, incumbent.plan))

    def proven_infeasible(variant: Instance) -> bool:
        trial = Incumbent(variant)
        _search(replace(job, instance=variant), trial, clock)
        return trial.status is Status.INFEASIBLE

    incumbent = Incumbent(job.instance, report)
    if job.bound is not None:
        incumbent.tighten(job.bound)
    prices = _search(job, incumbent, clock)
    infeasible = incumbent.status is Status.INFEASIBLE
    found = conflicts(job.instance, proven_infeasible, clock) if infeasible else ()
    return replace(incumbent.result(job.settings, clock), conflicts=found, prices=prices)


def with_best_of(instance: Instance, result: Result, plans: Iterable[Plan]) -> Result:
    """Return a result with its plan replaced, if one of these is valid for it and better."""
    return Incumbent(instance).improved(result, plans)


def _search(job: Job, incumbent: Incumbent, clock: Clock) -> dict[Rule, float]:
    """Improve the incumbent by the job's engine, and return the prices of the limits."""
    for plan in (Plan(), *job.starts):
        incumbent.offer(plan)
    with contextlib.suppress(OverdueError):  # the result then says that the clock ran out
        clock.check()
        if incumbent.plan is None and any(beyond_any_size(job.instance)):
            incumbent.tighten(-math.inf)
            return {}
        search = partial(_on_instance, job)
        if job.settings.engine in {"auto", "search"}:
            return by_choice(job.instance, incumbent, clock, job.settings.gap, search)
        return search(job.instance, incumbent, clock)
    return {}


def _on_instance(
    job: Job, instance: Instance, incumbent: Incumbent, clock: Clock
) -> dict[Rule, float]:
    if instance.sizing:
        return _on_unfolded(Unfolded(instance, instance.sizing), job, incumbent, clock)
    if job.settings.engine == "auto" and applies(instance):
        solve_single_period(instance, incumbent, job.settings, job.tactics, clock)
        return {}
    return _on_graph(directed(renumbered(instance)), job, incumbent, clock)


def _on_unfolded(
    unfolded: Unfolded, job: Job, incumbent: Incumbent, clock: Clock
) -> dict[Rule, float]:
    """Solve an instance with sizes. Each plan passes the checker again, as one of the given."""
    last: Plan | None = None

    def pass_on() -> None:
        nonlocal last
        if own.plan is not None and own.plan is not last:
            incumbent.offer(unfolded.fold(last := own.plan))
        incumbent.tighten(-math.inf if own.bound is None else own.bound)

    own = Incumbent(unfolded.instance, pass_on)
    if incumbent.plan is not None:
        own.offer(unfolded.unfold(incumbent.plan))
    own.tighten(-math.inf if incumbent.bound is None else incumbent.bound)
    return _on_graph(unfolded.graph(), job, own, clock)


def _on_graph(graph: Graph, job: Job, incumbent: Incumbent, clock: Clock) -> dict[Rule, float]:
    settings, tactics = job.settings, job.tactics
    clock.check()
    graph = reachable_part(graph) if tactics.reachability else graph
    clock.check()
    if out_of_reach(graph):
        incumbent.tighten(-math.inf)
    elif settings.engine in {"cbc", "highs", "gsec"} or not tactics.heuristic:
        incumbent.offer(clock.wait_for(lambda: first_plan(graph)))
        prove(graph, incumbent, settings, tactics, clock)
    else:
        return search_and_bound(graph, incumbent, settings, clock, tactics)
    return {}
