"""The solver against exhaustive search, on tiny instances with sizes.

SIZED_SEEDS=400 runs that many instances of each kind on each engine.
"""

import os
from collections import Counter

import pytest
from instances import exhaustive_optimum, instance_of
from sized_instances import KINDS, random_sized_document, sized_optimum

from pipeplan.solver.settings import Settings
from pipeplan.solver.status import MissingEngineError, Status
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import Tactics

COUNT = int(os.environ.get("SIZED_SEEDS", "16"))
EXACT = ["auto", "scip", "highs", "cbc"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("engine", "seed"),
    [(engine, COUNT * at + seed) for at, engine in enumerate(EXACT) for seed in range(COUNT)],
)
@pytest.mark.usefixtures("short_steps")
def test_each_exact_engine_proves_the_optimum(engine, seed, kind):
    """Every other run has no heuristic, which would find the best plan whatever the model says."""
    tactics = Tactics(heuristic=engine == "auto" or seed % 2 == 0)
    data = random_sized_document(kind, seed)

    result = solved(data, Settings(engine=engine, gap=0, threads=1), tactics)

    if (optimum := sized_optimum(data)) is None:
        assert result.status is Status.INFEASIBLE
    else:
        assert result.status is Status.OPTIMAL
        assert result.profit == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(COUNT // 2))
def test_the_search_gives_a_valid_plan_and_a_valid_bound(seed, kind):
    data = random_sized_document(kind, seed)

    result = solved(data, Settings(engine="search", gap=0, work_limit=40), Tactics())

    if not any("min" in quota for quota in data["quotas"]):  # which it may fail to meet
        assert (result.plan is None) == (sized_optimum(data) is None)


def solved(data, settings, tactics):
    """Solve, and hold the plan and every bound on the way against the optimum."""
    instance, optimum, bounds = instance_of(data), sized_optimum(data), []

    result = solve(Job(instance, settings, tactics=tactics), lambda news: bounds.append(news.bound))

    rounding = 1e-9 * max(1, instance.revenue.max())
    if optimum is not None:
        assert min([*bounds, result.bound]) >= optimum - rounding
    if result.plan is not None:
        assert check(instance, result.plan).valid
        assert result.profit <= optimum + rounding
    return result


def test_the_subtour_model_says_that_it_cannot_size():
    job = Job(instance_of(random_sized_document("gas", 0)), Settings(engine="gsec"))

    with pytest.raises(MissingEngineError, match="cannot choose pipe sizes"):
        solve(job)


@pytest.mark.parametrize("kind", KINDS)
def test_the_instances_cover_every_feature(kind):
    """A generator that stopped drawing a feature would leave the tests above passing."""
    seen = Counter()
    for seed in range(100):
        data = random_sized_document(kind, seed)
        table, optimum = data["sizing"], sized_optimum(data)
        prices = [each["surcharge"] for each in data["links"] if each["length"]]
        offered = [[price for price in each if price is not None] for each in prices]
        plain = data | {"sizing": table | {"fluid": None, "simultaneity": 1}}
        features = {
            "infeasible": optimum is None,
            "sizes matter": optimum not in (None, exhaustive_optimum(data)),
            "its own rule matters": kind == "capacity" or optimum != sized_optimum(plain),
            "budget on a subset": any(len(b["periods"]) < data["periods"] for b in data["budgets"]),
            "km limit": any(data["length_limits"]),
            "minimum": any("min" in each for each in data["quotas"]),
            "quota with surcharges": any("surcharges" in each for each in data["quotas"]),
            "deadline": any("required_by" in each for each in data["nodes"]),
            "fixed size": any(len(each) == 1 for each in offered),
            "larger is cheaper": any(each != sorted(each) for each in offered),
            "zero length": len(prices) < len(data["links"]),
            "laid": bool(table["laid"]),
        }
        seen.update({name: int(present) for name, present in features.items()})

    assert min(seen.values()) >= 6, seen
    assert seen["sizes matter"] >= 50, seen
