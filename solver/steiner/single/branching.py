"""Branch and bound on nodes, in which each branch is reduced as far as it will go."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.steiner.single.bounds import Ascent, ascents_from
from pipeplan.solver.steiner.single.plunge import Plunge
from pipeplan.solver.steiner.single.problem import Arcs, Tree, TreeGraph
from pipeplan.solver.steiner.single.reductions import reduced
from pipeplan.solver.steiner.single.translation import Translation
from pipeplan.solver.steiner.single.trees import first_tree, tree_by_paths
from pipeplan.solver.steiner.tactics import Tactics

SHRINKS = 0.95  # a round that leaves more of a problem than this has stalled
NOISE = 0.2  # the most that is added to a cost, as a share, to vary the trees
RECENT, BLENDED = 16, 4  # the best few of the latest trees are blended
BLEND_SPLITS = 5
SMALL = 2_000  # nodes and edges; up to here, many quick branches beat a few that are reduced
CAREFUL_STEPS = 30  # before the first plunge, which would be wasted on a poor cutoff
PLUNGE_STEPS = 40
STEP_SIZE = 1_000  # on a problem of this size, each of those takes as long as a careful step
OVERHEAD = 500  # the effort of an ascent, beyond its nodes and edges

OnFloor = Callable[[float], None]


def _ignore(_: float) -> None:
    """Pass over a bound that holds for one branch only."""


class Care(NamedTuple):
    """How hard to work on a problem in each round."""

    reach: int  # of the search for detours
    roots: int  # each gives another bound, and rules out other parts


THOROUGH, QUICK = Care(reach=200, roots=10), Care(reach=20, roots=4)


class Subproblem(NamedTuple):
    """A part of the problem that may hold a better tree."""

    floor: float  # no tree in it loses less
    problem: TreeGraph
    pivot: int  # the node to split it on


class Branching:
    """The open branches of a problem, the most promising first."""

    def __init__(
        self, translation: Translation, tactics: Tactics, rng: np.random.Generator, clock: Clock
    ) -> None:
        self._ledger, self._tactics, self._rng, self._clock = translation, tactics, rng, clock
        self._recent: deque[tuple[TreeGraph, Tree]] = deque(maxlen=RECENT)
        self._effort = self._blending_effort = 0
        self.open: list[Subproblem] = []
        self.steps = 0.0  # since there was only one branch

    @property
    def is_quick(self) -> bool:
        """Whether every open branch is small enough for plunges."""
        return all(branch.problem.size <= SMALL for branch in self.open)

    @property
    def floor(self) -> float:
        """No better tree than the best so far loses less."""
        return self.open[0].floor if self.open else math.inf

    def start(self, problem: TreeGraph, on_floor: OnFloor = _ignore) -> None:
        """Begin anew with a problem as the one branch, and pass on each bound on the way."""
        self.open = []
        self._examine(problem, problem.constant, THOROUGH, on_floor)
        self._sort()

    def step(self) -> None:
        """Split a branch, or for a third of the effort look for a better tree."""
        if len(self._recent) == RECENT and 2 * self._blending_effort < self._effort:
            self._blend()
        else:
            self._split()
        self._sort()
        self.steps = 0 if len(self.open) == 1 else self.steps + 1

    def _split(self) -> None:
        """Replace the first branch by its trees with the pivot, and those without.

        Without a root, the pivot is the richest node. So each start gets a rooted problem, from
        which the earlier starts are gone, and so are the nodes that their ascents ruled out.
        """
        floor, problem, pivot = self.open.pop(0)
        others = np.arange(len(problem.prize)) != pivot
        if problem.required.any() and problem.size <= SMALL and self.steps >= CAREFUL_STEPS:
            self._plunge(problem, floor)
            return
        if problem.required.any():
            self._examine(problem.requiring(pivot), floor, QUICK)
            self._examine(problem.part(others), floor, QUICK)
            return
        self._examine(problem.requiring(pivot), floor, THOROUGH)
        floors = self._ascend(problem, problem.arcs(), pivot)[0].floors_without_root()
        others &= floors <= self._ledger.cutoff
        if (starts := others & (problem.prize > 0)).any():
            self._examine(problem.part(others), max(floor, floors[starts].min()), QUICK)

    def _plunge(self, problem: TreeGraph, floor: float) -> None:
        """Branch depth first for a while, and keep what that leaves open."""
        plunge = Plunge(problem, floor)
        for _ in range(PLUNGE_STEPS):
            if not plunge.depth or self._clock.expired:
                break
            self._work_on(problem)
            self.steps += problem.size / STEP_SIZE
            if tree := plunge.step(self._ledger.cutoff):
                self._ledger.offer(problem, tree)
        for branch in plunge.branches():
            self._examine(*branch, QUICK)

    def _blend(self) -> None:
        """Solve, nearly, the problem on the nodes of a few good trees. It reduces far better."""
        translation = self._ledger
        nodes = np.zeros(len(translation.problem.prize), dtype=bool)
        nodes[translation.best_nodes] = True
        for problem, tree in sorted(self._recent, key=lambda each: each[1].loss)[:BLENDED]:
            nodes[translation.nodes_of(problem, tree)] = True
        self._recent.clear()
        blend = Branching(translation, self._tactics, self._rng, self._clock)
        blend.start(translation.problem.part(nodes))
        for _ in range(BLEND_SPLITS):
            if blend.open and not self._clock.expired:
                blend._split()
                blend._sort()
        self._blending_effort += blend._effort

    def _examine(
        self, problem: TreeGraph, floor: float, care: Care, on_floor: OnFloor = _ignore
    ) -> None:
        """Reduce and bound a problem until that stalls, and keep what is left as a branch."""
        translation, clock = self._ledger, self._clock
        while max(floor, problem.constant) <= translation.cutoff:
            if self._tactics.reductions:
                problem = reduced(problem, care.reach, clock)
            if problem.required.all():
                translation.offer(problem, first_tree(problem))  # a minimum spanning tree
                return
            arcs, size = problem.arcs(), problem.size
            if not problem.required.any():
                richest = int(problem.prize.argmax())
                ascent = self._ascend(problem, arcs, richest, on_floor)[0]
                self.open.append(Subproblem(max(floor, ascent.overall_floor), problem, richest))
                return
            tries = []
            for root in self._rng.permutation(np.flatnonzero(problem.required))[: care.roots]:
                tries.append(self._ascend(problem, arcs, int(root), on_floor))
                if (floor := max(floor, tries[-1][0].floor)) > translation.cutoff:
                    return
                if clock.expired:
                    break
            masks = zip(*(each.promising(translation.cutoff) for each, _ in tries), strict=True)
            nodes, edges, optional = (np.all(each, axis=0) for each in masks)
            problem = problem.requiring(~optional).part(nodes, edges)
            if (problem.size > SHRINKS * size or clock.expired) and not problem.required.all():
                pivot = int(np.where(problem.required, -1, _importance(tries)[nodes]).argmax())
                self.open.append(Subproblem(max(floor, problem.constant), problem, pivot))
                return

    def _ascend(
        self, problem: TreeGraph, arcs: Arcs, root: int, on_floor: OnFloor = _ignore
    ) -> tuple[Ascent, Tree]:
        """Bound a problem from a root, and offer the tree that the bound points to."""
        self._work_on(problem)
        for ascent in ascents_from(problem, arcs, root, self._clock):
            on_floor(ascent.overall_floor)
            if problem.is_large:
                self._ledger.offer(problem, ascent.rough_tree())
        cost = (problem.cost * self._rng.uniform(1, 1 + NOISE, len(problem.cost)))[arcs.edge]
        tree = tree_by_paths(problem, arcs, root, np.where(ascent.slack == 0, cost, np.inf))
        self._ledger.offer(problem, tree)
        self._recent.append((problem, tree))
        return ascent, tree

    def _work_on(self, problem: TreeGraph) -> None:
        self._clock.spend(1)
        self._effort += problem.size + OVERHEAD

    def _sort(self) -> None:
        cutoff = self._ledger.cutoff
        self.open = [branch for branch in self.open if branch.floor <= cutoff]
        self.open.sort(key=lambda branch: (branch.floor, branch.problem.size))


def _importance(tries: list[tuple[Ascent, Tree]]) -> Floats:
    """Rank the nodes by their edges in some trees, and then by their saturated arcs."""
    best = max((ascent for ascent, _ in tries), key=lambda ascent: ascent.floor)
    edges, count = np.concatenate([tree.edges for _, tree in tries]), len(best.problem.prize)
    in_trees = np.bincount(best.problem.ends[edges].ravel(), minlength=count)
    saturated = np.bincount(best.arcs.tail[best.slack == 0], minlength=count)
    return np.asarray(in_trees + saturated / (saturated.max() + 1))
