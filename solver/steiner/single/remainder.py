"""What is left of a problem, as an instance for the methods that solve any."""

import math

import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.single.problem import Tree, TreeGraph
from pipeplan.solver.steiner.single.translation import Translation
from pipeplan.solver.steiner.single.trees import tree_by_paths


class Remainder(Incumbent):
    """The incumbent of a problem that holds every better tree. It reports to the real one.

    Its plans earn what they would in the real instance, whose best plan is the one to beat.
    """

    def __init__(self, problem: TreeGraph, translation: Translation) -> None:
        self._problem, self._arcs, self._ledger = problem, problem.arcs(), translation
        self.instance = _instance(problem, translation.revenue)
        super().__init__(self.instance, self._report)

    def within(self, gap: float) -> bool:
        """Tell whether the best plan, here or there, is proven within a gap."""
        return self._ledger.incumbent.within(gap) or super().within(gap)

    def enough(self, gap: float) -> float:
        """Return a bound that would prove the gap."""
        return self._ledger.incumbent.enough(gap)

    def offer_tree(self, tree: Tree) -> None:
        """Offer a tree of the problem as a plan."""
        links = [*tree.edges, *range(len(self._problem.cost), len(self.instance.link_ids))]
        self.offer(Plan(dict.fromkeys(map(str, tree.nodes), 1), dict.fromkeys(map(str, links), 1)))

    def follow(self, graph: Graph, built_by: Floats) -> None:
        """Grow a tree on which an edge costs less, the more of it a fractional solution builds."""
        problem, arcs = self._problem, self._arcs
        is_edge = (graph.link >= 0) & (graph.link < len(problem.cost))
        built = np.bincount(graph.link[is_edge], built_by[is_edge, 0], len(problem.cost))
        weight = (problem.cost * np.maximum(1 - built, 0))[arcs.edge]
        tree = tree_by_paths(problem, arcs, int(problem.prize.argmax()), weight)
        self._ledger.offer(problem, tree)

    def _report(self) -> None:
        problem, plan = self._problem, self.plan
        if plan and plan.nodes:
            nodes, links = (np.fromiter(map(int, ids), int) for ids in (plan.nodes, plan.links))
            self._ledger.offer(problem, problem.tree(nodes, links[links < len(problem.cost)]))
        self._ledger.cap(-math.inf if self.bound is None else self.bound)


def _instance(problem: TreeGraph, all_revenue: float) -> Instance:
    """Name everything by its position. A rooted problem gets a source, with a free link.

    The root earns what the reductions have settled. Without a root, that is nothing.
    """
    count, required, ends, cost = len(problem.prize), problem.required, problem.ends, problem.cost
    revenue = np.where(required, 0.0, problem.prize)
    if required.any():
        root = required.argmax()
        revenue[root] = all_revenue - problem.constant - revenue.sum()
        revenue, required = np.append(revenue, 0.0), np.append(required, False)
        ends, cost = np.vstack([ends, [count, root]]), np.append(cost, 0.0)
    return Instance(
        node_ids=tuple(map(str, range(len(revenue)))),
        revenue=revenue[:, None],
        existing=np.arange(len(revenue)) == count,
        can_start=revenue > 0,
        node_required_by=required.astype(np.int64),
        link_ids=tuple(map(str, range(len(cost)))),
        ends=ends,
        length=np.zeros(len(cost)),
        cost=cost[:, None],
        spend=cost[:, None],
        link_required_by=np.zeros(len(cost), np.int64),
        length_limits=np.array([np.inf]),
    )
