"""Each reduction fires on a graph worked by hand, and its tree maps back to a checked plan."""

import itertools
import math

import numpy as np
import pytest
from instances import document, instance_of, link, node

from pipeplan.solver.clock import Clock
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.single.bounds import ascents_from
from pipeplan.solver.steiner.single.reductions import reduced
from pipeplan.solver.steiner.single.translation import Translation
from pipeplan.solver.steiner.single.trees import tree_among

CLOCK = Clock(Settings(work_limit=1))


def ledger_of(prizes, costs):
    """Nodes are letters, and S exists. A link is named by its ends."""
    nodes = [node(name, prize, existing=name == "S") for name, prize in prizes.items()]
    links = [link(name[0], name[1], cost, id=name) for name, cost in costs.items()]
    instance = instance_of(document(1, nodes, links))
    return Translation(instance, Incumbent(instance))


def mapped_back(translation, problem, nodes=None):
    """Return the links and the profit of the tree of some nodes, as the checker passed them."""
    nodes = np.arange(len(problem.prize)) if nodes is None else np.array(nodes)
    translation.offer(problem, tree_among(problem, problem.arcs(), nodes))
    return set(translation.incumbent.plan.links), translation.incumbent.profit


def with_knot(prizes, costs):
    """Add what no test can reduce: five towns that junctions join three at a time, at 10 a link.

    Two towns are 20 apart, and a junction joins three for 30. The best tree has two junctions.
    """
    prizes, costs = dict.fromkeys("ABCDE", 100) | prizes, dict(costs)
    for junction, towns in zip("0123456789", itertools.combinations("ABCDE", 3), strict=True):
        prizes[junction] = 0
        costs |= {junction + town: 10 for town in towns}
    return ledger_of(prizes, costs)


def left_of(translation):
    """Reduce, and count the nodes and edges beyond the knot's."""
    problem = reduced(translation.problem, 200, CLOCK)
    return problem, (len(problem.prize) - 15, len(problem.cost) - 30)


@pytest.mark.parametrize(("cost", "edges"), [(19, 1), (20, 0)])
def test_a_link_goes_if_a_path_is_as_cheap(cost, edges):
    translation = with_knot({}, {"AB": cost})

    problem, extra = left_of(translation)

    assert extra == (0, edges)
    links = {"AB"} if edges else {"0A", "0B"}
    assert mapped_back(translation, problem, [0, 1] if edges else [0, 1, 5]) == (links, 200 - cost)


def test_a_path_is_only_as_dear_as_its_stretches_between_rich_towns():
    """The shortest other path from F to G is 44, but it can go by a town, 22 from either."""
    prizes, ties = {"F": 100, "G": 100}, {"F0": 12, "F9": 12, "G4": 12, "G5": 12}
    assert left_of(with_knot(prizes, ties | {"FG": 21}))[1] == (2, 5)
    assert left_of(with_knot(prizes, ties | {"FG": 22}))[1] == (2, 4)


def test_loops_and_the_dearer_of_parallel_links_go():
    problem, extra = left_of(with_knot({}, {"AA": 0, "AB": 18, "BA": 17}))

    assert (extra, problem.cost.max()) == ((0, 1), 17)


@pytest.mark.parametrize(("prize", "links", "gain"), [(4, set(), 0), (8, {"x0"}, 3)])
def test_a_leaf_is_dropped_or_built_with_its_neighbour(prize, links, gain):
    translation = with_knot({"x": prize}, {"x0": 5})

    problem, extra = left_of(translation)

    assert (extra, problem.prize[5]) == ((0, 0), gain)  # junction 0 follows the five towns
    plan = mapped_back(translation, problem, [0, 1, 2, 5])
    assert plan == ({"0A", "0B", "0C"} | links, 300 - 30 + gain)


def test_a_poor_node_between_two_becomes_one_link_less_its_prize():
    translation = with_knot({"x": 2}, {"Ax": 7, "xB": 8})

    problem, extra = left_of(translation)

    assert (extra, problem.cost.max()) == ((0, 1), 7 + 8 - 2)
    assert mapped_back(translation, problem, [0, 1]) == ({"Ax", "xB"}, 202 - 15)


