"""Recompute a plan from the instance alone.

This module shares no code with the formulation or the heuristics, so that a fault in them
cannot hide here too. An import contract holds that.
"""

import math
from collections.abc import Iterator, Mapping

import networkx as nx
import numpy as np

from pipeplan.solver.result import Breach, Plan, Verdict
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.instance import Extra, Instance
from pipeplan.solver.steiner.size_checker import misnamed, undersized

_SUPPLY = -1  # every existing node counts as this one


def check(instance: Instance, plan: Plan) -> Verdict:
    """Price a plan and name every rule that it breaks."""
    unknown = [
        *_unknown("Node", plan.nodes, instance.node_index, instance.periods),
        *_unknown("Link", plan.links, instance.link_index, instance.periods),
    ]
    unknown += misnamed(instance, plan)
    extras = {} if unknown else instance.extras(plan)
    nodes = _by_position(plan.nodes, instance.node_index, instance.periods)
    links = _by_position(plan.links, instance.link_index, instance.periods)
    forbidden = [
        Breach(f'Link "{name}" may not be built in period {period}.', "forbidden", (name, period))
        for name, period in ((instance.link_ids[link], period) for link, period in links.items())
        if math.isnan(instance.cost[instance.link_index[name], period - 1])
    ]
    shape = list(_not_a_growing_tree(instance, nodes, links))
    sizing = None if unknown or shape else instance.sizing  # only a tree has loads
    breaches = (
        *unknown,
        *forbidden,
        *shape,
        *(undersized(instance, sizing, plan) if sizing else ()),
        *_over_length(instance, links),
        *_over_budget(instance, links, extras),
        *_outside_quotas(instance, plan, extras),
        *_late(instance, nodes, links),
    )
    violations = tuple(breach.text for breach in breaches)
    if unknown or forbidden:
        return Verdict(None, violations, breaches)
    earned = (instance.revenue[n, t - 1] for n, t in nodes.items() if not instance.existing[n])
    paid = [instance.cost[link, t - 1] for link, t in links.items()]
    paid += [extra.cost for extra in extras.values()]
    return Verdict(math.fsum(earned) - math.fsum(paid), violations, breaches)


def _unknown(
    kind: str, periods: Mapping[str, int], index: Mapping[str, int], last: int
) -> Iterator[Breach]:
    for name, period in periods.items():
        if name not in index:
            yield Breach(f'{kind} "{name}" is not in the instance.')
        elif not 1 <= period <= last:
            yield Breach(f'{kind} "{name}" has period {period}, outside 1 to {last}.')


def _by_position(periods: Mapping[str, int], index: Mapping[str, int], last: int) -> dict[int, int]:
    return {index[name]: t for name, t in periods.items() if name in index and 1 <= t <= last}


def _not_a_growing_tree(
    instance: Instance, nodes: dict[int, int], links: dict[int, int]
) -> Iterator[Breach]:
    start = _SUPPLY
    if not instance.existing.any():
        starts = [
            node for node, period in nodes.items() if period == 1 and instance.can_start[node]
        ]
        if starts:
            start = starts[0]
        elif nodes or links:
            yield Breach(
                "The plan has no start: no node of period 1 is allowed to start the network."
            )
            return
    built: nx.Graph[int] = nx.Graph()
    built.add_node(start)
    pieces: nx.utils.UnionFind[int] = nx.utils.UnionFind()
    reached_in: dict[int, int] = {}
    for period in range(1, instance.periods + 1):
        new = {link: _ends(instance, link) for link, when in links.items() if when == period}
        for link, (one, other) in new.items():
            if pieces[one] == pieces[other]:
                name = instance.link_ids[link]
                yield Breach(
                    f'Link "{name}" closes a loop in period {period}.', "loop", (name, period)
                )
            pieces.union(one, other)
            built.add_edge(one, other)
        for node in nx.node_connected_component(built, start):
            reached_in.setdefault(node, period)
        for link, (one, _) in new.items():
            if one not in reached_in:
                name = instance.link_ids[link]
                text = f'Link "{name}" is not joined to the network when built in period {period}.'
                yield Breach(text, "adrift", (name, period))
    reached_in.pop(_SUPPLY, None)
    yield from _misdated(instance, nodes, reached_in)
    yield from _wrong_way(instance, links, built, start)


