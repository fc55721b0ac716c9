"""Tap points, lines that come later, and the load on each source."""

import pytest
from layers import TRUNK, as_csv, at, case_from, finding, line, problems_of, town
from small_cases import ROAD, best, changed, solved

from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.tables import sources_table

STRAIGHT = {"tie_in_km": 20, "detour": 1}
THEIRS = line("candidate", (30, -10), (30, 10), name="Theirs")


def point(name, east_km, north_km, **columns):
    return dict(zip(("lon", "lat"), at(east_km, north_km), strict=True)) | {"name": name} | columns


def tapped(towns, lines, *points, **tables):
    files = {"taps.csv": as_csv(points)}
    return case_from(towns, lines, files=files, tap_points={"file": "taps.csv"}, **tables)


def test_new_pipe_leaves_only_at_a_tap_point():
    """Neither the road's end on the trunk nor the served town will do: the tie-in is 5 km."""
    towns = [town("A", 4, 0), town("Old", 0, 0)]
    case = tapped(
        towns, ROAD, point("Valve", 0, 3), network=STRAIGHT, economics={"cost_per_tap": 7}
    )
    assert best(case) == pytest.approx(1000 - 50 - 7, abs=0.01)
    assert solved(case).links["name"].iloc[0] == "Tap at Valve"
    assert case.network.towns["served"].tolist() == [False, True]


def test_a_new_route_cannot_tap_elsewhere():
    drawn = [{"start": at(0, -5), "end": at(4, -5)}]
    case = tapped([town("A", 4, -5)], [TRUNK], point("Valve", 0, 3), new_routes=drawn)
    assert best(case) == 0
    assert "may be tapped" in finding(case, "New routes").text


def test_a_tap_point_far_from_the_lines_is_reported():
    towns, stray = [town("A", 4, 0)], point("Stray", 4, 2)
    case = tapped(towns, ROAD, point("Valve", 0, 0), stray, network=STRAIGHT)
    assert "Stray" in finding(case, "Tap points off the lines").text
    assert best(case) == pytest.approx(960)
    assert "No tap point lies within" in problems_of(tapped, towns, ROAD, stray)[0]


@pytest.mark.parametrize(
    ("year", "horizon", "profit"),
    [
        (2030, {}, 1000 - 20),
        (2031, {}, 900 - 20),
        (2032, {}, 1000 - 280),  # from our own trunk
        (2031, {"years_per_period": 2}, 800 - 20),  # not before the period of 2032
    ],
)
def test_a_later_line_can_be_tapped_from_its_year(year, horizon, profit):
    case = case_from(
        [town("A", 28, 0)],
        [TRUNK, THEIRS],
        network=STRAIGHT | {"tie_in_km": 50, "served_within_km": 5},
        later_lines=[{"name": "Theirs", "year": year}],
        horizon=horizon,
    )
    assert best(case) == pytest.approx(profit, abs=0.01)


def test_a_later_line_keeps_to_the_tap_points_too():
    later = [{"name": "Theirs", "year": 2031}]
    taps = point("Ours", 0, 0), point("Gate", 30, 3)
    case = tapped([town("A", 26, 0)], [TRUNK, THEIRS], *taps, network=STRAIGHT, later_lines=later)
    assert best(case) == pytest.approx(900 - 50, abs=0.01)
    assert sources_table(solved(case))["source"].tolist() == ["Theirs"] * 2


def test_an_unknown_later_line_is_refused():
    later = [{"name": "Thiers", "year": 2031}]
    assert "Thiers" in problems_of(case_from, [town("A", 1, 0)], ROAD, later_lines=later)[0]


def test_load_is_traced_to_its_source_through_locked_years_too():
    """A and B hang on the trunk and its two gates, although B is nearer to the plant."""
    towns = [town("A", 10, 0), town("B", 20, 0, 50), town("C", 22, 3, 30)]
    sources = [
        point("North", 0, 10, most=70),
        point("South", 0, -10, most=50),
        point("Plant", 22, 2, most=""),
    ]
    case = case_from(
        towns,
        [*ROAD, line("candidate", (22, 2), (22, 3))],
        files={"gates.csv": as_csv(sources)},
        sources={"file": "gates.csv", "capacity": "most"},
        horizon={"km_per_period": 11.5},
    )
    for each in (case, changed(case, built=built_until(solved(case), 2030))):
        table = sources_table(solved(each))
        assert table["source"].tolist() == ["North and South"] * 2 + ["Plant"] * 2
        assert table["load"].tolist() == [100, 150, 30, 30]
        assert table["spare"].tolist()[:2] == [20, -30]
        assert table["exceeded"].tolist() == ["no", "yes", "", ""]


def test_load_needs_neither_a_source_nor_a_plan():
    free = case_from([town("A", 0, 0), town("B", 1, 0)], network={"generate_candidates": True})
    assert sources_table(solved(free))["load"].tolist() == [200, 200]
    assert sources_table(solved(case_from([town("A", 20, 0, 1)], ROAD))).empty


def test_the_load_grows_and_its_table_has_the_later_years_that_tell():
    """100 grows by half each year from 2030: 225 in 2032 is the first over 200, 2034 the most."""
    case = case_from(
        [town("A", 10, 0, 100)],
        [line("candidate", (0, 0), (10, 0))],
        files={"gates.csv": as_csv([{"name": "Gate", "lon": 0, "lat": 0, "most": 200}])},
        sources={"file": "gates.csv", "capacity": "most"},
        horizon={"evaluation_years": 5},
        economics={"demand_growth": 0.5},
    )
    table = sources_table(solved(case))
    assert table["year"].tolist() == [2030, 2031, 2032, 2034]
    assert table["load"].tolist() == [100, 150, 225, 506.25]
    assert table["exceeded"].tolist() == ["no", "no", "yes", "yes"]
