"""Branch and bound on nodes, in which each branch is reduced as far as it will go."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from pipeplan.solver.clock import Clock
from pipeplan.solver.steiner.single.bounds import Ascent, ascent_from
from pipeplan.solver.steiner.single.ledger import Ledger
from pipeplan.solver.steiner.single.problem import Problem, Tree
from pipeplan.solver.steiner.single.reductions import reduced
from pipeplan.solver.steiner.single.trees import tree_by_paths
from pipeplan.solver.steiner.tactics import Tactics

SHRINKS = 0.95  # a round that leaves more of a problem than this has stalled
NOISE = 0.2  # the most that is added to a cost, as a share, to vary the trees


class Branch(NamedTuple):
    """A part of the problem that may hold a better tree."""

    floor: float  # no tree in it loses less
    number: int
    problem: Problem
    pivot: int  # the node to split it on


class Branching:
    """The open branches of a problem, the most promising first."""

    def __init__(self, ledger: Ledger, tactics: Tactics, seed: int, clock: Clock) -> None:
        self._ledger, self._tactics, self._clock = ledger, tactics, clock
        self._rng = np.random.default_rng(seed)
        self._numbers = itertools.count()
        self.open: list[Branch] = []

    def start(self, problem: Problem) -> None:
        """Reduce the whole problem."""
        self._examine(problem, problem.constant, patience=3, whole=True)
        self._report()

    def split(self) -> None:
        """Replace the first branch by its trees with the pivot, and those without."""
        floor, _, problem, pivot = heapq.heappop(self.open)
        others = np.arange(len(problem.prize)) != pivot
        if problem.required.any():
            self._examine(problem.requiring(pivot), floor)
            self._examine(problem.part(others), floor)
        else:
            self._examine(problem.requiring(pivot), floor, patience=3, whole=False)
            floors = self._ascend(problem, pivot)[0].floors_without_root()
            others &= floors <= self._ledger.cutoff
            if (starts := others & (problem.prize > 0)).any():
                self._examine(problem.part(others), max(floor, floors[starts].min()))
        self._report()

    def _examine(
        self, problem: Problem, floor: float, patience: int = 1, *, whole: bool = False
    ) -> None:
        """Reduce and bound a problem until that stalls, and keep what is left as a branch."""
        ledger, clock = self._ledger, self._clock
        while max(floor, problem.constant) <= ledger.cutoff:
            if self._tactics.reductions:
                problem = reduced(problem, clock)
            required = np.flatnonzero(problem.required)
            root = int(self._rng.choice(required) if len(required) else problem.prize.argmax())
            ascent, tree = self._ascend(problem, root)
            if not len(required):
                floor = max(floor, min(ascent.floor, ascent.floors_without_root().min()))
                self._keep(problem, floor, root)
                return
            floor = max(floor, ascent.floor)
            if floor > ledger.cutoff or len(required) == len(problem.prize):
                return  # with every node required, the spanning tree was the best
            if whole:
                ledger.tighten(floor)
            rest = ascent.promising_part(ledger.cutoff)
            patience -= rest.size > SHRINKS * problem.size
            if not patience or clock.expired:
                self._keep(problem, floor, _pivot(ascent, tree))
                return
            problem = rest

    def _ascend(self, problem: Problem, root: int) -> tuple[Ascent, Tree]:
        """Bound a problem from a root, and offer the tree that the bound points to."""
        self._clock.check()
        self._clock.spend(1)
        arcs = problem.arcs()
        ascent = ascent_from(problem, arcs, root)
        cost = (problem.cost * self._rng.uniform(1, 1 + NOISE, len(problem.cost)))[arcs.edge]
        tree = tree_by_paths(problem, arcs, root, np.where(ascent.slack == 0, cost, np.inf))
        self._ledger.offer(problem, tree)
        return ascent, tree

    def _keep(self, problem: Problem, floor: float, pivot: int) -> None:
        heapq.heappush(self.open, Branch(floor, -next(self._numbers), problem, pivot))

    def _report(self) -> None:
        cutoff = self._ledger.cutoff
        self.open = sorted(branch for branch in self.open if branch.floor <= cutoff)
        self._ledger.tighten(self.open[0].floor if self.open else math.inf)


def _pivot(ascent: Ascent, tree: Tree) -> int:
    """Choose the node in doubt that has the most edges in the tree, and then saturated arcs."""
    problem, count = ascent.problem, len(ascent.problem.prize)
    in_tree = np.bincount(problem.ends[tree.edges].ravel(), minlength=count)
    saturated = np.bincount(ascent.arcs.tail[ascent.slack == 0], minlength=count)
    return int(np.where(problem.required, -1, in_tree + saturated / (saturated.max() + 1)).argmax())
