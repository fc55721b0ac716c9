"""The least change to a plan that reaches one more node, or reaches it sooner."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from heapq import nlargest
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from pipeplan.core.case.shortfalls import Shortfall
from pipeplan.core.plan.resizing import cost_of_sizes, enlarged
from pipeplan.solver.on_demand import nx
from pipeplan.solver.result import Plan
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.solve import Job, solve

T = TypeVar("T")
REFIT_STEPS = 60  # of the search: under a second
MOST_TRIED = 10
MOST_SIZED = 30_000  # links in all tries, as each sizes its branch anew: about two seconds


class Step(NamedTuple):
    """A node, and the link that feeds it."""

    node: str
    link: str


class Extension(NamedTuple):
    """A plan with a path added or brought forward, whatever the limits say."""

    plan: Plan
    period: int
    steps: tuple[Step, ...]  # that are new, or sooner
    revenue: float  # above the plan's
    cost: float
    grown: tuple[str, ...] = ()  # the plan's own links that need a larger size
    growth_cost: float = 0.0  # their part of the cost
    shortfall: Shortfall | None = None  # the worst, if no sizes will do

    @property
    def gain(self) -> float:
        """What it adds to the profit."""
        return self.revenue - self.cost


class Tree:
    """Which node feeds which, in a plan."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        built: nx.Graph[str] = nx.Graph()
        for link in plan.links:
            one, other = (
                instance.node_ids[end] for end in instance.ends[instance.link_index[link]]
            )
            built.add_edge(one, other, link=link)
        supply = [node for node in built if node not in plan.nodes]
        first = [node for node in built if plan.nodes.get(node) == 1]
        roots = supply or [n for n in first if instance.can_start[instance.node_index[n]]][:1]
        self._feed = {  # from where, and by which link
            node: Step(feeder, built[feeder][node]["link"])
            for root in roots
            for feeder, node in nx.bfs_edges(built, root)
        }

    def outwards(self) -> Iterator[tuple[str, Step]]:
        """Yield each step after the node that feeds it, from the supply outwards."""
        return ((feed.node, Step(node, feed.link)) for node, feed in self._feed.items())

    def upstream(self, node: str) -> list[Step]:
        """Return the way from a node back to the supply."""
        steps = []
        while node in self._feed:
            steps.append(Step(node, self._feed[node].link))
            node = self._feed[node].node
        return steps

    def without(self, node: str) -> Plan:
        """Return the plan less a node, and all that it feeds."""
        nodes = {node}
        for fed, feed in self._feed.items():  # from the supply outwards
            if feed.node in nodes:
                nodes.add(fed)
        links = {self._feed[each].link for each in nodes}
        sizes = _less(self.plan.sizes, links)
        return Plan(_less(self.plan.nodes, nodes), _less(self.plan.links, links), sizes=sizes)


def extensions(instance: Instance, plan: Plan, node: str, by: int) -> list[Extension]:
    """List the direct ways to reach a node in each period up to `by`, the most profitable first."""
    tree = Tree(instance, plan)
    ways = [tree.upstream(node)] if node in plan.nodes else list(_ways_in(tree, node, by))
    found = (each for way in ways for each in _along(instance, plan, way, range(1, by + 1)))
    return sorted(found, key=lambda each: -each.gain)


def refitted(instance: Instance, plan: Plan, extended: list[Extension]) -> Plan | None:
    """Fit an extension within the limits, by a short search among the links next to the plan.

    It cannot wander off to another network, so what it changes is due to the extension.
    """
    nodes = set(plan.nodes).union(*(each.plan.nodes for each in extended))
    near = np.isin(instance.ends, [instance.node_index[node] for node in nodes]).any(axis=1)
    # A town may hang on a link of no length at the end of a route, and a tap at its start.
    near |= (instance.length == 0) & np.isin(instance.ends, instance.ends[near]).any(axis=1)
    kept = {instance.link_ids[link] for link in np.flatnonzero(near)}
    fitting = [each.plan for each in extended if check(instance, each.plan).valid]
    settings = Settings(engine="search", gap=0, work_limit=REFIT_STEPS)
    return solve(Job(_with_only(instance, kept), settings, tuple(fitting[:1]))).plan


