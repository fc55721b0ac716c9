"""Find the cuts that a solution breaks (Faria's algorithms 1 and 2, on cumulative values)."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.steiner.flow import EMPTY, MIN_VIOLATION, Network, Variant, starved_sets
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.tactics import Tactics

MOST_SETS = 100  # for each period in one round, as in Ljubić et al.
MOST_NESTED = 5


class Cuts(NamedTuple):
    """Sets of nodes without the root, each to be entered by a period if its node is connected."""

    inside: Bools  # [cut, vertex]
    node: Ints  # [cut]
    period: Ints  # [cut]


def integer_cuts(graph: Graph, built_by: Floats) -> Cuts:
    """Cut off the cycles of an integer solution, by graph search.

    Every node has one arc in, so a piece that is not joined to the root holds a cycle, and that
    is still there in the last period. Its cut is added for all periods, or it would only move.
    """
    arcs = np.flatnonzero(built_by[:, -1] > 0.5)
    built = csr_array((np.ones(len(arcs)), (graph.tail[arcs], graph.head[arcs])), (graph.root + 1,) * 2)
    _, piece = connected_components(built, connection="strong")
    nodes = np.flatnonzero(np.bincount(piece)[piece] > 1)
    periods = np.arange(graph.instance.periods)
    node = np.repeat(nodes, len(periods))
    return Cuts(piece[node, None] == piece, node, np.tile(periods, len(nodes)))


class FlowSeparator:
    """Cuts off fractional solutions, by max-flow from the root to each node in each period."""

    def __init__(self, graph: Graph, tactics: Tactics) -> None:
        self._graph = graph
        depth = MOST_NESTED if tactics.nested_cuts else 1
        self._variant = Variant(depth, tactics.back_cuts, tactics.fewest_arcs)
        self._periods = [
            (arcs, _network(graph.restricted_to(arcs[:, None])))
            for arcs in np.logical_or.accumulate(graph.allowed, axis=1).T
        ]

    def cuts(self, built_by: Floats) -> Cuts:
        """Return each set that is found, for every period in which it is starved."""
        graph, used = self._graph, np.flatnonzero(built_by[:, -1] > EMPTY)
        tail, head, built = graph.tail[used], graph.head[used], built_by[used]
        need = np.array([np.bincount(head, each, graph.root + 1) for each in built.T])
        found = {
            inside.tobytes(): inside
            for period, (arcs, network) in enumerate(self._periods)
            for inside in self._starved(network._replace(built=built_by[arcs, period]), need[period])
        }
        sets = np.array([*found.values()], dtype=bool).reshape(-1, graph.root + 1)
        supply = csr_array(sets[:, head] & ~sets[:, tail]) @ built if found else 0
        node = np.column_stack([(sets * each).argmax(axis=1) for each in need])
        row, period = np.nonzero(supply < need[np.arange(len(need)), node] - MIN_VIOLATION)
        return Cuts(sets[row], node[row, period], period)

    def _starved(self, network: Network, need: Floats) -> Bools:
        sinks = np.flatnonzero(need > MIN_VIOLATION)
        sinks = sinks[np.argsort(-need[sinks], kind="stable")]
        found = np.empty((MOST_SETS, len(need)), dtype=bool)
        return found[: starved_sets(network, sinks, self._variant, found)]


def _network(graph: Graph) -> Network:
    first_in = np.searchsorted(graph.head, np.arange(graph.root + 2))
    return Network(graph.tail, graph.head, first_in, *graph.exits, np.zeros(len(graph.tail)))
