"""Take the trucks out of a plan, and put them into one."""

from collections.abc import Mapping
from dataclasses import replace

from pipeplan.core.case.trucks import HANDOVER_ID, STATION_ID
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.instance import Instance


def completed(instance: Instance, plan: Plan) -> Plan:
    """Give each town its gas with its pipe, unless trucks came first. No plan is the worse."""
    nodes, links = dict(plan.nodes), dict(plan.links)
    for town, period in plan.nodes.items():
        handover, station = HANDOVER_ID + town, STATION_ID + town
        if handover in instance.link_index and links.get(station, period) >= period:
            links.pop(station, None)
            nodes[_end(instance, handover)] = links[handover] = period
    return replace(plan, nodes=nodes, links=links)


def pipes_only(instance: Instance, plan: Plan) -> Plan:
    """Return a plan as it would be written for a scenario without trucks."""
    of_trucks = {link for link in plan.links if link.startswith((STATION_ID, HANDOVER_ID))}
    reached = {_end(instance, link) for link in of_trucks}
    nodes = {node: period for node, period in plan.nodes.items() if node not in reached}
    links = {link: period for link, period in plan.links.items() if link not in of_trucks}
    return replace(plan, nodes=nodes, links=links)


def with_stations_of(links: Mapping[str, int], instance: Instance, pipes: Plan) -> Plan:
    """Add to a plan of pipes those stations among some links that an instance has."""
    stations = {
        link: period
        for link, period in links.items()
        if link.startswith(STATION_ID) and link in instance.link_index
    }
    nodes = {**pipes.nodes, **{_end(instance, link): t for link, t in stations.items()}}
    return completed(instance, replace(pipes, nodes=nodes, links={**pipes.links, **stations}))


def fitted(instance: Instance, plan: Plan) -> Plan:
    """Return another scenario's plan on the same routes, with this one's nodes for trucks."""
    links = {k: t for k, t in plan.links.items() if not k.startswith((STATION_ID, HANDOVER_ID))}
    if len(links) == len(plan.links) or not links.keys() <= instance.link_index.keys():
        return completed(instance, plan)
    ends = instance.ends[[instance.link_index[link] for link in links]].ravel().tolist()
    piped = {instance.node_ids[end] for end in ends}
    nodes = {node: period for node, period in plan.nodes.items() if node in piped}
    return with_stations_of(plan.links, instance, replace(plan, nodes=nodes, links=links))


def _end(instance: Instance, link: str) -> str:
    return instance.node_ids[int(instance.ends[instance.link_index[link], 1])]
