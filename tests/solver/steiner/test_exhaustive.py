"""The solver against exhaustive search, on tiny instances with every feature of the model.

FLAT_SEEDS=400 runs that many instances on each engine.
"""

import os
from collections import Counter
from dataclasses import fields

import pytest
from instances import exhaustive_optimum, instance_of, random_document, ringed_document, valid_plans

from pipeplan.solver.mip import libraries
from pipeplan.solver.result import Plan
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.graph import directed
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import DEFAULT, Tactics

pytestmark = pytest.mark.usefixtures("short_steps")
SEEDS = range(400)
COUNT = int(os.environ.get("FLAT_SEEDS", "80"))
EXACT = ["auto", "scip", "highs", "cbc", "gsec"]


@pytest.mark.parametrize(
    ("engine", "seed"),
    [(engine, COUNT * at + seed) for at, engine in enumerate(EXACT) for seed in range(COUNT)],
)
def test_each_exact_engine_proves_the_optimum(engine, seed):
    assert_proves(random_document(seed), engine)


@pytest.mark.parametrize("seed", SEEDS[:25])
@pytest.mark.parametrize("engine", EXACT)
def test_each_engine_finds_the_optimum_among_rings_without_our_heuristics(engine, seed):
    """On the instances above, a heuristic has the best plan and hardly any cut is needed."""
    assert_proves(ringed_document(seed), engine, Tactics(heuristic=False))


@pytest.mark.parametrize("seed", SEEDS[:6])
@pytest.mark.parametrize("tactic", [each.name for each in fields(Tactics)])
def test_no_tactic_changes_the_optimum(tactic, seed):
    assert_proves(ringed_document(seed), "scip", Tactics(**{tactic: False}))


@pytest.mark.parametrize("seed", SEEDS[:30])
@pytest.mark.parametrize("engine", ["auto", "gsec"])
def test_the_optimum_is_proven_without_scip(engine, seed, monkeypatch):
    monkeypatch.setattr(libraries, "scip", lambda: None)

    assert_proves((ringed_document if seed < 6 else random_document)(seed), engine)


def assert_proves(data, engine, tactics=DEFAULT):
    instance, optimum = instance_of(data), exhaustive_optimum(data)
    bounds = []

    job = Job(instance, Settings(engine=engine, gap=0, threads=1), tactics=tactics)
    result = solve(job, lambda news: bounds.append(news.bound))

    if optimum is None:
        assert result.status is Status.INFEASIBLE
        assert all(any(rule.is_requirement for rule in rules) for rules in result.conflicts)
        assert result.conflicts
    else:
        assert result.status is Status.OPTIMAL
        assert result.profit == pytest.approx(optimum, abs=1e-6)
        assert check(instance, result.plan).valid
        assert min(bounds) >= optimum - 1e-9 * max(1, instance.revenue.max())


def test_the_instances_cover_every_feature():
    """A generator that stopped drawing a feature would leave the test above passing."""
    seen = Counter()
    for data in map(random_document, SEEDS):
        links, budgets = data["links"], [set(each["periods"]) for each in data["budgets"]]
        revenues = [each["revenue"] for each in data["nodes"]]
        rooted = any(each["existing"] for each in data["nodes"])
        features = {
            "rooted": rooted,
            "unrooted": not rooted,
            "infeasible": exhaustive_optimum(data) is None,
            "overlapping": any(a & b for i, a in enumerate(budgets) for b in budgets[:i]),
            "non-consecutive": {1, 3} in budgets,
            "quota": bool(data["quotas"]),
            "required node": any("required_by" in each for each in data["nodes"]),
            "required link": any("required_by" in each for each in links),
            "rising revenue": any(each != sorted(each, reverse=True) for each in revenues),
            "banned period": any(None in each["cost"] for each in links),
            "zero cost": any(0 in each["cost"] for each in links),
            "parallel": len({frozenset((e["from"], e["to"])) for e in links}) < len(links),
        }
        seen.update({name: int(present) for name, present in features.items()})

    assert min(seen.values()) >= 15, seen


@pytest.mark.parametrize("seed", SEEDS[:100])
def test_every_valid_plan_passes_the_checker_and_survives_preprocessing(seed):
    data = random_document(seed)
    instance = instance_of(data)
    graph = reachable_part(directed(instance))

    for profit, nodes, links in list(valid_plans(data))[:60]:
        plan = Plan(nodes, links)
        verdict, arcs = check(instance, plan), graph.arcs(plan)

        assert (verdict.violations, verdict.profit) == ((), pytest.approx(profit, abs=1e-6))
        assert graph.plan(arcs) == plan
        assert all(graph.allowed[arc, period] for arc, period in arcs.items())
