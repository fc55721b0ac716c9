"""Close the master's LP relaxation, and then branch and cut."""

import contextlib
import math
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeplan.solver.arrays import Floats
from pipeplan.solver.flows.benders.master import Master, first_cuts
from pipeplan.solver.flows.benders.oracle import Oracle
from pipeplan.solver.flows.benders.subproblem import OPTIMALITY
from pipeplan.solver.flows.explorer import improved
from pipeplan.solver.flows.network import Windows, schedule_of
from pipeplan.solver.flows.task import Task
from pipeplan.solver.mip import libraries
from pipeplan.solver.mip.highs import Highs
from pipeplan.solver.mip.program import Rows
from pipeplan.solver.status import LibraryError

STEEPEST = 1e4  # a Lagrangian cut with larger entries asks for little, and upsets the LP
SLACK = 1e-4  # a cut with more is left behind when the branching starts


def benders(task: Task, windows: Windows, cutoff: float, potentials: Floats | None = None) -> None:
    """Solve within windows outside of which nothing is cheaper than the cutoff.

    Lagrangian `potentials` give cuts with which the first LP already has their bound.
    """
    if task.clock.expired:
        return
    master = Master(task.network, windows, task.incumbent.cost)
    oracle = Oracle(task, master)
    cuts = master.rows(task.clock.wait_for(lambda: first_cuts(task.network)))
    if potentials is not None:
        priced = np.full(potentials.shape[2], OPTIMALITY)
        known = master.rows((t, priced, level.T) for t, level in enumerate(potentials))
        cuts = csr_array(vstack([cuts, known[known.sum(axis=1) < STEEPEST]]))
    resolution = master.program(cuts).resolution

    def bounded(bound: float) -> None:
        bound = min(bound, oracle.accepted, oracle.cutoff) + master.constant - resolution
        task.incumbent.at_least(min(bound, cutoff))

    if task.tactics.fractional_cuts:
        cuts = _relax(task, master, oracle, cuts, bounded)
    if task.clock.expired:
        return
    program, seed = master.program(cuts), task.settings.seed
    if scip := libraries.scip():
        tree = scip(program, oracle, task.clock, seed, heuristics=False)
        with contextlib.closing(tree):
            if tree.advance(2**31, bounded):
                bounded(math.inf)
    else:
        _in_rounds(task, Highs(program, task.clock, seed), oracle, bounded)


def _relax(
    task: Task, master: Master, oracle: Oracle, cuts: csr_array, bounded: Callable[[float], None]
) -> csr_array:
    """Add cuts until the LP breaks none, and return those that hold it up."""
    lp = Highs(master.program(cuts), task.clock, task.settings.seed)
    while not task.clock.expired:
        try:
            answer = lp.relax()
        except LibraryError:  # this loop only warms the master up; the branching has its own LP
            break
        bounded(answer.bound)
        if (values := answer.values) is None:
            break
        shares = master.openings.shares(values)
        task.offer(schedule_of(shares))
        broken = oracle.broken(values, shares)
        if not broken.shape[0]:
            improved(task, shares, shares)
            return csr_array(cuts[cuts @ values < 1 + SLACK])
        lp.add(Rows(broken, lower=1))
        cuts = csr_array(vstack([cuts, broken]))
    return cuts


def _in_rounds(task: Task, highs: Highs, oracle: Oracle, bounded: Callable[[float], None]) -> None:
    """HiGHS takes no cuts while it branches, so it starts again after each solution."""
    while not task.clock.expired:
        answer = highs.solve(oracle.cutoff, bounded)
        broken = [] if answer.values is None else oracle.judge(answer.values)
        bounded(answer.bound)
        if not broken:
            return
        highs.add(*broken)
