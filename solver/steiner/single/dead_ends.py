"""One-way links into dead ends, such as a building's service lines, as links with no direction.

Each costs a deposit more, which the node that it leads to pays back once. The deposit is above the
cost of any path from the root to such a link, so the best tree never passes through that node.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.steiner.instance import Instance


class DeadEnds(NamedTuple):
    """The links, with all existing nodes as the first of them."""

    ends: Ints  # [link, 2]
    usable: Bools  # [link]
    deposit: Floats  # [node]
    before: Ints  # [node], on its cheapest path from the root; negative where there is none

    def paths_to(self, nodes: Ints) -> Ints:
        """Return all nodes on the cheapest paths to some."""
        found: set[int] = set()
        for start in nodes.tolist():
            node = start
            while node >= 0 and node not in found:
                found.add(node)
                node = int(self.before[node])
        return np.fromiter(found, np.int64)


def dead_ends(instance: Instance) -> DeadEnds | None:
    """Work out the deposits; None if some one-way link is not the way into a dead end."""
    existing, count, cost = instance.existing, len(instance.node_ids), instance.cost[:, 0]
    root = int(existing.argmax()) if count else 0
    ends = np.where(existing[instance.ends], root, instance.ends)
    (tail, head), deposit = ends.T, np.zeros(count)
    usable = ~np.isnan(cost) & (tail != head) & (instance.two_way | ~existing[head])
    if not (one_way := usable & ~instance.two_way).any():
        return DeadEnds(ends, usable, deposit, np.full(count, -1))
    links = np.flatnonzero(usable & ~one_way)
    links = links[np.argsort(tail[links])]
    # Built from its parts, the matrix keeps parallel and free links as they are.
    parts = cost[links], head[links], np.searchsorted(tail[links], np.arange(count + 1))
    graph = csr_array(parts, shape=(count, count))
    piece, heads = connected_components(graph, directed=False)[1], np.unique(head[one_way])
    leads_on = np.isin(piece[np.append(tail[one_way], root)], piece[heads]).any()
    if not existing.any() or leads_on or len(np.unique(piece[heads])) < len(heads):
        return None
    found = dijkstra(graph, directed=False, indices=[root], return_predecessors=True)
    distance, before = found[0][0], found[1][0]
    usable &= ~one_way | np.isfinite(distance[tail])
    np.maximum.at(deposit, head[one_way & usable], np.ceil(distance[tail[one_way & usable]]) + 1)
    return DeadEnds(ends, usable, deposit, before.astype(np.int64))
