"""Find the cuts that a solution breaks (Faria's algorithms 1 and 2, on cumulative values)."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.steiner.formulation import Cut
from pipeplan.solver.steiner.graph import Graph

MIN_VIOLATION = 1e-3
FLOW_UNITS = 1_000_000  # scipy's max-flow takes integers


def integer_cuts(graph: Graph, built_by: Floats) -> list[Cut]:
    """Cut off the cycles of an integer solution, by graph search.

    Every node has one arc in, so a piece that is not joined to the root holds a cycle, and that
    is still there in the last period. Its cut is added for all periods, or it would only move.
    """
    arcs = built_by[:, -1] > 0.5
    built = nx.DiGraph(zip(graph.tail[arcs].tolist(), graph.head[arcs].tolist(), strict=True))
    return [
        Cut(frozenset(cycle), node, period)
        for cycle in nx.strongly_connected_components(built)
        if len(cycle) > 1
        for node in sorted(cycle)
        for period in range(graph.instance.periods)
    ]


def fractional_cuts(graph: Graph, built_by: Floats, clock: Clock) -> list[Cut]:
    """Cut off a fractional solution, by max-flow from the root to each node in each period."""
    found = {
        cut
        for period in range(graph.instance.periods)
        for cut in _starved_sets(graph, built_by[:, period], clock)
    }
    cuts = []
    for inside in sorted(found, key=sorted):
        nodes = sorted(inside)
        heads_in = np.isin(graph.head, nodes)
        connected = np.zeros((graph.root, graph.instance.periods))
        np.add.at(connected, graph.head[heads_in], built_by[heads_in])
        for period in range(graph.instance.periods):
            node = nodes[int(connected[nodes, period].argmax())]
            if connected[node, period] > MIN_VIOLATION:
                cuts.append(Cut(inside, node, period))
    return cuts


def _starved_sets(graph: Graph, built: Floats, clock: Clock) -> Iterator[frozenset[int]]:
    """Yield node sets that get less flow from the root than one of their nodes needs."""
    arcs = np.flatnonzero(built > 1 / FLOW_UNITS)
    ends = np.concatenate([graph.tail[arcs], graph.head[arcs], [graph.root]])
    vertices, renamed = np.unique(ends, return_inverse=True)
    tail, head, root = renamed[: len(arcs)], renamed[len(arcs) : -1], int(renamed[-1])
    units = np.ceil(built[arcs] * FLOW_UNITS).astype(np.int32)
    capacity = csr_array((units, (tail, head)), shape=(len(vertices),) * 2)
    need = np.bincount(head, built[arcs], len(vertices))
    # A node with a single arc in gets all it needs if that arc's tail does.
    open_question = np.bincount(head, minlength=len(vertices)) > 1
    open_question |= ~np.isin(np.arange(len(vertices)), _reached(capacity, root))
    for node in np.argsort(-need, kind="stable").tolist():
        if clock.expired:
            return
        if not open_question[node]:
            continue
        flow = maximum_flow(capacity, root, node)
        if flow.flow_value / FLOW_UNITS < need[node] - MIN_VIOLATION:
            # The side nearest the node (a back cut) gives the shortest row.
            inside = _reached(csr_array((capacity - flow.flow > 0).T), node)
            open_question[inside] = False
            yield frozenset(vertices[inside].tolist())


def _reached(arcs: csr_array, source: int) -> np.ndarray:
    return breadth_first_order(arcs, source, return_predecessors=False)
