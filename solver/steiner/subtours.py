"""The model of Suhl and Hilbert (1998). Numbers in brackets are the equations of Faria's thesis.

Their arc for each node's revenue is our Y, and (3.24) is part of what X means. Two things differ,
so that it is a model of the same problem: budgets cover any periods, and a node has one arc in.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from pipeplan.solver.mip.program import Rows
from pipeplan.solver.steiner.formulation import Formulation
from pipeplan.solver.steiner.graph import START
from pipeplan.solver.steiner.separation import Cuts


class SubtourFormulation(Formulation):
    """Arcs follow their predecessors, and cycles are forbidden as they turn up."""

    def cuts(self, cuts: Cuts) -> Rows:
        """Eliminate subtours (3.23): sum of X[a, T] over arcs within C <= |C| - 1."""
        sets = cuts.inside[np.unique(cuts.inside.argmax(axis=1), return_index=True)[1]]
        _, within = self._arcs_of(sets)
        share = within / (sets.sum(axis=1) - 1)[:, None]
        last = np.full(sets.shape[0], self._periods - 1)
        return Rows(self._total(self._x, csr_array(share), last), upper=1)

    def _hangs_together(self) -> Iterator[Rows]:
        yield self._follows_a_predecessor()
        yield self._one_direction()

    def _follows_a_predecessor(self) -> Rows:
        """Build ij in period t only after an arc into i other than ji (3.27)."""
        graph, periods = self.graph, np.arange(self._periods)
        arcs = np.flatnonzero(graph.tail != graph.root)
        own, link, tail = (
            (items[:, None] * self._periods + periods).ravel()
            for items in (arcs, graph.link[arcs], graph.tail[arcs])
        )
        opposite = self._either_way()[link] - self._x[own]
        rows = self._built_in[own] + opposite - self._y[tail]
        return Rows(rows[graph.allowed[arcs].ravel()], upper=0)

    def _one_direction(self) -> Rows:
        """Build a link one way at most (3.28): X[ij, T] + X[ji, T] <= 1."""
        links = np.unique(self.graph.link[self.graph.link != START])
        return Rows(self._at(self._either_way(), links, self._periods - 1), upper=1)
