"""A prize-collecting Steiner tree problem, and the way back to the one that it was cut from."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.kernels import kernel

LARGE = 75_000


class Tree(NamedTuple):
    """A solution of a problem."""

    loss: float
    nodes: Ints
    edges: Ints


class Arcs(NamedTuple):
    """Both directions of every edge, sorted by their heads."""

    first_in: Ints  # [node + 1]
    tail: Ints
    head: Ints
    edge: Ints
    twin: Ints  # the opposite arc


@dataclass(frozen=True)
class Origin:
    """One step back. An item is a node, or an edge counted on from the last node."""

    earlier: "Origin | None"
    items: int  # before the step
    kept: Ints  # [item after the step]
    needs: Ints  # [change, 2]: a tree with the first item also has the second


@dataclass(frozen=True)
class TreeGraph:
    """Find the tree with the least loss: its costs, the prizes that it misses, and a constant.

    No cost or prize is negative. A node with an infinite prize is required, and a problem with
    such a node is rooted: any of them can be the root.
    """

    prize: Floats  # [node]
    ends: Ints  # [edge, 2]
    cost: Floats  # [edge]
    constant: float = 0.0
    origin: Origin | None = None

    @property
    def required(self) -> Bools:
        """Whether each node must be in the tree."""
        return np.isinf(self.prize)

    @property
    def size(self) -> int:
        """The number of nodes and edges."""
        return len(self.prize) + len(self.cost)

    @property
    def is_large(self) -> bool:
        """Whether one ascent or one round of reductions may take seconds."""
        return self.size > LARGE

    def arcs(self) -> Arcs:
        """Direct the edges."""
        return Arcs(*_directed(self.ends.ravel(), len(self.prize)))

    def tree(self, nodes: Ints, edges: Ints) -> Tree:
        """Price a tree."""
        missed = self.prize.copy()
        missed[nodes] = 0
        return Tree(float(self.constant + missed.sum() + self.cost[edges].sum()), nodes, edges)

    def requiring(self, nodes: Bools | int) -> "TreeGraph":
        """Return the problem of the trees that hold some nodes."""
        prize = self.prize.copy()
        prize[nodes] = np.inf
        return replace(self, prize=prize)

    def part(self, nodes: Bools, edges: Bools | None = None) -> "TreeGraph":
        """Return the problem of the trees that keep to some nodes and edges."""
        within = nodes[self.ends[:, 0]] & nodes[self.ends[:, 1]]
        edges = within if edges is None else within & edges
        kept = np.flatnonzero(np.concatenate([nodes, edges]))
        return TreeGraph(
            self.prize[nodes],
            (nodes.cumsum() - 1)[self.ends[edges]],
            self.cost[edges],
            self.constant + float(self.prize[~nodes].sum()),
            Origin(self.origin, self.size, kept, np.empty((0, 2), np.int64)),
        )

    def original_items(self, tree: Tree) -> Ints:
        """Map a tree back to the first problem: a connected part, which holds one as good."""
        items = np.concatenate([tree.nodes, len(self.prize) + tree.edges])
        origin = self.origin
        while origin:
            used = np.zeros(max(origin.items, origin.needs.max(initial=0) + 1), dtype=bool)
            used[origin.kept[items]] = True
            _undo(origin.needs, used)
            items, origin = np.flatnonzero(used[: origin.items]), origin.earlier
        return items


@kernel
def _undo(needs: Ints, used: Bools) -> None:
    for change in range(len(needs) - 1, -1, -1):
        if used[needs[change, 0]]:
            used[needs[change, 1]] = True


@kernel
def _directed(ends: Ints, nodes: int) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Sort the arcs by counting, which is several times faster than numpy's sort."""
    first_in = np.zeros(nodes + 1, np.int64)
    for node in ends:
        first_in[node] += 1
    for node in range(nodes):
        first_in[node + 1] += first_in[node]
    tail, head = np.empty(len(ends), np.int64), np.empty(len(ends), np.int64)
    edge, twin = np.empty(len(ends), np.int64), np.empty(len(ends), np.int64)
    for each in range(len(ends) // 2):
        one, other = ends[2 * each], ends[2 * each + 1]
        first_in[one] -= 1
        back = first_in[one]
        first_in[other] -= 1
        forth = first_in[other]
        tail[forth], head[forth], edge[forth], twin[forth] = one, other, each, back
        tail[back], head[back], edge[back], twin[back] = other, one, each, forth
    return first_in, tail, head, edge, twin
