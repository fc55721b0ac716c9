"""Values as other programs store them: dates, zeros for blanks, and ids that became numbers."""

import pytest
from layers import TRUNK, as_geojson, case_from, feature, findings_of, line, problems_of, town
from workbooks import finding, loaded

from pipeplan.core.base.codes import matches
from pipeplan.core.base.files import uploaded
from pipeplan.core.layers.loading import load_layers


def towns_with(column, cells, **keys):
    rows = "".join(f'{k},2,{k},"{cell}"\n' for k, cell in enumerate(cells, 1))
    return loaded(f"lon,lat,demand,{column}\n{rows}", **keys)


def warnings_of(layers):
    return [each.text for each in layers.findings if each.warning]


def test_of_a_date_only_the_year_counts():
    dates = [
        *("2029", "2029-12-31", "2029/12/31", "31/12/2029", "12/31/2029", "31.12.2029", "1.2.2029"),
        *("2029-12-31 00:00:00", "2029-12-31T23:30:00.000-03:00", "2029/12/31 00:00:00+00"),
        *("12/31/2029 11:00 PM", "31 Dec 2029", "December 31, 2029", "31 de dezembro de 2029"),
        *("20291231", "2029-06", "06/2029"),
        "47483",  # 2030 begins 130 years and 32 leap days after day 2: day 47,484
        "1893369600000",  # and 60 years and 15 leap days after 1970: 21,915 days, less one
    ]
    layers = towns_with("required_by", dates)
    assert layers.towns["required_by"].tolist() == [2029] * len(dates)
    assert finding(layers, "only the year counts")


@pytest.mark.parametrize(
    ("cell", "words"),
    [("31/12/29", "which year"), ("20299", "out of range"), ("after 2029", "not a number")],
)
def test_a_deadline_that_is_not_clear_is_refused(cell, words):
    assert words in problems_of(towns_with, "required_by", [cell])[0]


def test_a_deadline_of_zero_is_none():
    layers = towns_with("required_by", ["0", "1899-12-30", "0000-00-00", "2031"])
    assert layers.towns["required_by"].isna().tolist() == [True, True, True, False]
    assert finding(layers, "is 0 in 3 rows").warning


@pytest.mark.parametrize("column", ["take_up", "margin", "peak"])
def test_zeros_are_doubted_unless_other_cells_are_empty(column):
    keys = {"peak": "peak"} if column == "peak" else {}
    assert finding(towns_with(column, [0, 0.5, 0], **keys), "is 0 in 2 rows (2, 4)").warning
    assert "is 0" not in "".join(warnings_of(towns_with(column, [0, 0.5, ""], **keys)))


@pytest.mark.parametrize(("price", "doubted"), [(0, True), (5, False)])
def test_a_price_of_zero_is_doubted_only_on_a_candidate(price, doubted):
    lines = [
        line("existing", (0, -1), (0, 1), cost_per_km=0),
        line("candidate", (0, 0), (5, 0), cost_per_km=price),
    ]
    findings = findings_of(case_from([town("A", 5, 0)], lines))
    assert ('"cost_per_km" is 0' in findings) == doubted


def test_zeros_are_doubted_in_sources_and_terrain():
    square = feature("Polygon", [[[0, 0], [1, 0], [1, 1], [0, 0]]], factor=0)
    files = {"t.csv": b"lon,lat,pop,most\n1,2,3,0\n", "a.geojson": as_geojson([square])}
    draft = {
        "towns": {"file": "t.csv"},
        "sources": {"file": "t.csv", "capacity": "most"},
        "terrain": [{"file": "a.geojson", "cost_factor": "factor"}],
    }
    layers = load_layers(draft, uploaded(files))
    assert finding(layers, '"most" is 0').warning
    assert finding(layers, '"factor" is 0').warning


