"""From layers to places and routes. Positions are in km, so lengths can be read off."""

import math

import pytest
from layers import TRUNK, case_from, feature, findings_of, line, problems_of, route_lengths, town

GENERATED = {"generate_candidates": True, "detour": 1}


def reachable(case):
    towns = case.network.towns
    return list(towns.index[towns["reachable"]])


def pairs(case):
    names = case.network.places["name"]
    return {"".join(sorted(names[[route.start, route.end]])) for route in case.network.routes}


def test_a_line_is_split_at_the_towns_that_it_passes():
    towns = [town("A", 3, 0), town("B", 10, 0)]
    case = case_from(towns, [TRUNK, line("candidate", (0, 0), (12, 0))])
    assert route_lengths(case) == [2, 3, 7]
    assert reachable(case) == ["A", "B"]


def test_a_link_keeps_its_bends_and_takes_no_detour():
    case = case_from([town("A", 3, 4)], [TRUNK, line("candidate", (0, 0), (3, 0), (3, 4))])
    assert route_lengths(case) == [7]
    assert len(case.network.routes[0].path) == 3


@pytest.mark.parametrize(("gap_m", "reached"), [(9, ["A"]), (11, [])])
@pytest.mark.parametrize("end", ["trunk", "town"])
def test_a_gap_is_closed_only_within_the_snap_distance(end, gap_m, reached):
    stops = [(gap_m / 1000, 0), (5, 0)] if end == "trunk" else [(0, 0), (5 - gap_m / 1000, 0)]
    case = case_from([town("A", 5, 0)], [TRUNK, line("candidate", *stops)])
    assert reachable(case) == reached
    assert ("No route leads from the supply to 1 town (A)" in findings_of(case)) == (not reached)


def test_a_line_that_ends_on_the_side_of_another_splits_it():
    lines = [TRUNK, line("candidate", (0, 0), (10, 0)), line("candidate", (4, 0), (4, 5))]
    case = case_from([town("A", 4, 5)], lines)
    assert route_lengths(case) == [4, 5, 6]
    assert reachable(case) == ["A"]


@pytest.mark.parametrize(("shared", "lengths"), [([(4, 0)], [2, 4, 5, 6]), ([], [7, 10])])
def test_crossing_lines_join_only_at_a_shared_vertex(shared, lengths):
    lines = [
        line("candidate", (0, 0), *shared, (10, 0)),
        line("candidate", (4, -2), *shared, (4, 5)),
    ]
    assert route_lengths(case_from([town("A", 4, 5)], lines)) == lengths


def test_a_ring_gives_both_ways_round():
    ring = line("candidate", (0, 0), (3, 0), (3, 4), (0, 0))
    assert route_lengths(case_from([town("A", 3, 4)], [TRUNK, ring])) == [5, 7]


def test_every_existing_piece_is_supplied():
    lines = [TRUNK, line("existing", (50, -5), (50, 5)), line("candidate", (50, 0), (53, 0))]
    assert reachable(case_from([town("A", 53, 0)], lines)) == ["A"]


def test_a_route_from_the_existing_network_back_to_it_is_left_out_and_reported():
    bypass = line("candidate", (0, 0), (2, 1), (0, 2), name="Bypass")
    case = case_from([town("A", 9, 0)], [TRUNK, bypass])
    assert route_lengths(case) == []
    assert "1 candidate section (Bypass)" in findings_of(case)


def test_tie_ins_go_to_the_nearest_spot_within_reach_and_take_the_detour():
    towns = [town("A", 4, 3), town("B", 3, 14), town("C", 7, 0)]
    case = case_from(towns, [TRUNK], network={"tie_in_km": 6, "detour": 1.5})
    # A is 4 km from the trunk's side, and B 5 km from its end.
    assert route_lengths(case, "tie-in") == [6, 7.5]
    assert reachable(case) == ["A", "B"]


def test_a_tie_in_to_a_candidate_splits_it():
    lines = [TRUNK, line("candidate", (0, 0), (20, 0))]
    case = case_from([town("A", 12, 2)], lines, network={"tie_in_km": 3})
    assert route_lengths(case) == [2.3, 8, 12]
    assert reachable(case) == ["A"]


def test_generated_routes_take_the_short_diagonal():
    towns = [town("A", -4, 0), town("B", 0, 3), town("C", 4, 0), town("D", 0, -3)]
    case = case_from(towns, network=GENERATED | {"detour": 1.2})
    assert pairs(case) == {"AB", "BC", "CD", "AD", "BD"}
    assert route_lengths(case) == [6, 6, 6, 6, 7.2]


