"""Generated routes against the optimum by geometry. Positions are in km, and a km costs 10."""

import math

import numpy as np
import pytest
from layers import as_geojson, at, case_from, feature, finding, findings_of, line, town
from rasters import painted
from scipy.optimize import minimize_scalar

from pipeplan.core.base.progress import watched_by
from pipeplan.core.network.routing import ways

ANGLES = (0, 9, 45, 203)


def turned(degrees, east, north):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return east * cos - north * sin, east * sin + north * cos


def routed(source, towns, *terrain, lines=None, **tables):
    """Build a case from terrain layers, each a raster's bytes or features, and its keys."""
    files, layers = {}, []
    for number, (content, keys) in enumerate(terrain):
        is_raster = isinstance(content, bytes)
        name = f"ground{number}.{'tif' if is_raster else 'geojson'}"
        files[name] = content if is_raster else as_geojson(content)
        layers.append({"file": name} | keys)
    rows = [town(name, *spot) for name, spot in zip("ABCDEF", towns, strict=False)]
    tables = {"network": {"generate_candidates": True}, "terrain": layers} | tables
    return case_from(rows, lines, source and [town("S", *source)], files=files, **tables)


def cost_in_km(case):
    return case.layout.links["price"].sum() / 10


def factors(value_at, degrees=0, **options):
    content = painted(lambda x, y: value_at(*turned(-degrees, x, y)), **options)
    return content, {"raster": "factor"}


def road(*stops, factor=0.5):
    shape = feature("LineString", [at(*stop) for stop in stops], name="Road")
    return [shape], {"corridor_factor": factor}


def box(west, south, east, north, **properties):
    ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return [feature("Polygon", [[at(*corner) for corner in ring]], **properties)]


@pytest.mark.parametrize("degrees", ANGLES)
def test_a_route_is_refracted_where_the_ground_gets_dearer(degrees):
    halves = factors(lambda x, _: np.where(x < 0, 1, 3), degrees, cell_km=0.1)
    case = routed(turned(degrees, -8, -7), [turned(degrees, 8, 7)], halves)
    best = minimize_scalar(lambda y: math.hypot(8, y + 7) + 3 * math.hypot(8, 7 - y)).fun
    assert best < 0.95 * 2 * math.hypot(16, 14)
    assert cost_in_km(case) == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize("degrees", ANGLES)
def test_a_route_finds_the_gap_in_a_wall(degrees):
    """The wall is 1 km thick, and open from 5 to 6 km north. The way hugs the gap's south side."""
    wall = factors(
        lambda x, y: np.where((abs(x) < 0.5) & (abs(y - 5.5) > 0.5), 50, 1), degrees, cell_km=0.1
    )
    case = routed(turned(degrees, -9, 0), [turned(degrees, 9, 0)], wall)
    assert cost_in_km(case) == pytest.approx(2 * math.hypot(8.5, 5) + 1, rel=0.015)


@pytest.mark.parametrize("degrees", ANGLES)
def test_a_route_follows_a_dog_leg_road(degrees):
    """At 0.5 the road's 24 km cost 12, and cutting its corner by x and x costs 1.41 x for x."""
    stops = [turned(degrees, *stop) for stop in [(0, 0), (12, 0), (12, 12)]]
    case = routed(stops[0], [stops[2]], road(*stops))
    (route,) = case.network.routes
    assert cost_in_km(case) == pytest.approx(12, rel=0.005)
    assert route.km_by_ground()["along Road"] == pytest.approx(24, rel=0.01)


def test_a_route_joins_a_road_at_the_best_angle():
    """With a factor of 0.5, that is 60°: each end is 3 / sin 60° across, and saves 3 / tan 60°."""
    case = routed((-10, 3), [(10, 3)], road((-15, 0), (15, 0)))
    best = 2 * 3 / math.sin(math.pi / 3) + 0.5 * (20 - 2 * 3 / math.tan(math.pi / 3))
    assert cost_in_km(case) == pytest.approx(best, rel=0.01)


def test_crossing_a_road_is_no_cheaper_and_has_no_detour():
    case = routed((0, -5), [(0, 5)], road((-15, 0), (15, 0)))
    assert cost_in_km(case) == pytest.approx(10, rel=1e-4)


def test_a_candidate_line_along_a_road_is_cheaper_too():
    lines = [line("candidate", (0, 0.01), (4, 0.01), (4, 3))]
    case = routed((0, 0.01), [(4, 3)], road((-5, 0), (9, 0)), lines=lines, network={})
    assert cost_in_km(case) == pytest.approx(4 * 0.5 + 2.99, rel=1e-3)


def test_routes_share_a_trunk_that_passes_between_towns():
    """The road runs 20 km east at a fifth of the cost, and the towns lie 4 km off its end."""
    case = routed((0, 0), [(20, 4), (20, -4)], road((0, 0), (25, 0), factor=0.2))
    (trunk,) = [route for route in case.network.routes if route.km > 10]
    names = case.network.places["name"]
    assert sorted(names[[trunk.start, trunk.end]].str[:8]) == ["Junction", "Source 1"]
    assert trunk.km == pytest.approx(20 - 4 * math.tan(math.asin(0.2)), abs=0.7)
    assert case.network.towns["reachable"].all()


def test_routes_through_one_gap_share_their_pipe():
    wall = factors(lambda x, y: np.where((abs(x) < 1) & (abs(y - 6) > 0.5), 50, 1))
    case = routed((-12, 0), [(12, 0), (12, 9)], wall)
    source = case.network.places.index[case.network.places["existing"]][0]
    assert len([route for route in case.network.routes if source in route[:2]]) == 1


