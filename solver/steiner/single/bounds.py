"""Bounds on the loss of a problem, and what they rule out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from pipeplan.solver.arrays import Bools, Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import kernel
from pipeplan.solver.steiner.bound.ascent import Purses, ascend
from pipeplan.solver.steiner.single.problem import Arcs, Tree, TreeGraph
from pipeplan.solver.steiner.single.trees import pruned_paths

STAGES = 400.0, 1600.0, 6400.0, np.inf  # the most arcs in a cut


@dataclass(frozen=True)
class Ascent:
    """The least loss of a tree that holds the root, and what each choice adds to that."""

    problem: TreeGraph
    arcs: Arcs
    root: int
    floor: float
    slack: Floats  # [arc]: added by building it
    unspent: Floats  # [node]: added by leaving it out
    enclosed: Floats  # [node]: spent on the sets that hold it

    @property
    def overall_floor(self) -> float:
        """The least loss of any tree. A required root makes that of the others infinite."""
        return min(self.floor, float(self.floors_without_root().min()))

    def rough_tree(self) -> Tree:
        """Join every prize cheaply in slack, and keep what pays. The ascent need not be over."""
        problem, arcs = self.problem, self.arcs
        weight = self.slack + 1e-3 * problem.cost[arcs.edge]  # the cost breaks ties
        return pruned_paths(problem, arcs, self.root, weight)

    def promising(self, cutoff: float) -> tuple[Bools, Bools, Bools]:
        """Mark the nodes and edges that a tree within a cutoff may hold, and may do without.

        The last are nodes too. A tree with an arc also has a path to it from the root, and a path
        on to a prize: a leaf without one can be cut off.
        """
        problem, arcs, room = self.problem, self.arcs, cutoff - self.floor
        is_root = np.arange(len(problem.prize)) == self.root
        before = distances(arcs, self.slack[arcs.twin], np.where(is_root, 0.0, np.inf))
        after = distances(arcs, self.slack, np.where(problem.prize > 0, 0.0, np.inf))
        added = before[arcs.tail] + self.slack + after[arcs.head]
        edges = np.zeros(len(problem.cost), dtype=bool)
        edges[arcs.edge[added <= room]] = True
        return before + after <= room, edges, self.unspent <= room

    def floors_without_root(self) -> Floats:
        """Return the least loss of a tree that holds each node and not the root.

        Seen as growing from that node, it must still enter every set that does not hold the node.
        """
        return self.floor + float(self.problem.prize[self.root]) - self.enclosed


def plain_floor(problem: TreeGraph) -> float:
    """Bound the loss at once: each node but one misses its prize, or has an edge of its own."""
    least = problem.prize.copy()
    np.minimum.at(least, problem.ends.ravel(), problem.cost.repeat(2))
    least[(problem.prize if problem.required.any() else least).argmax()] = 0
    return float(problem.constant + least.sum())


def ascents_from(problem: TreeGraph, arcs: Arcs, root: int, clock: Clock) -> Iterator[Ascent]:
    """Spend the prizes on the arcs, as seen from a root.

    On a large problem the last, wide cuts take most of the time, so it goes in stages. Each is a
    valid ascent until the next one starts.
    """
    count, floor = len(problem.prize), problem.constant
    slack = np.where(arcs.head == root, np.inf, problem.cost[arcs.edge])
    prize = problem.prize.copy()
    prize[root] = 0
    purses = Purses(prize, prize.copy(), np.zeros(count))
    tail = np.where(arcs.tail == root, count, arcs.tail)  # the ascent's root is one past the nodes
    stage = partial(ascend, tail, np.append(arcs.first_in, len(tail)), slack, purses)
    for widest in STAGES if problem.is_large else STAGES[-1:]:
        clock.check()
        floor += clock.wait_for(partial(stage, widest)) if problem.is_large else stage(widest)
        unspent = np.minimum(purses.prize, purses.own)
        yield Ascent(problem, arcs, root, floor, slack, unspent, purses.enclosed)


@kernel
def distances(arcs: Arcs, weight: Floats, distance: Floats) -> Floats:
    """Lower the distances, in place, along paths that run against the arcs."""
    heap, size = np.empty(len(weight) + len(distance), ENTRY), 0
    for node in range(len(distance)):
        if distance[node] < np.inf:
            size = push(heap, size, distance[node], node)
    while size:
        key, node = heap[0].key, heap[0].value
        size = pop(heap, size)
        if key > distance[node]:
            continue
        for arc in range(arcs.first_in[node], arcs.first_in[node + 1]):
            if key + weight[arc] < distance[arcs.tail[arc]]:
                distance[arcs.tail[arc]] = key + weight[arc]
                size = push(heap, size, key + weight[arc], arcs.tail[arc])
    return distance