def _wrong_way(
    instance: Instance, links: dict[int, int], built: "nx.Graph[int]", start: int
) -> Iterator[Breach]:
    if not (one_way := set(instance.one_way)):
        return
    steps = nx.single_source_shortest_path_length(built, start)
    for link, period in links.items():
        if (name := instance.link_ids[link]) in one_way:
            first, last = (steps.get(end, 0) for end in _ends(instance, link))
            if last < first:
                text = f'Link "{name}" is one-way, but is fed from its far end.'
                yield Breach(text, "wrong_way", (name, period))


def _ends(instance: Instance, link: int) -> list[int]:
    return [_SUPPLY if instance.existing[end] else end for end in instance.ends[link].tolist()]


def _misdated(
    instance: Instance, nodes: dict[int, int], reached_in: dict[int, int]
) -> Iterator[Breach]:
    for node in sorted(nodes.keys() | reached_in.keys()):
        if nodes.get(node) != reached_in.get(node):
            claim = f"listed in period {nodes[node]}" if node in nodes else "not listed"
            truth = (
                f"reach it in period {reached_in[node]}" if node in reached_in else "never reach it"
            )
            fact = "it exists already" if instance.existing[node] else f"the links {truth}"
            yield Breach(f'Node "{instance.node_ids[node]}" is {claim}, but {fact}.')


def _slack(limit: float) -> float:
    return LIMIT_TOLERANCE * max(1.0, limit)


def _over_length(instance: Instance, links: dict[int, int]) -> Iterator[Breach]:
    for period, limit in enumerate(instance.length_limits, start=1):
        length = math.fsum(instance.length[link] for link, t in links.items() if t == period)
        if length > limit + _slack(limit):
            built = f"Period {period} builds a length of {length:,.10g}"
            yield Breach(f"{built}, over its limit of {limit:,.10g}.", "too_long", (period, length))


def _over_budget(
    instance: Instance, links: dict[int, int], extras: dict[str, Extra]
) -> Iterator[Breach]:
    for number, budget in enumerate(instance.budgets, start=1):
        spends = [instance.spend[link, t - 1] for link, t in links.items() if t in budget.periods]
        spends += [
            extra.spend
            for name, extra in extras.items()
            if links[instance.link_index[name]] in budget.periods
        ]
        spent = float(np.nansum(spends))
        if spent > budget.limit + _slack(budget.limit):
            text = (
                f"Budget {number} (periods {', '.join(map(str, budget.periods))}) is overspent: "
                f"{spent:,.12g} against a limit of {budget.limit:,.12g}."
            )
            yield Breach(text, "overspent", (number - 1, spent))


def _outside_quotas(instance: Instance, plan: Plan, extras: dict[str, Extra]) -> Iterator[Breach]:
    for index, quota in enumerate(instance.quotas):
        total = math.fsum(
            weights.get(name, 0.0)
            for weights, periods in ((quota.nodes, plan.nodes), (quota.links, plan.links))
            for name, period in periods.items()
            if period in quota.periods
        )
        total += math.fsum(
            quota.surcharges.get(name, 0.0) * extra.surcharge
            for name, extra in extras.items()
            if plan.links[name] in quota.periods
        )
        sums = f'Quota "{quota.name}" sums to {total:,.10g}'
        if quota.min is not None and total < quota.min - _slack(quota.min):
            yield Breach(
                f"{sums}, under its minimum of {quota.min:,.10g}.", "quota", (index, total)
            )
        if quota.max is not None and total > quota.max + _slack(quota.max):
            yield Breach(f"{sums}, over its maximum of {quota.max:,.10g}.", "quota", (index, total))


def _late(instance: Instance, nodes: dict[int, int], links: dict[int, int]) -> Iterator[Breach]:
    for node in np.flatnonzero(instance.node_required_by).tolist():
        due = instance.node_required_by[node]
        if not instance.existing[node] and nodes.get(node, math.inf) > due:
            name = instance.node_ids[node]
            text = f'Node "{name}" is required by period {due}, but not connected by then.'
            yield Breach(text, "late_node", (name, due))
    for link in np.flatnonzero(instance.link_required_by).tolist():
        due = instance.link_required_by[link]
        if links.get(link, math.inf) > due:
            name = instance.link_ids[link]
            text = f'Link "{name}" is required by period {due}, but not built by then.'
            yield Breach(text, "late_link", (name, due))
