"""Preprocessing, separation and the primal heuristic, each on a case in which it acts."""

import numpy as np
from instances import document, instance_of, link, node

from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.graph import directed
from pipeplan.solver.steiner.heuristic import guided_plans
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.separation import FlowSeparator, integer_cuts
from pipeplan.solver.steiner.tactics import Tactics

TOWNS = [node("a", 30), node("b", 30), node("c", 30), node("s", existing=True)]
RING = [link("s", "a", 50), link("a", "b", 1), link("b", "c", 1), link("c", "a", 2)]
GRAPH = directed(instance_of(document(1, TOWNS, RING)))


def solution(**built):
    names = [*GRAPH.instance.node_ids, "s"]
    ends = zip(GRAPH.tail, GRAPH.head, strict=True)
    return np.array([[built.get(names[tail] + names[head], 0.0)] for tail, head in ends])


def sets(cuts):
    return {"".join(np.array([*GRAPH.instance.node_ids, "s"])[inside]) for inside in cuts.inside}


def test_a_node_is_reachable_only_once_the_limits_let_a_path_get_there():
    """Links of 3, 3 and 6 km at 5 km a period: a in period 1, b in 2, and c never."""
    nodes = [node("s", existing=True), *map(node, "abc")]
    links = [link(*ends, 1, 1, 1, length=km) for ends, km in (("sa", 3), ("ab", 3), ("bc", 6))]
    instance = instance_of(document(3, nodes, links, length_limits=[5, 5, 5]))

    reachable = reachable_part(directed(instance)).reachable

    assert reachable[1:].tolist() == [[True] * 3, [False, True, True], [False] * 3]


def test_graph_search_cuts_off_a_ring():
    assert sets(integer_cuts(GRAPH, solution(ab=1, bc=1, ca=1))) == {"abc"}
    assert not sets(integer_cuts(GRAPH, solution(sa=1, ab=1, bc=1)))


def test_max_flow_cuts_off_a_ring_that_is_only_half_fed():
    separator = FlowSeparator(GRAPH, Tactics())

    assert sets(separator.cuts(solution(sa=0.5, ab=1, bc=1, ca=0.5))) == {"abc"}
    assert not sets(separator.cuts(solution(sa=0.5, ab=0.5, bc=0.5)))


def test_the_heuristic_repairs_a_ring_into_a_plan():
    plan = next(guided_plans(GRAPH, solution(ab=1, bc=1, ca=1)))

    assert check(GRAPH.instance, plan).profit == 90 - 52
