"""The instance as a directed graph with a single root."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra, reverse_cuthill_mckee

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.limits import Limit, limits_of

START = -1  # in place of a link, on the free arcs from an artificial root


@dataclass(frozen=True)
class Graph:
    """An arc for each way of each link, pointing away from the supply once built.

    A vertex is a node's position. The root is one more, and stands for all existing nodes. With
    none, it is artificial, and has a free arc in period 1 to every node that can start.
    """

    instance: Instance
    limits: tuple[Limit, ...]
    tail: Ints  # [arc]
    head: Ints  # [arc], ascending
    link: Ints  # [arc]
    allowed: Bools  # [arc, period]: whether the arc may be built then

    @property
    def root(self) -> int:
        """The root vertex, which is the last."""
        return len(self.instance.node_ids)

    @cached_property
    def cost(self) -> Floats:
        """The cost of each arc in each period in which it is allowed."""
        return self.by_arc(np.nan_to_num(self.instance.cost))

    @cached_property
    def reachable(self) -> Bools:
        """Whether each node may be connected by each period."""
        reachable = np.zeros((self.root, self.instance.periods), dtype=bool)
        np.logical_or.at(reachable, self.head, self.allowed)
        return np.logical_or.accumulate(reachable, axis=1)

    @cached_property
    def dispensable(self) -> Bools:
        """Whether each node is of no use as a leaf: cutting it off never hurts a plan."""
        instance = self.instance
        useful_node = (instance.revenue > 0).any(axis=1) | (instance.node_required_by > 0)
        useful_link = (instance.cost < 0).any(axis=1) | (instance.link_required_by > 0)
        for limit in self.limits:
            useful_link |= (limit.link_use < 0).any(axis=1)
            if np.isfinite(limit.lower):
                useful_node |= limit.node_use > 0
                useful_link |= (limit.link_use > 0).any(axis=1)
        if instance.sizing and instance.sizing.simultaneity < 1:
            useful_node |= instance.sizing.peak > 0  # one more small peak may lower a load
        useful_node[instance.ends[useful_link].ravel()] = True
        return ~useful_node

    @cached_property
    def starts(self) -> Ints:
        """The start arcs, the richest node's first. A plan starts by the first that it can."""
        arcs = np.flatnonzero(self.link == START)
        return arcs[np.argsort(-self.instance.revenue[self.head[arcs]].max(axis=1), kind="stable")]

    @cached_property
    def exits(self) -> tuple[Ints, Ints]:
        """Where each vertex's arcs begin in a list of all arcs by their tails, and that list."""
        order = np.argsort(self.tail, kind="stable")
        return np.searchsorted(self.tail[order], np.arange(self.root + 2)), order

    @cached_property
    def origin(self) -> Ints:
        """The node that each arc of a rooted graph leaves, where its tail may be the root."""
        return np.asarray(self.instance.ends[self.link].sum(axis=1) - self.head)

    def by_arc(self, by_link: Floats) -> Floats:
        """Spread a [link, period] array over the arcs; the start arcs get zeros."""
        return np.vstack([by_link, np.zeros(self.instance.periods)])[self.link]

    def use(self, limit: Limit) -> Floats:
        """Return what building each arc in each period, and so reaching its head, uses."""
        return (self.by_arc(limit.link_use) + limit.node_use[self.head, None]) * limit.periods

    def distances(self, weight: Floats) -> Floats:
        """Return each vertex's distance from the root, for arc weights of zero or more."""
        starts, order = self.exits
        # Built from its parts, the matrix keeps parallel and zero-weight arcs as they are.
        parts = weight[order], self.head[order], starts
        matrix = csr_array(parts, shape=(self.root + 1, self.root + 1), dtype=np.float64)
        return np.asarray(dijkstra(matrix, indices=[self.root])[0])

    def restricted_to(self, allowed: Bools) -> "Graph":
        """Return the graph with fewer periods allowed, without the arcs that have none left."""
        kept = allowed.any(axis=1)
        return replace(
            self,
            tail=self.tail[kept],
            head=self.head[kept],
            link=self.link[kept],
            allowed=allowed[kept],
        )

    def plan(self, built: Mapping[int, int]) -> Plan:
        """Return the plan that builds these arcs in these periods, counted from 0."""
        arcs, periods = (np.fromiter(each, np.int64) for each in (built, built.values()))
        order = np.lexsort((arcs, periods))
        arcs, periods = arcs[order], periods[order] + 1
        real = self.link[arcs] != START
        return Plan(
            _by_name(self.instance.node_ids, self.head[arcs], periods),
            _by_name(self.instance.link_ids, self.link[arcs[real]], periods[real]),
        )

    def arcs(self, plan: Plan) -> dict[int, int]:
        """Direct a valid plan: the period, from 0, of each of its arcs, parents first.

        An unrooted plan starts at its first possible node, as symmetry breaking demands.
        """
        instance = self.instance
        period = np.zeros(len(instance.link_ids) + 1, np.int64)  # the last is that of a start
        period[[instance.link_index[link] for link in plan.links]] = list(plan.links.values())
        starts = (
            arc for arc in self.starts if plan.nodes.get(instance.node_ids[self.head[arc]]) == 1
        )
        usable = np.append(np.flatnonzero(period[self.link]), [*islice(starts, 1)]).astype(np.int64)
        ends = self.tail[usable], self.head[usable]
        matrix = csr_array((np.ones(len(usable)), ends), shape=(self.root + 1, self.root + 1))
        order, parent = breadth_first_order(matrix, self.root)
        onward = usable[parent[ends[1]] == ends[0]]
        arc_into = np.zeros(self.root, np.int64)
        arc_into[self.head[onward]] = onward
        built = arc_into[order[1:]]
        periods = (period[self.link[built]] - 1).clip(min=0)
        return dict(zip(built.tolist(), periods.tolist(), strict=True))


