"""Cuts that make an arc large enough for a subtree beyond it.

An LP would build a sliver of a large size, send the whole flow through that, and make the rest of
the arc small. Take any subtree S beyond an arc, with the peaks P. A link b of S is *broken* if its
near end is connected and it is not built, and then the peaks P[b] of S beyond it may be lost. Each
option of the arc that carries less than P must be excused by broken links:

    sum of (P * Z[o] - F[o]) over some options <= sum of P[b] * broken[b]

Of options that are all short by r or more, the rounded form is stronger:

    sum of Z[o] over those <= sum of min(1, P[b] / r) * broken[b]
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.mip.program import Rows
from pipeplan.solver.on_demand import nx
from pipeplan.solver.steiner.sizing.exact.formulation import SizedFormulation
from pipeplan.solver.steiner.sizing.exact.matrices import grouped, without_specks

EMPTY = 1e-6
LEAST_VIOLATION = 0.02
MOST_SUBTREES = 8  # that are tried for one arc

_Cut = tuple[Ints, Floats]  # terms, and their weights


class SubtreeSeparator:
    """Tries the subtrees of the tree that a solution is nearest to."""

    def __init__(self, formulation: SizedFormulation, clock: Clock) -> None:
        self._clock = clock
        self._options, graph = formulation.options, formulation.graph
        self._built = built = formulation.built
        either_way = grouped(graph.link, len(graph.instance.link_ids)) @ built
        # In terms of arcs alone, the breaks along a chain cancel, which keeps the rows short.
        connected = grouped(graph.head, graph.root + 1) @ built
        broken = connected[graph.tail] - either_way[graph.link]
        only_way = np.bincount(graph.head)[graph.head] == 1
        self._breakable = ~(only_way & (self._options.due[graph.head] > 0))
        self._terms = csr_array(vstack([formulation.z, formulation.flow, broken]))

    def cuts(self, values: Floats) -> list[Rows]:
        """Return some cuts that a solution breaks."""
        options, count = self._options, len(self._options.arc)
        z, flow, broken = np.split(self._terms @ values, [count, 2 * count])
        tree, ends, depth = self._nearest_tree(self._built @ values, broken)
        peak = options.sizing.peak[options.graph.head[tree]]
        cuts: list[_Cut] = []
        several = np.bincount(options.arc, z > EMPTY)[tree] > 1
        for at in np.flatnonzero(several).tolist():
            if self._clock.expired:
                break
            span = slice(at, ends[at])
            own = np.arange(*options.first[tree[at] : tree[at] + 2])
            beyond = _subtree_peaks(peak[span], ends[span] - at, depth[span])
            arcs = tree[span][1:]
            weak = self._breakable[arcs]
            totals, lost, arcs = beyond[:, 0], beyond[:, 1:][:, weak], arcs[weak]
            cuts += self._rounded(own, z, totals, lost, arcs, broken)
            if options.sizing.fluid:
                cuts += self._by_flow(own, z, flow, totals, lost, arcs, broken)
        if not cuts:
            return []
        terms, weights = map(np.concatenate, zip(*cuts, strict=True))
        first = np.cumsum([0, *(len(each) for each, _ in cuts)])
        matrix = csr_array((weights, terms, first), (len(cuts), self._terms.shape[0]))
        return list(without_specks(Rows(csr_array(matrix @ self._terms), upper=0)))

    def _nearest_tree(self, built: Floats, broken: Floats) -> tuple[Ints, Ints, Floats]:
        """Return its arcs depth first, where each one's subtree ends, and the breaks before it."""
        graph = self._options.graph
        used = np.flatnonzero(built > EMPTY)
        network: nx.DiGraph[int] = nx.DiGraph()
        network.add_node(graph.root)
        share = built / np.bincount(graph.head, built)[graph.head].clip(min=EMPTY)
        for arc in used[np.argsort(built[used])].tolist():
            weight = 1e-6 - np.log(min(share[arc], 1))
            network.add_edge(int(graph.tail[arc]), int(graph.head[arc]), arc=arc, weight=weight)
        feeds, _ = nx.dijkstra_predecessor_and_distance(network, graph.root)
        forest = nx.DiGraph((tails[0], head) for head, tails in feeds.items() if tails)
        forest.add_node(graph.root)
        edges = list(nx.dfs_edges(forest, graph.root))
        tree = np.array([network.edges[edge]["arc"] for edge in edges], dtype=np.int64)
        depth, below = np.zeros(graph.root + 1), np.ones(graph.root + 1, dtype=np.int64)
        for (tail, head), arc in zip(edges, tree.tolist(), strict=True):
            depth[head] = depth[tail] + (tail != graph.root) * max(broken[arc], 0)
        for tail, head in reversed(edges):
            below[tail] += below[head]
        return tree, np.arange(len(tree)) + below[graph.head[tree]], depth[graph.head[tree]]

    def _rounded(
        self, own: Ints, z: Floats, totals: Floats, lost: Floats, arcs: Ints, broken: Floats
    ) -> Iterator[_Cut]:
        """For each option that is used, cut it and the smaller ones by the subtree that is best."""
        most, offset = self._options.most, 2 * len(z)
        for last in own[z[own] > EMPTY].tolist():
            short = totals * (1 - 1e-9) - most[last]
            if len(over := np.flatnonzero(short > 0)):
                weights = np.minimum(lost[over] / short[over, None], 1)
                excuse, small = weights @ broken[arcs], own[own <= last]
                if z[small].sum() - excuse.min() > LEAST_VIOLATION:
                    weights = np.append(np.ones(len(small)), -weights[excuse.argmin()])
                    yield np.append(small, offset + arcs), weights

    def _by_flow(
        self,
        own: Ints,
        z: Floats,
        flow: Floats,
        totals: Floats,
        lost: Floats,
        arcs: Ints,
        broken: Floats,
    ) -> Iterator[_Cut]:
        """Cut the options whose flow is short, by the subtree that is best."""
        short = totals[:, None] * z[own] - flow[own]
        violation = (short.clip(min=0).sum(axis=1) - lost @ broken[arcs]) / totals.clip(min=1e-300)
        if violation[best := violation.argmax()] > LEAST_VIOLATION:
            small, total = own[short[best] >= 0], totals[best]
            terms = small, len(z) + small, 2 * len(z) + arcs
            weights = np.full(len(small), total), -np.ones(len(small)), -lost[best]
            yield np.concatenate(terms), np.concatenate(weights) / total


def _subtree_peaks(peak: Floats, ends: Ints, depth: Floats) -> Floats:
    """Return [subtree, arc]: the peaks beyond each arc, of the nodes with up to so many breaks."""
    depth = depth.round(4)
    limits = np.unique(depth[depth < depth[0] + 1])
    limits = limits[np.unique(np.linspace(0, len(limits) - 1, MOST_SUBTREES).astype(int))]
    sums = np.pad((peak * (depth <= limits[:, None])).cumsum(axis=1), ((0, 0), (1, 0)))
    return np.asarray(sums[:, ends] - sums[:, :-1])
