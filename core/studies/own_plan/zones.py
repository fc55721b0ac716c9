"""A planner's own plan where sources compete. A person lists routes, and not their copies."""

import re

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.case.case import Case, in_one_zone
from pipeplan.core.studies.own_plan.plan_columns import columns_of, open_plan
from pipeplan.solver.on_demand import nx
from pipeplan.solver.result import Plan

_ZONE = re.compile(r"^(connect|source:\d+|tap:J+\d+t?|L\d+t?|J+\d+t?(?:-source\d+)?)@\d+")


def without_zone(key: str) -> str:
    """Return the id that a link or a junction has where the routes are laid out once."""
    return _ZONE.sub(r"\1", key)


def merged(case: Case) -> Case:
    """Return the case with one zone."""
    return in_one_zone(case) if len(case.supply.zones) > 1 else case


def names_zones(case: Case, name: str, content: bytes) -> bool:
    """Tell whether a file's ids say which zone lays each pipe, as those of an export do."""
    if len(case.supply.zones) == 1:
        return False
    table = open_plan(name, content)
    column = columns_of(table).get("id")
    ids = [key for key in table.cells[column] if not key.startswith("station:")] if column else []
    return bool(ids) and all(key in case.instance.link_index for key in ids)


def in_zones(plan: Plan, seen: Case, case: Case, file: str) -> Plan:
    """Put each branch of a plan of the case `seen` into the zone of the source that feeds it."""
    if seen is case:
        return plan
    nodes, links, towns = seen.layout.nodes, seen.layout.links, case.network.towns.index
    zone_of = {feed.key: k for k, zone in enumerate(case.supply.zones) for feed in zone.feeds}
    graph: nx.Graph[str] = nx.Graph(
        links.loc[list(plan.links), ["start", "end"]].to_numpy().tolist()
    )
    roots = zip(nodes.index, nodes["source"], strict=True)
    zones = {node: zone_of[key] for node, key in roots if key and node in graph}
    for layer in nx.bfs_layers(graph, list(zones)):
        for node in layer:
            zones |= {other: zones[node] for other in graph[node] if other not in zones}
    link_ids, node_ids = (
        {
            (without_zone(key), zone): key
            for key, zone in zip(table.index, table["zone"], strict=True)
        }
        for table in (case.layout.links, case.layout.nodes.drop(towns))
    )
    anywhere = {plain: key for (plain, _), key in reversed(link_ids.items())}  # for a pipe adrift
    ids = {
        link: link_ids.get((link, zones[start])) if start in zones else anywhere.get(link)
        for link, start in zip(plan.links, links["start"][list(plan.links)], strict=True)
    }
    if lacking := [link for link, own in ids.items() if own is None]:
        cause = tr(
            "The source that would feed them is not offered these links: {names}.",
            names=examples(links["name"][lacking]),
        )
        raise InputError(Fault(file, "", cause, tr("Feed them from a nearer source.")))
    return Plan(
        {node_ids.get((node, zones.get(node)), node): t for node, t in plan.nodes.items()},
        {str(ids[link]): period for link, period in plan.links.items()},
        sizes={str(ids[link]): size for link, size in plan.sizes.items() if link in ids},
    )
