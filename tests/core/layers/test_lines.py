"""The statuses and shapes of the pipelines layer."""

import pytest
from layers import (
    TRUNK,
    at,
    case_from,
    feature,
    findings_of,
    line,
    problems_of,
    route_lengths,
    town,
)

from pipeplan.core.layers.statuses import meaning
from pipeplan.core.scenario.layers import Pipelines

TOWNS = [town("A", 10, 0)]


@pytest.mark.parametrize(
    ("value", "status"),
    [
        ("Operating", "existing"),
        ("Em operação", "existing"),
        ("PROPOSED", "candidate"),
        ("Cancelled", "ignored"),
        ("Construction", "existing"),
        ("?", "ignored"),
        ("", "candidate"),
        ("phase 2", None),
    ],
)
def test_a_status_means_what_the_scenario_says_or_else_the_usual(value, status):
    spec = Pipelines(file="p", statuses={"construction": "existing", "?": "ignored"})
    assert meaning(value, spec) == status


def test_an_unknown_status_is_asked_about():
    (problem,) = problems_of(case_from, TOWNS, [line("phase 2", (0, 0), (10, 0))])
    assert 'statuses = { "phase 2" = "existing" }' in problem


def test_with_no_status_column_every_line_is_a_candidate():
    case = case_from(TOWNS, [feature("LineString", [at(0, 0), at(10, 0)])])
    assert route_lengths(case) == [10]
    assert "every line is a candidate" in findings_of(case)


def test_a_layer_of_ignored_lines_gives_no_route():
    case = case_from(TOWNS, [line("retired", (0, 0), (10, 0))])
    assert route_lengths(case) == []
    assert '1 "retired" as ignored' in findings_of(case)


def test_a_filter_picks_lines():
    lines = [line("candidate", (0, 0), (km, 0), fuel=fuel) for km, fuel in ((4, "gas"), (7, "oil"))]
    assert route_lengths(case_from(TOWNS, lines, pipelines={"where": {"fuel": "gas"}})) == [4]


def test_the_parts_of_a_multi_line_are_not_joined_and_heights_are_dropped():
    parts = [[[*at(0, 0), 0], [*at(2, 0), 900]], [[*at(7, 0), 0], [*at(10, 0), 0]]]
    assert route_lengths(case_from(TOWNS, [feature("MultiLineString", parts)])) == [2, 3]


def test_repeated_and_empty_lines_are_left_out_and_reported():
    lines = [
        line("candidate", (0, 0), (10, 0)),
        line("candidate", (10, 0), (0, 0), name="Back"),
        line("candidate", (3, 3), (3, 3), name="Dot"),
        line("candidate", name="Blank") | {"geometry": None},
    ]
    case = case_from(TOWNS, [TRUNK, *lines])
    assert route_lengths(case) == [10]
    assert "as a repeat of another: 1 line (Back)" in findings_of(case)
    assert "no length: 2 lines (Dot, Blank)" in findings_of(case)


def test_points_given_as_pipelines_are_refused():
    (problem,) = problems_of(case_from, TOWNS, [feature("Point", [0, 0])])
    assert "Point shapes, where lines are expected" in problem


BARE = [feature("LineString", [at(0, 0), at(10, 0)])]


@pytest.mark.parametrize(
    ("lines", "keys", "existing"),
    [
        (BARE, {"every_line": "existing"}, True),
        (BARE, {"statuses": {"": "existing"}}, True),
        (BARE, {"every_line": "candidate"}, False),
        ([line("phase 2", (0, 0), (10, 0))], {"every_line": "existing"}, True),
        ([line("existing", (0, 0), (10, 0))], {"every_line": "candidate"}, False),
    ],
)
def test_a_whole_layer_may_be_existing_or_candidate(lines, keys, existing):
    case = case_from(TOWNS, lines, pipelines=keys)
    assert len(case.network.existing_lines) == existing
    assert route_lengths(case) == ([] if existing else [10])
    assert "as set" in findings_of(case)
    assert ("The status column has no effect" in findings_of(case)) == (lines is not BARE)


def test_a_meaning_with_no_status_column_is_said_to_have_no_effect():
    case = case_from(TOWNS, BARE, pipelines={"statuses": {"old": "existing"}})
    assert 'The meaning given to "old" has no effect' in findings_of(case)


def test_a_status_in_place_of_its_column_is_told_the_key():
    (problem,) = problems_of(case_from, TOWNS, BARE, pipelines={"status": "existing"})
    assert '`every_line` to "existing"' in problem


def test_of_a_file_that_also_holds_the_towns_only_an_area_like_the_lines_is_a_road():
    def square(east, **facts):
        corners = [at(east, 1), at(east + 1, 1), at(east + 1, 2), at(east, 2), at(east, 1)]
        return feature("Polygon", [corners], **facts)

    road = feature("LineString", [at(0, 0), at(10, 0)], highway="minor")
    houses = [square(east, building="yes", status="ruin") for east in (0, 2, 4)]
    towns = {"file": "lines.geojson", "demand_each": 1}
    case = case_from(TOWNS, [road, *houses], towns=towns)
    assert route_lengths(case) == [10]
    assert "points or areas" not in findings_of(case)
    case = case_from(TOWNS, [road, *houses, square(6, highway="minor")], towns=towns)
    assert "outlines are routes: 1 area (feature 5)" in findings_of(case)