@pytest.mark.parametrize(("cost", "nodes"), [(13, 1), (14, 0)])
def test_a_fork_of_three_goes_if_paths_join_its_neighbours_as_cheaply(cost, nodes):
    """Two paths cost 40: more than 3 x 13, and less than 3 x 14."""
    assert left_of(with_knot({"x": 0}, dict.fromkeys(["xA", "xB", "xC"], cost)))[1][0] == nodes


@pytest.mark.parametrize(("cost", "nodes"), [(14, 1), (15, 0)])
def test_a_fork_of_four_must_lose_to_paths_for_every_subset(cost, nodes):
    """At 14 it is no use for three (42 against 40), but is for all four (56 against 60)."""
    translation = with_knot({"x": 0}, dict.fromkeys(["xA", "xB", "xC", "xD"], cost))

    assert left_of(translation)[1][0] == nodes


def test_a_tree_through_a_removed_fork_gets_both_its_links_back():
    """No tree needs all three of x's links, but the best one, Ax and xB, needs two."""
    costs = {"xA": 2, "xB": 2, "xC": 9, "AC": 7, "BC": 8}
    translation = ledger_of({"x": 0, "A": 20, "B": 20, "C": 20}, costs)

    problem = reduced(translation.problem, 200, CLOCK)

    assert problem.size == 1
    assert mapped_back(translation, problem) == ({"xA", "xB", "AC"}, 60 - 11)


def test_neighbours_fuse_along_a_cheapest_link_that_both_can_pay():
    translation = with_knot({"F": 30}, {"FA": 6, "F9": 11, "F8": 11})

    problem, extra = left_of(translation)

    assert (extra[0], problem.prize.max()) == (0, 100 + 30 - 6)
    assert mapped_back(translation, problem, [problem.prize.argmax()]) == ({"FA"}, 124)


def test_the_best_tree_may_be_a_single_leaf_unless_there_is_a_source():
    """A pays for its link to b, but nothing there pays for the way on."""
    prizes, costs = {"A": 9, "b": 0, "C": 5}, {"Ab": 4, "bC": 8}
    free, rooted = ledger_of(prizes, costs), ledger_of(prizes | {"S": 0}, costs | {"SC": 1})

    assert mapped_back(free, reduced(free.problem, 200, CLOCK)) == (set(), 9)
    assert mapped_back(rooted, reduced(rooted.problem, 200, CLOCK)) == ({"SC"}, 4)


def test_the_ascent_rules_out_what_cannot_beat_a_known_tree():
    """S-a-T loses 4, which the ascent proves. By way of b it is 7, and leaving T out is 10."""
    translation = ledger_of({"S": 0, "a": 0, "b": 0, "T": 10}, {"Sa": 2, "aT": 2, "Sb": 4, "bT": 3})
    problem = translation.problem

    (ascent,) = ascents_from(problem, problem.arcs(), 0, CLOCK)
    nodes, edges, optional = ascent.promising(6)

    assert ascent.floor == 4
    assert ascent.promising(7)[0].all()
    assert (nodes.tolist(), edges.tolist()) == ([1, 1, 0, 1], [1, 1, 0, 0])
    rest = problem.requiring(~optional).part(nodes, edges)
    assert rest.prize.tolist() == [math.inf, 0, math.inf]
    assert mapped_back(translation, rest) == ({"Sa", "aT"}, 6)


def test_an_ascent_from_one_start_bounds_the_trees_without_it():
    """Without A, B alone loses 9 + 2, and C alone 9 + 5. Together they lose 9 + 20."""
    problem = ledger_of({"A": 9, "B": 5, "C": 2}, {"AB": 20, "BC": 20}).problem

    (ascent,) = ascents_from(problem, problem.arcs(), 0, CLOCK)

    assert np.array_equal(ascent.floors_without_root()[1:], [11, 14])
