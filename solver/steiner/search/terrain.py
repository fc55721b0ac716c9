"""What all searches on one graph share, and what each derives from its prices."""

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.bound.trees import best_timing, spanning_tree
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.model import grains, unit_values
from pipeplan.solver.steiner.search.pipes import pipes_for
from pipeplan.solver.steiner.sizing.catalogue import Catalogue

RESERVE_PRICES = 0.6  # what pays at this share of the prices is kept at hand
SIZED_RESERVE_PRICES = 3.0  # the reserve is priced at the cheapest size, and must pay for larger


class Terrain:
    """A graph and its model, as the search sees them."""

    def __init__(self, graph: Graph, relaxation: Relaxation) -> None:
        self.graph, self.model, self.windows = graph, relaxation.model, relaxation.windows
        sizing = graph.instance.sizing
        self.catalogue = Catalogue(graph, sizing) if sizing else None
        self.pipes = pipes_for(graph, self.model, self.catalogue)
        self.grains = grains(self.model)
        wanted = np.flatnonzero(~graph.dispensable & graph.reachable[:, -1])
        self.targets = wanted if len(wanted) else graph.head[:1].copy()
        # Placing a job may try every row of every period.
        self.effort_per_job = 1 + int(np.count_nonzero(self.model.signs)) // 100
        self._starts = relaxation.starts
        self._is_minimum = (self.model.signs < 0).any(axis=1)
        self._takes = self.model.amounts[:, :, 1:].max(axis=1)  # [arc, resource]
        periods = (~np.isnan(graph.by_arc(graph.instance.cost))).sum(axis=1)
        revenue = graph.instance.revenue.mean(axis=1)
        self._gain = revenue[graph.head] - graph.cost.sum(axis=1) / periods

    def plan(self, arcs: Ints, periods: Ints, sizes: Ints) -> Plan:
        """Return the plan of a tree."""
        plan = self.graph.plan(dict(zip(arcs.tolist(), periods.tolist(), strict=True)))
        if self.catalogue is None:
            return plan
        return self.catalogue.named(plan, dict(zip(arcs.tolist(), sizes.tolist(), strict=True)))

    def typical_cost(self, arcs: Ints, periods: Ints, prices: Floats) -> float:
        """Return the median priced cost of some links, or of all links if those are free."""
        graph = self.graph
        tolls = -unit_values(self.model, prices * ~self._is_minimum)[:, 1:]
        costs = graph.cost[arcs, periods]
        costs += (self.model.amounts[arcs, periods, 1:] * tolls[periods]).sum(axis=1)
        if (costs > 0).any():
            return float(np.median(costs[costs > 0]))
        if len(arcs) < len(graph.tail):
            return self.typical_cost(
                np.arange(len(graph.tail)), graph.allowed.argmax(axis=1), prices
            )
        return float(np.abs(graph.instance.revenue).mean()) or 1.0

    def reserve(self, arcs: Ints, guide: Ints, prices: Floats) -> Ints:
        """Return a tree's links, and what nearly pays to add to it along a guide."""
        model = self.model
        weight = np.full(len(model.tail), np.inf)
        weight[guide] = 1
        weight[self._starts] = weight[np.isin(model.head, model.head[arcs])] = np.inf
        weight[arcs] = 0
        tree = spanning_tree(model, weight)
        share = SIZED_RESERVE_PRICES if self.catalogue else RESERVE_PRICES
        kinder = np.where(self._is_minimum, prices / RESERVE_PRICES, prices * share)
        periods = best_timing(model, tree, unit_values(model, kinder), self.windows)
        kept = (periods[model.head[tree]] < model.signs.shape[1]) | (weight[tree] == 0)
        return np.setdiff1d(tree[kept], self._starts)

    def direct(self, directness: float) -> Ints:
        """Return a spanning tree between the cheapest, at 0, and that of the cheapest paths.

        The cheapest tree winds, so its trunks are long and need large sizes.
        """
        graph, cost = self.graph, self.graph.cost.mean(axis=1).clip(min=0)
        distance = np.nan_to_num(graph.distances(cost), posinf=0)
        detour = distance[graph.tail] + cost - distance[graph.head]
        return spanning_tree(self.model, cost + directness * detour)

    def following(self, built: Floats) -> Ints:
        """Return a spanning tree along the arcs that have the largest shares of their heads."""
        graph, shares = self.graph, built.sum(axis=1)
        shares /= np.bincount(graph.head, shares)[graph.head].clip(min=0.2)
        cost = graph.cost.mean(axis=1).clip(min=0)
        return spanning_tree(self.model, (1.01 - shares) * (cost + 1e-3 * cost.mean()))

    def rounded(self, tree: Ints, built: Floats, enough: float) -> tuple[Ints, Ints]:
        """Return the arcs and periods of a tree's paths to the towns whose shares are enough."""
        graph, never = self.graph, built.shape[1]
        by_then = np.zeros((graph.root + 1, never))
        np.add.at(by_then, graph.head, built.cumsum(axis=1))
        own = np.minimum((by_then < enough).sum(axis=1), np.append(self.windows[:, 1], 0))
        periods = np.where(np.append(graph.dispensable, False), never, own).tolist()
        ends = list(zip(graph.tail[tree].tolist(), graph.head[tree].tolist(), strict=True))
        for tail, head in reversed(ends):
            if periods[head] < never:
                periods[tail] = min(periods[tail], periods[head], own[tail])
        opens = np.where(graph.allowed[tree], np.arange(never), never)
        opens = np.minimum.accumulate(opens[:, ::-1], axis=1)[:, ::-1].tolist()
        for (tail, head), open_from in zip(ends, opens, strict=True):
            periods[head] = [*open_from, never][max(periods[head], periods[tail])]
        when = np.array(periods, dtype=np.int64)[graph.head[tree]]
        return tree[when < never], when[when < never]

    def gains_and_loads(self, prices: Floats, cost: float) -> tuple[Floats, Floats]:
        """Return what each arc earns and takes from the limits, in money, whatever its period."""
        # A limit with no price still counts a little, so that it orders what the others do not.
        tolls = (prices + 1e-3 * cost / self.grains) * ~self._is_minimum
        taken = -unit_values(self.model, tolls)[:, 1:].mean(axis=0)
        earned = unit_values(self.model, prices * self._is_minimum)[:, 1:].max(axis=0)
        gain, load = (np.einsum("ar,r->a", self._takes, each) for each in (earned, taken))
        return self._gain + gain, load.clip(min=0) + 1e-9 * cost
