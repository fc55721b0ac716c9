"""Pipelines as a from/to table of towns. Positions are in km."""

import pytest
from layers import case_from, findings_of, problems_of, route_lengths, town

TOWNS = [
    town("01", 0, 0, name="Ash"),
    town("02", 3, 0, 5, name="Birch"),
    town("03", 6, 0, name="Cedar"),
    town("04", 6, 8, name="Dale"),
]


def linked(table, supply=None, **tables):
    tables["pipelines"] = {"file": "links.csv"} | tables.get("pipelines", {})
    tables.setdefault("network", {"detour": 1.5})
    return case_from(TOWNS, None, supply, files={"links.csv": table.encode()}, **tables)


@pytest.mark.parametrize("header", ["from,to", "Origem;Destino", "von\tnach"])
def test_a_link_is_straight_takes_the_detour_and_joins_only_its_ends(header):
    separator = next(each for each in ",;\t" if each in header)
    case = linked(f"{header}\n01{separator}03\n03{separator}04\n")
    assert route_lengths(case) == [9, 12]
    assert case.network.routes[0].name == "Ash \N{EN DASH} Cedar"


def test_a_stated_length_stands_and_a_blank_is_measured():
    assert route_lengths(linked("from,to,length_km\n01,03,7.5\n03,04,\n")) == [7.5, 12]


def test_an_existing_link_serves_its_ends_and_no_town_between():
    case = linked("from,to,status\n01,03,existing\n03,04,planned\n")
    assert case.network.towns["served"].tolist() == [True, False, True, False]


def test_ends_may_be_names_of_towns_or_sources():
    case = linked("from,to\nPlant,Ash\n", [town("", 0, -2, name="Plant")])
    assert route_lengths(case) == [3]


def test_a_town_that_is_filtered_out_stays_as_a_junction():
    case = linked("from,to,status\n01,02,\n02,03,\n", towns={"min_demand": 10, "served_ids": "01"})
    assert case.network.towns["reachable"].to_dict() == {"01": True, "03": True, "04": False}


def test_other_columns_can_be_named():
    case = linked("p,q\n01,02\n", pipelines={"from_id": "p", "to_id": "q"})
    assert route_lengths(case) == [4.5]


def test_repeats_and_links_to_the_same_town_are_reported():
    case = linked("from,to\n01,02\n02,01\n03,03\n")
    assert route_lengths(case) == [4.5]
    assert "as a repeat of another: 1 line" in findings_of(case)
    assert "no length: 1 line" in findings_of(case)


def test_an_unknown_end_is_refused_with_its_cell():
    (problem,) = problems_of(linked, "from,to\n01,02\n02,5\n")
    assert problem.startswith('links.csv, row 3, column "to": "5" is not the id')


def test_an_end_that_has_lost_its_leading_zero_is_matched_and_reported():
    case = linked("from,to\n1,3\n")
    assert route_lengths(case) == [9]
    assert 'despite their leading zeros: "1" as "01"' in findings_of(case)
