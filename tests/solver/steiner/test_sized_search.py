"""The search with sizes: its running totals, its plans, and the mixing of their branches."""

import numpy as np
import pytest
from instances import instance_of, link, node
from sized_instances import (
    KINDS,
    random_sized_document,
    ringed_sized_document,
    sized_document,
    sized_optimum,
)

from pipeplan.solver.clock import Clock
from pipeplan.solver.result import Plan
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.model import model_of
from pipeplan.solver.steiner.search.mixing import Mixer
from pipeplan.solver.steiner.search.recipes import Loop, Phase
from pipeplan.solver.steiner.search.runs import NOTHING, Run, Start
from pipeplan.solver.steiner.search.terrain import Terrain
from pipeplan.solver.steiner.sizing.unfolding import Unfolded
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import Tactics


def terrain_of(data):
    instance = instance_of(data)
    graph = Unfolded(instance, instance.sizing).graph()
    return Terrain(graph, Relaxation(graph, model_of(graph)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("loop", Loop)
@pytest.mark.parametrize("draw", [random_sized_document, ringed_sized_document])
def test_a_run_values_its_best_tree_as_the_checker_does(draw, loop, kind):
    """The incumbent would size a wrong plan again, and so hide a slip in the totals."""
    checked = 0
    for seed in range(4):
        terrain = terrain_of(draw(kind, seed))
        if not len(terrain.graph.tail):
            continue
        instance = terrain.graph.instance
        start = Start(NOTHING, NOTHING, 0 * terrain.grains, terrain.direct(1))
        run = Run(terrain, start, seed, Incumbent(instance), Clock(Settings()))

        run.anneal(Phase(loop, 1, 1.0, 0.01, kink=0.5, pace=0.02), 2)

        if run.value > -np.inf:
            best = run.best()
            verdict = check(instance, terrain.plan(best.arcs, best.periods, best.sizes))
            assert verdict.violations == ()
            assert run.value == pytest.approx(verdict.profit, rel=1e-6, abs=1e-6)
            checked += 1
    assert checked


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_the_search_alone_finds_the_optimum_among_rings(seed, kind):
    data = ringed_sized_document(kind, seed)
    settings = Settings(engine="search", gap=0, work_limit=40)

    result = solve(Job(instance_of(data), settings, tactics=Tactics(tolls=False)))

    assert result.profit == pytest.approx(sized_optimum(data))


def test_the_best_branches_of_two_plans_make_a_third_within_the_budget():
    """Of a, b, c and of c, d, e, the budget of 35 has room for a, c and e: 50 + 40 + 60 - 35."""
    sizes = [{"name": "small", "capacity": 10}, {"name": "large", "capacity": 20}]
    towns = {"a": (50, 15), "b": (20, 1), "c": (40, 1), "d": (30, 1), "e": (60, 1)}
    nodes = [node("s", existing=True), *(node(k, r, peak=p) for k, (r, p) in towns.items())]
    links = [link("s", town, 10, surcharge=[0, 5]) for town in towns]
    budgets = [{"periods": [1], "limit": 35}]
    terrain = terrain_of(sized_document(1, nodes, links, sizes, budgets=budgets))

    def start(names):
        plan = Plan(dict.fromkeys(names, 1), {f"s{name}": 1 for name in names})
        arcs = np.array(list(terrain.graph.arcs(plan)))
        large = terrain.graph.head[arcs] == terrain.graph.instance.node_index["a"]
        return Start(arcs, 0 * arcs, np.zeros(1), NOTHING, large.astype(np.int64))

    mixer = Mixer(terrain.model, terrain.catalogue)
    mixer.add(start("abc"))
    mixed = mixer.mix(start("cde"), Clock(Settings()))

    plan = terrain.plan(mixed.arcs, mixed.periods, mixed.sizes)
    assert plan.sizes == {"sa": "large", "sc": "small", "se": "small"}
    assert check(terrain.graph.instance, plan).profit == pytest.approx(115)
