"""Which method runs when, for the engine "auto". docs/reference/benchmarks.md has the reasons."""

import contextlib
import logging
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from pipeplan.solver.flows import mip
from pipeplan.solver.flows.benders.method import benders
from pipeplan.solver.flows.branching import Branching
from pipeplan.solver.flows.dual import Dual
from pipeplan.solver.flows.explorer import dive, explore, rounded
from pipeplan.solver.flows.formulation import flow_columns
from pipeplan.solver.flows.network import Windows, is_capacitated
from pipeplan.solver.flows.routing import Router
from pipeplan.solver.flows.search import Search
from pipeplan.solver.flows.task import Task
from pipeplan.solver.flows.volume import Volume
from pipeplan.solver.status import LibraryError

TINY = 1_500  # flow columns, which HiGHS solves before the bound would be warm
COLUMNS_A_SECOND, MOST_COLUMNS = 2_000, 150_000  # with more, HiGHS does not get past its first LP
IDLE_ROUNDS = 3  # of exploring, before the proof takes over
MOST_EXPLORERS = 3  # beside the main thread; more would only wait for the interpreter
WIDE_GAP = 0.02  # there, branching on the Lagrangian bound gains faster than HiGHS

_log = logging.getLogger(__name__)


def search_and_bound(task: Task) -> None:
    """Improve the incumbent, which has a design, until the gap is proven or time is out."""
    if task.clock.expired:
        return
    if flow_columns(task.network, task.windows).sum() <= TINY:
        Search(task, task.incumbent.schedule).descend(np.arange(task.network.rent.shape[1]))
        with _or_going_on():
            mip.prove(task, task.windows, task.cutoff)
        if task.clock.expired:  # if not, HiGHS failed, or the costs differ too widely for it
            return
    dual = Dual(task, cutting=True)
    for share, steps in (0.05, 300), (0.2, 900):
        dual.raise_bound(task.part(share), steps)
        if not task.clock.expired:
            rounded(task, dual.volume.shares)
    if not task.clock.expired:
        with _explorers(task, dual.volume):
            _explore_then_prove(task, dual)


def _explore_then_prove(task: Task, dual: Dual) -> None:
    incumbent, random = task.incumbent, np.random.default_rng(task.settings.seed)
    early, idle, tried, branched = task.clock.part(0.4), 0, False, False
    dive(task, dual.volume, np.ones(task.network.rent.shape[1]))
    while not task.clock.expired:
        dual.narrow()
        dual.raise_bound(task.part(0.2), 300)
        dual.narrow()
        due = not tried and (idle >= IDLE_ROUNDS or early.expired)
        if due and not branched and _has_large_links(task, dual.volume):
            branched = True
            Branching(task, dual.volume, dual.cutoff).run()
        if due and _is_provable(task, dual.volume.windows):
            tried = True
            with _or_going_on():
                _prove(task, dual)
                return
        before = incumbent.cost
        if not task.clock.expired:
            explore(task, dual.volume, random)
        idle = idle + 1 if incumbent.cost == before else 0


def _has_large_links(task: Task, volume: Volume) -> bool:
    """Tell whether the relaxation opens parts of links, and so stays far below the best design."""
    return bool(volume.cuts.prices.any()) and not task.incumbent.within(WIDE_GAP)


def _is_provable(task: Task, windows: Windows) -> bool:
    most = min(COLUMNS_A_SECOND * task.seconds_left, MOST_COLUMNS)
    return not is_capacitated(task.network) or bool(
        flow_columns(task.network, windows).sum() <= most
    )


def _prove(task: Task, dual: Dual) -> None:
    if is_capacitated(task.network):
        mip.prove(task, dual.volume.windows, dual.cutoff, dual.volume.cuts)
    else:
        benders(task, dual.volume.windows, dual.cutoff, dual.volume.potentials)


@contextlib.contextmanager
def _or_going_on() -> Iterator[None]:
    try:
        yield
    except LibraryError as error:
        _log.warning("%s The solve goes on with the search and its bound.", error)


@contextlib.contextmanager
def _explorers(task: Task, volume: Volume) -> Iterator[None]:
    """Explore on the other cores while a block runs."""
    over = threading.Event()
    clock = task.clock.until(over.is_set)

    def work(number: int, own_volume: Volume) -> None:
        own = replace(task, router=Router(task.network, clock), clock=clock)
        random = np.random.default_rng([task.settings.seed, number])
        while not clock.expired:
            explore(own, own_volume, random)

    with ThreadPoolExecutor(MOST_EXPLORERS) as pool:
        numbers = range(1, min(task.threads, MOST_EXPLORERS + 1))
        running = [pool.submit(work, number, volume.fork()) for number in numbers]
        try:
            yield
        finally:
            over.set()
    for each in running:
        each.result()
