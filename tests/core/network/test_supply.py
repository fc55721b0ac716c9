"""An existing network in several pieces. Positions are in km."""

import pytest
from layers import TRUNK, case_from, details_of, finding, line, problems_of, route_lengths, town

import pipeplan

ISLAND = [
    line("existing", (20, 0), (50, 0), name="Island"),
    line("existing", (50, 0), (50, 4), name="Spur"),
]
BRIDGE = line("candidate", (0, 0), (20, 0))
TOWNS = [town("A", 50, 4)]


def test_every_piece_is_supplied_and_listed():
    case = case_from(TOWNS, [TRUNK, *ISLAND, BRIDGE])
    assert case.network.towns["served"].tolist() == [True]
    pieces = finding(case, "Pieces of the existing network")
    assert details_of(pieces) == ["34.00 km", "20.00 km"]


def test_a_piece_without_supply_is_free_once_it_is_reached():
    case = case_from(TOWNS, [TRUNK, *ISLAND, BRIDGE], pipelines={"supplied": ["Trunk"]})
    assert case.network.towns["served"].tolist() == [False]
    assert route_lengths(case, "existing line") == [0, 0]
    result = pipeplan.solve(case, pipeplan.Settings(engine="cbc", gap=0))
    assert result.profit == pytest.approx(10 * 100 - 20 * 10)


@pytest.mark.parametrize("name", ["Island", "Spur"])
def test_any_line_of_a_piece_names_it(name):
    case = case_from(TOWNS, [TRUNK, *ISLAND], pipelines={"supplied": name})
    assert case.network.pieces["supplied"].tolist() == [True, False]


def test_a_source_supplies_the_piece_that_it_lies_on():
    case = case_from(TOWNS, [TRUNK, *ISLAND], [town("", 30, 0)], pipelines={"supplied": []})
    assert case.network.pieces["supplied"].tolist() == [True, False]


def test_pieces_with_one_name_are_numbered_from_the_longest():
    lines = [TRUNK, line("existing", (9, 0), (50, 0), name="Trunk")]
    case = case_from([town("A", 50, 0)], lines, pipelines={"supplied": ["Trunk (2)"]})
    pieces = case.network.pieces
    assert dict(zip(pieces["name"], pieces["supplied"], strict=True)) == {
        "Trunk (1)": False,
        "Trunk (2)": True,
    }


def test_a_town_is_tied_in_to_both_kinds_of_piece():
    rules = {"tie_in_km": 20, "detour": 1}
    case = case_from(
        [town("A", 12, 0)], [TRUNK, *ISLAND], pipelines={"supplied": "Trunk"}, network=rules
    )
    assert route_lengths(case, "tie-in") == [8, 12]


def test_an_unknown_name_is_refused_with_the_choices():
    (problem,) = problems_of(case_from, TOWNS, [TRUNK, *ISLAND], pipelines={"supplied": "Main"})
    assert "no existing line is called so. Use some of: Island, Trunk." in problem