@pytest.mark.parametrize("step", [(1, 0), (0, 1), (1, 1)])
@pytest.mark.parametrize("count", [1, 2, 3, 5])
@pytest.mark.slow
def test_towns_in_a_row_are_linked_to_their_neighbours(count, step):
    towns = [town("ABCDE"[k], 30 + k * step[0], k * step[1]) for k in range(count)]
    case = case_from(towns, network=GENERATED)
    assert pairs(case) >= set(["AB", "BC", "CD", "DE"][: count - 1])
    assert len(case.network.towns) == count


def test_no_route_is_generated_where_the_layer_has_one():
    towns, road = [town("A", 0, 0), town("B", 3, 4)], line("candidate", (0, 0), (3, 0), (3, 4))
    assert route_lengths(case_from(towns, [road], network=GENERATED)) == [7]


def test_sources_alone_are_the_existing_network():
    case = case_from([town("A", 5, 0)], None, [town("", 0, 0, name="Plant")], network=GENERATED)
    assert case.layout.nodes["name"][case.instance.existing].tolist() == ["Plant"]
    assert route_lengths(case) == [5]


def test_a_source_is_tied_in_to_a_candidate():
    road = line("candidate", (0, 0), (5, 0))
    case = case_from([town("A", 5, 0)], [road], [town("", 1, 2)], network={"tie_in_km": 3})
    assert route_lengths(case) == [1, 2.3, 4]
    assert reachable(case) == ["A"]


def test_with_no_supply_the_plan_may_start_anywhere():
    case = case_from([town("A", 0, 0), town("B", 5, 0)], network=GENERATED)
    assert case.instance.existing.tolist() == [False, False]
    assert case.instance.can_start.tolist() == [True, True]
    assert "may start anywhere" in findings_of(case)


def test_distance_is_the_labelled_fallback_for_served():
    towns = [town("A", 2, 0, required_by=2030), town("B", 4, 0)]
    case = case_from(towns, [TRUNK], network={"served_within_km": 3})
    assert case.network.towns["served"].tolist() == [True, False]
    assert "only for lying within 3 km of an existing line: 1 town (A)" in findings_of(case)
    assert "Required, but taken as served already" in findings_of(case)


def test_a_served_column_overrules_distance_both_ways():
    towns = [town("A", 0, 0, served="no"), town("B", 40, 0, served="yes")]
    case = case_from(towns, [TRUNK], network={"served_within_km": 3})
    assert case.network.towns["served"].tolist() == [False, True]
    assert "only for lying" not in findings_of(case)


def test_a_town_on_an_existing_line_is_served_even_with_no_snapping():
    trunk = line("existing", (1, 2), (3.3, 4.7), (9, 9))
    case = case_from([town("A", 3.3, 4.7), town("B", 7, 1)], [trunk], network={"snap_m": 0})
    assert case.network.towns["served"].tolist() == [True, False]


def test_a_chain_of_near_towns_does_not_collapse_to_one_place():
    case = case_from([town(name, k * 0.008, 0) for k, name in enumerate("ABC")], network=GENERATED)
    assert case.network.towns["place"].tolist() == [0, 0, 1]
    assert "Within the snap distance of another town, and kept: 2 towns" in findings_of(case)


def test_a_line_across_the_date_line_goes_the_short_way():
    towns = [{"id": "A", "lon": -179.95, "lat": 0, "demand": 1}]
    case = case_from(towns, [feature("LineString", [[179.9, 0], [-179.9, 0]])])
    assert route_lengths(case) == [5.566, 16.698]  # 0.05 and 0.15 degrees of 111.3195 km


def test_lengths_far_north_are_not_those_of_the_equator():
    """A degree of longitude at 60 degrees north is 55.80 km on WGS 84."""
    towns = [
        {"id": name, "lon": lon, "lat": 60, "demand": 1} for name, lon in (("A", 9), ("B", 10))
    ]
    (route,) = case_from(towns, network=GENERATED).network.routes
    assert math.isclose(route.km, 55.80, abs_tol=0.005)


def test_swapped_longitude_and_latitude_are_noticed():
    towns = [{"id": "A", "lon": -25, "lat": -49, "demand": 1}]
    (problem,) = problems_of(case_from, towns, [feature("LineString", [[-49, -25], [-49, -26]])])
    assert "look swapped" in problem
