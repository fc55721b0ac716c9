"""A tighter relaxation for two-way links, where the paper's can open a ring by halves.

The open links must contain a tree over the places that demands tie to a root. So one more
commodity goes from the root to each of them, free of cost and capacity, and in a period all of
these cross a link in the same direction. Their potentials follow those of the real commodities.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.flows.network import IN, OUT, ArcArrays
from pipeplan.solver.kernels import inner


class Ties(NamedTuple):
    """The places that must be joined to the root."""

    root: int
    places: Ints  # [tie]
    wanted: Floats  # [period, tie]: 1 or 0


def ties_of(network: ArcArrays) -> Ties:
    """Tie what is linked to the busiest place by the demands so far. One-way arcs need no ties."""
    nodes, periods = network.first.shape[1] - 1, len(network.weight)
    so_far = network.demand.cumsum(axis=0) > 0
    root = int(np.bincount(network.trips[:, so_far[-1]].ravel(), minlength=nodes).argmax())
    tied = np.zeros((periods, nodes), bool)
    for t in range(periods if network.rent[:, network.link[network.backward]].any() else 0):
        origin, destination = network.trips[:, so_far[t]]
        demands = coo_array((np.ones(len(origin)), (origin, destination)), shape=(nodes, nodes))
        piece = connected_components(demands, directed=False)[1]
        tied[t] = (piece == piece[root]) & (np.arange(nodes) != root)
    places = np.flatnonzero(tied[-1])
    return Ties(root, places.copy(), np.array(tied[:, places], float, order="C"))


@inner
def appraise_ties(
    net: ArcArrays, ties: Ties, t: int, level: Floats, earliest: Ints, net_rent: Floats
) -> float:
    """Take what the ties save by each link off its rent. Return what they earn."""
    first, earned = net.trips.shape[1], 0.0
    for tie, place in enumerate(ties.places):
        earned += ties.wanted[t, tie] * (level[place, first + tie] - level[ties.root, first + tie])
    for arc in range(len(net.link) if len(ties.places) else 0):
        if not net.backward[arc] and earliest[net.link[arc]] <= t:
            forth, back = _savings(net, level, arc)
            net_rent[t, net.link[arc]] -= max(forth, back)
    return earned


@inner
def unbalance_ties(
    net: ArcArrays, ties: Ties, t: int, level: Floats, schedule: Ints, lack: Floats
) -> None:
    """Add what each tie lacks at each node."""
    first = net.trips.shape[1]
    for tie, place in enumerate(ties.places):
        lack[place, first + tie] += ties.wanted[t, tie]
        lack[ties.root, first + tie] -= ties.wanted[t, tie]
    for arc in range(len(net.link) if len(ties.places) else 0):
        if not net.backward[arc] and schedule[net.link[arc]] <= t:
            forth, back = _savings(net, level, arc)
            tail, head = net.ends[int(back > forth), arc], net.ends[int(back <= forth), arc]
            for k in range(first, level.shape[1]):
                crosses = level[head, k] > level[tail, k]
                lack[tail, k] += crosses
                lack[head, k] -= crosses


@inner
def _savings(net: ArcArrays, level: Floats, arc: int) -> tuple[float, float]:
    forth = back = 0.0
    for k in range(net.trips.shape[1], level.shape[1]):
        rise = level[net.ends[IN, arc], k] - level[net.ends[OUT, arc], k]
        forth, back = forth + max(rise, 0), back + max(-rise, 0)
    return forth, back