def improvements(instance: Instance, plan: Plan) -> list[Extension]:
    """List a few simple changes that would pay if the limits had room, the best first."""
    tree, (outwards, reached) = Tree(instance, plan), _open_ground(instance, plan)
    worth = dict(zip(instance.node_ids, instance.revenue.max(axis=1).tolist(), strict=True))
    late = nlargest(MOST_TRIED, (n for n, t in plan.nodes.items() if t > 1), worth.__getitem__)
    ways = [(tree.upstream(node), plan.nodes[node] - 1) for node in late]
    if reached:
        inwards, most = outwards.reverse(copy=False), max(worth.values())
        distance = nx.multi_source_dijkstra_path_length(inwards, set(reached), most)
        paths = nx.multi_source_dijkstra_path(inwards, set(reached), most)
        new = (node for node in distance if node not in reached)
        tries = min(max(MOST_SIZED // (len(plan.sizes) or 1), 1), MOST_TRIED)
        for node in nlargest(tries, new, lambda node: worth[node] - distance[node]):
            path = paths[node][::-1]
            way = [Step(a, instance.link_ids[outwards[a][b]["link"]]) for a, b in pairwise(path)]
            if worth[node] > distance[node] or not instance.sizing:  # sizes only add to the cost
                ways.append((way, max(reached[path[-1]], 1)))
    found = (each for way, period in ways for each in _along(instance, plan, way, [period]))
    return sorted((each for each in found if each.gain > 0), key=lambda each: -each.gain)


def _open_ground(instance: Instance, plan: Plan) -> tuple["nx.DiGraph[str]", dict[str, int]]:
    """Return the links out of each node not yet reached, and the period of each one that is."""
    ids = instance.node_ids
    reached = {ids[n]: 0 for n in np.flatnonzero(instance.existing)} | dict(plan.nodes)
    prices = np.fmin.reduce(instance.cost, axis=1).clip(min=0)
    outwards: nx.DiGraph[str] = nx.DiGraph()
    outwards.add_nodes_from(ids)
    # Of parallel links, the cheapest comes last and stays. One that is never allowed has no price.
    order = np.argsort(-prices)[: np.isfinite(prices).sum()]
    outwards.add_edges_from(
        (ids[tail], ids[head], {"weight": price, "link": link})
        for link, ends, price in zip(
            order.tolist(), instance.ends[order].tolist(), prices[order].tolist(), strict=True
        )
        for tail, head in (ends[::-1], ends)[: 1 + instance.two_way[link]]
        if ids[tail] not in reached
    )
    return outwards, reached


def _ways_in(tree: Tree, node: str, by: int) -> Iterator[list[Step]]:
    """Yield the cheapest way from the network as it stands after each period, and at the end."""
    instance = tree.instance
    outwards, reached = _open_ground(instance, tree.plan)
    before, distance = nx.dijkstra_predecessor_and_distance(outwards, node)
    entries = [entry for entry in distance if entry in reached]  # the nearest first
    nearest = (
        next((entry for entry in entries if reached[entry] <= period), None)
        for period in (*range(1, by + 1), instance.periods)
    )
    for entry in dict.fromkeys(filter(None, nearest)):
        way, here = tree.upstream(entry), entry
        while here != node:
            nearer = before[here][0]
            way.insert(0, Step(nearer, instance.link_ids[outwards[nearer][here]["link"]]))
            here = nearer
        yield way


def _along(
    instance: Instance, plan: Plan, way: list[Step], periods: Iterable[int]
) -> list[Extension]:
    """Build a way by each of some periods. Its sizes are the same in all, as the loads are."""
    found = [each for period in periods if (each := _extended(instance, plan, way, period))]
    if not (found and instance.sizing):
        return found
    sizes, short = dict(plan.sizes), list[Shortfall]()
    if way[0].node not in plan.nodes:
        sizes, short = enlarged(instance, found[-1].plan, way[0].link)
    grown = tuple(link for link, size in plan.sizes.items() if sizes[link] != size)

    def sized(each: Extension) -> Extension:
        larger, changed = replace(each.plan, sizes=sizes), {*grown, *(s.link for s in each.steps)}
        extra = cost_of_sizes(instance, larger, changed) - cost_of_sizes(instance, plan, changed)
        growth = cost_of_sizes(instance, larger, grown) - cost_of_sizes(instance, each.plan, grown)
        return each._replace(
            plan=larger,
            cost=each.cost + extra,
            grown=grown,
            growth_cost=growth,
            shortfall=short[0] if short else None,
        )

    return list(map(sized, found))


def _extended(instance: Instance, plan: Plan, way: list[Step], period: int) -> Extension | None:
    """Build each step of a way by a period, as late as it is allowed."""
    nodes, links, steps, latest = dict(plan.nodes), dict(plan.links), [], period
    revenue = cost = 0.0
    for node, link in way:
        if (before := plan.nodes.get(node, 0)) and before <= latest:
            break
        earns = instance.revenue[instance.node_index[node]]
        costs = instance.cost[instance.link_index[link]]
        if not len(allowed := np.flatnonzero(~np.isnan(costs[:latest]))):
            return None
        nodes[node] = links[link] = latest = int(allowed[-1]) + 1
        revenue += earns[latest - 1] - (earns[before - 1] if before else 0)
        cost += costs[latest - 1] - (costs[before - 1] if before else 0)
        steps.append(Step(node, link))
    if not steps:
        return None
    longer = Plan(nodes, links, sizes=plan.sizes)
    return Extension(longer, nodes[way[0].node], tuple(steps), revenue, cost)


def _with_only(instance: Instance, links: set[str]) -> Instance:
    rows = sorted(instance.link_index[link] for link in links)
    sizing = instance.sizing
    return replace(
        instance,
        link_ids=tuple(instance.link_ids[row] for row in rows),
        ends=instance.ends[rows],
        length=instance.length[rows],
        cost=instance.cost[rows],
        spend=instance.spend[rows],
        link_required_by=instance.link_required_by[rows],
        quotas=tuple(
            replace(
                quota,
                links=_less(quota.links, quota.links.keys() - links),
                surcharges=_less(quota.surcharges, quota.surcharges.keys() - links),
            )
            for quota in instance.quotas
        ),
        sizing=sizing
        and replace(
            sizing,
            km=sizing.km[rows],
            surcharge=sizing.surcharge[rows],
            running=sizing.running[rows],
        ),
    )


def _less(values: Mapping[str, T], keys: Collection[str]) -> dict[str, T]:
    return {key: value for key, value in values.items() if key not in keys}
