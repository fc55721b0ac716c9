"""The single-period framework against exhaustive search, with each tactic on and off."""

import itertools
import math
import random

import numpy as np
import pytest
from instances import document, exhaustive_optimum, instance_of, link, node, random_document

from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.single.translation import applies
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import Tactics


def tiny_document(seed):
    """The first period of an instance with every feature, without limits or negative money."""
    data = random_document(seed)
    for each in data["nodes"]:
        each["revenue"] = [abs(each["revenue"][0])]
        if "required_by" in each:
            each["required_by"] = 1
    for each in data["links"]:
        each["cost"] = [each["cost"][0] and abs(each["cost"][0])]
        each.pop("spend", None)
        each.pop("required_by", None)
    return data | {"periods": 1, "length_limits": [None], "budgets": [], "quotas": []}


def knotty_document(seed, size=11):
    """Towns that are joined mostly through junctions, at costs so alike that bounds leave gaps."""
    rng = random.Random(seed)
    towns, money = rng.randint(4, size - 4), rng.choice([1, 1, 0.37])
    low, high = rng.choice([(1, 1), (2, 3), (5, 8), (0, 6)])
    prizes = [
        rng.randint(low, 3 * high) if i < towns else rng.choice([0, 0, 1]) for i in range(size)
    ]
    nodes = [node(f"n{index}", prize * money) for index, prize in enumerate(prizes)]
    for each in rng.sample(nodes, rng.choice([0, 0, 1, 2])):
        each.update(rng.choice([{"existing": True}, {"required_by": 1}]))
    pairs = [(one, other) for one in range(towns) for other in rng.sample(range(towns, size), 2)]
    pairs += [(rng.randrange(size), rng.randrange(towns, size)) for _ in range(rng.randint(2, 12))]
    links = [
        link(f"n{one}", f"n{other}", rng.randint(low, high) * money, id=f"l{index}")
        for index, (one, other) in enumerate(pairs)
    ]
    return document(1, nodes, links)


def best_over_node_sets(data):
    """Join each set of nodes by Kruskal's method, and return the best profit, if there is one."""
    existing = {each["id"] for each in data["nodes"] if each.get("existing")}
    required = {each["id"] for each in data["nodes"] if "required_by" in each}
    revenue = {each["id"]: each["revenue"][0] for each in data["nodes"]}
    free = sorted(revenue.keys() - existing - required)
    links = sorted((each["cost"][0], each["from"], each["to"]) for each in data["links"])
    best = -math.inf
    for chosen in itertools.product([False, True], repeat=len(free)):
        new = required.union(itertools.compress(free, chosen))
        piece = {name: name for name in new} | dict.fromkeys(existing, "supply")
        profit = sum(revenue[name] for name in new)
        for cost, one, other in links:
            if one in piece and other in piece and (old := piece[one]) != piece[other]:
                piece = {name: piece[other] if at == old else at for name, at in piece.items()}
                profit -= cost
        if len(set(piece.values())) <= 1:
            best = max(best, profit)
    return best if best > -math.inf else None


def assert_proves(data, optimum, tactics):
    instance, bounds = instance_of(data), []

    job = Job(instance, Settings(gap=0, threads=1), tactics=tactics)
    result = solve(job, lambda news: bounds.append(news.bound))

    if optimum is None:
        assert result.status is Status.INFEASIBLE
        assert result.conflicts
    else:
        assert (result.status, check(instance, result.plan).valid) == (Status.OPTIMAL, True)
        assert result.profit == pytest.approx(optimum, abs=1e-6)
        assert min(bounds) >= optimum - 1e-9 * max(1, instance.revenue.max())


def every_tactic(seed):
    """Without the ascent an engine for any instance runs, which is slow, so that is rarer."""
    ascents = [True, False] if seed % 10 == 0 else [True]
    return [Tactics(reductions=r, ascent=a) for r in (True, False) for a in ascents]


@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize(
    ("draw", "search"),
    [(tiny_document, exhaustive_optimum), (knotty_document, best_over_node_sets)],
)
@pytest.mark.slow
def test_it_proves_the_optimum(draw, search, seed):
    data = draw(seed)
    optimum = search(data)

    for tactics in every_tactic(seed):
        assert_proves(data, optimum, tactics)


def test_most_of_those_instances_are_for_the_framework():
    """Were they sent down the general path, the tests above would still pass."""
    assert np.mean([applies(instance_of(tiny_document(seed))) for seed in range(100)]) > 0.7
    assert all(applies(instance_of(knotty_document(seed))) for seed in range(100))
