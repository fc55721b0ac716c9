"""Faria's primal heuristic: a tree through the nodes that the LP likes, cut into periods.

It also repairs a disconnected integer solution and, with no guide, gives a first plan. What it
returns may miss a requirement: the checker decides.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipeplan.solver.arrays import Bools, Floats
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.graph import START, Graph
from pipeplan.solver.steiner.instance import Sizing
from pipeplan.solver.steiner.schedule import schedule
from pipeplan.solver.steiner.sizing.choice import with_sizes
from pipeplan.solver.steiner.spanning import spanning_tree

THRESHOLDS = (0.5, 0.1)  # the paper's, and a generous one that leaves the choice to the schedule
RESIZINGS = 3
ONE_WAY_WEIGHT = 3  # the weights of other links lie between -1 and 1


def guided_plans(graph: Graph, built_by: Floats) -> Iterator[Plan]:
    """Yield plans that follow a solution X[arc, period], fractional or disconnected."""
    connected_by = np.zeros((graph.root, graph.instance.periods))
    np.add.at(connected_by, graph.head, built_by)
    expected_delay = (1 - connected_by).sum(axis=1).round(3)
    for threshold in THRESHOLDS:
        tree = _tree(graph, built_by[:, -1], connected_by[:, -1] >= threshold)
        for priority in (expected_delay, connected_by[:, -1] < threshold):
            yield graph.plan(schedule(graph, tree, priority))
        if sizing := graph.instance.sizing:
            liked = connected_by[:, -1] >= threshold
            yield from _at_its_sizes(graph, sizing, _leading_to(graph, tree, liked), expected_delay)


def first_plan(graph: Graph) -> Plan:
    """Schedule the cheapest spanning tree."""
    nothing = np.zeros(graph.root)
    tree = _tree(graph, np.zeros(len(graph.tail)), nothing > 0)
    return graph.plan(schedule(graph, tree, nothing))


def _leading_to(graph: Graph, tree: list[int], liked: Bools) -> list[int]:
    """Return the arcs of a tree that are on the way to some nodes."""
    needed = np.append(liked, True)
    for arc in reversed(tree):
        needed[graph.tail[arc]] |= needed[graph.head[arc]]
    return [arc for arc in tree if needed[graph.head[arc]]]


def _at_its_sizes(
    graph: Graph, sizing: Sizing, tree: list[int], priority: Floats
) -> Iterator[Plan]:
    """Schedule a tree at the prices of its sizes. What is left of it may then need smaller ones."""
    instance = graph.instance
    built = {arc: int(graph.allowed[arc].argmax()) for arc in tree}
    for _ in range(RESIZINGS):
        surcharge, running = np.zeros((2, len(instance.link_ids), 1))
        for name, size in with_sizes(instance, graph.plan(built)).sizes.items():
            at = instance.link_index[name], sizing.size_index[size]
            surcharge[at[0]], running[at[0]] = sizing.surcharge[at], sizing.running[at]
        cost = instance.cost + surcharge * sizing.cost_factor + running * sizing.running_factor
        limits = tuple(
            limit
            if limit.surcharge_use is None
            else replace(limit, link_use=limit.link_use + limit.surcharge_use * surcharge)
            for limit in graph.limits
        )
        priced = replace(graph, instance=replace(instance, cost=cost), limits=limits)
        before, built = len(built), schedule(priced, tree, priority)
        yield graph.plan(built)
        if len(built) == before:
            return


def _tree(graph: Graph, built: Floats, liked: np.ndarray) -> list[int]:
    """Join the liked nodes along well-built arcs, then span the rest by cost; parents first."""
    instance = graph.instance
    cost = np.where(graph.allowed, graph.cost, np.inf).min(axis=1, initial=np.inf).clip(min=0)
    cost /= max(cost.max(initial=0), 1e-9)
    link_built = np.bincount(graph.link + 1, built, len(instance.link_ids) + 1).clip(0, 1)
    link_built[1:][instance.link_required_by > 0] = 1
    weight = (1 - link_built[graph.link + 1]) * (cost + 1e-3) + 1e-6 * cost
    # The tree is sought with no directions, so a one-way link comes last, and is seldom turned.
    weight += ONE_WAY_WEIGHT * np.append(~instance.two_way, False)[graph.link]

    usable = graph.link != START
    if len(starts := np.flatnonzero(~usable)):
        worth = instance.revenue[graph.head[starts], 0]
        usable[starts[np.lexsort((worth, built[starts]))[-1]]] = True
    # Of parallel arcs, the lightest comes last and stays.
    arcs = np.flatnonzero(usable)[np.argsort(-weight[usable], kind="stable")]
    ends = np.column_stack([graph.tail[arcs], graph.head[arcs]])
    arc_between = dict(zip(map(tuple, ends.tolist()), arcs.tolist(), strict=True))
    wanted = np.flatnonzero(liked | (instance.node_required_by > 0))
    tree, reached = [], {graph.root}
    for tail, head in spanning_tree(ends, weight[arcs], graph.root, wanted):
        if tail in reached and (tail, head) in arc_between:
            tree.append(arc_between[tail, head])
            reached.add(head)
    return tree
