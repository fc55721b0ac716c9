"""From three tables to an instance: what is understood, what is said, and what is refused."""

import json

import numpy as np
import pytest
from corridor import DEGREE_KM, DEMAND, LINKS, PLACES, corridor_case

from pipeplan.core.base.errors import InputError
from pipeplan.core.scenario.presets import blank_transport

PER_KM = {"economics": {"opening_cost_per_km": 2, "unit_cost_per_km": 0.01}}


def notes(case, *, warning=False):
    return " ".join(each.text for each in case.findings if each.warning == warning)


def refusal(**parts):
    with pytest.raises(InputError) as caught:
        corridor_case(**parts)
    return caught.value


def drawn(*lines, **changes):
    features = [
        {"type": "Feature", "properties": facts, "geometry": {"type": kind, "coordinates": points}}
        for kind, points, facts in lines
    ]
    layer = json.dumps({"type": "FeatureCollection", "features": features})
    return {"links": layer, "changes": PER_KM | {"links": {"file": "links.geojson"}} | changes}


def test_the_corridor_becomes_its_instance():
    instance = corridor_case().instance
    assert instance.node_ids == ("01", "02", "03")
    assert instance.ends.tolist() == [[0, 1], [0, 1], [1, 2]]
    assert instance.existing.tolist() == [True, False, True]
    assert instance.two_way.tolist() == [True, True, False]
    assert instance.capacity.tolist() == [10, 10, np.inf]
    assert instance.unit_cost.tolist() == [5, 1, 1]
    assert instance.opening_cost.tolist() == [[0, 0, 0], [60, 60, 60], [0, 0, 0]]
    assert instance.trips.tolist() == [[0, 2], [1, 0]]
    assert instance.demand.tolist() == [[4, 8, 12], [3, 3, 3]]


def test_an_opening_is_discounted_and_credited_with_the_life_that_is_left():
    # At 25 % the years weigh 1, 0.8 and 0.64, and the end 0.512. Of four years, 1, 2 or 3 are left.
    case = corridor_case(changes={"economics": {"discount_rate": 0.25, "asset_life_years": 4}})
    assert case.instance.weight == pytest.approx([1, 0.8, 0.64])
    assert case.instance.opening_cost[1] / 60 == pytest.approx([0.872, 0.544, 0.256])
    assert "Nothing after" not in notes(case, warning=True)
    assert "Nothing after 2032 counts" in notes(corridor_case(), warning=True)


def test_a_link_takes_its_own_cost_then_its_own_rate_then_the_usual_one():
    links = (
        "from,to,km,capex,cost per km,Capacity (t),owner\n"
        "Ash,Birch,50,7,3,5,x\nAsh,Birch,50,,3,,x\nBirch,Cedar,,,,,x\n"
    )
    case = corridor_case(links=links, changes=PER_KM | {"network": {"detour": 2, "capacity": 9}})
    assert case.links["opening_cost"].tolist() == pytest.approx([7, 150, 4 * DEGREE_KM])
    assert case.links["unit_cost"].tolist() == pytest.approx([0.5, 0.5, 0.02 * DEGREE_KM])
    assert case.links["capacity"].tolist() == [5, 9, 9]
    for said in (
        'not used: "owner"',
        "opening cost of 2 per km: 1 link (row 4)",
        "Taken as two-way",
    ):
        assert said in notes(case)


def test_a_price_per_km_is_not_taken_for_the_whole_and_an_unused_price_is_a_warning():
    links = "from,to,km,Opening cost (per km),toll price\nAsh,Birch,50,3,1\nBirch,Cedar,10,3,1\n"
    case = corridor_case(links=links, changes=PER_KM)
    assert case.links["opening_cost"].tolist() == [150, 30]
    assert 'not used: "toll price"' in notes(case, warning=True)


@pytest.mark.parametrize(
    "headers", ["Capex EUR,Cost per tonne", "Build cost (€),Transport cost per MWh (€)"]
)
def test_a_price_is_known_with_its_unit_in_the_header(headers):
    case = corridor_case(links=LINKS.replace("opening_cost,unit_cost", headers))
    assert case.links["opening_cost"].tolist() == [0, 60, 0]
    assert case.links["unit_cost"].tolist() == [5, 1, 1]


def test_a_blank_capacity_is_a_warning_only_among_others():
    assert "no limit: 1 link (row 4)" in notes(corridor_case(), warning=True)
    assert "no limit: every link" in notes(corridor_case(links=LINKS.replace(",10,", ",,")))


def test_an_example_price_is_a_warning_where_it_is_used():
    examples = {"economics": blank_transport()["economics"]}
    said = notes(corridor_case(links=LINKS.replace(",60,", ",,"), changes=examples), warning=True)
    assert "3,000,000 per km: 1 link (row 3). A new project starts with that price" in said
    assert "unit cost" not in said


@pytest.mark.parametrize(
    ("header", "cells"),
    [("One way", ("", "yes")), ("two_way", ("yes", "no")), ("Direction", ("Both", "1"))],
)
def test_a_direction_is_read_by_its_header(header, cells):
    links = f"from,to,{header}\nAsh,Birch,{cells[0]}\nBirch,Cedar,{cells[1]}\n"
    assert corridor_case(links=links, changes=PER_KM).links["two_way"].tolist() == [True, False]


def test_drawn_lines_snap_to_places_and_are_measured():
    halves = [[[11, 0], [11.5, 0]], [[11.5, 0], [12, 0]]]
    case = corridor_case(
        **drawn(
            ("LineString", [[11, 0], [10.001, 0]], {}),
            ("MultiLineString", halves, {}),
            ("LineString", [[10, 0], [12, 0]], {}),
        )
    )
    assert case.instance.ends.tolist() == [[1, 0], [1, 2], [0, 2]]
    assert (case.links["km"] / DEGREE_KM).tolist() == pytest.approx([0.999, 1, 2])
    assert "1 place (Birch)" in notes(case, warning=True)


