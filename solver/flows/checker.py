"""Recompute a design from the instance alone.

This module shares no code with the methods, so that a fault in them cannot hide here too. An
import contract holds that.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from pipeplan.solver.flows.instance import Design, FlowInstance
from pipeplan.solver.result import Plan, Verdict
from pipeplan.solver.status import LIMIT_TOLERANCE

_Flow = tuple[int, int, int, float]  # period, commodity and link by position, and amount


def check(instance: FlowInstance, plan: Plan) -> Verdict:
    """Price a design and name every rule that it breaks. Its profit is minus its cost."""
    links = {name: at for at, name in enumerate(instance.link_ids)}
    commodities = {name: at for at, name in enumerate(instance.commodity_ids)}
    named = plan.flows if isinstance(plan, Design) else ()
    periods = {*plan.links.values(), *(flow[0] for flow in named)}
    unknown = [
        *(f'Node "{name}" is listed, but a design opens links only.' for name in plan.nodes),
        *_unknown("link", {*plan.links, *(flow[2] for flow in named)}, links),
        *_unknown("commodity", {flow[1] for flow in named}, commodities),
        *(f"There is no period {t}." for t in sorted(periods - {*range(1, instance.periods + 1)})),
        *(f"{flow[3]} is no amount." for flow in named if not math.isfinite(flow[3])),
    ]
    if unknown:
        return Verdict(None, tuple(unknown))
    opened = {links[name]: period - 1 for name, period in plan.links.items()}
    flows = [(t - 1, commodities[k], links[link], amount) for t, k, link, amount in named]
    again = (name for name in plan.links if instance.existing[links[name]])
    violations = (
        *(f'Link "{name}" exists already.' for name in again),
        *_misused_links(instance, opened, flows),
        *_undelivered(instance, flows),
    )
    return Verdict(0.0 - _cost(instance, opened, flows), violations)


def _unknown(kind: str, names: set[str], known: Mapping[str, int]) -> Iterator[str]:
    return (f'There is no {kind} "{name}".' for name in sorted(names - known.keys()))


def _cost(instance: FlowInstance, opened: Mapping[int, int], flows: list[_Flow]) -> float:
    shape = len(instance.commodity_ids), len(instance.link_ids)
    unit, weight = np.broadcast_to(instance.unit_cost, shape), instance.weight.tolist()
    opening = math.fsum(instance.opening_cost[link, t] for link, t in opened.items())
    return opening + math.fsum(weight[t] * unit.item(k, link) * abs(x) for t, k, link, x in flows)


def _misused_links(
    instance: FlowInstance, opened: Mapping[int, int], flows: list[_Flow]
) -> Iterator[str]:
    loads: dict[tuple[int, int, bool], float] = defaultdict(float)
    for t, _, link, amount in flows:
        if amount:
            loads[t, link, amount < 0] += abs(amount)
    for (t, link, backward), load in sorted(loads.items()):
        name, capacity = instance.link_ids[link], instance.capacity[link]
        if not instance.existing[link] and opened.get(link, math.inf) > t:
            fault = "is not open"
        elif backward and not instance.two_way[link]:
            fault = "runs only the other way"
        elif load > capacity * (1 + LIMIT_TOLERANCE):
            fault = f"has a capacity of {capacity:,.12g}"
        else:
            continue
        yield f'Link "{name}" carries {load:,.12g} in period {t + 1}, but {fault}.'


def _undelivered(instance: FlowInstance, flows: list[_Flow]) -> Iterator[str]:
    arrivals: dict[tuple[int, int, int], list[float]] = defaultdict(list)  # period, commodity, node
    ends, demand = instance.ends.tolist(), instance.demand.tolist()
    for k, (origin, destination) in enumerate(instance.trips.tolist()):
        for t, amount in enumerate(demand[k]):
            arrivals[t, k, origin].append(amount)
            arrivals[t, k, destination].append(-amount)
    for t, k, link, amount in flows:
        arrivals[t, k, ends[link][0]].append(-amount)
        arrivals[t, k, ends[link][1]].append(amount)
    for (t, k, node), amounts in arrivals.items():
        amount = math.fsum(amounts)  # exactly, or a huge circulation could hide a demand
        # However small a demand, it needs a route.
        if abs(amount) > LIMIT_TOLERANCE * (demand[k][t] or 1):
            name, fault = instance.commodity_ids[k], "left over" if amount > 0 else "missing"
            yield (
                f'In period {t + 1}, {abs(amount):,.12g} of commodity "{name}" '
                f'is {fault} at node "{instance.node_ids[node]}".'
            )
