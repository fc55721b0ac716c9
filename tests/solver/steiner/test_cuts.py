"""Preprocessing, separation and the primal heuristic, each on a case in which it acts."""

import numpy as np
import pytest
from instances import document, instance_of, link, node, ringed_document, valid_plans

from pipeplan.solver.clock import Clock
from pipeplan.solver.result import Plan
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner import separation
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.formulation import Formulation
from pipeplan.solver.steiner.graph import directed
from pipeplan.solver.steiner.heuristic import guided_plans
from pipeplan.solver.steiner.parts import by_start
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.separation import FlowSeparator, integer_cuts
from pipeplan.solver.steiner.tactics import Tactics

TOWNS = [node("a", 30), node("b", 30), node("c", 30), node("s", existing=True)]
RING = [link("s", "a", 50), link("a", "b", 1), link("b", "c", 1), link("c", "a", 2)]
GRAPH = directed(instance_of(document(1, TOWNS, RING)))


def solution(graph=GRAPH, **built):
    names = [*graph.instance.node_ids, "s"]
    ends = zip(graph.tail, graph.head, strict=True)
    return np.array([[built.get(names[tail] + names[head], 0.0)] for tail, head in ends])


def sets(cuts, graph=GRAPH):
    names = np.array([*graph.instance.node_ids, "s"])
    return {"".join(names[inside > 0]).strip("s") for inside in cuts.inside.toarray()}


def separate(built_by, graph=GRAPH, **tactics):
    return FlowSeparator(graph, Tactics(**tactics), Clock(Settings())).cuts(built_by)


def test_a_node_is_reachable_only_once_the_limits_let_a_path_get_there():
    """Links of 3, 3 and 6 km at 5 km a period: a in period 1, b in 2, and c never."""
    nodes = [node("s", existing=True), *map(node, "abc")]
    links = [link(*ends, 1, 1, 1, length=km) for ends, km in (("sa", 3), ("ab", 3), ("bc", 6))]
    instance = instance_of(document(3, nodes, links, length_limits=[5, 5, 5]))

    reachable = reachable_part(directed(instance)).reachable

    assert reachable[1:].tolist() == [[True] * 3, [False, True, True], [False] * 3]


def test_graph_search_cuts_off_a_ring():
    assert sets(integer_cuts(GRAPH, solution(ab=1, bc=1, ca=1))) == {"abc"}
    assert not integer_cuts(GRAPH, solution(sa=1, ab=1, bc=1))


def test_max_flow_cuts_off_a_ring_that_is_only_half_fed():
    assert sets(separate(solution(sa=0.5, ab=1, bc=1, ca=0.5))) == {"abc"}
    assert not separate(solution(sa=0.5, ab=0.5, bc=0.5))


@pytest.mark.parametrize(("looks", "expected"), [(1, {"abc"}), (6, {"abc", "xyz"})])
def test_max_flow_looks_at_the_clock_between_nodes(looks, expected, monkeypatch):
    links = [*RING, *(link(*ends, 1) for ends in ("sx", "xy", "yz", "zx"))]
    graph = directed(instance_of(document(1, [*TOWNS[:3], *map(node, "xyz"), TOWNS[3]], links)))
    rings = solution(graph, ab=1, bc=1, ca=1, xy=0.5, yz=0.5, zx=0.5)
    in_time = iter([False] * looks)
    clock = Clock(Settings()).until(lambda: next(in_time, True))
    monkeypatch.setattr(separation, "SINKS_AT_A_TIME", 1)

    assert sets(FlowSeparator(graph, Tactics(), clock).cuts(rings), graph) == expected


@pytest.mark.parametrize(
    ("nested", "back", "fewest", "expected"),
    [
        (False, True, False, {"abc"}),  # two arcs lead in
        (False, True, True, {"abcx"}),  # one does, here and at the supply
        (False, False, True, {"abcxy"}),
        (True, True, False, {"abc", "abcx", "abcxy"}),
    ],
)
def test_each_kind_of_cut_is_the_one_that_it_should_be(nested, back, fewest, expected):
    """The ring is built, and nothing of the road s-y-x, whose end has links to a and b."""
    nodes = [*TOWNS[:3], node("x"), node("y"), TOWNS[3]]
    links = [*RING[1:], *(link(*ends, 1) for ends in ("sy", "yx", "xa", "xb"))]
    graph = directed(instance_of(document(1, nodes, links)))
    ring = solution(graph, ab=1, bc=1, ca=1)

    cuts = separate(ring, graph, nested_cuts=nested, back_cuts=back, fewest_arcs=fewest)

    assert sets(cuts, graph) == expected


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_cuts_are_broken_by_the_solution_and_kept_by_every_plan(seed):
    data, rng = ringed_document(seed), np.random.default_rng(seed)
    graph = directed(instance_of(data))
    formulation = Formulation(graph)
    amounts = rng.random(graph.allowed.shape) * (rng.random(graph.allowed.shape) < 0.4)
    amounts[graph.tail == graph.root] /= 20

    def columns(built_in):
        built_by = (built_in * graph.allowed).cumsum(axis=1)
        connected = np.array([np.bincount(graph.head, each, graph.root) for each in built_by.T]).T
        sums = built_by[graph.starts, 0].cumsum()
        return np.concatenate([built_by[graph.allowed], connected[graph.reachable], sums])

    cuts = separate(formulation.built_by(columns(amounts)), graph, back_cuts=bool(seed % 2))
    rows = formulation.cuts(cuts).matrix

    assert (rows @ columns(amounts) < 0).all()
    for _, nodes, links in list(valid_plans(data))[::7]:
        built, arcs = np.zeros(graph.allowed.shape), graph.arcs(Plan(nodes, links))
        built[list(arcs), list(arcs.values())] = 1
        assert (rows @ columns(built) >= 0).all()


def test_each_start_gets_the_plans_that_begin_there_and_no_richer_town():
    """Two periods of 5 km on the road a -4- x -4- b, where b is the richer."""
    nodes = [node("a", 2, 1), node("x"), node("b", 6, 3)]
    links = [link(*ends, 1, 1, length=4) for ends in ("ax", "xb")]
    graph = directed(instance_of(document(2, nodes, links, length_limits=[5, 5])))

    periods = [reachable_part(part).reachable.sum(axis=1).tolist() for part in by_start(graph)]

    # The periods in which a, x and b can be connected, from b, from a, and from x alone.
    assert periods == [[1, 2, 2], [2, 2, 1], [1, 2, 1]]


def test_the_heuristic_repairs_a_ring_into_a_plan():
    plan = next(guided_plans(GRAPH, solution(ab=1, bc=1, ca=1)))

    assert check(GRAPH.instance, plan).profit == 90 - 52
