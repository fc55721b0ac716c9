"""What is repaired, left out or suspect is counted, and has a position. Positions are in km."""

import pytest
from layers import TRUNK, at, case_from, details_of, finding, line, route_lengths, spots_of, town

A = town("A", 5, 0)
GENERATED = {"generate_candidates": True}


def topics(case):
    return {each.topic for each in case.network.findings if not each.topic.count(".")}


def test_a_sound_network_has_nothing_to_report():
    lines = [line("existing", (-3, 0), (0, 0)), line("candidate", (0, 0), (5, 0))]
    assert topics(case_from([A], lines)) == set()


@pytest.mark.parametrize(
    ("stops", "spot"), [([(0.006, 0), (5, 0)], (0.006, 0)), ([(0, 0), (4.994, 0)], (5, 0))]
)
def test_a_closed_gap_is_listed_with_its_width(stops, spot):
    snapped = finding(case_from([A], [TRUNK, line("candidate", *stops)]), "Ends snapped")
    assert details_of(snapped) == ["6.0 m"]
    assert spots_of(snapped) == [spot]


def test_a_loose_end_moves_to_the_junction_and_not_the_reverse():
    lines = [
        line("candidate", (1.995, -0.003), (0, -4)),
        line("candidate", (0, 0), (2, 0)),
        line("candidate", (2, 0), (5, 0)),
    ]
    assert route_lengths(case_from([A], lines)) == [2, 3, 4.472]


@pytest.mark.parametrize(
    "lines",
    [
        [line("candidate", (0.03, 0), (5, 0))],
        [line("candidate", (0, 0), (4.97, 0))],
        [line("candidate", (0, 0), (2, 0)), line("candidate", (2.03, 0), (5, 0))],
    ],
    ids=["to a side", "to a town", "to an end"],
)
def test_a_gap_just_over_the_snap_distance_is_one_warning(lines):
    gaps = finding(case_from([A], [TRUNK, *lines]), "Gaps left open")
    assert (details_of(gaps), gaps.warning) == (["30.0 m"], True)


@pytest.mark.parametrize("stops", [[(0, 3), (0.03, 3)], [(0.06, 3), (4, 3)]], ids=["stub", "wide"])
def test_a_short_stub_and_a_wide_gap_are_no_near_miss(stops):
    assert "Gaps left open" not in topics(case_from([A], [TRUNK, line("candidate", *stops)]))


def test_a_t_junction_is_listed():
    case = case_from([A], [TRUNK, line("candidate", (0, 0), (5, 0))])
    assert spots_of(finding(case, "T-junctions")) == [(0, 0)]


@pytest.mark.parametrize("vertex", [[], [(4, 0)]], ids=["no vertex", "a vertex on one"])
@pytest.mark.parametrize(
    ("join", "topic", "lengths"),
    [(False, "Crossings not joined", [7, 10]), (True, "Crossings joined", [2, 4, 5, 6])],
)
def test_crossings_are_joined_by_choice_and_listed_either_way(vertex, join, topic, lengths):
    lines = [line("candidate", (0, 0), *vertex, (10, 0)), line("candidate", (4, -2), (4, 5))]
    case = case_from([town("A", 4, 5)], lines, network={"join_crossings": join})
    assert route_lengths(case) == lengths
    assert spots_of(finding(case, topic)) == [(4, 0)]


def test_a_line_that_crosses_itself_can_be_joined_there():
    curl = line("candidate", (0, 0), (6, 0), (6, 3), (5, 3), (5, -4))
    case = case_from([town("A", 5, -4)], [TRUNK, curl], network={"join_crossings": True})
    assert route_lengths(case) == [4, 5]
    assert len(finding(case, "Loops left out").items) == 1


def test_a_line_along_part_of_another_is_offered_once():
    lines = [TRUNK, line("candidate", (0, 0), (5, 0)), line("candidate", (1, 0.002), (3, 0.002))]
    case = case_from([A], lines)
    assert route_lengths(case) == [1, 2, 2]
    assert len(finding(case, "Overlaps left out").items) == 1


def test_the_same_course_at_another_price_is_kept():
    lines = [line("candidate", (0, 0), (5, 0), cost_per_km=price) for price in (3, 4)]
    assert sorted(case_from([A], [TRUNK, *lines]).layout.links["price"].round(3)) == [15, 20]


def test_different_routes_between_two_places_are_both_kept():
    ways = [line("candidate", (0, 0), (5, 0)), line("candidate", (0, 0), (3.2, 2.4), (5, 0))]
    case = case_from([A], [TRUNK, *ways])
    assert route_lengths(case) == [5, 7]
    assert spots_of(finding(case, "Parallel routes")) == [(3.2, 2.4)]


def test_each_stranded_town_says_why():
    towns = [town("Far", 0.2, 7), town("Island", 9, 0)]
    case = case_from(towns, [TRUNK, line("candidate", (7, 0), (9, 0), name="Spur")])
    assert details_of(finding(case, "Out of reach")) == [
        "the nearest line is 200 m away",
        "on routes that do not join the supply",
    ]
    assert spots_of(finding(case, "Pieces that reach nothing")) == [(8, 0)]


def test_several_towns_on_one_spot_all_keep_their_demand():
    towns = [town(name, 5, 0, demand) for name, demand in (("A", 1), ("B", 20), ("C", 300))]
    case = case_from(towns, [TRUNK, line("candidate", (0, 0), (5, 0))])
    assert case.instance.revenue[:, 0].sum() == 3210
    assert case.network.towns["reachable"].all()
    assert len(finding(case, "Several on one spot").items) == 3


@pytest.mark.parametrize(
    ("lon", "lat", "topic"), [(-23.1, -47.2, "Swapped coordinates"), (0, 0, "Far from the rest")]
)
def test_one_wrong_position_among_right_ones_is_a_warning(lon, lat, topic):
    spots = [(-47, -23), (-47.5, -23.2), (-46.8, -22.7), (-47.3, -22.9), (lon, lat)]
    towns = [{"id": k, "lon": x, "lat": y, "demand": 1} for k, (x, y) in enumerate(spots)]
    wrong = finding(case_from(towns, network=GENERATED), topic)
    assert ([item.label for item in wrong.items], wrong.warning) == (["4"], True)


def test_far_off_lines_are_a_warning():
    lines = [line("existing", (0, -900), (0, 900)), line("existing", (900, 0), (910, 0), name="X")]
    (item,) = finding(case_from([A], lines), "Far-off lines").items
    assert (item.label, [item.lon, item.lat]) == ("X", pytest.approx(at(900, 0)))


@pytest.mark.parametrize(("snap_m", "warned"), [(10, True), (1, False)])
def test_buildings_are_noticed(snap_m, warned):
    houses = [town(k, k * 0.03, 0.02) for k in range(6)]
    case = case_from(houses, [line("candidate", (0, 0), (1, 0))], network={"snap_m": snap_m})
    assert case.network.noun == "building"
    assert ("Street scale" in topics(case)) == warned
