"""How futures are drawn, and the instance that each makes."""

import numpy as np
import pytest
from futures import ROADS, TOWNS, fork, study_of
from layers import at, line, problems_of, town
from small_cases import solved

from pipeplan.core.plan.locking import built_until
from pipeplan.core.studies.stress.futures import Future
from pipeplan.core.studies.stress.trial import check_ranges

WIDE = {"shape": "even", "demand": [0.5, 1.1], "town_demand": [0.9, 1.3], "margin": [1, 2]}


def futures(stress, count, seed=0):
    lottery = study_of(fork(stress), count, seed).draws.lottery
    return [lottery.future(draw) for draw in range(1, count + 1)]


def flat(some):
    return [[*each[:3], *each.regions, *each.towns] for each in some]


def test_a_draw_depends_on_the_seed_and_not_on_how_many_there_are():
    assert flat(futures(WIDE, 5)) == flat(futures(WIDE, 300))[:5]
    assert flat(futures(WIDE, 5)) != flat(futures(WIDE, 5, seed=1))


@pytest.mark.parametrize(
    ("shape", "mean", "under_the_forecast"),
    [("even", 0.8, 5 / 6), ("peaked", (0.5 + 1 + 1.1) / 3, 5 / 6), ("ends", 0.8, 0.5)],
)
def test_each_shape_has_the_mean_of_its_distribution(shape, mean, under_the_forecast):
    drawn = futures(WIDE | {"shape": shape, "towns": {"B": [0.5, 1.1]}}, 1024)
    overall, own = np.array([(each.demand, each.towns[1]) for each in drawn]).T
    for factors, error in ((overall, 0.002), (own, 0.03)):
        assert 0.5 <= factors.min() <= factors.max() <= 1.1
        assert factors.mean() == pytest.approx(mean, abs=error)
        assert (factors < 1).mean() == pytest.approx(under_the_forecast, abs=2 * error)


def test_factors_are_independent_of_each_other():
    drawn = np.array(flat(futures(WIDE | {"cost_per_km": [1, 2], "region_demand": [0, 2]}, 1024)))
    assert np.abs(np.corrcoef(drawn.T) - np.eye(8)).max() < 0.1


def elaborate(demands=(100, 40, 20, 50), margin=1, per_km=1, built=None):
    """Return a case with every kind of money and rule."""
    towns = [*TOWNS, town("D", 40, 0, name="Dale", region="East")]
    rates = {"discount_rate": 0.05, "cost_inflation": 0.03, "upkeep_rate": 0.01, "take_up": 0.9}
    prices = {"cost_per_demand": 0.5, "cost_per_town": 7, "cost_per_tap": 3}
    scenario = fork(
        towns=[each | {"demand": demand} for each, demand in zip(towns, demands, strict=True)],
        roads=[*ROADS, line("candidate", (20, 0), (40, 0))],
        horizon={"periods": 3, "km_per_period": 30},
        economics=rates | prices | {"margin_per_demand": margin, "cost_per_km": 10 * per_km},
        town_edits={"B": {"grant": 30}},
        route_edits=[{"at": at(10, -5), "cost": 244}],
        budgets=[{"periods": [1, 2, 3], "limit": 900}],
        regional_budgets=[{"regions": ["East"], "periods": [2, 3], "limit": 700}],
        supply_limits=[{"year": 2032, "demand": 400}],
        targets=[{"year": 2032, "demand": 120}, {"year": 2032, "towns": 2}],
    )
    scenario.set(("built",), built) if built else None
    return scenario


@pytest.mark.parametrize("locked", [False, True])
@pytest.mark.slow
def test_a_future_is_the_scenario_with_those_figures_typed_in(locked):
    built = locked and built_until(solved(elaborate().case()), 2030)
    future = Future(0.8, 1.25, 1.4, regions=np.array([0.5, 2]), towns=np.array([1.5, 1, 0.5, 3]))
    drawn = study_of(elaborate(built=built)).draws.exposure.instance_in(future)
    typed = elaborate((60, 64, 4, 60), 1.25, 1.4, built).case().instance
    assert drawn.link_ids == typed.link_ids
    for part in ("revenue", "cost", "spend"):
        np.testing.assert_allclose(getattr(drawn, part), getattr(typed, part))
    assert drawn.budgets == typed.budgets
    for own, other in zip(drawn.quotas, typed.quotas, strict=True):
        for part in ("nodes", "links", "min", "max"):
            assert getattr(own, part) == pytest.approx(getattr(other, part))


def test_ranges_for_what_is_not_there_are_refused():
    case = fork({"regions": {"North": [1, 2]}, "towns": {"Z": [0, 1]}}).case()
    assert problems_of(check_ranges, case, case.scenario.stress, "s.toml") == [
        's.toml, stress, regions: No town lies in the region "North". Use some of: East, West.',
        's.toml, stress, towns: No town has the id "Z". Correct the id, or remove its range.',
    ]
    (scenario := fork({"region_demand": [0.9, 1]})).set(("towns", "region"), None)
    case = scenario.case()
    assert "have no regions" in problems_of(check_ranges, case, case.scenario.stress)[0]


@pytest.mark.parametrize("span", [[1.2, 0.8], [-20, 20], [1], 0.2, ["a", "b"], [True, 2], [0, 101]])
def test_a_wrong_range_is_named(span):
    (problem,) = problems_of(fork({"margin": span}).case)
    assert problem.startswith("stress, margin: ")
    assert problem.endswith("the lower first, as in [0.8, 1.2].")
