"""Cuts that bring a group of towns its flow, with no help from sizes that are too large for it.

For a set W without the root, and any towns K in it whose peaks sum to P, no option carries more
than P for them. So each may count as F[o] or as P * Z[o], whichever is less:

    sum of those over the options into W >= sum of peak[k] * Y[k, T] over K
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.mip.program import Rows
from pipeplan.solver.steiner.sizing.exact.formulation import SizedFormulation
from pipeplan.solver.steiner.sizing.exact.matrices import without_specks

EMPTY = 1e-6
LEAST_VIOLATION = 0.01  # of P
LEAST_SHARES = (0.03, 0.3)  # by which a town must be connected to be in a group
MOST_GROUPS = 200
WIDENINGS = 2
UNITS = 10**6  # in P, for a max-flow in whole numbers


class CutsetSeparator:
    """Tries the towns that a solution reaches from each node, and finds W by max-flow."""

    def __init__(self, formulation: SizedFormulation, clock: Clock) -> None:
        self._clock = clock
        self._options, graph = formulation.options, formulation.graph
        self._tail, self._head = graph.tail[self._options.arc], graph.head[self._options.arc]
        self._terms = csr_array(vstack([formulation.z, formulation.flow, formulation.connected]))

    def cuts(self, values: Floats) -> list[Rows]:
        """Return some cuts that a solution breaks."""
        count = len(self._tail)
        z, flow, connected = np.split(self._terms @ values, [count, 2 * count])
        used, sets = np.flatnonzero(z > EMPTY), {}
        for towns in self._groups(used, z, flow, connected):
            if self._clock.expired:
                break
            for inside in self._widened(self._starved(towns, used, z, flow, connected), connected):
                sets[inside.tobytes()] = inside
        cuts = [cut for inside in sets.values() for cut in self._cut(inside, z, flow, connected)]
        if not cuts:
            return []
        return list(without_specks(Rows(csr_array(vstack(cuts) @ self._terms), lower=0)))

    def _groups(self, used: Ints, z: Floats, flow: Floats, connected: Floats) -> list[Ints]:
        peak, vertices = self._options.sizing.peak, len(connected) + 1
        groups = {}
        for share in LEAST_SHARES:
            arcs = used[np.bincount(self._options.arc, z)[self._options.arc[used]] > share]
            ways = csr_array((z[arcs], (self._tail[arcs], self._head[arcs])), (vertices,) * 2)
            for node in np.flatnonzero(connected > share).tolist():
                if self._clock.expired:
                    return []
                beyond = breadth_first_order(ways, node, return_predecessors=False)
                towns = np.sort(beyond[peak[beyond] > 0]).astype(np.int64)
                if len(towns):
                    groups[towns.tobytes()] = towns
        largest = (flow[used] / z[used]).max(initial=0)
        found = [towns for towns in groups.values() if peak[towns].sum() < largest]
        return sorted(found, key=lambda towns: -peak[towns] @ connected[towns])[:MOST_GROUPS]

    def _starved(
        self, towns: Ints, used: Ints, z: Floats, flow: Floats, connected: Floats
    ) -> Bools:
        """Return the vertices that could send more to some towns, when the root cannot."""
        peak, root = self._options.sizing.peak[towns], len(connected)
        sink, total = root + 1, peak.sum()
        shares = np.append(np.minimum(flow[used] / total, z[used]), peak * connected[towns] / total)
        ends = (
            np.append(self._head[used], np.full(len(towns), sink)),
            np.append(self._tail[used], towns),
        )
        backward = csr_array(
            (np.ceil(shares.clip(0) * UNITS).astype(np.int32), ends), (sink + 1,) * 2
        )
        spare = backward - maximum_flow(backward, sink, root).flow
        inside = np.zeros(sink + 1, dtype=bool)
        inside[breadth_first_order(spare > 0, sink, return_predecessors=False)] = True
        return inside[:sink]

    def _widened(self, inside: Bools, connected: Floats) -> Iterator[Bools]:
        """Yield a set, and then with the unused nodes around it, by which the LP would go next."""
        unused = np.append(connected <= EMPTY, False)
        for _ in range(WIDENINGS + 1):
            yield inside
            near = np.bincount(self._tail, inside[self._head], len(inside)) > 0
            inside = inside | (near & unused)

    def _cut(
        self, inside: Bools, z: Floats, flow: Floats, connected: Floats
    ) -> Iterator[csr_array]:
        """Take as K those of a set's towns, the best connected first, that break the cut most."""
        peak, most = self._options.sizing.peak, self._options.most
        towns = np.flatnonzero(inside[:-1] & (peak > 0) & (connected > EMPTY))
        if not len(towns):
            return
        towns = towns[np.argsort(-connected[towns], kind="stable")]
        entering = np.flatnonzero(inside[self._head] & ~inside[self._tail])
        used, totals = entering[z[entering] > EMPTY], peak[towns].cumsum()
        supply = np.minimum(flow[used], totals[:, None] * z[used]).sum(axis=1)
        short = (peak[towns] * connected[towns]).cumsum() - supply
        if short[best := short.argmax()] > LEAST_VIOLATION * totals[best]:
            total, towns = totals[best], towns[: best + 1]
            whole = np.where(
                z[entering] > EMPTY, flow[entering] > total * z[entering], most[entering] > total
            )
            terms = np.append(entering + len(z) * ~whole, 2 * len(z) + towns)
            weights = np.append(np.where(whole, total, 1), -peak[towns]) / total
            yield csr_array((weights, terms, [0, len(terms)]), (1, self._terms.shape[0]))
