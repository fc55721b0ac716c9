"""An instance as a problem, and its plans and profits as trees and losses."""

import math

import numpy as np

from pipeplan.solver.arrays import Ints
from pipeplan.solver.result import Plan
from pipeplan.solver.status import SolverError
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.single.dead_ends import dead_ends
from pipeplan.solver.steiner.single.problem import Tree, TreeGraph
from pipeplan.solver.steiner.single.trees import tree_among

ROUNDING = 1e-13  # of all the money at stake


def applies(instance: Instance) -> bool:
    """Tell whether an instance is a plain prize-collecting Steiner tree problem."""
    if instance.periods != 1 or instance.budgets or instance.quotas or instance.sizing:
        return False
    revenue = instance.revenue[~instance.existing]
    wanted = (instance.revenue[:, 0] > 0) | (instance.node_required_by > 0)
    return bool(
        np.isinf(instance.length_limits).all()
        and not instance.link_required_by.any()
        and not (revenue < 0).any()
        and not (instance.cost < 0).any()
        and (instance.existing.any() or (wanted.any() and instance.can_start[wanted].all()))
        and dead_ends(instance) is not None
    )


class Translation:
    """An instance as a problem, and its incumbent in that problem's terms.

    Profit is all the revenue, less the loss.
    """

    def __init__(self, instance: Instance, incumbent: Incumbent) -> None:
        self._instance, self.incumbent = instance, incumbent
        existing = instance.existing
        if (links := dead_ends(instance)) is None:
            raise TypeError("The method does not apply to these one-way links.")
        self._dead_ends, self.deposits = links, math.fsum(links.deposit)  # a part of every loss
        revenue = np.where(existing, 0.0, instance.revenue[:, 0]) + links.deposit
        prize = np.where(~existing & (instance.node_required_by > 0), np.inf, revenue)
        prize[np.flatnonzero(existing)[:1]] = np.inf  # it stands for all the existing nodes
        cost = instance.cost[:, 0] + links.deposit[links.ends[:, 1]] * ~instance.two_way
        self._links = np.flatnonzero(links.usable)
        self.problem = TreeGraph(prize, links.ends[self._links], cost[self._links])
        self.revenue = math.fsum(revenue)
        self.best_nodes = np.zeros(0, np.int64)  # of the best tree that was offered here
        self._arcs = self.problem.arcs()

    @property
    def loss(self) -> float:
        """The loss of the best plan so far."""
        profit = self.incumbent.profit
        return math.inf if profit is None else self.revenue - profit

    @property
    def cutoff(self) -> float:
        """The most that a better tree can lose. With whole numbers, it gains at least one."""
        if (loss := self.loss) == math.inf:
            return float(np.finfo(float).max)
        rounding = ROUNDING * max(self.revenue, loss)
        return loss - (max(1 - rounding, 0.5) if self.incumbent.whole else rounding)

    def nodes_of(self, problem: TreeGraph, tree: Tree) -> Ints:
        """Return the nodes of the instance that a tree stands for."""
        items = problem.original_items(tree)
        return items[items < len(self.problem.prize)]

    def offer(self, problem: TreeGraph, tree: Tree) -> None:
        """Map a tree back to a plan, if it is the best so far."""
        if tree.loss > self.cutoff:
            return
        instance = self._instance
        tree = self._tree_among(self.nodes_of(problem, tree))
        self.best_nodes = tree.nodes
        nodes = tree.nodes[~instance.existing[tree.nodes]]
        profit = self.incumbent.offer(
            Plan(
                {instance.node_ids[node]: 1 for node in nodes.tolist()},
                {instance.link_ids[link]: 1 for link in self._links[tree.edges].tolist()},
            )
        )
        if profit is None:  # its branch would be closed all the same
            raise SolverError("A tree failed the checker. Please report this, with the instance.")

    def _tree_among(self, nodes: Ints) -> Tree:
        """Span some nodes, and the paths that spare the tree a way through a dead end."""
        while True:
            tree = tree_among(self.problem, self._arcs, nodes)
            links = self._links[tree.edges]
            tail, head = self._dead_ends.ends[links[~self._instance.two_way[links]]].T
            if not (passed := np.bincount(head)[head] > 1).any():
                return tree
            nodes = np.union1d(nodes, self._dead_ends.paths_to(tail[passed]))

    def tighten(self, floor: float) -> None:
        """Take note that no better tree than the best so far loses less than this."""
        if floor > self.cutoff:
            self.cap(-math.inf)
        else:
            self.cap(self.revenue - floor + ROUNDING * max(self.revenue, floor))

    def cap(self, bound: float) -> None:
        """Take note that no better plan than the best so far earns more than this."""
        profit = self.incumbent.profit
        self.incumbent.tighten(float(bound if profit is None else max(bound, profit)))
