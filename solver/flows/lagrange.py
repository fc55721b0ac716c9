"""Section 5.1: the volume algorithm, with the paper's three local searches."""

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.flows.dual import Dual
from pipeplan.solver.flows.explorer import rounded
from pipeplan.solver.flows.formulation import flow_columns
from pipeplan.solver.flows.mip import best_within
from pipeplan.solver.flows.network import IN, OUT, Windows, schedule_of
from pipeplan.solver.flows.periodwise import select_and_time
from pipeplan.solver.flows.search import Search
from pipeplan.solver.flows.task import Task

STEPS = (300, 300, 300, 100)  # the single-arc search comes between them
SOONER, LATER = 4, 9  # periods by which an opening may shift
FREED = 0.1, 0.3  # of the openings, in the two rounds of fixing
SINGLE_ARC_ROUNDS = 4
FLOWS_A_SECOND, LEAST_FLOWS = 600, 5_000  # of a neighbourhood's program


def lagrange(task: Task) -> None:
    """Run the paper's sequence, each step in a share of the time that is left."""
    task.offer(select_and_time(task.part(0.2)))
    dual = Dual(task)
    for steps in STEPS:
        dual.raise_bound(task.part(0.2), steps)
        differing = task.incumbent.schedule != schedule_of(dual.volume.shares)
        single_arc(task.part(0.05), differing)
    shares, potentials = dual.volume.shares, dual.volume.potentials
    if not task.clock.expired:
        rounded(task, shares)  # fixing with nothing left free, for programs too large to solve
    _search_within(task.part(0.3), most_doubtful(shares, FREED[0]), potentials)
    _search_within(task.part(0.3), shifts(task.incumbent.schedule, len(shares)), potentials)
    for _ in range(SINGLE_ARC_ROUNDS):
        single_arc(task.part(0.3), np.ones(shares.shape[1], bool))
    _search_within(task, most_doubtful(shares, FREED[1]), potentials)


def single_arc(task: Task, links: Bools) -> None:
    """Algorithm 2: period by period, try opening each of some links one period later."""
    if task.clock.expired:
        return
    search = Search(task, task.incumbent.schedule)
    try:
        for period, rent in enumerate(task.network.rent):
            opening = np.flatnonzero(links & (search.schedule == period))
            for link in opening[np.argsort(-rent[opening])]:
                if not task.clock.expired:
                    search.postpone(link)
    finally:
        task.clock.spend(1)
        search.submit()


def shifts(schedule: Ints, periods: int) -> Windows:
    """Return (15): the same links, each a little sooner or later."""
    opened = schedule < periods
    earliest, latest = np.maximum(schedule - SOONER, 0), np.minimum(schedule + LATER, periods - 1)
    return Windows(np.where(opened, earliest, periods), np.where(opened, latest, periods))


def most_doubtful(shares: Floats, fraction: float) -> Windows:
    """Free the openings that are nearest to a half, and round the others."""
    doubt = min(float(np.quantile(np.abs(shares - 0.5), fraction)), 0.49)
    return Windows((shares < 0.5 - doubt).sum(axis=0), (shares <= 0.5 + doubt).sum(axis=0))


def _search_within(task: Task, windows: Windows, potentials: Floats) -> None:
    if not task.clock.expired:
        usable = _promising_flows(task, windows, potentials)
        best_within(task, windows, task.incumbent.cost, usable=usable)


def _promising_flows(task: Task, windows: Windows, potentials: Floats) -> Bools:
    """Return as many flows as HiGHS has time for: the best design's, and those that lose least."""
    net = task.network
    possible = flow_columns(net, windows)
    most = max(FLOWS_A_SECOND * task.seconds_left, LEAST_FLOWS)
    if possible.sum() > most:
        for t, routing in enumerate(task.router.route_all(task.incumbent.schedule)):
            loss = net.cost + potentials[t, net.ends[OUT]] - potentials[t, net.ends[IN]]
            rank = np.where(possible[t], loss, np.inf).argsort(axis=0).argsort(axis=0)
            path, step = np.nonzero(routing.paths >= 0)
            rank[routing.paths[path, step], routing.commodity[path]] = -1
            possible[t] &= rank < most / net.demand.size
    return possible
