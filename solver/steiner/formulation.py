"""Faria's directed-cut model on cumulative variables, as solver-neutral rows.

X[a, t] is 1 if arc a is built by period t, and Y[v, t] if node v is connected by then. Each is a
sparse matrix that maps the program's columns to those values, so a rule is a line of algebra. A
period in which an arc cannot be built has no column: its X is that of the period before.
Numbers in brackets are the equations of Faria et al. (2020).
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.mip.program import Program, Rows
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.graph import START, Graph
from pipeplan.solver.steiner.limits import Limit
from pipeplan.solver.steiner.separation import Cuts
from pipeplan.solver.steiner.tactics import Tactics


class Formulation:
    """The program for one graph, and the translation between its columns and plans."""

    def __init__(self, graph: Graph, more_columns: int = 0) -> None:
        self.graph = graph
        self._periods = periods = graph.instance.periods
        self._starts = graph.starts
        self._arc_columns = int(graph.allowed.sum())
        self._binaries = self._arc_columns + int(graph.reachable.sum())
        self._width = self._binaries + len(self._starts) + more_columns
        self._x = self._cumulative(graph.allowed, 0)  # [arc * period, column]
        self._y = self._cumulative(graph.reachable, self._arc_columns)  # [node * period, column]
        step = eye_array(periods) - eye_array(periods, k=-1)
        self._built_in = csr_array(kron(eye_array(len(graph.tail)), step) @ self._x)
        self._built_in.eliminate_zeros()

    def program(self, tactics: Tactics) -> Program:
        """Return the model of all plans but the empty one, less the cuts. It minimises the loss."""
        graph = self.graph
        loss = graph.cost - graph.instance.revenue[graph.head]
        rows = (
            self._stays_built(),
            self._one_way_in(),
            *self._hangs_together(),
            *self._one_start(),
            *self._within_limits(),
            *self._requirements(),
        )
        objective = loss.ravel() @ self._built_in
        priority = np.zeros(self._width, dtype=np.int64)
        if tactics.nodes_first:
            rank = np.broadcast_to(2 - graph.dispensable[:, None], graph.reachable.shape)
            priority[self._arc_columns : self._binaries] = rank[graph.reachable]
        return Program(objective, np.arange(self._width) < self._binaries, rows, priority)

    def cuts(self, cuts: Cuts) -> Rows:
        """Keep nodes joined to the root (5): sum of X[a, t] over arcs into W >= Y[v, t].

        By (10), the arcs into W are its nodes less the arcs within it. The shorter form is used.
        """
        into, within = self._arcs_of(cuts.inside)
        inside, entering = cuts.inside[:, :-1], into - within
        direct = (entering.sum(axis=1) <= within.sum(axis=1) + inside.sum(axis=1))[:, None]
        supply = self._total(self._x, entering * direct - within * ~direct, cuts.period)
        supply = supply + self._total(self._y, inside * ~direct, cuts.period)
        return Rows(supply - self._at(self._y, cuts.node, cuts.period), lower=0)

    def exclusion(self, values: Floats) -> Rows:
        """Forbid one integer solution and nothing else."""
        chosen = values > 0.5
        signs = np.where(chosen, 1.0, -1.0) * (np.arange(self._width) < self._arc_columns)
        return Rows(csr_array(signs[None, :]), upper=float((signs > 0).sum() - 1))

    def built_by(self, values: Floats) -> Floats:
        """Return X as [arc, period]."""
        return np.asarray(self._x @ values).reshape(-1, self._periods)

    def plan(self, values: Floats) -> Plan:
        """Read an integer solution, which need not be connected."""
        built = self.built_by(values) > 0.5
        arcs = np.flatnonzero(built[:, -1])
        return self.graph.plan(
            dict(zip(arcs.tolist(), built[arcs].argmax(axis=1).tolist(), strict=True))
        )

    def _stays_built(self) -> Rows:
        """Build an arc once, for good (6): X[a, t] - X[a, t - 1] >= 0."""
        return Rows(self._built_in[np.diff(self._built_in.indptr) > 1], lower=0)

    def _one_way_in(self) -> Rows:
        """Reach a node by exactly one arc (10): sum of X[a, t] over arcs into v = Y[v, t]."""
        entering = self._summed(self.graph.head, np.arange(len(self.graph.head)), self.graph.root)
        return Rows(entering - self._y, lower=0, upper=0)

    def _hangs_together(self) -> Iterator[Rows]:
        """Give the LP the cuts that it always needs, as Ljubić et al. initialise theirs."""
        yield self._builds_from_connected_nodes()
        yield self._no_useless_leaf()

    def _builds_from_connected_nodes(self) -> Rows:
        """Use a link one way, from a connected node (13, 14): X[ij, t] + X[ji, t] <= Y[i, t].

        A tree has at most one of several parallel links, so they share a row.
        """
        graph = self.graph
        arcs = np.flatnonzero(graph.tail != graph.root)
        tail, head = graph.tail[arcs], graph.head[arcs]
        keys = np.concatenate([tail * graph.root + head, head * graph.root + tail])
        pairs, pair_of = np.unique(keys, return_inverse=True)
        between = self._summed(pair_of, np.tile(arcs, 2), len(pairs))
        leaving = self._summed(pair_of[: len(arcs)], arcs, len(pairs))
        near_end = (pairs // graph.root)[:, None] * self._periods + np.arange(self._periods)
        rows = between - self._y[near_end.ravel()]
        return Rows(rows[np.diff(leaving.indptr) > 0], upper=0)

    def _no_useless_leaf(self) -> Rows:
        """Leave a node that is worth nothing (Ljubić's flow balance): Y[v, T] <= X[out of v, T].

        Only the last period may be asked this: before it, a line may be on its way to a town.
        """
        graph, last = self.graph, self._periods - 1
        leaving = self._summed(graph.tail, np.arange(len(graph.tail)), graph.root + 1)
        nodes = np.flatnonzero(graph.dispensable & graph.reachable[:, last])
        return Rows(self._at(leaving, nodes, last) - self._at(self._y, nodes, last), lower=0)

    def _one_start(self) -> Iterator[Rows]:
        """Start an unrooted tree once (15), at the first of its nodes of period 1 (17).

        A column S[k] <= 1 sums the start arcs up to the k-th, and Y[k, 1] <= S[k]. That says the
        same as Ljubić's asymmetry row for each pair of nodes, in linear size. The last S is 1, or
        the LP could keep the limits by building a share of a tree that is too large.
        """
        if count := len(self._starts):
            sums = csr_array(eye_array(count, self._width, k=self._binaries))
            step = eye_array(count) - eye_array(count, k=-1)
            yield Rows(
                csr_array(step @ sums - self._at(self._x, self._starts, 0)), lower=0, upper=0
            )
            yield Rows(self._at(self._y, self.graph.head[self._starts], 0) - sums, upper=0)
            yield Rows(sums[[count - 1]], lower=1)

    def _within_limits(self) -> Iterator[Rows]:
        """Keep budgets (8), lengths (9) and quotas: lower <= sum of use * built <= upper."""
        for limit in (each for each in self.graph.limits if each.ends):
            unit = max(1, *(abs(end) for _, _, end in limit.ends)) / 100
            use = csr_array(self._use(limit)[None, :] / unit)
            yield Rows(use, limit.lower / unit, limit.upper / unit)

    def _use(self, limit: Limit) -> Floats:
        return np.asarray(self.graph.use(limit).ravel() @ self._built_in)

    def _requirements(self) -> Iterator[Rows]:
        """Meet each deadline d: Y[v, d] = 1 for a node, and X[ij, d] + X[ji, d] = 1 for a link."""
        instance = self.graph.instance
        nodes = np.flatnonzero((instance.node_required_by > 0) & ~instance.existing)
        yield Rows(self._at(self._y, nodes, instance.node_required_by[nodes] - 1), lower=1)
        links = np.flatnonzero(instance.link_required_by)
        deadlines = instance.link_required_by[links] - 1
        yield Rows(self._at(self._either_way(), links, deadlines), lower=1)

    def _either_way(self) -> csr_array:
        """Sum X over the arcs of each link."""
        arcs = np.flatnonzero(self.graph.link != START)
        return self._summed(self.graph.link[arcs], arcs, len(self.graph.instance.link_ids))

    def _cumulative(self, has_column: Bools, first_column: int) -> csr_array:
        """Map each [item, period] to the item's latest column up to that period, if any."""
        numbers = first_column + has_column.cumsum() - 1
        rows = np.flatnonzero(np.logical_or.accumulate(has_column, axis=1))
        shape = (has_column.size, self._width)
        return csr_array((np.ones(len(rows)), (rows, numbers[rows])), shape=shape)

    def _summed(self, groups: Ints, arcs: Ints, count: int) -> csr_array:
        """Sum X over groups of arcs, giving [group * period, column]."""
        member = csr_array(
            (np.ones(len(arcs)), (groups, arcs)), shape=(count, len(self.graph.tail))
        )
        return csr_array(kron(member, eye_array(self._periods)) @ self._x)

    def _arcs_of(self, sets: csr_array) -> tuple[csr_array, csr_array]:
        """Return [set, arc]: the arcs that end in each set, and those that begin in it too."""
        into = sets[:, self.graph.head]
        return into, into * sets[:, self.graph.tail]

    def _total(self, matrix: csr_array, weights: csr_array, period: Ints) -> csr_array:
        """Sum X or Y with the weights [row, item], each row in its own period."""
        entries = weights.tocoo()
        places = entries.row, entries.col * self._periods + period[entries.row]
        return csr_array(csr_array((entries.data, places), (len(period), matrix.shape[0])) @ matrix)

    def _at(self, matrix: csr_array, items: Ints, period: int | Ints) -> csr_array:
        return matrix[items * self._periods + period]
