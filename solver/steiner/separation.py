"""Find the cuts that a solution breaks (Faria's algorithms 1 and 2, on cumulative values)."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.steiner.flow import (
    EMPTY,
    MIN_VIOLATION,
    CapacityGraph,
    Variant,
    settled_vertices,
    starved_sets,
)
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.tactics import Tactics

MOST_SETS = 100  # for each period in one round, as in Ljubić et al.
MOST_NESTED = 5
SINKS_AT_A_TIME = 8  # between looks at the clock; all of a dense graph's take seconds


class Cuts(NamedTuple):
    """Sets of nodes without the root, each to be entered by a period if its node is connected."""

    inside: csr_array  # [cut, vertex]: 1 for a member
    node: Ints  # [cut]
    period: Ints  # [cut]


def integer_cuts(graph: Graph, built_by: Floats) -> Cuts | None:
    """Cut off the cycles of an integer solution, by graph search.

    Every node has one arc in, so a piece that is not joined to the root holds a cycle, and that
    is still there in the last period. Its cut is added for all periods, or it would only move.
    """
    arcs = np.flatnonzero(built_by[:, -1] > 0.5)
    built = csr_array(
        (np.ones(len(arcs)), (graph.tail[arcs], graph.head[arcs])), (graph.root + 1,) * 2
    )
    _, piece = connected_components(built, connection="strong")
    nodes = np.flatnonzero(np.bincount(piece)[piece] > 1)
    if not len(nodes):
        return None
    periods = np.arange(graph.instance.periods)
    node = np.repeat(nodes, len(periods))
    members = csr_array((np.ones(len(piece)), (piece, np.arange(len(piece)))))
    return Cuts(members[piece[node]], node, np.tile(periods, len(nodes)))


class FlowSeparator:
    """Cuts off fractional solutions, by max-flow from the root to each node in each period."""

    def __init__(self, graph: Graph, tactics: Tactics, clock: Clock) -> None:
        self._graph, self._clock = graph, clock
        depth = MOST_NESTED if tactics.nested_cuts else 1
        self._variant = Variant(depth, tactics.back_cuts, tactics.fewest_arcs)
        self._periods = [
            (arcs, _network(graph.restricted_to(arcs[:, None])))
            for arcs in np.logical_or.accumulate(graph.allowed, axis=1).T
        ]

    def cuts(self, built_by: Floats) -> Cuts | None:
        """Return each set that is found, for every period in which it is starved."""
        graph, used = self._graph, np.flatnonzero(built_by[:, -1] > EMPTY)
        tail, head, built = graph.tail[used], graph.head[used], built_by[used]
        need = np.array([np.bincount(head, each, graph.root + 1) for each in built.T])
        found = {
            inside.tobytes(): inside
            for period in range(len(need))
            for inside in self._starved(period, built_by[:, period], need[period])
        }
        cuts = []
        for inside in found.values():
            nodes = np.flatnonzero(inside)
            supply, needs = (inside[head] & ~inside[tail]) @ built, need[:, nodes]
            for period in np.flatnonzero(supply < needs.max(axis=1) - MIN_VIOLATION):
                cuts.append((nodes, nodes[needs[period].argmax()], period))  # noqa: PERF401
        if not cuts:
            return None
        sets, neediest, periods = zip(*cuts, strict=True)
        first = np.cumsum([0, *map(len, sets)])
        members = np.ones(first[-1]), np.concatenate(sets), first
        shape = len(cuts), graph.root + 1
        return Cuts(csr_array(members, shape), np.array(neediest), np.array(periods))

    def _starved(self, period: int, built: Floats, need: Floats) -> Bools:
        arcs, network = self._periods[period]
        sinks = np.flatnonzero(need > MIN_VIOLATION)
        sinks = sinks[np.argsort(-need[sinks], kind="stable")]
        network = network._replace(built=built[arcs])
        settled = settled_vertices(network)
        found, count = np.empty((MOST_SETS, len(need)), dtype=bool), 0
        for first in range(0, len(sinks), SINKS_AT_A_TIME):
            if count == MOST_SETS or self._clock.expired:
                break
            some = sinks[first : first + SINKS_AT_A_TIME]
            count += starved_sets(network, some, self._variant, settled, found[count:])
        return found[:count]


def _network(graph: Graph) -> CapacityGraph:
    first_in = np.searchsorted(graph.head, np.arange(graph.root + 2))
    return CapacityGraph(graph.tail, graph.head, first_in, *graph.exits, np.zeros(len(graph.tail)))
