"""A case as releases with no choice of tie-ins made it, so that their plans keep their meaning."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from pipeplan.core.case.case import Case, sharing_a_graph
from pipeplan.core.case.layout import Layout
from pipeplan.core.case.rules.applying import edited
from pipeplan.core.layers.loading import load_layers
from pipeplan.core.network.building import build_network
from pipeplan.core.scenario.scenario_file import draft_of
from pipeplan.solver.result import Plan


class _Part(NamedTuple):
    link: str
    begins: float  # a share of its route
    ends: float


def earlier_case(case: Case) -> Case:
    """Return the case with only the nearest tie-ins, from the centres, and straight routes."""
    scenario, files = case.scenario, case.files
    network = build_network(load_layers(draft_of(scenario), files), scenario, as_earlier=True)
    return sharing_a_graph([(scenario, edited(network, scenario), files)])[0]


def carried_over(plan: Plan, earlier: Case, case: Case) -> Plan | None:
    """Return a plan of the earlier case in today's links; None if a route of it has gone.

    A link that a new foot has cut becomes its parts.
    """
    before, now = _parts(earlier.layout), _parts(case.layout)
    was = {link: link for link in plan.links if link.startswith(("connect:", "tap:"))}
    for name, parts in before.items():
        if not (built := [part for part in parts if part.link in plan.links]):
            continue
        if name not in now or not np.array_equal(_path(earlier, parts), _path(case, now[name])):
            return None
        for new in now[name]:
            middle = (new.begins + new.ends) / 2
            was.update((new.link, old.link) for old in built if old.begins <= middle < old.ends)
    instance = case.instance
    if not was.keys() <= instance.link_index.keys():
        return None
    links = {link: plan.links[old] for link, old in was.items()}
    nodes = {} if links else dict(plan.nodes)  # a free start needs no link
    for link in sorted(links, key=links.__getitem__):
        for end in instance.ends[instance.link_index[link]].tolist():
            if not instance.existing[end]:
                node = instance.node_ids[end]
                nodes.setdefault(node, min(links[link], plan.nodes.get(node, links[link])))
    sizes = {link: plan.sizes[old] for link, old in was.items() if old in plan.sizes}
    return Plan(nodes, links, sizes=sizes)


def _parts(layout: Layout) -> dict[str, list[_Part]]:
    """List the links of each route, by the id that they begin with."""
    links, parts = layout.links[layout.links["route"] >= 0], defaultdict(list)
    for link, begins, ends in links[["begins", "ends"]].itertuples():
        parts[link.partition(".")[0]].append(_Part(link, begins, ends))
    return parts


def _path(case: Case, parts: list[_Part]) -> np.ndarray:
    return case.network.routes[int(case.layout.links["route"][parts[0].link])].path
