"""Plans with sizes that need no search: every town is connected by its shortest way."""

import random
from itertools import pairwise

import networkx as nx
from layers import case_from, town

from pipeplan.core.plan.outcome import Outcome
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.sizing.choice import with_sizes

BORES = [{"name": f"DN{mm}", "inner_mm": mm, "cost_per_km": mm} for mm in (50, 80, 125, 200, 400)]
GAS = {"by": "gas", "supply_bar": 40, "min_bar": 8, "peak_per_demand": 30, "compressibility": 0.9}
WATER = {"by": "water", "supply_bar": 12, "min_bar": 2, "peak_per_demand": 0.2}


def connecting(case, periods=None):
    """Connect some towns in some periods, or else all in the first, at the cheapest sizes."""
    instance, graph, nodes, links = case.instance, nx.Graph(), {}, {}
    for link, ends, km in zip(instance.link_ids, instance.ends, instance.length, strict=True):
        start, end = ("" if instance.existing[k] else instance.node_ids[k] for k in ends)
        if km < graph.get_edge_data(start, end, {"weight": 1e9})["weight"]:
            graph.add_edge(start, end, weight=km, link=link)
    paths = nx.single_source_dijkstra_path(graph, "")
    periods = periods or {each: 1 for each in case.network.towns.index if each in paths}
    for name, period in sorted(periods.items(), key=lambda each: each[1]):
        for start, end in pairwise(paths[name]):
            nodes.setdefault(end, period)
            links.setdefault(graph[start][end]["link"], period)
    plan = with_sizes(instance, Plan(nodes, links))
    verdict = check(instance, plan)
    assert verdict.valid, verdict.violations
    ending = Status.FEASIBLE, StopReason.TIME_LIMIT
    return Outcome(case, Result(*ending, "auto", 0.0, plan, verdict.profit, verdict.profit + 1))


def scattered(seed, rules, count=25, **tables):
    """Return some towns on hills around two sources, with routes between neighbours."""
    draw = random.Random(seed)
    towns = [
        town(f"T{k}", draw.uniform(0, 40), draw.uniform(0, 25), draw.randint(20, 300))
        | {"height": draw.randint(0, 70)}
        for k in range(count)
    ]
    towns.append(town("At the source", 0, 12, height=35))
    sources = [town("West", 0, 12, height=40), town("East", 40, 5, height=25)]
    tables = {
        "pipe_sizes": BORES,
        "sizing": rules,
        "network": {"generate_candidates": True},
    } | tables
    return case_from(towns, None, sources, **tables)