def _by_name(names: tuple[str, ...], positions: Ints, periods: Ints) -> dict[str, int]:
    return dict(zip([names[at] for at in positions.tolist()], periods.tolist(), strict=True))


def renumbered(instance: Instance) -> Instance:
    """Return the instance with neighbours near each other in memory. Its plans are the same."""
    count = len(instance.node_ids)
    if not count:
        return instance
    one, other = instance.ends.T
    adjacent = csr_array((np.ones(len(one)), (one, other)), shape=(count, count))
    order = reverse_cuthill_mckee(adjacent)
    if sizing := instance.sizing:
        bars = None if sizing.own_bar is None else sizing.own_bar[order]
        sizing = replace(sizing, peak=sizing.peak[order], height=sizing.height[order], own_bar=bars)
    return replace(
        instance,
        node_ids=tuple(instance.node_ids[node] for node in order.tolist()),
        revenue=instance.revenue[order],
        existing=instance.existing[order],
        can_start=instance.can_start[order],
        node_required_by=instance.node_required_by[order],
        ends=np.argsort(order)[instance.ends],
        sizing=sizing,
    )


def directed(instance: Instance) -> Graph:
    """Merge the existing nodes into a root and direct every link each way that it may be fed."""
    root = len(instance.node_ids)
    ends = np.where(instance.existing[instance.ends], root, instance.ends)
    starts = np.flatnonzero(instance.can_start & ~instance.existing.any())
    links = np.arange(len(ends))
    tail = np.concatenate([ends[:, 0], ends[:, 1], np.full(len(starts), root)])
    head = np.concatenate([ends[:, 1], ends[:, 0], starts])
    link = np.concatenate([links, links, np.full(len(starts), START)])
    buildable = ~np.isnan(instance.cost)
    at_once = np.tile(np.arange(instance.periods) == 0, (len(starts), 1))
    allowed = np.vstack([buildable, buildable & instance.two_way[:, None], at_once])
    allowed &= ((head != root) & (head != tail))[:, None]
    order = np.argsort(head, kind="stable")
    graph = Graph(instance, limits_of(instance), *(a[order] for a in (tail, head, link, allowed)))
    return graph.restricted_to(graph.allowed)
