"""Recompute a plan from the instance alone.

This module shares no code with the formulation or the heuristics, so that a fault in them
cannot hide here too. An import contract holds that.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.result import Breach, Plan, Verdict
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.instance import Extra, Instance
from pipeplan.solver.steiner.size_checker import misnamed, undersized


class _Dated(NamedTuple):
    """The nodes or the links of a plan that the instance knows, in the plan's order."""

    at: Ints  # positions in the instance
    period: Ints

    def spread(self, count: int) -> Ints:
        """Return the period at every position, or 0."""
        periods = np.zeros(count, np.int64)
        periods[self.at] = self.period
        return periods

    def of(self, by_period: Floats) -> Floats:
        """Pick from a [position, period] array."""
        return np.asarray(by_period[self.at, self.period - 1])


def check(instance: Instance, plan: Plan) -> Verdict:
    """Price a plan and name every rule that it breaks."""
    nodes, odd_nodes = _dated("Node", plan.nodes, instance.node_index, instance.periods)
    links, odd_links = _dated("Link", plan.links, instance.link_index, instance.periods)
    unknown = [*odd_nodes, *odd_links, *misnamed(instance, plan)]
    extras = {} if unknown else instance.extras(plan)
    costs = links.of(instance.cost)
    forbidden = [
        Breach(f'Link "{name}" may not be built in period {period}.', "forbidden", (name, period))
        for name, period in _named(instance, links, np.flatnonzero(np.isnan(costs)))
    ]
    shape = list(_not_a_growing_tree(instance, nodes, links))
    sizing = None if unknown or shape else instance.sizing  # only a tree has loads
    breaches = (
        *unknown,
        *forbidden,
        *shape,
        *(undersized(instance, sizing, plan) if sizing else ()),
        *_over_length(instance, links),
        *_over_budget(instance, links, [(plan.links[n], e.spend) for n, e in extras.items()]),
        *_outside_quotas(instance, plan, extras),
        *_late(instance, nodes, links),
    )
    violations = tuple(breach.text for breach in breaches)
    if unknown or forbidden:
        return Verdict(None, violations, breaches)
    earned = nodes.of(instance.revenue)[~instance.existing[nodes.at]].tolist()
    paid = [*costs.tolist(), *(extra.cost for extra in extras.values())]
    return Verdict(math.fsum(earned) - math.fsum(paid), violations, breaches)


def _dated(
    kind: str, periods: Mapping[str, int], index: Mapping[str, int], last: int
) -> tuple[_Dated, list[Breach]]:
    """Look up the names of a plan, and name those that make no sense."""
    at = np.fromiter(map(index.get, periods, repeat(-1)), np.int64, len(periods))
    when = np.fromiter((t if 1 <= t <= last else 0 for t in periods.values()), np.int64, len(at))
    known, names = (at >= 0) & (when > 0), list(periods)
    odd = [
        Breach(f'{kind} "{name}" has period {periods[name]}, outside 1 to {last}.')
        if name in index
        else Breach(f'{kind} "{name}" is not in the instance.')
        for name in (names[each] for each in np.flatnonzero(~known).tolist())
    ]
    return _Dated(at[known], when[known]), odd


def _named(instance: Instance, links: _Dated, some: Ints) -> list[tuple[str, int]]:
    return [(instance.link_ids[links.at[each]], int(links.period[each])) for each in some]


