"""The study area and the terrain, from the scenario to the prices. Positions are in km."""

import pytest
from layers import (
    TRUNK,
    as_geojson,
    at,
    case_from,
    details_of,
    feature,
    finding,
    line,
    problems_of,
    route_lengths,
    town,
)

STRAIGHT = {"tie_in_km": 50, "detour": 1}


def box(west, south, east, north, **columns):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return feature("Polygon", [[at(*corner) for corner in corners]], **columns)


def with_terrain(towns, lines, shapes, network=STRAIGHT, **kind):
    files = {"ground.geojson": as_geojson(shapes)}
    terrain = [{"file": "ground.geojson"} | kind]
    return case_from(towns, lines, files=files, terrain=terrain, network=network)


def within(area, towns, lines, **keys):
    files = {"area.geojson": as_geojson([area])}
    return case_from(towns, lines, files=files, study_area={"file": "area.geojson"} | keys)


def test_a_study_area_clips_lines_and_lists_the_towns_outside():
    towns = [town("In", 4, 0), town("Out", 9, 0, 70, required_by=2030)]
    case = within(box(-1, -1, 6, 1), towns, [TRUNK, line("candidate", (0, 0), (9, 0))])
    assert route_lengths(case) == [2, 4]
    assert list(case.network.outside.index) == ["Out"]
    assert "a demand of 70 in all: 1 town (Out)" in finding(case, "Outside the study area").text
    assert finding(case, "Required, but outside").warning


def test_a_trunk_just_outside_is_missed_aloud_or_kept_by_a_margin():
    layers = box(1, -1, 6, 1), [town("A", 4, 0)], [TRUNK, line("candidate", (0, 0), (4, 0))]
    assert finding(within(*layers), "Lines outside the study area").warning
    assert route_lengths(within(*layers, margin_km=2)) == [4]


def test_a_study_area_with_no_town_is_refused():
    (problem,) = problems_of(within, box(1, 1, 2, 2), [town("A", 4, 0)], [TRUNK])
    assert problem.startswith("area.geojson: No town lies within")


def test_a_tie_in_goes_round_a_no_go_area():
    case = with_terrain([town("A", 10, 0)], [TRUNK], [box(4, -3, 6, 5)], no_go=True)
    assert route_lengths(case) == [pytest.approx(5 + 2 + 5, abs=0.02)]
    assert len(finding(case, "Routes led round").items) == 1


def test_a_generated_route_goes_round_and_a_town_within_says_why():
    towns = [town("A", 0, 0, served="yes"), town("B", 10, 0), town("C", 5, 0)]
    rules = {"generate_candidates": True, "detour": 1}
    case = with_terrain(towns, None, [box(4, -3, 6, 5, name="Park")], rules, no_go=True)
    assert route_lengths(case) == [pytest.approx(12, abs=0.02)]
    assert details_of(finding(case, "Out of reach")) == ["within a no-go area: Park"]


def test_a_town_that_is_walled_in_says_so():
    wall = box(7, -3, 13, 3)
    wall["geometry"]["coordinates"] += box(9, -1, 11, 1)["geometry"]["coordinates"]
    case = with_terrain([town("A", 10, 0)], [TRUNK], [wall], no_go=True)
    assert details_of(finding(case, "Out of reach")) == ["cut off by no-go areas"]


def test_a_trunk_is_tapped_where_it_leaves_a_no_go_area():
    case = with_terrain([town("A", 4, 0)], [TRUNK], [box(-1, -9, 0.1, 3)], no_go=True)
    assert route_lengths(case) == [pytest.approx(0.1 + (3.9**2 + 3**2) ** 0.5, abs=0.01)]
    assert case.network.pieces["km"].round(3).tolist() == [20]


def test_a_candidate_line_is_cut_by_a_no_go_area():
    lines = [TRUNK, line("candidate", (0, 0), (10, 0))]
    case = with_terrain([town("A", 10, 0)], lines, [box(3, -1, 6, 1)], {}, no_go=True)
    assert route_lengths(case) == [3, 4]
    assert len(finding(case, "Lines in no-go areas").items) == 1


def test_a_cost_factor_raises_the_price_and_not_the_length():
    case = with_terrain([town("A", 10, 0)], [TRUNK], [box(4, -1, 6, 1, f=3)], cost_factor="f")
    assert case.instance.length[0] == pytest.approx(10)  # the other link goes round the area
    assert case.instance.spend[0, 0] == pytest.approx((8 + 2 * 3) * 10, abs=0.01)


def test_each_crossing_is_paid_for():
    river = line("", (3, -5), (3, 5), (7, 5), (7, -5))
    case = with_terrain([town("A", 10, 0)], [TRUNK], [river], cost_per_crossing=40)
    across, round_it = case.instance.spend[:, 0]
    assert across == pytest.approx(100 + 2 * 40)
    assert round_it == pytest.approx(10 * (2 * 34**0.5 + 4), rel=0.01)
