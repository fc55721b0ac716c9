"""The cheapest sizes for a given tree, and the instance as the solvers take it."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from instances import instance_of, link, node, valid_plans
from sized_instances import GAS, KINDS, random_sized_document, sized_document, sizings

from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.sizing.choice import with_sizes
from pipeplan.solver.steiner.sizing.unfolding import Unfolded

SIZES = [{"name": "small", "capacity": 10}, {"name": "large", "capacity": 20}]
BORES = [{"name": "12 in", "inner_mm": 305}, {"name": "32 in", "inner_mm": 787}]
CHAIN = Plan({"a": 1, "b": 1}, {"sa": 1, "ab": 1})


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(15))
def test_a_tree_gets_the_cheapest_sizes_that_carry_it(seed, kind):
    data = random_sized_document(kind, seed) | {"budgets": [], "quotas": []}
    instance = instance_of(data)
    trees = sorted(valid_plans(data), key=lambda plan: -len(plan[2]))

    for flat, nodes, links in itertools.islice(trees, 0, 60, 10):
        verdict = check(instance, with_sizes(instance, Plan(nodes, links)))

        least = min((added for added, _ in sizings(data, links)), default=None)
        assert verdict.valid == (least is not None)
        assert least is None or verdict.profit == pytest.approx(flat - least, abs=1e-6)


def gas_chain(min_bar, first=(0, 5), second=(0, 3)):
    """Each of two links of 100 km takes 2,678 bar² of the supply's 5,043 in 12 in, and 22 in 32."""
    nodes = [node("s", existing=True), node("a"), node("b", 99, peak=75_000)]
    links = [
        link("s", "a", 1, length=100, surcharge=list(first)),
        link("a", "b", 1, length=100, surcharge=list(second)),
    ]
    fluid = GAS | {"min_bar": min_bar}
    return instance_of(sized_document(1, nodes, links, BORES, {"fluid": fluid}))


def test_the_pipe_that_is_cheapest_to_widen_keeps_the_pressure():
    assert with_sizes(gas_chain(20), CHAIN).sizes == {"sa": "12 in", "ab": "32 in"}


def test_a_size_that_the_plan_names_is_kept():
    plan = replace(CHAIN, sizes={"ab": "12 in"})

    assert with_sizes(gas_chain(20), plan).sizes == {"sa": "32 in", "ab": "12 in"}


def test_where_no_sizes_will_do_the_nearest_are_given():
    instance = gas_chain(69.9)

    plan = with_sizes(instance, CHAIN)

    assert plan.sizes == {"sa": "32 in", "ab": "32 in"}
    assert [breach.kind for breach in check(instance, plan).breaches] == ["low_pressure"]


def test_a_link_that_is_offered_in_no_size_is_left_for_the_checker_to_name():
    instance = gas_chain(20, second=(None, None))

    verdict = check(instance, with_sizes(instance, CHAIN))

    assert [breach.kind for breach in verdict.breaches] == ["wrong_size"]


def test_dear_cash_outweighs_a_saving_in_running_costs():
    """The large size costs 4 more and saves 5."""
    nodes = [node("s", existing=True), node("a", peak=1)]
    links = [link("s", "a", 1, surcharge=[0, 4], running=[6, 1])]
    instance, plan = instance_of(sized_document(1, nodes, links, SIZES)), Plan({"a": 1}, {"sa": 1})

    assert with_sizes(instance, plan).sizes == {"sa": "large"}
    assert with_sizes(instance, plan, cash_price=0.5).sizes == {"sa": "small"}


def test_the_incumbent_gives_new_sizes_to_a_plan_whose_own_will_not_do():
    incumbent = Incumbent(gas_chain(20))

    profit = incumbent.offer(replace(CHAIN, sizes={"sa": "12 in", "ab": "12 in"}))

    assert profit == 99 - 2 - 3


def with_a_laid_pipe(peak):
    """A small pipe is laid from s to p. Town a can be reached from either."""
    nodes = [node("s", existing=True), node("p", 7, 7, existing=True, peak=peak)]
    nodes += [node("a", 50, 40, peak=2)]
    links = [
        link("p", "a", 1, 1, surcharge=[0, 4], running=[2, 3]),
        link("s", "a", 9, 9, surcharge=[0, 4]),
    ]
    laid = [{"from": "s", "to": "p", "length": 5, "size": "small"}]
    return instance_of(sized_document(2, nodes, links, SIZES, {"laid": laid}, length_limits=[1, 1]))


def arcs_of(unfolded):
    graph = unfolded.graph()
    names = graph.instance.node_ids
    return {names[one] + names[other] for one, other in zip(graph.origin, graph.head, strict=True)}


def test_a_laid_pipe_is_the_only_way_to_its_end():
    instance = with_a_laid_pipe(8)

    assert arcs_of(Unfolded(instance, instance.sizing)) == {"sp", "pa", "sa"}


def test_a_laid_branch_that_is_overfull_already_is_closed():
    instance = with_a_laid_pipe(11)

    assert arcs_of(Unfolded(instance, instance.sizing)) == {"sa"}


def test_a_plan_earns_the_same_unfolded():
    """The laid pipe takes no km and earns nothing, and the least running cost is paid once."""
    instance = with_a_laid_pipe(8)
    unfolded = Unfolded(instance, instance.sizing)
    plan = Plan({"a": 1}, {"pa": 1}, sizes={"pa": "large"})

    verdict = check(unfolded.instance, unfolded.unfold(plan))

    assert (verdict.violations, verdict.profit) == ((), 50 - 1 - 4 - 3)
    assert unfolded.fold(unfolded.unfold(plan)) == plan
    assert np.array_equal(unfolded.instance.cost[0], [3, 3])