def _not_a_growing_tree(instance: Instance, nodes: _Dated, links: _Dated) -> Iterator[Breach]:
    start = supply = len(instance.node_ids)  # every existing node counts as this one
    if not instance.existing.any():
        starts = nodes.at[(nodes.period == 1) & instance.can_start[nodes.at]]
        if len(starts):
            start = starts[0]
        elif len(nodes.at) or len(links.at):
            yield Breach(
                "The plan has no start: no node of period 1 is allowed to start the network."
            )
            return
    ends = instance.ends[links.at]
    ends[instance.existing[ends]] = supply
    piece, reached_in = np.arange(supply + 1), np.zeros(supply + 1, np.int64)
    for period in sorted({1, *np.unique(links.period).tolist()}):
        new = np.flatnonzero(links.period == period)
        joins, pieces = piece[ends[new]], piece.max() + 1
        left, merged = connected_components(_joined(joins, pieces), directed=False)
        if left > pieces - len(new):  # some link has not made one piece of two
            for name, _ in _named(instance, links, new[_closing(joins)]):
                text = f'Link "{name}" closes a loop in period {period}.'
                yield Breach(text, "loop", (name, period))
        piece[:] = merged[piece]
        reached_in[(piece == piece[start]) & (reached_in == 0)] = period
        for name, _ in _named(instance, links, new[reached_in[ends[new, 0]] == 0]):
            text = f'Link "{name}" is not joined to the network when built in period {period}.'
            yield Breach(text, "adrift", (name, period))
    yield from _misdated(instance, nodes.spread(supply), reached_in[:supply])
    if instance.one_way:
        steps = dijkstra(
            _joined(ends, supply + 1), directed=False, indices=[start], unweighted=True
        )[0]
        turned = (steps[ends[:, 1]] < steps[ends[:, 0]]) & ~instance.two_way[links.at]
        for name, period in _named(instance, links, np.flatnonzero(turned)):
            text = f'Link "{name}" is one-way, but is fed from its far end.'
            yield Breach(text, "wrong_way", (name, period))


def _joined(ends: Ints, count: int) -> csr_array:
    return csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(count, count))


def _closing(ends: Ints) -> list[int]:
    """Return which of some links join what those before them have joined already."""
    leader: dict[int, int] = {}
    closing = []
    for at, both in enumerate(ends.tolist()):
        for side in (0, 1):
            while (node := both[side]) in leader:
                both[side] = leader[node] = leader.get(leader[node], leader[node])
        if both[0] == both[1]:
            closing.append(at)
        else:
            leader[both[0]] = both[1]
    return closing


def _misdated(instance: Instance, listed_in: Ints, reached_in: Ints) -> Iterator[Breach]:
    for node in np.flatnonzero(listed_in != reached_in).tolist():
        claim = f"listed in period {listed_in[node]}" if listed_in[node] else "not listed"
        truth = f"reach it in period {reached_in[node]}" if reached_in[node] else "never reach it"
        fact = "it exists already" if instance.existing[node] else f"the links {truth}"
        yield Breach(f'Node "{instance.node_ids[node]}" is {claim}, but {fact}.')


def _slack(limit: float) -> float:
    return LIMIT_TOLERANCE * max(1.0, limit)


def _over_length(instance: Instance, links: _Dated) -> Iterator[Breach]:
    for period, limit in enumerate(instance.length_limits, start=1):
        length = math.fsum(instance.length[links.at[links.period == period]].tolist())
        if length > limit + _slack(limit):
            built = f"Period {period} builds a length of {length:,.10g}"
            yield Breach(f"{built}, over its limit of {limit:,.10g}.", "too_long", (period, length))


def _over_budget(
    instance: Instance, links: _Dated, for_sizes: list[tuple[int, float]]
) -> Iterator[Breach]:
    for number, budget in enumerate(instance.budgets, start=1):
        spends = links.of(instance.spend)[np.isin(links.period, budget.periods)]
        added = [spend for period, spend in for_sizes if period in budget.periods]
        spent = float(np.nansum(np.append(spends, added)))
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


def _late(instance: Instance, nodes: _Dated, links: _Dated) -> Iterator[Breach]:
    for node, due in _overdue(nodes, instance.node_required_by * ~instance.existing):
        name = instance.node_ids[node]
        text = f'Node "{name}" is required by period {due}, but not connected by then.'
        yield Breach(text, "late_node", (name, due))
    for link, due in _overdue(links, instance.link_required_by):
        name = instance.link_ids[link]
        text = f'Link "{name}" is required by period {due}, but not built by then.'
        yield Breach(text, "late_link", (name, due))


def _overdue(dated: _Dated, due: Ints) -> list[tuple[int, int]]:
    period = dated.spread(len(due))
    late = np.flatnonzero((due > 0) & ((period == 0) | (period > due)))
    return list(zip(late.tolist(), due[late].tolist(), strict=True))
