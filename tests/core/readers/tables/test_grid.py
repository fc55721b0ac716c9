"""Which rows are the header, the data, and neither."""

import pytest
from layers import problems_of
from workbooks import finding, loaded, question_of

from pipeplan.core.base import limits
from pipeplan.core.readers.tables.csv_reader import read_csv

HEADER = "id,name,lon,lat,demand\n"
BODY = "A1,Ash,1.5,2.5,30\nB2,Birch,3.5,4.5,50\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Exported,today,by,Ann\n" + HEADER + BODY, "Row 1, above the header"),
        ("Town,,Position,,Figures\n" + HEADER + BODY, "Row 1, above the header"),
        ("id,name,Position,,demand\n,,lon,lat,\n" + BODY, "read as one header"),
        ("id,,Position,,demand\n,name,lon,lat,\n" + BODY, "read as one header"),
        (HEADER + ",,deg,deg,m3/a\n" + BODY, "Row 2 was taken as units"),
        (HEADER + BODY.replace("\nB", "\n" + HEADER + "B"), "Row 3 repeats the header"),
        (HEADER + BODY + "Total,,,,80\n", "Row 4 was taken as a total"),
        (HEADER + BODY + ",Gesamt,5,7,80\n", "Row 4 was taken as a total"),
        (HEADER + BODY + "Total,,,,80\nFonte: IBGE, 2021\n", "Row 5, below the table"),
        (HEADER + BODY + "\nNotes\nProvisional\n(1) By court order\n", "Row 5, 6, 7, below"),
        ("```csv\n" + HEADER + BODY + "```\n", "Row 5, below the table"),
    ],
)
def test_rows_that_are_not_data_are_left_out_and_reported(text, words):
    layers = loaded(text)
    assert layers.towns["demand"].to_dict() == {"A1": 30, "B2": 50}
    assert finding(layers, words)


@pytest.mark.parametrize(
    "last",
    [
        "C3,Cedar,5.5,6.5,",
        "C3,Cedar,,,",
        "C3",
        "\n,São João do Rio do Peixe",
        ",Fonte Boa,,,",
        ",Total,5.5,6.5,",
        "C3,Total,,,7",
    ],
)
def test_a_town_with_missing_cells_is_not_a_footnote_or_a_total(last):
    assert "The cell is empty" in "".join(problems_of(loaded, HEADER + BODY + last))


def test_a_first_town_with_no_numbers_is_not_a_row_of_units():
    assert "row 2" in problems_of(loaded, HEADER + "C3,Cedar,-,-,-\n" + BODY)[0]


def test_a_unit_may_stand_over_a_column_that_is_mostly_empty():
    text = "name,lon,lat,demand,margin\n,deg,deg,m3,USD\nAsh,1,2,3,\nBirch,3,4,5,\n"
    assert loaded(text).towns["demand"].tolist() == [3, 5]


def test_the_total_of_one_row_is_no_second_town():
    assert len(loaded("name,lon,lat,demand\nAsh,1,2,3\nTotal,1,2,3\n").towns) == 1
    assert len(loaded("name,lon,lat,demand\nAsh,1,2,3\nTotal,5,6,3\n").towns) == 2


def test_a_customer_called_total_stays():
    assert loaded(HEADER + BODY + "Total,Total,9.5,9.5,7\n").towns["demand"].sum() == 87


def test_the_header_row_can_be_set():
    text = "a,b,c\nE,N,Q\n1,2,3\n"
    assert loaded(text, header_row=2, lon="E", lat="N", demand="Q").towns["demand"].tolist() == [3]
    assert question_of(loaded, text, header_row=9) == (("towns", "header_row"), [1, 2, 3])


def test_lists_in_the_cells_of_a_semicolon_file_do_not_make_it_a_comma_file():
    text = "k;p;q\n" + "1;{'a': 1, 'b': 2, 'c': 3, 'd': 4, 'e': 5, 'f': 6};7\n" * 3
    assert list(read_csv("t.csv", text).cells.columns) == ["k", "p", "q"]


@pytest.mark.parametrize(
    "text",
    [
        "name      lon  lat  demand\nAsh Vale  1.5  2.5  30\n",
        'name lon lat demand\n"Ash Vale" 1.5 2.5 30',
    ],
)
def test_columns_may_be_set_apart_by_spaces(text):
    assert loaded(text).towns[["name", "demand"]].to_numpy().tolist() == [["Ash Vale", 30]]


@pytest.mark.parametrize(
    ("limit", "most", "words"),
    [("MOST_ROWS", 1, "1 rows"), ("MOST_COLUMNS", 4, "4 columns"), ("MOST_CELLS", 9, "9 cells")],
)
def test_a_table_past_a_limit_is_refused(monkeypatch, limit, most, words):
    monkeypatch.setattr(limits, limit, most)
    assert f"more than the limit of {words}" in problems_of(read_csv, "t.csv", HEADER + BODY)[0]
