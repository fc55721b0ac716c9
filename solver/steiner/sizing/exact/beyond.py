"""What must lie beyond each node in every plan, and what can."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.on_demand import nx
from pipeplan.solver.steiner.graph import Graph


@dataclass(frozen=True)
class Peaks:
    """For each vertex, the peaks of some set of nodes."""

    total: Floats
    count: Floats  # of those above zero
    largest: Floats

    @classmethod
    def own(cls, peak: Floats) -> "Peaks":
        """Return those of each vertex alone."""
        return cls(peak.copy(), (peak > 0).astype(float), peak.copy())

    def absorb(self, vertex: int, other: int) -> None:
        """Add the set of another vertex to that of one."""
        self.total[vertex] += self.total[other]
        self.count[vertex] += self.count[other]
        self.largest[vertex] = max(self.largest[vertex], self.largest[other])

    def at(self, vertices: Ints) -> "Peaks":
        """Return those of some vertices."""
        return Peaks(self.total[vertices], self.count[vertices], self.largest[vertices])


class Dominators:
    """The vertices that every path from the root to each one passes."""

    def __init__(self, graph: Graph) -> None:
        network = nx.DiGraph(zip(graph.tail.tolist(), graph.head.tolist(), strict=True))
        network.add_node(graph.root)
        self._nearest: dict[int, int] = nx.immediate_dominators(network, graph.root)
        self._nearest.pop(graph.root, None)  # only older releases of networkx list it
        tree = nx.DiGraph((above, vertex) for vertex, above in self._nearest.items())
        tree.add_node(graph.root)
        self._order = list(nx.dfs_preorder_nodes(tree, graph.root))
        self._place = np.full(graph.root + 1, -1)
        self._place[self._order] = np.arange(len(self._order))

    def useful(self, graph: Graph) -> Bools:
        """Tell which arcs can be in a tree: those with a path to the tail that avoids the head."""
        below = self.gathered(np.ones(graph.root + 1), np.ones(graph.root + 1)).count
        tail, head = self._place[graph.tail], self._place[graph.head]
        return np.asarray((tail >= 0) & ((tail < head) | (tail >= head + below[graph.head])))

    def gathered(self, own: Floats, passed_on: Floats | Bools) -> Peaks:
        """Return each vertex's own peak, with those that are passed on by all that it dominates."""
        below = Peaks.own(own * passed_on)
        for vertex in reversed(self._order[1:]):
            below.absorb(self._nearest[vertex], vertex)
        rest = own - own * passed_on
        return Peaks(below.total + rest, below.count + (rest > 0), np.maximum(below.largest, rest))


def deadlines(graph: Graph) -> Ints:
    """Return the period by which every plan connects each node, or 0 if some need not.

    Beside the nodes that are required, these are the ends of required links, and the nodes without
    which a quota's minimum is out of reach.
    """
    instance, never = graph.instance, graph.instance.periods + 1
    due = np.where(instance.node_required_by > 0, instance.node_required_by, never)
    links = np.flatnonzero(instance.link_required_by)
    np.minimum.at(due, instance.ends[links], instance.link_required_by[links, None])
    for limit in graph.limits:
        if np.isfinite(limit.lower) and limit.periods.any():
            by_node = np.zeros(graph.root)
            np.maximum.at(by_node, graph.head, (graph.use(limit) * graph.allowed).max(axis=1))
            needed = by_node.sum() - by_node < limit.lower * (1 - 1e-9)
            due[needed] = due[needed].clip(max=np.flatnonzero(limit.periods)[-1] + 1)
    return np.where((due < never) & graph.reachable[:, -1], due, 0)


def within_reach(graph: Graph, peak: Floats) -> Peaks:
    """Bound the peaks of all that each vertex leads to, itself included."""
    arcs = np.ones(len(graph.tail)), (graph.tail, graph.head)
    count, group = connected_components(csr_array(arcs, (len(peak),) * 2), connection="strong")
    largest = np.zeros(count)
    np.maximum.at(largest, group, peak)
    total, number = (np.bincount(group, each).astype(float) for each in (peak, peak > 0))
    peaks = Peaks(total, number, largest)
    steps = zip(group[graph.tail].tolist(), group[graph.head].tolist(), strict=True)
    onward = nx.DiGraph((one, other) for one, other in steps if one != other)
    for one in reversed(list(nx.topological_sort(onward))):
        for other in onward[one]:
            peaks.absorb(one, other)
        # What two ways lead to has been counted twice.
        peaks.total[one] = min(peaks.total[one], peak.sum())
        peaks.count[one] = min(peaks.count[one], len(peak))
    return peaks.at(group.astype(np.int64))
