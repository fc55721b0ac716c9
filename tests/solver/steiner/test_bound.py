"""The bound, its branches and its reductions against exhaustive search."""

from itertools import product

import numpy as np
import pytest
from instances import (
    document,
    exhaustive_optimum,
    instance_of,
    link,
    node,
    random_document,
    valid_plans,
)

from pipeplan.solver.result import Plan, Rule
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.bound.reduction import promising_part
from pipeplan.solver.steiner.graph import directed
from pipeplan.solver.steiner.model import model_of
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.solve import Job, solve

SEEDS = range(300)
WAYS = False, True  # to ascend: in layers, and by periods
SOURCE = node("s", existing=True)


def relaxed(data):
    graph = reachable_part(directed(instance_of(data)))
    return graph, Relaxation(graph, model_of(graph))


def random_prices(relaxation, rng):
    money = max(
        1, np.abs(np.nan_to_num(relaxation.model.amounts[:, :, 0], neginf=0)).max(initial=0)
    )
    count = len(relaxation.sizes)
    return money * rng.exponential(0.3, count) * rng.integers(0, 2, count) / relaxation.sizes


def rounding(graph):
    return 1e-9 * max(1, graph.instance.revenue.max())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_no_plan_beats_the_bound_at_any_prices_in_any_branch(seed):
    data, rng = random_document(seed), np.random.default_rng(seed)
    graph, relaxation = relaxed(data)
    plans, never = list(valid_plans(data)), data["periods"]
    profits = np.array([profit for profit, _, _ in plans], dtype=float)
    periods = np.array(
        [
            [nodes.get(name, never + 1) - 1 for name in graph.instance.node_ids]
            for _, nodes, _ in plans
        ]
    ).reshape(len(plans), graph.root)
    windows = relaxation.windows.copy()

    for _ in range(5):
        inside = ((windows[:, 0] <= periods) & (periods <= windows[:, 1])).all(axis=1)
        prices = random_prices(relaxation, rng)
        bound = min(relaxation.dual(prices, windows, narrow_first=way).bound for way in WAYS)

        assert bound >= profits[inside].max(initial=-np.inf) - rounding(graph)
        if plans:
            chosen = rng.integers(graph.root)
            windows[chosen, rng.integers(2)] = periods[rng.integers(len(plans)), chosen]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_the_reductions_keep_every_plan_that_is_good_enough(seed):
    data, rng = random_document(seed), np.random.default_rng(seed)
    graph, relaxation = relaxed(data)
    best = sorted(valid_plans(data), key=lambda plan: -plan[0])
    best = best[:3] + best[3 :: len(best) // 6 + 1]

    for prices, way in product((0 * relaxation.sizes, random_prices(relaxation, rng)), WAYS):
        dual = relaxation.dual(prices, relaxation.windows, narrow_first=way)
        for profit, nodes, links in best:
            part, plan = promising_part(graph, dual, profit), Plan(nodes, links)
            arcs = part.arcs(plan)

            assert part.plan(arcs) == plan
            assert all(part.allowed[arc, period] for arc, period in arcs.items())


def test_a_node_that_waits_loses_only_its_own_part_of_a_pooled_prize():
    """x and y pool what is left of their prizes. Connecting y a period late earns 10 - 7 - 6."""
    links = [link("s", "x", 7, 7), link("x", "y", 6, 6), link("s", "y", 100, 100)]
    links.append(link("s", "y", 100, 100, id="parallel"))
    graph, relaxation = relaxed(document(2, [SOURCE, node("x", 10, 0), node("y", 10, 0)], links))

    part = promising_part(graph, relaxation.dual(np.zeros(0), relaxation.windows), -3)

    arcs = part.arcs(Plan({"x": 1, "y": 2}, {"sx": 1, "xy": 2}))
    assert [part.allowed[arc, period] for arc, period in arcs.items()] == [True, True]


def test_the_reductions_remove_a_detour_and_a_delay():
    """The best plan earns 30 - 5. The detour costs 4 more, and waiting a period loses 20."""
    links = [link("s", "a", 5, 5), link("s", "a", 9, 9, id="detour")]
    graph, relaxation = relaxed(document(2, [SOURCE, node("a", 30, 10)], links))
    dual = relaxation.dual(np.zeros(0), relaxation.windows)

    assert dual.bound == 25
    assert promising_part(graph, dual, 22).allowed.tolist() == [[True, False]]
    assert promising_part(graph, dual, 21).allowed.tolist() == [[True, False]] * 2


@pytest.mark.slow
@pytest.mark.usefixtures("short_steps")
def test_the_search_alone_nearly_always_finds_the_optimum_and_its_bound_always_holds():
    missed = []
    for seed in SEEDS:
        data = random_document(seed)
        optimum = exhaustive_optimum(data)

        for work in (200, 16 * 200):  # the second has the moves of 200 steps of the usual length
            settings = Settings(engine="search", gap=0, work_limit=work)
            result = solve(Job(instance_of(data), settings))
            assert optimum is None or result.bound >= optimum - 1e-6, seed
            if optimum is None or (result.plan and result.profit >= optimum - 1e-6):
                break

        assert (result.plan is None) == (optimum is None), seed
        if optimum is not None:
            missed += [seed] * (result.profit < optimum - 1e-6)
    assert len(missed) <= len(SEEDS) / 100, missed


def star(revenues, limit):
    nodes = [SOURCE, *(node(f"t{number}", each) for number, each in enumerate(revenues))]
    links = [link("s", each["id"], 10) for each in nodes[1:]]
    budgets = [{"periods": [1], "limit": limit}]
    return instance_of(document(1, nodes, links, budgets=budgets, length_limits=[99]))


def test_a_budget_is_priced_at_the_return_of_the_town_that_it_just_misses():
    """25 pays for two and a half links. The third town returns (30 - 10) / 10 on each unit."""
    result = solve(Job(star([90, 70, 30, 20], limit=25), Settings(gap=0)))

    assert result.prices == {Rule("length", 0): 0, Rule("budget", 0): pytest.approx(2, rel=0.01)}


def test_branching_proves_what_prices_alone_cannot():
    """At any price the bound holds half of the third town: 80 + 60 + 10."""
    settings = Settings(engine="search", gap=0, work_limit=2000)

    result = solve(Job(star([90, 70, 30, 20], limit=25), settings))

    assert (result.profit, result.bound) == (140, pytest.approx(140, abs=0.01))
