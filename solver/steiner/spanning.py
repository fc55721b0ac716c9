"""A spanning tree that first joins some terminals cheaply, in a graph with no directions."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra, minimum_spanning_tree

from pipeplan.solver.arrays import Bools, Floats, Ints


def spanning_tree(ends: Ints, weight: Floats, root: int, terminals: Ints) -> list[tuple[int, int]]:
    """Return the (parent, child) pairs of all that the root reaches, parents first.

    `ends` is [edge, 2], and the root is the last vertex. An edge on the terminals' Steiner tree
    counts as lighter by 1.
    """
    count = root + 1
    edges = _without_parallels(ends, weight, count)
    ends, weight = ends[edges], weight[edges]
    reached, _ = breadth_first_order(_matrix(ends, weight, count), root, directed=False)
    joining = _steiner_tree(
        ends, weight, count, np.append(np.intersect1d(terminals, reached), root)
    )
    tree = _lightest_forest(ends, weight - joining, count)
    order, parent = breadth_first_order(
        _matrix(ends[tree], weight[tree], count), root, directed=False
    )
    return list(zip(parent[order[1:]].tolist(), order[1:].tolist(), strict=True))


def _steiner_tree(ends: Ints, weight: Floats, count: int, terminals: Ints) -> Bools:
    """Mark the edges of Mehlhorn's tree, which spans the regions nearest to each terminal."""
    distance, before, region = dijkstra(
        _matrix(ends, weight, count),
        directed=False,
        indices=terminals,
        min_only=True,
        return_predecessors=True,
    )
    across = np.flatnonzero(region[ends[:, 0]] != region[ends[:, 1]])
    length = weight[across] + distance[ends[across]].sum(axis=1)
    bridges = across[_lightest_forest(region[ends[across]].astype(np.int64), length, count)]
    on_a_path = np.zeros(count, dtype=bool)
    for end in ends[bridges].flat:
        vertex = end
        while vertex >= 0 and not on_a_path[vertex]:
            on_a_path[vertex], vertex = True, before[vertex]
    marked: Bools = (on_a_path[ends] & (before[ends] == ends[:, ::-1])).any(axis=1)
    marked[bridges] = True
    return marked


def _lightest_forest(ends: Ints, weight: Floats, count: int) -> Ints:
    """Return its edges. SciPy gets their ranks for weights, as it would drop a weight of zero."""
    edges = _without_parallels(ends, weight, count)
    ranks = np.arange(1.0, len(edges) + 1)
    kept: Ints = minimum_spanning_tree(_matrix(ends[edges], ranks, count)).data.astype(np.int64)
    return edges[kept - 1]


def _without_parallels(ends: Ints, weight: Floats, count: int) -> Ints:
    """Return the lightest edge between each pair of vertices, in the order of their weights."""
    order = np.argsort(weight, kind="stable")
    pair = ends.min(axis=1).astype(np.int64) * count + ends.max(axis=1)
    return order[np.sort(np.unique(pair[order], return_index=True)[1])]


def _matrix(ends: Ints, weight: Floats, count: int) -> csr_array:
    tail, head = ends.T.astype(np.int32)  # older releases of SciPy take no wider indices
    return csr_array((weight, (tail, head)), shape=(count, count))