def test_a_route_goes_round_a_dear_area_and_keeps_its_detour():
    """Between areas, nothing is known of the ground, so the legs are drawn straight."""
    case = routed((-6, 0), [(6, 0)], (box(-2, -3, 2, 9), {"cost_factor": 4}))
    through, round_it = case.layout.links["price"] / 10
    assert round_it == pytest.approx(1.15 * (2 * 5 + 4), rel=0.01)
    assert through == pytest.approx(1.15 * (8 + 4 * 4), rel=0.001)  # a stored plan may name it


def test_a_route_that_meets_no_terrain_stays_as_drawn():
    case = routed((-6, 0), [(6, 0)], (box(-2, 3, 2, 9), {"cost_factor": 4}))
    (route,) = case.network.routes
    assert (len(route.path), route.km) == (2, pytest.approx(1.15 * 12))


@pytest.mark.parametrize(("price", "km", "crossed"), [(10, 8, 1), (40, 10, 0)])
def test_a_route_goes_round_a_river_if_that_costs_less(price, km, crossed):
    """The river ends 3 km north, so the way round is 2 km longer, which costs 20."""
    river = [feature("LineString", [at(0, -30), at(0, 3)], name="Ash")]
    network = {"generate_candidates": True, "detour": 1}
    case = routed((-4, 0), [(4, 0)], (river, {"cost_per_crossing": price}), network=network)
    route = case.network.routes[-1]
    assert route.km == pytest.approx(km, rel=0.01)
    assert [each[1:] for each in route.crossings] == [("Ash", price)] * crossed


def test_all_kinds_of_terrain_count_together():
    """Everything costs double. The road is cut by a no-go area, and the way skirts its corners."""
    layers = factors(lambda *_: 2), road((-15, 0), (15, 0)), (box(-1, -9, 1, 2), {"no_go": True})
    case = routed((-10, 0), [(10, 0)], *layers)
    off_road = 2 * 2 / math.sin(math.pi / 3) + 2
    on_road = 18 - 2 * 2 / math.tan(math.pi / 3)
    assert cost_in_km(case) == pytest.approx(2 * (off_road + 0.5 * on_road), rel=0.02)


def land_cover(is_water):
    keys = {"class_factors": {"1": 1}, "barred_classes": [8], "class_names": {"8": "Water"}}
    content = painted(lambda x, y: np.where(is_water(x, y), 8, 1), dtype="uint8")
    return content, {"raster": "classes"} | keys


def test_a_route_goes_round_barred_ground_to_a_town_on_its_shore():
    case = routed((-6, 0), [(2.01, 0)], land_cover(lambda x, y: (abs(x) < 2) & (abs(y) < 3)))
    assert cost_in_km(case) == pytest.approx(5 + 4 + 3, rel=0.02)


def test_no_route_leads_to_an_island():
    moat = land_cover(lambda x, y: abs(np.hypot(x - 8, y) - 3) < 1)
    case = routed((-6, 0), [(8, 0), (-6, 5)], moat)
    assert case.network.towns["reachable"].to_dict() == {"A": False, "B": True}
    assert "cross barred ground" in findings_of(case)


def test_no_route_slips_round_the_edge_of_the_raster():
    wall = factors(lambda x, _: np.where(abs(x) < 1, 20, 1), half_km=6)
    assert cost_in_km(routed((-5, 4), [(5, 4)], wall)) == pytest.approx(8 + 2 * 20, rel=0.01)


def test_a_long_tie_in_follows_the_ground_too():
    lines = [line("existing", (-6, -10), (-6, 10))]
    lake = land_cover(lambda x, y: (abs(x) < 2) & (abs(y) < 3))
    case = routed(None, [(6, 0)], lake, lines=lines, network={"tie_in_km": 20})
    assert 11 + 2 < min(route.km for route in case.network.routes) < 14 * 1.01


def test_ground_with_no_data_is_a_finding():
    holed = factors(lambda x, _: np.where(abs(x) < 1, -1, 2), nodata=-1)
    case = routed((-5, 0), [(5, 0)], holed)
    assert cost_in_km(case) == pytest.approx(8 * 2 + 2, rel=0.005)
    assert "For 2" in finding(case, "Ground with no data").text


def test_routes_are_kept_between_edits_of_money(monkeypatch):
    layer = road((0, 0), (7, 0), (7, 7))
    before = routed((0, 0), [(7, 7)], layer)
    monkeypatch.delattr(ways, "Router")
    after = routed((0, 0), [(7, 7)], layer, economics={"cost_per_km": 30, "discount_rate": 0.1})
    assert cost_in_km(after) == pytest.approx(3 * cost_in_km(before))


def test_ways_are_kept_when_an_edit_leaves_the_ground_as_it_is(monkeypatch):
    shapes, keys = road((0, 0), (5, 0), (5, 5))
    before = routed((0, 0), [(5, 5)], (shapes, keys))
    monkeypatch.delattr(ways.Router, "way")
    after = routed((0, 0), [(5, 5)], (shapes, keys | {"name": ""}))
    assert cost_in_km(after) == cost_in_km(before) == pytest.approx(5, rel=0.01)
    assert [*after.network.routes[0].km_by_ground()] == ["along ground0.geojson"]


def test_a_listener_can_stop_the_routing(monkeypatch):
    def stop(stage):
        if stage.steps > 1:
            raise InterruptedError(stage)

    monkeypatch.setattr("pipeplan.core.base.progress.EVERY_S", -1)
    with watched_by(stop), pytest.raises(InterruptedError, match="ground: 0 of 3"):
        routed((0, 0), [(6, 6), (6, 1)], road((0, 0), (6, 0), (6, 6)))
