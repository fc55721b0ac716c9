"""What is left of a problem, as an instance for the methods that solve any."""

import math

import numpy as np

from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance, Plan
from pipeplan.solver.steiner.single.ledger import Ledger
from pipeplan.solver.steiner.single.problem import Problem, Tree


class Remainder:
    """A problem that holds every better tree, with an incumbent that reports to the real one.

    Its plans earn what they would in the real instance, so a gap means the same in both.
    """

    def __init__(self, problem: Problem, ledger: Ledger) -> None:
        self._problem, self._ledger = problem, ledger
        self.instance = _instance(problem, ledger.revenue)
        self.incumbent = Incumbent(self.instance, self._report)

    def offer(self, tree: Tree) -> None:
        """Give the incumbent a tree to start from."""
        links = [*tree.edges, *range(len(self._problem.cost), len(self.instance.link_ids))]
        nodes = dict.fromkeys(map(str, tree.nodes), 1)
        self.incumbent.offer(Plan(nodes, dict.fromkeys(map(str, links), 1)))

    def _report(self) -> None:
        problem, plan, bound = self._problem, self.incumbent.plan, self.incumbent.bound
        if plan and plan.nodes:
            nodes, links = (
                np.array([*map(int, ids)], np.int64) for ids in (plan.nodes, plan.links)
            )
            self._ledger.offer(problem, problem.tree(nodes, links[links < len(problem.cost)]))
        self._ledger.cap(-math.inf if bound is None else bound)


def _instance(problem: Problem, all_revenue: float) -> Instance:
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
