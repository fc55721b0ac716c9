"""Streets, service lines and the costs of a house.

    plant ---- High Street, 1 km ----+
                                     | Low Lane, 1 km to the north, and on by a road with no name

Each house stands 50 m off its road.
"""

import pytest
from layers import case_from, findings_of, line, problems_of, town

ROADS = [
    line("candidate", (0, 0), (1, 0), name="High Street"),
    line("candidate", (1, 0), (1, 1), name="Low Lane"),
    line("candidate", (1, 1), (2, 1), name=""),
]
HOUSES = [
    town("A", 0.3, 0.05, take_up=0.5),
    town("B", 0.6, -0.05),
    town("C", 1.05, 0.5),
    town("D", 1.5, 1.05),
]
SIZES = [
    {"name": "S", "capacity": 100, "cost_per_km": 8},
    {"name": "L", "capacity": 900, "cost_per_km": 12},
]


def village(houses=HOUSES, **tables):
    network = {"snap_m": 1, "tie_in_km": 0.1, "detour": 1}
    return case_from(houses, ROADS, [town("Plant", -0.08, 0)], network=network, **tables)


def tie_in(case, name):
    links = case.layout.links
    (link,) = links.index[(links["kind"] == "tie-in") & links["name"].str.endswith(name)]
    return case.instance.link_index[link]


def spend(case, link):
    return pytest.approx(case.instance.spend[link, 0], rel=1e-3)


def test_a_building_knows_the_street_that_it_is_tied_to_or_stands_on():
    streets = village([*HOUSES, town("E", 1, 0.8), town("Far", 5, 5)]).network.towns["street"]
    assert streets.tolist() == ["High Street", "High Street", "Low Lane", "", "Low Lane", ""]


def test_a_whole_street_is_required_but_for_what_is_excluded_or_due_sooner():
    rule = [{"name": "High Street", "year": 2031}]
    edits = {"B": {"required_by": 2030}, "E": {"excluded": True}}
    case = village([*HOUSES, town("E", 0.8, 0.05)], whole_streets=rule, town_edits=edits)
    due = [case.instance.node_required_by[case.instance.node_index[each]] for each in "ABCDE"]
    assert due == [2, 1, 0, 0, 0]
    assert "connected whole, but excluded or fixed to a later year: 1" in findings_of(case)


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ({"name": "Hihg Street", "year": 2031}, 'Did you mean "High Street"?'),
        ({"name": "High Street", "year": 2032}, "2032 is outside the plan"),
    ],
)
def test_a_wrong_street_or_year_is_refused(rule, said):
    assert said in problems_of(village, whole_streets=[rule])[0]


def test_service_lines_have_their_own_price_and_the_plant_pays_for_a_main():
    case = village(economics={"service_cost_per_km": 4})
    assert spend(case, tie_in(case, "A")) == 0.05 * 4
    assert spend(case, tie_in(case, "Source 1")) == 0.08 * 10


def test_with_sizes_that_price_is_of_the_cheapest_size():
    case = village(
        economics={"service_cost_per_km": 4}, sizing={"by": "capacity"}, pipe_sizes=SIZES
    )
    house, plant = tie_in(case, "A"), tie_in(case, "Source 1")
    assert (spend(case, house), spend(case, plant)) == (0.05 * 4, 0.08 * 8)
    assert case.instance.sizing.surcharge[house] == pytest.approx([0, 0.05 * (6 - 4)], rel=1e-3)


@pytest.mark.parametrize(("follows", "share"), [(False, 1), (True, 0.5)])
def test_house_costs_may_follow_take_up(follows, share):
    case = village(economics={"cost_per_town": 60, "costs_follow_take_up": follows})
    assert spend(case, case.instance.link_index["connect:A"]) == 60 * share
    assert spend(case, tie_in(case, "A")) == 0.5 * share
    assert spend(case, tie_in(case, "B")) == 0.5
