"""The master problem: the openings, and a detour for each commodity and period.

A detour is what a unit pays above its cheapest path in the whole network, as a share of the most
that it could.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.flows.benders.subproblem import FEASIBILITY, OPTIMALITY
from pipeplan.solver.flows.formulation import Openings, matrix
from pipeplan.solver.flows.network import IN, OUT, ArcArrays, Windows
from pipeplan.solver.flows.paths import cheapest, distances
from pipeplan.solver.mip.program import Program, Rows

Cuts = tuple[int, Ints, Floats]  # a period; and by commodity, a kind of cut and its potentials

VIOLATED = 3e-6  # of a row's side, which is 1: above every library's tolerance
LEAST_SIDE = 1e-6  # of the detours and potentials; a cut that asks for less may be rounding noise


class Master:
    """Turns potentials into rows. Every row is at least 1."""

    def __init__(self, network: ArcArrays, windows: Windows, most: float = np.inf) -> None:
        """Leave out the detours that alone cost more than the `most` that matters."""
        self.network, self.openings = network, Openings(network, windows)
        self.wanted = network.demand > 0
        self._shortest = np.nan_to_num(cheapest(network, np.zeros(len(network.link)))[0], posinf=0)
        mass = network.demand * network.weight[:, None]
        longest = np.sort(network.cost, axis=0)[-network.first.shape[1] :].sum(axis=0)
        least_mass = mass.min(axis=0, where=self.wanted, initial=mass.max() or 1)
        self._span = np.minimum(longest, most / least_mass)
        self.constant = self.openings.constant + float(mass.sum(axis=0) @ self._shortest)
        self.objective = np.append(self.openings.objective, (mass * self._span)[self.wanted])
        self._detour = self.openings.count + self.wanted.cumsum().reshape(mass.shape) - 1

    def program(self, cuts: csr_array) -> Program:
        """Return the program with some cuts."""
        binary = np.arange(width := len(self.objective)) < self.openings.count
        rows = self.openings.staying_open(width), Rows(cuts, lower=1)
        return Program(self.objective, binary, rows, np.zeros(width, np.int64))

    def room(self, shares: Floats) -> Floats:
        """Return the subproblems' room, by period and arc."""
        decided = np.where(self.openings.certain, np.inf, -1)
        room = np.where(self.openings.undecided, shares, decided)
        return np.ascontiguousarray(room[:, self.network.link])

    def claimed(self, values: Floats) -> Floats:
        """Return the distances that a solution claims, by period and commodity."""
        claimed: Floats = self._shortest + self._span * values[self._detour] * self.wanted
        return claimed

    def rows(self, cuts: Iterable[Cuts]) -> csr_array:
        """Write cuts, which come in the order of their periods."""
        crossed: set[bytes] = set()
        none = csr_array((0, len(self.objective)))
        return csr_array(vstack([none, *(self._rows(*each, crossed) for each in cuts)]))

    def _rows(self, period: int, kinds: Ints, potentials: Floats, crossed: set[bytes]) -> csr_array:
        net = self.network
        k = np.flatnonzero(kinds * self.wanted[period])
        level, priced, each = potentials[k], kinds[k] == OPTIMALITY, np.arange(len(k))
        rise = level[:, net.ends[IN]] - level[:, net.ends[OUT]]
        rise = np.maximum(rise - net.cost.T[k] * priced[:, None], 0)
        side = level[each, net.trips[IN, k]] - level[each, net.trips[OUT, k]]
        side -= self._shortest[k] * priced + rise @ self.openings.certain[period, net.link]
        keep = side > LEAST_SIDE * np.maximum(self._span[k] * priced, np.ptp(level, axis=1))
        for at in np.flatnonzero(~priced):  # a cut that is crossed once stays crossed
            keep[at] &= (key := rise[at].tobytes()) not in crossed
            crossed.add(key)
        k, priced, side, rise = k[keep], priced[keep], side[keep], rise[keep]
        row, arc = np.nonzero(
            rise * self.openings.undecided[period, net.link] > 1e-9 * side[:, None]
        )
        # One open link need not do more than meet the side.
        links = (
            row,
            self.openings.column[period, net.link[arc]],
            np.minimum(rise[row, arc] / side[row], 1),
        )
        detours = (
            np.flatnonzero(priced),
            self._detour[period, k[priced]],
            (self._span[k] / side)[priced],
        )
        return matrix(len(k), len(self.objective), links, detours)


def first_cuts(network: ArcArrays) -> Iterator[Cuts]:
    """Yield the cuts of section 5.2.5: around each origin and destination, and on a vital arc."""
    origin, destination = network.trips[:, :, None] == np.arange(network.first.shape[1] - 1)
    crossing = np.full(len(origin), FEASIBILITY)
    around = (crossing, 1.0 - origin), (crossing, 1.0 * destination), _without_vital_arc(network)
    return ((t, kinds, level) for t in range(len(network.weight)) for kinds, level in around)


def _without_vital_arc(network: ArcArrays) -> tuple[Ints, Floats]:
    """Return the potentials where each commodity lacks the arc that it would miss most."""
    lengths, paths = cheapest(network, np.zeros(len(network.link)))
    potentials = np.zeros((len(lengths), network.first.shape[1] - 1))
    for arc in np.unique(paths[paths >= 0]):
        far = distances(network, OUT, np.where(np.arange(len(network.link)) == arc, np.inf, 0)).T
        without = far[np.arange(len(far)), network.trips[IN]]
        worse = without > lengths
        lengths[worse], potentials[worse] = without[worse], np.minimum(far, without[:, None])[worse]
    cut_off = np.isinf(lengths)
    potentials[cut_off] = np.isinf(potentials[cut_off])
    return np.where(cut_off, FEASIBILITY, OPTIMALITY), potentials
