"""The columns and filters of the towns layer."""

import pytest
from layers import TRUNK, case_from, findings_of, problems_of, town


def case_with(*towns, **keys):
    return case_from(towns, [TRUNK], towns=keys)


def test_guessed_columns_are_reported():
    case = case_with({"Nome": "Ash", "X": 1, "Y": 2, "População": 7})
    assert case.network.towns.loc["2", ["name", "lon", "demand"]].tolist() == ["Ash", 1, 7]
    assert '"Nome" as name, "População" as demand' in findings_of(case)
    assert '"X" and "Y" were taken as longitude and latitude in WGS 84' in findings_of(case)
    assert "id is its row number" in findings_of(case)


def test_two_likely_columns_need_a_choice():
    row = {"lon": 1, "lat": 2, "pop_2010": 5, "pop_2020": 7}
    assert "pop_2010, pop_2020" in problems_of(case_with, row)[0]
    assert case_with(row, demand="pop_2020").network.towns["demand"].tolist() == [7]


def test_a_misspelt_column_gets_a_suggestion():
    assert 'Did you mean "demand"?' in problems_of(case_with, town("A", 1, 1), demand="demnad")[0]


def test_an_empty_column_name_turns_the_guess_off():
    case = case_with(town("A", 5, 5, served="yes"), served="")
    assert case.network.towns["served"].tolist() == [False]


def test_filters_keep_matching_towns_and_report_a_value_that_matches_none():
    states = {"A": "Paraná", "B": "PARANA\N{COMBINING ACUTE ACCENT}", "C": "Acre", "D": "Paraná"}
    rows = [town(name, 5, k, 10 - k, state=states[name]) for k, name in enumerate(states)]
    case = case_with(*rows, where={"state": ["Paraná", "Bahai"]}, min_demand=9)
    assert list(case.network.towns.index) == ["A", "B"]
    assert "keep 2 of 4 towns" in findings_of(case)
    assert 'The filter finds no "Bahai" in "state"' in findings_of(case)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"where": {"id": ["B"]}}, "No row has the value B"),
        ({"min_demand": 101}, "No town has a demand of 101"),
        ({"served_ids": ["A"], "unserved_ids": ["A"]}, "is in both"),
    ],
)
def test_settings_that_leave_no_sense_are_refused(keys, words):
    assert words in problems_of(case_with, town("A", 1, 1), **keys)[0]


def test_a_required_or_served_town_is_not_filtered_out_in_silence():
    rows = town("A", 5, 1, 1, required_by=2030), town("B", 5, 2, 1, served="x"), town("C", 5, 3)
    findings = findings_of(case_with(*rows, min_demand=2))
    assert "required, but left out by `min_demand`: A." in findings
    assert "served, but left out by `min_demand`: B." in findings


def test_yes_and_no_are_read_in_their_usual_spellings():
    words = ["Yes", "SIM", "1", "1.0", "TRUE", "x", "no", "Não", "0", "0.0", "false", ""]
    case = case_with(*(town(f"T{k}", 5, k, served=word) for k, word in enumerate(words)))
    assert case.network.towns["served"].tolist() == [True] * 6 + [False] * 6


def test_lists_of_ids_overrule_the_served_column():
    rows = town("A", 5, 1, served="yes"), town("B", 5, 2, served="no")
    case = case_with(*rows, served_ids=["B", "Z"], unserved_ids=["A"])
    assert case.network.towns["served"].tolist() == [False, True]
    assert "not among these towns: Z" in findings_of(case)


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("id", "", "The id is empty"),
        ("demand", "", "The cell is empty"),
        ("demand", -1, "out of range"),
        ("demand", "inf", "not a number"),
        ("demand", "1e300", "too large"),
        ("take_up", 60, "from 0 to 1"),
        ("demand_growth", 1, "out of range"),
        ("cost_per_town", -5, "out of range"),
        ("served", "maybe", "neither yes nor no"),
        ("served", "?", "neither yes nor no"),
        ("required_by", 2030.5, "not a whole year"),
        ("required_by", 2, "before the plan begins in 2030"),
    ],
)
@pytest.mark.slow
def test_a_bad_cell_is_named_by_row_and_column(column, value, words):
    (problem,) = problems_of(case_with, town("A", 1, 1), town("B", 2, 2) | {column: value})
    assert problem.startswith(f'towns.csv, row 3, column "{column}": ')
    assert words in problem


def test_a_served_town_may_have_a_deadline_in_the_past():
    case = case_with(town("A", 5, 5, served="yes", required_by=2020))
    assert case.instance.node_required_by.tolist() == [0]


def test_a_layer_with_no_demand_can_give_each_the_same():
    row = {"lon": 1, "lat": 2, "floors": 4}
    assert "demand_each" in problems_of(case_with, row)[0]
    case = case_with(row, demand_each=3)
    assert case.network.towns["demand"].tolist() == [3]
    assert "the same demand, 3" in findings_of(case)
    assert case_with(row, demand_each=3, demand="floors").network.towns["demand"].tolist() == [4]
