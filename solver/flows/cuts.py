"""The cutset inequalities that the relaxation has broken, with a price on each."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.flows.cutsets import Scene, deepest_cuts
from pipeplan.solver.flows.network import ArcArrays

LEAST_DEPTH = 0.03  # a shallower cut may only show the error in the relaxation's shares
SPARE = 0.1  # a cut that has no price, and is met with so much to spare, is dropped
WORK = 20  # of a search for cuts, in steps of the relaxation
LEAST_WORK = 300_000  # for each period
FIRST_PRICE = 0.1  # of the rent that a cut's lack stands for
LIVELINESS = 3.0  # of the prices, against the potentials
MOST_NEW = 10  # for each period
NOISE = 0.6  # on the capacities around each place, so that the sets vary


@dataclass(frozen=True)
class Cuts:
    """Every design has ``matrix @ open_by >= least``, by period and link. No factor is over 1."""

    matrix: csr_array
    least: Floats
    prices: Floats
    rent: Floats  # [cut]: that of a typical link in it

    @classmethod
    def none(cls, network: ArcArrays) -> "Cuts":
        """Return an empty set."""
        return cls(csr_array((0, network.rent.size)), *np.zeros((3, 0)))

    def lack(self, shares: Floats) -> Floats:
        """Return by how much some openings break each."""
        return np.asarray(self.least - self.matrix @ shares.ravel())

    def mass(self, lack: Floats) -> Floats:
        """Return how far each price moves for a unit of lack. None goes below zero."""
        return np.where((self.prices > 0) | (lack > 0), LIVELINESS * self.prices + self.rent, 0)

    def with_first_prices(self, shares: Floats) -> "Cuts":
        """Put a price on each that has none, if some openings clearly break it."""
        lack = self.lack(shares)
        is_due = (self.prices == 0) & (lack > LEAST_DEPTH)
        return replace(self, prices=np.where(is_due, FIRST_PRICE * self.rent * lack, self.prices))

    def rebates(self) -> Floats:
        """Return what the prices take off the rent of each period and link."""
        each = np.repeat(self.prices, np.diff(self.matrix.indptr)) * self.matrix.data
        return np.bincount(self.matrix.indices, each, self.matrix.shape[1]).astype(np.float64)

    def renewed(
        self, network: ArcArrays, shares: Floats, random: np.random.Generator, clock: Clock
    ) -> "Cuts":
        """Return those that still matter, and new ones that some openings break."""
        kept = np.flatnonzero((self.prices > 0) | (self.lack(shares) > -SPARE))
        new = _broken(network, shares, random, clock)
        matrix = vstack([self.matrix[kept], new.matrix], format="csr")
        least, prices, rent = (
            np.append(getattr(self, name)[kept], getattr(new, name))
            for name in ("least", "prices", "rent")
        )
        # Equal rows give equal sums, and the older comes first.
        marks = (matrix @ random.random(matrix.shape[1]) + least).round(9)
        first = np.sort(np.unique(marks, return_index=True)[1])
        return Cuts(matrix[first], least[first], prices[first], rent[first])


def _broken(network: ArcArrays, shares: Floats, random: np.random.Generator, clock: Clock) -> Cuts:
    (periods, links), nodes = shares.shape, network.first.shape[1] - 1
    work = max(WORK * network.cost.size, LEAST_WORK) // (5 * nodes * sum(network.cost.shape))
    is_free, found = np.count_nonzero(network.rent, axis=0) == 0, [np.zeros((0, links + 2))]
    for t in range(periods):
        if clock.expired:
            break
        starts = random.permutation(nodes)[: work + 1]
        noise = random.lognormal(0, NOISE, (len(starts), nodes))
        rows = np.empty((len(starts), links + 1))
        scene = Scene(network, network.demand[t], shares[t], is_free)
        depths, first = np.unique(deepest_cuts(scene, starts, noise, rows), return_index=True)
        rows = rows[first[depths > LEAST_DEPTH][-MOST_NEW:]]
        found.append(np.c_[rows / rows[:, :-1].max(axis=1, keepdims=True), np.full(len(rows), t)])
    factors, least, period = np.split(np.vstack(found), [links, links + 1], axis=1)
    cut, link = np.nonzero(factors)
    column = period[cut, 0].astype(np.int64) * links + link
    matrix = csr_array((factors[cut, link], (cut, column)), shape=(len(least), shares.size))
    rent = matrix @ network.rent.ravel() / factors.sum(axis=1)
    return Cuts(matrix, least[:, 0], np.zeros(len(least)), rent)