def test_a_position_of_zero_is_doubted_far_from_the_rest():
    assert finding(loaded("lon,lat,pop\n0,0,5\n-47,-21,6\n"), "Both coordinates are 0").warning
    assert not warnings_of(loaded("lon,lat,pop\n0,0,5\n0.1,0.1,6\n"))


def test_a_header_may_say_that_a_share_is_in_per_cent():
    assert towns_with("take-up %", [60, 1]).towns["take_up"].tolist() == [0.6, 0.01]
    assert towns_with("take-up %", [0.6, 1]).towns["take_up"].tolist() == [0.6, 1]
    assert finding(towns_with("demand growth (%)", [0.5]), "0.5 is 50 %").warning


def test_yes_and_no_as_a_database_writes_them():
    assert towns_with("served", ["t", "f", "1.00"]).towns["served"].tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("wanted", "known", "found"),
    [
        (["1.0", "2", "3,00"], ["1", "2.0", "3"], {"1.0": "1", "2": "2.0", "3,00": "3"}),
        (["1e+05", "1.5", "1.000"], ["100000", "1", "15"], {"1e+05": "100000"}),
        (["12.0"], ["0012"], {"12.0": "0012"}),
        (["12", "012"], ["0012", "12"], {"12": "12"}),
        (["12", "0012"], ["0012"], {"0012": "0012"}),
    ],
)
def test_ids_match_only_beyond_doubt(wanted, known, found):
    assert matches(wanted, known) == found


def test_served_ids_and_edits_find_their_towns():
    rows = [town(name, 5, k) for k, name in enumerate(["1.0", "2.0", "0012", "0013"])]
    edits = {"2": {"demand": 7}, "2.0": {"grant": 5}, "13": {"excluded": True}}
    case = case_from(rows, [TRUNK], towns={"served_ids": [1, 12]}, town_edits=edits)
    towns = case.network.towns
    assert towns["served"].tolist() == [True, False, True, False]
    assert towns.loc["2.0", ["demand", "grant"]].tolist() == [7, 5]
    assert towns["excluded"].tolist() == [False, False, False, True]
    assert '"12" as "0012"' in findings_of(case)
    assert '"13" as "0013"' in findings_of(case)


def test_a_filter_does_not_change_which_town_an_id_means():
    layers = towns_with("id", ["12", "0012"], where={"demand": 2}, served_ids=[12])
    assert layers.towns["served"].isna().all()


def test_a_filter_matches_numbers_however_they_are_stored():
    layers = towns_with("uf", ["35.0", "35", "035", "07", "8"], where={"uf": [35, 7]})
    assert layers.towns["demand"].tolist() == [1, 2, 4]
    assert finding(layers, '"7" was taken as "07"')


def test_contains_keeps_entries_and_names_what_was_near():
    cells = ["Guinea", "Papua New Guinea", "Guinea-Bissau", "Mali, Guinea", "['Guinea', 'Togo']"]
    layers = towns_with("in", cells, contains={"in": "Guinea"})
    assert layers.towns["demand"].tolist() == [1, 4, 5]
    assert finding(layers, 'does not keep "Guinea-Bissau", "Papua New Guinea"')
    lists = ["Mali", "Mali, Papua New Guinea"]
    assert "No row" in problems_of(towns_with, "in", lists, contains={"in": "Guinea"})[0]


def test_contains_still_finds_words_in_other_text():
    layers = towns_with("in", ["North Ward", "Northam", "Old North"], contains={"in": "north"})
    assert layers.towns["demand"].tolist() == [1, 3]
    assert finding(layers, '"North Ward", "Old North"').warning


@pytest.mark.parametrize(("status", "warning"), [("", True), ("existing", False)])
def test_lines_among_the_places_are_left_out(status, warning):
    content = as_geojson([line(status, (0, 0), (1, 0)), feature("Point", [1, 2], pop=5)])
    layers = loaded(content, "t.geojson")
    assert layers.towns["demand"].tolist() == [5]
    assert finding(layers, "as they are lines: 1 shape (feature 1)").warning == warning