def test_a_line_that_ends_far_from_any_place_must_name_its_ends():
    short = [[10.01, 0], [12, 0]]
    error = refusal(**drawn(("LineString", short, {})))
    assert "feature 1: Its start is 1,113 m from the nearest place, Ash." in str(error)
    case = corridor_case(**drawn(("LineString", short, {"from": "Ash", "to": "Cedar"})))
    assert case.instance.ends.tolist() == [[0, 2]]
    assert "1 pair (Birch to Ash), so there can be no plan" in notes(case, warning=True)


@pytest.mark.parametrize(
    ("demand", "expected", "said", "warning"),
    [
        ("from,to,demand\nAsh,Birch,100\n", [100, 110, 121], "grows at 10 % a year", False),
        ("from,to,demand,growth\nAsh,Birch,4,50 %\n", [4, 6, 9], "grows at 50 %", False),
        ("from,to,demand,Growth (%)\nAsh,Birch,4,50\n", [4, 6, 9], "as percentages", False),
        ("from,to,demand 2029\nAsh,Birch,100\n", [110, 121, 133.1], "After the last", True),
        ("from,to,2028,2033\nAsh,Birch,0,10\n", [4, 6, 8], "for 2030, 2031, 2032", False),
        ("from,to,2030,2031,2032\nAsh,Birch,2,,6\n", [2, 4, 6], "straight line, for 2031", True),
        ("from,to,2030,2031,2032\nAsh,Birch,,5,6\n", [0, 5, 6], "no demand in them", True),
        ("from,to,year,tonnes\nAsh,Birch,2032,9\nAsh,Birch,2030,5\n", [5, 7, 9], "2031", False),
        ("from,to,demand\nASH,bírch,100\n", [100, 110, 121], '"bírch" as Birch', False),
        ("from,to,demand\nAsh,Ash,1\nAsh,Birch,100\n", [100, 110, 121], "(Ash to Ash)", True),
        ("from,to,Demand (kt)\nAsh,Birch,100\n", [100, 110, 121], "no unit is converted", True),
        ("from;to;2030;2031;2032\nAsh;Birch;1,250;2,5;3\n", [1.25, 2.5, 3], "by year", False),
    ],
)
@pytest.mark.slow
def test_demand_is_filled_in_for_every_year_and_that_is_said(demand, expected, said, warning):
    case = corridor_case(demand=demand, changes={"economics": {"demand_growth": 0.1}})
    assert case.instance.demand.tolist() == [pytest.approx(expected)]
    assert said in notes(case, warning=warning)


@pytest.mark.parametrize(
    ("demand", "key", "answer", "first_row"),
    [
        (DEMAND + "01,03,1,1,1\n", ("demand", "repeats"), "sum", [5, 9, 13]),
        ("from,to,2031\nAsh,Birch,7\n", ("horizon", "first_year"), 2031, [7, 7, 7]),
        ("from,to,demand,2030\nAsh,Birch,9,7\n", ("demand", "demand"), "", [7, 7, 7]),
    ],
)
def test_what_is_unclear_is_asked_and_the_answer_settles_it(demand, key, answer, first_row):
    (problem,) = refusal(demand=demand).problems
    assert (problem.question.key, problem.question.choices[0][0]) == (key, answer)
    case = corridor_case(demand=demand, changes={key[0]: {key[1]: answer}})
    assert case.instance.demand[0].tolist() == first_row


def test_the_faults_of_links_and_demand_come_together_each_with_its_place():
    links = LINKS.replace("Lane,Birch", "Lane,Brich").replace("two-way,10,60", "up,-10,60")
    error = refusal(links=links, demand=DEMAND.replace("Ash,3,3", "Oslo,3,-3"))
    assert [(each.file, each.place) for each in error.problems] == [
        ("links.csv", 'row 4, column "from"'),
        ("links.csv", 'row 3, column "direction"'),
        ("links.csv", 'row 3, column "capacity"'),
        ("demand.csv", 'row 3, column "destination"'),
        ("demand.csv", 'row 3, column "2031"'),
    ]
    assert error.problems[0].cure == 'Change it to "Birch", or add the place.'


@pytest.mark.parametrize(
    ("parts", "said"),
    [
        ({"links": LINKS.replace(",60,", ",,")}, "no opening cost for 1 link (row 3)"),
        ({"links": LINKS.replace("01,02", "01,Ash")}, "row 3: It ends where it starts."),
        ({"places": PLACES + "04,Ash,13,0\n"}, 'Several places are called "Ash".'),
        ({"places": PLACES + "03,Dale,13,0\n"}, 'The id "03" is used more than once.'),
        ({"demand": "from,to,demand\nAsh,Birch,0\n"}, "Nothing has to be carried"),
        ({"demand": "from,to,demand,growth\nAsh,Birch,1,3\n"}, "Write 5 % as 0.05"),
        ({"demand": "from,to,year,demand\nAsh,Birch,1,3\n"}, "1 is not a calendar year."),
        ({"changes": {"horizon": {"year": 3}}}, 'Did you mean "years"?'),
    ],
)
@pytest.mark.slow
def test_a_fault_is_named(parts, said):
    assert said in str(refusal(**parts))


def test_a_two_way_link_that_is_listed_for_each_direction_is_pointed_out():
    case = corridor_case(links=LINKS + "Road,Birch,Ash,existing,two-way,10,,5\n")
    assert "a second one beside it: 1 link (row 5)" in notes(case, warning=True)
