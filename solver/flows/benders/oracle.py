"""Finds the cuts that a solution of the master breaks, and takes the designs that it sees."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from pipeplan.solver.arrays import Bools, Floats
from pipeplan.solver.flows.benders import subproblem
from pipeplan.solver.flows.benders.master import VIOLATED, Cuts, Master
from pipeplan.solver.flows.benders.subproblem import NO_CUT, OPTIMALITY
from pipeplan.solver.flows.network import IN, OUT
from pipeplan.solver.flows.task import Task
from pipeplan.solver.mip.program import Rows

SUBPROBLEMS = {
    "regular": subproblem.REGULAR,
    "mw1": subproblem.TWO_SOLVES,
    "mw2": subproblem.ONE_SOLVE,
    "mw3": subproblem.ONE_SOLVE,
    "fsz": subproblem.NORMALISED,
}


class Oracle:
    """Its costs lack the master's constant."""

    def __init__(self, task: Task, master: Master) -> None:
        self._task, self._master = task, master
        self.accepted = math.inf  # the least that the master claimed for a solution it may keep

    @property
    def cutoff(self) -> float:
        """Only solutions that are cheaper than this matter."""
        return self._task.cutoff - self._master.constant

    def separate(self, values: Floats) -> Sequence[Rows]:
        """Return some rows that a fractional solution breaks."""
        if not self._task.tactics.fractional_cuts:
            return []
        return _listed(self.broken(values, self._master.openings.shares(values)))

    def judge(self, values: Floats) -> Sequence[Rows]:
        """Take an integer solution's design, and return the rows that it breaks."""
        shares = self._master.openings.shares(values).round()
        if (np.diff(shares, axis=0) >= 0).all():  # a library may show one that breaks other rows
            self._task.offer(self._master.openings.schedule(values))
        broken = self.broken(values, shares)
        if not broken.shape[0]:  # another variant may choose a cut that is lost in the tolerances
            broken = self.broken(values, shares, "regular")
        if not broken.shape[0]:
            self.accepted = min(self.accepted, float(self._master.objective @ values))
        return _listed(broken)

    def broken(self, values: Floats, shares: Floats, variant: str | None = None) -> csr_array:
        """Return the cuts at some openings that a solution breaks."""
        rows = self._master.rows(self._cuts(values, shares, variant or self._task.tactics.cuts))
        return csr_array(rows[rows @ values < 1 - VIOLATED])

    def _cuts(self, values: Floats, shares: Floats, variant: str) -> Iterator[Cuts]:
        master, net = self._master, self._master.network
        rooms, claimed = master.room(shares), master.claimed(values)
        earlier: Cuts | None = None
        for t, room in enumerate(rooms):
            self._task.clock.check()
            known = np.zeros(len(claimed[t]), bool)
            if earlier and variant == "mw3":
                known = self._still_optimal(earlier, room != rooms[t - 1])
            mass, wanted = net.demand[t] * net.weight[t], master.wanted[t] & ~known
            found = subproblem.choose_cuts(
                net, SUBPROBLEMS[variant], room, claimed[t], mass, wanted
            )
            kinds, potentials = found
            if earlier:
                kinds[known], potentials[known] = OPTIMALITY, earlier[2][known]
            earlier = t, kinds, potentials
            if (kinds != NO_CUT).any():
                yield earlier

    def _still_optimal(self, earlier: Cuts, changed: Bools) -> Bools:
        """Proposition 2: a commodity that no new arc would help keeps its potentials."""
        net, (_, kinds, level) = self._master.network, earlier
        rise = level[:, net.ends[IN, changed]] - level[:, net.ends[OUT, changed]]
        kept: Bools = (kinds == OPTIMALITY) & (rise <= net.cost.T[:, changed]).all(axis=1)
        return kept


def _listed(cuts: csr_array) -> list[Rows]:
    return [Rows(cuts, lower=1)] if cuts.shape[0] else []
