"""No-go areas, costlier areas and crossings, with positions in km."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import shapely
from shapely import LineString, Polygon, box
from shapes import degrees, ground_of, in_km

from pipeplan.core.base.geodesy import length_km
from pipeplan.core.network.survey import survey

NO_GO = {"no_go": True}
RIVER = (LineString([(0, -5), (0, 5)]), {"cost_per_crossing": 100})


def way_km(areas, start, end):
    (path,) = ground_of(*((area, NO_GO) for area in areas)).paths(degrees([[start, end]]))
    return None if path is None else pytest.approx(length_km(path), abs=1e-3)


def surcharges(features, *paths):
    courses = survey(ground_of(*features), [degrees(path) for path in paths])
    factors = [round(course.cost_factor, 4) for course in courses]
    return factors, [course.crossing_cost for course in courses]


def test_no_terrain_changes_nothing():
    ground, ends = ground_of(), degrees([[(0, 0), (3, 4)]])
    assert ground.no_go_at(ends[0]) == ["", ""]
    assert np.array_equal(ground.paths(ends), ends)
    assert surcharges([], [(0, 0), (3, 4)]) == ([1], [0])


def test_nothing_asked_gives_nothing():
    ground = ground_of((box(0, 0, 1, 1), NO_GO), RIVER)
    assert ground.no_go_at(np.empty((0, 2))) == []
    assert ground.paths(np.empty((0, 2, 2))) == []
    assert survey(ground, []) == []


def test_a_point_is_named_by_its_area_unless_on_the_border_or_in_a_hole():
    park = box(0, 0, 6, 6) - box(2, 2, 4, 4)
    ground = ground_of(
        (park, NO_GO | {"name": "Park"}),
        (box(5, 5, 8, 8), NO_GO | {"name": "Lake"}),
        (box(-9, -9, 9, 9), {"cost_factor": 2}),
    )
    points = degrees([(1, 1), (0, 3), (3, 3), (5.5, 5.5), (-1, 0)])
    assert ground.no_go_at(points) == ["Park", "", "", "Lake", ""]


def test_a_path_takes_the_shorter_side():
    """North of the box is 5 + 2 + 5 km; south of it would be more than 20."""
    assert way_km([box(4, -9, 6, 3)], (0, 0), (10, 0)) == 12


def test_a_free_pair_keeps_its_two_points_and_a_detour_its_ends():
    ends = degrees([[(0, 3), (10, 3)], [(10, 0), (0, 0)]])
    along_the_border, round_it = ground_of((box(4, -9, 6, 3), NO_GO)).paths(ends)
    assert np.array_equal(along_the_border, ends[0])
    assert np.array_equal(round_it[[0, -1]], ends[1])
    assert round_it[1:-1] == pytest.approx(degrees([(6, 3), (4, 3)]))


def test_a_path_leaves_a_bay_by_its_mouth():
    """From within a U: 5 km to the lip, 1 across it, 8 down the side, and 5 to the end."""
    cup = box(-4, -4, 4, 4) - box(-3, -3, 3, 5)
    assert way_km([cup], (0, 0), (0, -7)) == 19


def test_a_path_may_start_on_a_border():
    assert way_km([box(0, -9, 2, 3)], (0, 0), (2, 0)) == 3 + 2 + 3


def test_an_area_beside_the_straight_line_can_block_the_detour():
    """The second box leaves a gap of 1 km, so the way is an S through it and over the first."""
    areas = [box(4, -20, 6, 3), box(2, 1, 3, 20)]
    assert way_km(areas, (0, 0), (10, 0)) == math.hypot(3, 1) + math.hypot(1, 2) + 2 + 5


@pytest.mark.parametrize("gap_km", [0, 0.0003, -1])
def test_there_is_no_way_between_areas_that_meet(gap_km):
    areas = [box(4, -9, 6, 0), box(4, gap_km, 6, 3)]
    assert way_km(areas, (0, 0), (10, 0)) == 12


def test_there_is_no_way_between_corners_that_touch():
    """The straight line passes through the spot; the way round is by the corner at (3, 3)."""
    areas = [box(0, 0, 3, 3), box(-9, -9, 0, 0)]
    assert way_km(areas, (-3, 3), (3, -3)) == 6 + 6


def test_there_is_no_way_into_an_area_or_its_hole_but_there_is_within_the_hole():
    areas = [box(-9, -9, 19, 9) - box(-1, -8, 11, 8), box(4, -7, 6, 3)]
    assert way_km(areas, (0, 0), (30, 0)) is None
    assert way_km(areas, (15, 0), (30, 0)) is None
    assert way_km(areas, (15, 0), (16, 0)) is None
    assert way_km(areas, (0, 0), (10, 0)) == 12


def test_a_path_round_a_circle_follows_its_arc():
    """From twice the radius: two tangents of root 3 radii, and a sixth of the circle."""
    circle = shapely.Point(0, 0).buffer(1, quad_segs=500)
    assert way_km([circle], (-2, 0), (2, 0)) == 2 * math.sqrt(3) + math.pi / 3


def test_of_two_equal_ways_the_same_is_taken_in_any_order_and_direction():
    areas = [(box(2, -1, 3, 1), NO_GO), (box(6, -1, 7, 1), NO_GO)]
    (there,) = ground_of(*areas).paths(degrees([[(0, 0), (9, 0)]]))
    (back,) = ground_of(*areas[::-1]).paths(degrees([[(9, 0), (0, 0)]]))
    assert np.array_equal(there, back[::-1])


@pytest.mark.parametrize("seed", range(8))
def test_paths_are_as_short_as_a_search_of_all_vertices_finds(seed):
    random = np.random.default_rng(seed)
    turns = np.exp(2j * np.pi * np.arange(14) / 14)
    stars = [
        complex(*random.uniform(0, 10, 2)) + turns * random.uniform(0.4, 2.5, 14) for _ in "abcdef"
    ]
    areas = [Polygon(zip(star.real, star.imag, strict=True)) for star in stars]
    union = shapely.union_all(areas)
    stops = [
        tuple(xy) for xy in random.uniform(0, 10, (14, 2)) if not shapely.contains_xy(union, *xy)
    ]
    core, graph = union.buffer(-1e-6), nx.Graph()
    shapely.prepare(core)
    graph.add_nodes_from([*stops, *map(tuple, shapely.get_coordinates(union))])
    graph.add_weighted_edges_from(
        (a, b, math.dist(a, b))
        for a, b in combinations(list(graph), 2)
        if not core.intersects(LineString([a, b]))
    )
    pairs = list(combinations(stops, 2))

    paths = ground_of(*((area, NO_GO) for area in areas)).paths(degrees(pairs))

    for (start, end), path in zip(pairs, paths, strict=True):
        assert (path is not None) == nx.has_path(graph, start, end)
        if path is not None:
            shortest = nx.dijkstra_path_length(graph, start, end)
            assert length_km(path) == pytest.approx(shortest, abs=1e-3)
            assert not in_km(LineString(path)).intersects(union.buffer(-0.001))


def test_the_factor_is_a_mean_by_length_and_the_highest_counts():
    """Of 10 km, 2 are at 2, 3 at 4 and 1 at 0.5; the other 4 are plain: 20.5 in all."""
    areas = [
        (box(1, -1, 5, 1), {"cost_factor": 2}),
        (box(3, -1, 6, 1), {"cost_factor": 4}),
        (box(5, -1, 7, 1), {"cost_factor": 0.5}),
    ]
    path = [(0, 0), (4, 0), (10, 0)]
    paths = path, path[::-1], [(0, 5), (9, 5)], [(4, 0), (4, 0)]
    assert surcharges(areas, *paths) == ([2.05, 2.05, 1, 1], [0] * 4)
    assert surcharges(areas[::-1], path)[0] == [2.05]


def test_an_area_includes_its_border_and_not_its_hole():
    area = (box(0, 0, 6, 6) - box(2, 2, 4, 4), {"cost_factor": 3})
    assert surcharges([area], [(-2, 0), (8, 0)], [(1, 3), (5, 3)])[0] == [2.2, 2]


def test_each_crossing_is_paid():
    railway = (LineString([(0.5, -5), (0.5, 5)]), {"cost_per_crossing": 7})
    paths = [(-1, 0), (0.2, 0)], [(-1, 0), (1, 1), (-1, 2)], [(-1, 6), (1, 6)]
    assert surcharges([RIVER, railway], *paths) == ([1, 1, 1], [100, 214, 0])


def test_a_junction_on_a_river_shares_one_crossing():
    paths = [(-1, 0), (0, 0)], [(1, 0), (0, 0)], [(-1, 0), (0, 0), (1, 0)]
    assert surcharges([RIVER], *paths)[1] == [50, 50, 100]


def test_a_river_in_two_pieces_or_drawn_twice_counts_once():
    north = (LineString([(0, 0), (1, 5)]), {"cost_per_crossing": 100})
    south = (LineString([(0, -5), (0, 0)]), {"cost_per_crossing": 60})
    assert surcharges([north, south, north], [(-1, 0), (1, 0)])[1] == [100]


def test_following_a_river_is_one_crossing():
    along = [(0, north / 2) for north in range(-6, 7)]
    assert surcharges([RIVER], [(-1, -3), *along, (1, 3)], along)[1] == [100, 0]


def test_a_layer_may_cover_the_globe():
    """The far side of the globe has no place on the plane."""
    world = in_km(box(-180, -80, 180, 80)) - box(-5, -5, 5, 5)
    assert surcharges([(world, {"cost_factor": 3})], [(0, 0), (10, 0)])[0] == [2]
