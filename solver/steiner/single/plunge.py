"""Depth-first branching on a small rooted problem, all in one kernel.

A branch here is only a mark on each arc and node, and nothing is fused. So it takes some 50 µs,
against milliseconds for one that is reduced. The root stays, so each direction of an edge can be
ruled out by itself.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.kernels import allocating, inner, kernel
from pipeplan.solver.steiner.bound.ascent import Purses, ascend
from pipeplan.solver.steiner.single.bounds import distances
from pipeplan.solver.steiner.single.problem import Arcs, Tree, TreeGraph
from pipeplan.solver.steiner.single.trees import grow, prune

BRANCHES_A_STEP = 25
TELLING = 0.2  # a branch that loses this share of its arcs is bounded again before it is split
NONE = -1


class _Problem(NamedTuple):
    arcs: Arcs
    cost: Floats  # [arc]
    prize: Floats  # [node]
    root: int
    # For the ascent, whose root is one past the nodes
    tail: Ints
    first_in: Ints


class _Stack(NamedTuple):
    usable: Bools  # [branch, arc]
    required: Bools  # [branch, node]
    floor: Floats  # [branch], less the problem's constant


class Plunge:
    """The open branches of one problem, the deepest last."""

    def __init__(self, problem: TreeGraph, floor: float) -> None:
        self._problem, arcs, count = problem, problem.arcs(), len(problem.prize)
        root = int(np.where(problem.required, np.diff(arcs.first_in), -1).argmax())
        entering = (
            np.where(arcs.tail == root, count, arcs.tail),
            np.r_[arcs.first_in, len(arcs.tail)],
        )
        self._arrays = _Problem(arcs, problem.cost[arcs.edge], problem.prize, root, *entering)
        self._stack = _Stack(
            np.tile(arcs.head != root, (count, 1)),
            np.tile(problem.required, (count, 1)),
            np.full(count, floor - problem.constant),
        )
        self.depth = 1

    def step(self, cutoff: float) -> Tree | None:
        """Bound a few branches. Stop at a tree within the cutoff, and return it."""
        problem, arcs, root = self._problem, self._arrays.arcs, self._arrays.root
        found = np.zeros(len(arcs.tail), dtype=bool)
        self.depth, has_tree = _descend(
            self._arrays, self._stack, self.depth, cutoff - problem.constant, found
        )
        return problem.tree(np.r_[arcs.head[found], root], arcs.edge[found]) if has_tree else None

    def branches(self) -> Iterator[tuple[TreeGraph, float]]:
        """Yield what is still open, as problems with their floors."""
        problem, arcs = self._problem, self._arrays.arcs
        for usable, required, floor in zip(
            *(each[: self.depth] for each in self._stack), strict=True
        ):
            nodes, edges = required.copy(), np.zeros(len(problem.cost), dtype=bool)
            nodes[arcs.head[usable]] = edges[arcs.edge[usable]] = True
            yield problem.requiring(required).part(nodes, edges), problem.constant + floor


@kernel
def _descend(
    problem: _Problem, stack: _Stack, depth: int, cutoff: float, found: Bools
) -> tuple[int, bool]:
    """Return the new depth, and whether the arcs of a tree within the cutoff are marked."""
    slack, weight = np.empty(len(found)), np.empty(len(found))
    for _ in range(BRANCHES_A_STEP):
        if not depth:
            break
        usable, required = stack.usable[depth - 1], stack.required[depth - 1]
        purses = _fill_purses(problem, usable, required, slack)
        floor = ascend(problem.tail, problem.first_in, slack, purses, np.inf)
        stack.floor[depth - 1] = max(stack.floor[depth - 1], floor)
        if stack.floor[depth - 1] > cutoff:
            depth -= 1
            continue
        tree = _guided_tree(problem, required, slack, weight)
        loss = _loss(problem, tree)
        lost = _rule_out(problem, usable, required, slack, purses, min(cutoff, loss) - floor)
        pivot = _pivot(problem.arcs, usable, required, slack, tree)
        if lost == np.inf or (pivot == NONE and not lost):  # that tree spanned all that is left
            depth -= 1
        elif pivot != NONE and lost < TELLING:
            _split(problem.arcs, stack, depth, pivot)
            depth += 1
        if loss <= cutoff:
            for arc in tree:
                found[arc] = True
            return depth, True
    return depth, False


@allocating
def _fill_purses(problem: _Problem, usable: Bools, required: Bools, slack: Floats) -> Purses:
    """Set the slack for an ascent, and return its money."""
    for arc in range(len(slack)):
        slack[arc] = problem.cost[arc] if usable[arc] else np.inf
    count = len(required)
    purses = Purses(np.empty(count), np.empty(count), np.empty(count))
    for node in range(count):
        prize = np.inf if required[node] else problem.prize[node]
        purses.prize[node] = purses.own[node] = 0.0 if node == problem.root else prize
        purses.enclosed[node] = 0.0
    return purses


@allocating
def _guided_tree(problem: _Problem, required: Bools, slack: Floats, weight: Floats) -> Ints:
    """Follow the saturated arcs to the prizes, span those nodes and the required, and prune."""
    arcs, inside, worth = problem.arcs, np.empty(len(required), np.bool_), np.empty(len(required))
    for arc in range(len(slack)):
        weight[arc] = problem.cost[arc] if slack[arc] == 0 else np.inf
    for node in range(len(required)):
        inside[node], worth[node] = required[node] or problem.prize[node] > 0, problem.prize[node]
    paths = grow(arcs, weight, inside, problem.root)
    for node in range(len(required)):
        inside[node] = required[node]
    for arc in paths:
        inside[arcs.head[arc]] = True
    for arc in range(len(slack)):
        weight[arc] = problem.cost[arc] if inside[arcs.head[arc]] else np.inf
    return prune(arcs, grow(arcs, weight, inside, problem.root), problem.cost, worth, problem.root)[
        1
    ]


@allocating
def _loss(problem: _Problem, tree: Ints) -> float:
    paid, loss = np.empty(len(problem.prize)), 0.0  # for each node: its prize, or its arc
    for node in range(len(paid)):
        paid[node] = 0.0 if node == problem.root else problem.prize[node]
    for arc in tree:
        paid[problem.arcs.head[arc]] = problem.cost[arc]
    for amount in paid:
        loss += amount
    return loss


@allocating
def _rule_out(
    problem: _Problem, usable: Bools, required: Bools, slack: Floats, purses: Purses, room: float
) -> float:
    """Apply the tests of `Ascent.promising`. Return the share of the arcs that go, or infinity.

    Infinity says that a required node is out of reach.
    """
    arcs, count = problem.arcs, len(required)
    before, after, reverse = np.empty(count), np.empty(count), np.empty(len(slack))
    for node in range(count):
        before[node] = 0.0 if node == problem.root else np.inf
        after[node] = 0.0 if required[node] or problem.prize[node] > 0 else np.inf
    for arc in range(len(slack)):
        reverse[arc] = slack[arcs.twin[arc]]
    distances(arcs, reverse, before)
    distances(arcs, slack, after)
    had = lost = 0
    for node in range(count):
        if not required[node] and min(purses.prize[node], purses.own[node]) > room:
            required[node], lost = True, lost + 1  # counted, so that any change shows
        if required[node] and before[node] > room:
            return np.inf
    for arc in range(len(slack)):
        had += usable[arc]
        if usable[arc] and before[arcs.tail[arc]] + slack[arc] + after[arcs.head[arc]] > room:
            usable[arc], lost = False, lost + 1
    return lost / max(had, 1)


@allocating
def _pivot(arcs: Arcs, usable: Bools, required: Bools, slack: Floats, tree: Ints) -> int:
    """Choose the undecided node with most edges in the tree, and then most saturated arcs."""
    degree = np.zeros(len(required))
    for arc in tree:
        degree[arcs.tail[arc]] += 1
        degree[arcs.head[arc]] += 1
    pivot, most = NONE, -1.0
    for node in range(len(required)):
        rank, is_reached = degree[node], False
        for arc in range(arcs.first_in[node], arcs.first_in[node + 1]):
            is_reached |= usable[arc]
            if usable[arcs.twin[arc]]:
                rank += 0.1 if slack[arcs.twin[arc]] == 0 else 0.001
        if is_reached and not required[node] and rank > most:
            pivot, most = node, rank
    return pivot


@inner
def _split(arcs: Arcs, stack: _Stack, depth: int, pivot: int) -> None:
    """Take the pivot out of the last branch, and add a branch that requires it."""
    for arc in range(len(arcs.tail)):
        stack.usable[depth, arc] = stack.usable[depth - 1, arc]
    for node in range(stack.required.shape[1]):
        stack.required[depth, node] = stack.required[depth - 1, node] or node == pivot
    stack.floor[depth] = stack.floor[depth - 1]
    for arc in range(arcs.first_in[pivot], arcs.first_in[pivot + 1]):
        stack.usable[depth - 1, arc] = stack.usable[depth - 1, arcs.twin[arc]] = False
