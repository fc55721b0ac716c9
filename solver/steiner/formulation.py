"""Faria's directed-cut model on cumulative variables, as solver-neutral rows.

X[a, t] is 1 if arc a is built by period t, and Y[v, t] if node v is connected by then. Each is a
sparse matrix that maps the program's columns to those values, so a rule is a line of algebra. A
period in which an arc cannot be built has no column: its X is that of the period before.
Numbers in brackets are the equations of Faria et al. (2020).
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, kron, vstack

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.mip.program import Program, Rows
from pipeplan.solver.steiner.graph import START, Graph
from pipeplan.solver.steiner.instance import Plan


class Cut(NamedTuple):
    """A set of nodes without the root, which must be entered if its `node` is connected."""

    inside: frozenset[int]
    node: int
    period: int


class Formulation:
    """The program for one graph, and the translation between its columns and plans."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._periods = periods = graph.instance.periods
        self._starts = np.flatnonzero(graph.link == START)
        self._arc_columns = int(graph.allowed.sum())
        self._binaries = self._arc_columns + int(graph.reachable.sum())
        self._width = self._binaries + len(self._starts)
        self._x = self._cumulative(graph.allowed, 0)  # [arc * period, column]
        self._y = self._cumulative(graph.reachable, self._arc_columns)  # [node * period, column]
        step = eye_array(periods) - eye_array(periods, k=-1)
        self._built_in = csr_array(kron(eye_array(len(graph.tail)), step) @ self._x)
        self._built_in.eliminate_zeros()

    def program(self) -> Program:
        """Return the whole model but for the cuts. It minimises cost less revenue."""
        graph = self.graph
        loss = graph.cost - graph.instance.revenue[graph.head]
        rows = (
            self._stays_built(),
            self._one_way_in(),
            self._builds_from_connected_nodes(),
            self._no_useless_leaf(),
            *self._one_start(),
            *self._within_limits(),
            *self._requirements(),
        )
        objective = loss.ravel() @ self._built_in
        return Program(objective, np.arange(self._width) < self._binaries, rows)

    def cuts(self, cuts: Iterable[Cut]) -> Rows:
        """Keep nodes joined to the root (5): sum of X[a, t] over arcs into W >= Y[v, t]."""
        graph, rows = self.graph, []
        for cut in cuts:
            inside = np.zeros(graph.root + 1, dtype=bool)
            inside[list(cut.inside)] = True
            entering = np.flatnonzero(inside[graph.head] & ~inside[graph.tail])
            supply = csr_array(np.ones((1, len(entering)))) @ self._at(
                self._x, entering, cut.period
            )
            rows.append(supply - self._at(self._y, np.array([cut.node]), cut.period))
        return Rows(csr_array(vstack(rows)), lower=0)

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

    def values(self, plan: Plan) -> Floats:
        """Write a valid plan as a warm start, without the leaves that the model forbids."""
        graph = self.graph
        x = np.zeros(graph.allowed.shape)
        y = np.zeros(graph.reachable.shape)
        parents = set()
        for arc, period in reversed(graph.arcs(plan).items()):
            head = graph.head[arc]
            if head in parents or not graph.dispensable[head]:
                x[arc, period:] = y[head, period:] = 1
                parents.add(graph.tail[arc])
        return np.concatenate([x[graph.allowed], y[graph.reachable], x[self._starts, 0].cumsum()])

    def _stays_built(self) -> Rows:
        """Build an arc once, for good (6): X[a, t] - X[a, t - 1] >= 0."""
        return Rows(self._built_in[np.diff(self._built_in.indptr) > 1], lower=0)

    def _one_way_in(self) -> Rows:
        """Reach a node by exactly one arc (10): sum of X[a, t] over arcs into v = Y[v, t]."""
        entering = self._summed(self.graph.head, np.arange(len(self.graph.head)), self.graph.root)
        return Rows(entering - self._y, lower=0, upper=0)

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
        same as a row for each pair of nodes, in linear size.
        """
        if count := len(self._starts):
            sums = csr_array(eye_array(count, self._width, k=self._binaries))
            step = eye_array(count) - eye_array(count, k=-1)
            yield Rows(
                csr_array(step @ sums - self._at(self._x, self._starts, 0)), lower=0, upper=0
            )
            yield Rows(self._at(self._y, self.graph.head[self._starts], 0) - sums, upper=0)

    def _within_limits(self) -> Iterator[Rows]:
        """Keep budgets (8), lengths (9) and quotas: lower <= sum of use * built <= upper."""
        for limit in self.graph.limits:
            use = self.graph.use(limit).ravel() @ self._built_in
            unit = max(
                (abs(end) for end in (limit.lower, limit.upper) if np.isfinite(end)), default=1
            )
            unit = max(unit, 1) / 100
            yield Rows(csr_array(use[None, :] / unit), limit.lower / unit, limit.upper / unit)

    def _requirements(self) -> Iterator[Rows]:
        """Meet each deadline d: Y[v, d] = 1 for a node, and X[ij, d] + X[ji, d] = 1 for a link."""
        graph, instance = self.graph, self.graph.instance
        nodes = np.flatnonzero((instance.node_required_by > 0) & ~instance.existing)
        yield Rows(self._at(self._y, nodes, instance.node_required_by[nodes] - 1), lower=1)
        arcs = np.flatnonzero(graph.link != START)
        either_way = self._summed(graph.link[arcs], arcs, len(instance.link_ids))
        links = np.flatnonzero(instance.link_required_by)
        yield Rows(self._at(either_way, links, instance.link_required_by[links] - 1), lower=1)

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

    def _at(self, matrix: csr_array, items: Ints, period: int | Ints) -> csr_array:
        return matrix[items * self._periods + period]
