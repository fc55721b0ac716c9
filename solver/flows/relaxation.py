"""The Lagrangian relaxation of flow balance, (8) to (14), which leaves one problem a link.

The multipliers are potentials by period, node and commodity, in money for a unit of flow. A unit
on an arc saves the rise in potential, less its cost. Each kernel takes a range of periods, so
that threads can share the work.
"""

from dataclasses import dataclass

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.flows.knapsack import pack, worth
from pipeplan.solver.flows.network import IN, OUT, ArcArrays, Windows
from pipeplan.solver.flows.ties import Ties, appraise_ties, unbalance_ties
from pipeplan.solver.kernels import inner, kernel

ROUNDING = 1e-12  # of the two large sums whose difference is the bound


@dataclass(frozen=True)
class Relaxed:
    """The solution at some potentials."""

    bound: float
    schedule: Ints
    excess: Floats  # [entry of a schedule, link]: what that choice adds to the bound

    @classmethod
    def of(cls, earned: float, net_rent: Floats, windows: Windows) -> "Relaxed":
        """Open each link when that is cheapest, given its rent less its savings by period."""
        periods, links = net_rent.shape
        totals = np.zeros((periods + 1, links))
        np.cumsum(net_rent[::-1], axis=0, out=totals[-2::-1])
        entries = np.arange(periods + 1)[:, None]
        totals[(entries < windows.earliest) | (entries > windows.latest)] = np.inf
        least = totals.min(axis=0)
        bound = earned + float(least.sum()) - ROUNDING * abs(earned)
        return cls(bound, totals.argmin(axis=0), totals - least)

    def windows(self, cutoff: float) -> Windows:
        """Return windows outside of which no design is cheaper than a cutoff."""
        possible = self.excess <= max(cutoff - self.bound, 0)
        return Windows(possible.argmax(axis=0), len(possible) - 1 - possible[::-1].argmax(axis=0))


@kernel
def appraise(
    net: ArcArrays,
    ties: Ties,
    potentials: Floats,
    earliest: Ints,
    net_rent: Floats,
    begin: int,
    end: int,
) -> float:
    """Work out each link's rent less its savings. Return what the demands earn."""
    count = net.trips.shape[1]
    saving, taken, chosen = np.empty(count), np.empty(count), np.empty(count, np.int64)
    earned = 0.0
    for t in range(begin, end):
        level, demand = potentials[t], net.demand[t]
        for k in range(count):
            rise = level[net.trips[IN, k], k] - level[net.trips[OUT, k], k]
            earned += net.weight[t] * demand[k] * rise
        for link in range(len(earliest)):
            net_rent[t, link] = net.rent[t, link]
        for arc in range(len(net.link)):
            if earliest[net.link[arc]] <= t:
                _savings(net, level, arc, saving)
                saved = worth(saving, demand, net.capacity[arc], chosen, taken)
                net_rent[t, net.link[arc]] -= net.weight[t] * saved
        earned += appraise_ties(net, ties, t, level, earliest, net_rent)
    return earned


@kernel
def imbalance(
    net: ArcArrays,
    ties: Ties,
    potentials: Floats,
    schedule: Ints,
    lack: Floats,
    begin: int,
    end: int,
) -> None:
    """Work out the share of its demand that each commodity lacks at each node: a subgradient."""
    count = net.trips.shape[1]
    saving, taken, chosen = np.empty(count), np.empty(count), np.empty(count, np.int64)
    for t in range(begin, end):
        demand = net.demand[t]
        for node in range(lack.shape[1]):
            for k in range(lack.shape[2]):
                lack[t, node, k] = 0
        unbalance_ties(net, ties, t, potentials[t], schedule, lack[t])
        for k in range(count):
            lack[t, net.trips[IN, k], k] += demand[k] > 0
            lack[t, net.trips[OUT, k], k] -= demand[k] > 0
        for arc in range(len(net.link)):
            if schedule[net.link[arc]] <= t:
                _savings(net, potentials[t], arc, saving)
                for at in range(pack(saving, demand, net.capacity[arc], chosen, taken)):
                    if taken[at] > 0:
                        k = chosen[at]
                        lack[t, net.ends[OUT, arc], k] += taken[at] / demand[k]
                        lack[t, net.ends[IN, arc], k] -= taken[at] / demand[k]


@inner
def _savings(net: ArcArrays, level: Floats, arc: int, saving: Floats) -> None:
    tail, head, cost = level[net.ends[OUT, arc]], level[net.ends[IN, arc]], net.cost[arc]
    for k in range(len(saving)):
        saving[k] = head[k] - tail[k] - cost[k]
