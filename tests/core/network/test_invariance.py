"""The order of rows, the direction of lines and the CRS change neither lengths nor profit."""

import random

import numpy as np
import pytest
from layers import as_geojson, draft_of, feature
from pyproj import Transformer

import pipeplan
from pipeplan.core.base.files import uploaded
from pipeplan.core.case.case import case_of

UTM = "EPSG:25832"
OTHER_CRS = ["EPSG:4326", "EPSG:3857", "EPSG:3035", "EPSG:25833"]


def district(rng):
    """Return shapes in metres, with near misses, T-junctions, crossings, repeats and ties."""

    def corner():
        return np.array([rng.randrange(4), rng.randrange(4)]) * 200.0

    def near(point, metres):
        return point + np.array([rng.uniform(-metres, metres) for _ in "xy"])

    lines = [("existing", [np.array([0.0, -100]), np.array([0.0, 700])])]
    for _ in range(8):
        stops = [near(corner(), rng.choice([0, 0, 9])) for _ in range(rng.choice([2, 2, 3]))]
        lines += [("candidate", stops)] * rng.choice([1, 1, 1, 2])
    spots = [near(corner(), rng.choice([0, 9, 90])) for _ in range(6)]
    spots += [near(spots[0], 9), corner() + 100]  # on top of another; in the middle of a block
    towns = [({"id": k, "demand": rng.uniform(0, 2)}, spot) for k, spot in enumerate(spots)]
    return towns, lines


def built(towns, lines, rules, crs=UTM):
    transformer = Transformer.from_crs(UTM, crs, always_xy=True)

    def placed(point):
        return list(transformer.transform(point[0] + 650_000, point[1] + 5_400_000))

    layers = {
        "towns": [feature("Point", placed(spot), **columns) for columns, spot in towns],
        "pipelines": [
            feature("LineString", [placed(stop) for stop in stops], status=status)
            for status, stops in lines
        ],
    }
    files = {f"{role}.json": as_geojson(shapes, crs=crs) for role, shapes in layers.items()}
    draft = draft_of(
        **{role: {"file": f"{role}.json"} for role in layers},
        network=rules,
        economics={"cost_per_km": 40},
    )
    case = case_of(draft, "", uploaded(files))
    result = pipeplan.solve(case, pipeplan.Settings(gap=0, threads=1))
    assert result.status == "optimal"
    return sorted(case.instance.length), result.profit


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_saving_the_same_layers_another_way_changes_nothing(seed):
    rng = random.Random(seed)
    towns, lines = district(rng)
    rules = {
        "tie_in_km": rng.choice([0, 0.15, 0.15]),
        "generate_candidates": rng.random() < 0.5,
        "join_crossings": rng.random() < 0.5,
    }
    lengths, profit = built(towns, lines, rules)
    shuffled = (rng.sample(rows, len(rows)) for rows in (towns, lines))
    turned = [(status, stops[:: rng.choice([1, -1])]) for status, stops in lines]
    for (other_lengths, other_profit), km in (
        (built(*shuffled, rules), 1e-7),
        (built(towns, turned, rules), 1e-7),
        # Between the same ends, a straight line of one CRS lies centimetres from another's.
        (built(towns, lines, rules, rng.choice(OTHER_CRS)), 1e-3),
    ):
        assert other_lengths == pytest.approx(lengths, abs=km)
        assert other_profit == pytest.approx(profit, abs=100 * km)
