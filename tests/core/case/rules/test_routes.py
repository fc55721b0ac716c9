"""Edited and new routes, by exhaustive search."""

import pytest
from layers import TRUNK, as_geojson, at, case_from, feature, finding, line, problems_of, town
from small_cases import ROAD, YEARLY, best, changed, edit, road, solved

from pipeplan.core.case.rules.routes import marker, route_at


def new(start, end, **keys):
    return {"start": at(*start), "end": at(*end)} | keys


@pytest.mark.parametrize(
    ("edits", "profit"),
    [
        ([edit(5, 0, excluded=True)], 0),
        ([edit(5, 0, cost=300)], 700),
        ([edit(15, 0, cost=0)], 950),
        ([edit(5, 0, year=2031)], 800),
        ([edit(15, 0, required_by=2031)], 850),
        ([edit(15, 0, year=2031)], 845),
        ([edit(15, 0, grant=80)], 930),
        ([edit(14, 0, cost=70), edit(16, 0.05, grant=30)], 910),
        ([edit(5, 0, excluded=True), edit(15, 0, required_by=2031)], None),
    ],
)
def test_an_edit_changes_the_route_through_its_point(edits, profit):
    assert best(road(route_edits=edits)) == pytest.approx(profit)


@pytest.mark.parametrize(
    ("keys", "profit"),
    [
        ({}, 800),
        ({"excluded": True}, 0),
        ({"cost": 60}, 940),
        ({"cost": 110, "grant": 30}, 820),
        ({"required_by": 2030}, None),
        ({"year": 2031}, 800),  # no year's 60 pays for it, so it is begun in 2030
    ],
)
def test_an_edit_covers_every_stage(keys, profit):
    case = road(budgets=YEARLY, route_edits=[edit(2, 0, **keys)])
    assert best(case) == pytest.approx(profit)


def test_a_staged_route_that_fits_its_fixed_year_is_built_wholly_then():
    case = road(horizon={"km_per_period": [6, 12]}, route_edits=[edit(5, 0, year=2031)])
    assert case.layout.links["route"].tolist() == [0, 0, 1, 1]
    assert case.instance.link_required_by.tolist() == [2, 2, 0, 0]
    assert solved(case).links["period"].tolist() == [2, 2]


def test_every_route_is_found_by_its_marker_although_they_overlap():
    lines = [*ROAD, line("candidate", (0, 0), (20, 0), name="Dear", cost_per_km=50)]
    drawn = [new((0, 0), (20, 0)), new((0, 0), (20, 0)), new((5, 0), (15, 0))]
    network = case_from([town("A", 10, 0), town("B", 20, 0)], lines, new_routes=drawn).network
    assert [route_at(network, marker(route)) for route in network.routes] == list(range(7))


def test_a_marker_works_across_the_date_line():
    towns = [{"id": lon, "lon": lon, "lat": 0, "demand": 1} for lon in (179.99, -179.9)]
    network = case_from(towns, network={"generate_candidates": True}).network
    assert route_at(network, marker(network.routes[0])) == 0


def test_an_edit_that_finds_no_route_is_reported():
    case = road(route_edits=[edit(5, 3, name="Old way", excluded=True)])
    assert "Old way" in finding(case, "Edits that find no route").text
    assert best(case) == pytest.approx(900)


def test_two_edits_of_one_route_may_not_contradict_each_other():
    edits = [edit(4, 0, excluded=True), edit(6, 0, year=2030)]
    (problem,) = problems_of(road, route_edits=edits)
    assert problem.startswith('route_edits 2: Another edit is of "Road" too.')


def test_a_town_behind_an_excluded_route_is_out_of_reach():
    case = road(route_edits=[edit(15, 0, excluded=True)])
    assert case.network.towns["reachable"].tolist() == [True, False]
    assert "Far" in finding(case, "Out of reach").text


def hill(*drawn, **tables):
    """Hill earns 1,000, and has no route of its own. Near earns 900 net."""
    towns = [town("Near", 10, 0), town("Hill", 4, 3)]
    return case_from(towns, ROAD, new_routes=list(drawn), network={"detour": 1}, **tables)


@pytest.mark.parametrize(
    ("drawn", "tables", "profit"),
    [
        ([new((0, 0), (4, 3))], {}, 1850),
        ([new((0.3, 0.1), (4.2, 3))], {}, 1850),  # near enough to both
        ([new((0, 0), (4, 3), length_km=9)], {}, 1810),
        ([new((0, 3), (4, 3))], {"economics": {"cost_per_tap": 7}}, 1846),  # taps the trunk
        ([new((4, 0), (4, 3))], {}, 1870),  # branches off the road
        ([new((4, 0), (4, 3))], {"route_edits": [edit(8, 0, cost=200)]}, 1770),
        ([new((4, 0), (4, 3))], {"town_edits": {"Near": {"excluded": True}}}, 930),
        ([new((0, 7), (4, 7)), new((4, 7), (4, 3))], {}, 1820),  # by way of a bend
        ([new((0, 3), (4, 3))], {"route_edits": [edit(2, 3, excluded=True)]}, 900),
    ],
)
def test_a_new_route_joins_what_lies_at_its_ends(drawn, tables, profit):
    assert best(hill(*drawn, **tables)) == pytest.approx(profit, abs=0.01)


def test_a_new_route_keeps_the_other_ids_and_brings_its_town_within_reach():
    before, after = hill(), hill(new((0, 3), (4, 3)))
    assert set(before.instance.link_ids) < set(after.instance.link_ids)
    assert finding(before, "Out of reach")
    assert "Out of reach" not in [each.topic for each in after.findings]
    assert len(changed(after, new_routes=[]).network.routes) == len(before.network.routes)


@pytest.mark.parametrize(
    ("drawn", "words"),
    [
        (new((4, 3), (4.1, 3)), "both ends at one place"),
        (new((0, 3), (0, 8)), "both ends have a supply"),
        (new((4, 3), (40, 30)), "meets no town"),
    ],
)
def test_a_useless_new_route_is_reported(drawn, words):
    assert words in finding(hill(drawn), "New routes").text


def test_a_new_route_pays_for_the_terrain():
    river = feature("LineString", [at(2, -1), at(2, 1)])
    case = case_from(
        [town("A", 4, 0)],
        [TRUNK],
        files={"river.geojson": as_geojson([river])},
        terrain=[{"file": "river.geojson", "cost_per_crossing": 25}],
        new_routes=[new((0, 0), (4, 0))],
    )
    assert best(case) == pytest.approx(1000 - 46 - 25, abs=0.01)
