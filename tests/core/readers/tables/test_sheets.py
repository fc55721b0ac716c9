"""Workbooks: their sheets, their kinds of cell, and files that only claim to be one."""

import datetime as dt
import io
import re

import pytest
import xlsxwriter
from layers import problems_of
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from workbooks import (
    as_html,
    as_ods,
    as_xls,
    as_xlsx,
    finding,
    loaded,
    members_of,
    question_of,
    zipped,
)

from pipeplan.core.base import limits

HEADER = ["id", "name", "lon", "lat", "population"]
ASH, BIRCH = ["007", "Açu", -49.125, -25.375, 1200], [12.0, "Birch", -48.125, -24.625, 1.125]
TOWNS = [HEADER, ASH, BIRCH]
NOTES = [["About this workbook"], ["The table is on the next sheet."]]


def xlsx(rows, edit=lambda _workbook: None, **keys):
    return loaded(as_xlsx({"Towns": rows}, edit), "t.xlsx", **keys)


@pytest.mark.parametrize(
    ("name", "write"),
    [("t.xlsx", as_xlsx), ("t.xlsm", as_xlsx), ("t.xls", as_xls), ("t.ods", as_ods)],
)
def test_a_table_is_found_on_its_sheet_between_titles_and_footnotes(name, write):
    rows = [["Our towns"], ["2024 estimate"], [""], *TOWNS, [""], ["Source: invented."]]
    layers = loaded(write({"Notes": NOTES, "Data": rows}), name)
    # A typed 1.125 is not in doubt, as it would be in text; and the id 12.0 is "12".
    assert layers.towns[["name", "lon", "demand"]].T.to_dict("list") == {
        "007": ["Açu", -49.125, 1200],
        "12": ["Birch", -48.125, 1.125],
    }
    assert finding(layers, '"Data" was read')
    assert finding(layers, "taken as a note").items[0].label == "row 8: Source: invented."
    assert finding(layers, "leading zeros are lost")


@pytest.mark.parametrize(
    "content",
    [
        b"id\tlon\tlat\tdemand\n007\t1.5\t2.5\t30\n",
        as_html({"": [["id", "lon", "lat", "demand"], ["007", 1.5, 2.5, 30]]}),
        as_xlsx({"A": [["id", "lon", "lat", "demand"], ["007", 1.5, 2.5, 30]]}),
    ],
    ids=["text", "html", "xlsx"],
)
def test_a_file_named_xls_is_read_by_its_content(content):
    assert loaded(content, "t.xls").towns["demand"].to_dict() == {"007": 30}


def test_two_sheets_that_fit_are_asked_about():
    content = as_xlsx({"2023": TOWNS, "2024": [HEADER, ASH]})
    assert question_of(loaded, content, "t.xlsx") == (("towns", "layer"), ["2023", "2024"])
    assert list(loaded(content, "t.xlsx", layer="2024").towns.index) == ["007"]
    assert 'no sheet "2025"' in problems_of(loaded, content, "t.xlsx", layer="2025")[0]


def test_a_header_of_merged_cells_on_two_rows():
    def merge(workbook):
        for cells in ("A1:A2", "B1:C1", "D1:E1", "A3:A4"):
            workbook["Towns"].merge_cells(cells)

    rows = [
        ["State", "Position", "", "Population", ""],
        ["", "lon", "lat", 2010, 2020],
        ["SP", 1.5, 2.5, 10, 20],
        ["", 3.5, 4.5, 30, 40],
    ]
    assert question_of(xlsx, rows, merge)[1] == ["Population 2010", "Population 2020"]
    towns = xlsx(rows, merge, demand="Population 2020", where={"State": "SP"}).towns
    assert towns["demand"].tolist() == [20, 40]


def test_text_with_footnote_marks_among_whole_numbers_has_thousands_marks():
    raised = CellRichText("6952", TextBlock(InlineFont(vertAlign="superscript"), "3"))
    cells = [22516, 111148, 870, "548.952(1)", "1 234*", raised]
    layers = xlsx([["lon", "lat", "demand"], *([1.5, k, cell] for k, cell in enumerate(cells))])
    assert layers.towns["demand"].tolist() == [22516, 111148, 870, 548952, 1234, 6952]
    assert [item.label for item in finding(layers, "in 3 cells").items] == [
        'row 5: "548.952(1)" as 548952',
        'row 6: "1 234*" as 1234',
        'row 7: "6952³" as 6952',
    ]


def test_among_fractions_such_text_is_asked_about_and_the_answer_spares_typed_numbers():
    rows = [["lon", "lat", "demand"], [1.5, 1, 2000.125], [1.5, 2, 7], [1.5, 3, "1.250(1)"]]
    assert question_of(xlsx, rows) == (("towns", "decimal"), [".", ","])
    assert xlsx(rows, decimal=",").towns["demand"].tolist() == [2000.125, 7, 1250]


def test_a_date_gives_a_deadline_its_year_and_true_is_yes():
    rows = [[*HEADER, "required_by", "served"], [*ASH, dt.date(2031, 6, 30), True]]
    assert xlsx(rows).towns.loc["007", ["required_by", "served"]].tolist() == [2031, True]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("#N/A", '"#N/A" is not a number'),
        ("=A1*2", '"=A1*2" is a formula with no saved value'),
        (dt.date(2024, 5, 1), '"2024-05-01" is not a number'),
    ],
)
def test_a_cell_with_no_number_is_not_taken_for_a_blank(cell, words):
    (problem,) = problems_of(xlsx, [[*HEADER, "margin"], [*ASH, 1], [*BIRCH, cell]])
    assert problem.startswith(f't.xlsx, row 3, column "margin": {words}')


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (
            (
                b'<table:table-cell office:value-type="string" office:string-value="" '
                b'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
            ),
            '"#DIV/0!" is not a number',
        ),
        (b'<table:table-cell table:formula="of:=1+1"/>', "formula with no saved value"),
    ],
)
def test_nor_is_it_in_an_ods_file(cell, words):
    content = as_ods({"A": [[*HEADER, "margin"], [*ASH, 1], [*BIRCH, cell]]})
    assert words in problems_of(loaded, content, "t.ods")[0]


def test_a_formula_with_a_saved_value_is_that_value():
    members = members_of(as_xlsx({"A": [HEADER, [*ASH[:4], "=6*7"]]}))
    sheet = members["xl/worksheets/sheet1.xml"].replace(b"<v />", b"<v></v>")
    members["xl/worksheets/sheet1.xml"] = sheet.replace(b"<v></v>", b"<v>42</v>")
    assert loaded(zipped(members), "t.xlsx").towns["demand"].tolist() == [42]


def scripted(**formula):
    """Return the parts of a workbook whose one population is a formula, as a script writes it."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ASH[:4])
        sheet.write_formula(1, 4, "=7-7", **formula)
    return members_of(file.getvalue())


@pytest.mark.parametrize("value", [0, ""])
@pytest.mark.parametrize("prefix", [b"", b"x:"])
def test_what_a_script_saves_for_a_formula_is_no_value(value, prefix):
    members, sheet = scripted(value=value), "xl/worksheets/sheet1.xml"
    members[sheet] = re.sub(rb"(</?)(?=\w)", rb"\1" + prefix, members[sheet])
    (problem,) = problems_of(loaded, zipped(members), "t.xlsx")
    assert problem.startswith('t.xlsx, row 2, column "population": "=7-7" is a formula')


def test_a_zero_that_a_spreadsheet_calculated_is_read():
    members = scripted()
    members["xl/workbook.xml"] = members["xl/workbook.xml"].replace(b' fullCalcOnLoad="1"', b"")
    assert loaded(zipped(members), "t.xlsx").towns["demand"].tolist() == [0]


def test_a_formula_among_words_is_a_warning():
    layers = xlsx([HEADER, ["1", '="A"&"B"', 1, 2, 3]])
    assert finding(layers, "never calculated in: name").warning


def ods_formula(generator, value, shown):
    keys = f'table:formula="of:=7-7" office:value-type="float" {value}'
    cell = f"<table:table-cell {keys}><text:p>{shown}</text:p></table:table-cell>"
    members = members_of(as_ods({"A": [HEADER, [*ASH[:4], cell.encode()]]}))
    return zipped(members | {"meta.xml": f"<meta:generator>{generator}</meta:generator>"})


@pytest.mark.parametrize(
    ("value", "shown"), [('office:value="0"', "0"), ('office:value="0"', ""), ("", "")]
)
def test_nor_is_what_a_script_saves_in_an_ods_file(value, shown):
    content = ods_formula("ODFPY/1.4.1", value, shown)
    assert '"=7-7" is a formula' in problems_of(loaded, content, "t.ods")[0]


def test_a_calculated_zero_in_an_ods_file_is_read():
    content = ods_formula("LibreOffice/7.6", 'office:value="0"', "0")
    assert loaded(content, "t.ods").towns["demand"].tolist() == [0]


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods, as_html])
@pytest.mark.parametrize(("limit", "most"), [("rows", 1), ("columns", 4), ("cells", 9)])
def test_a_sheet_past_a_limit_is_refused(monkeypatch, write, limit, most):
    monkeypatch.setattr(limits, f"MOST_{limit.upper()}", most)
    (problem,) = problems_of(loaded, write({"A": TOWNS}), f"{limit}.xls")
    assert f"limit of {most} {limit}" in problem


@pytest.mark.parametrize("corner", ["XFD1048576", "ZZ100000"])
def test_a_stray_cell_far_away_is_refused_and_not_allocated(corner):
    (problem,) = problems_of(xlsx, TOWNS, lambda book: book["Towns"].__setitem__(corner, 1))
    assert "too large" in problem


def test_so_is_an_ods_cell_that_repeats_a_billion_times():
    cell = b'<table:table-cell table:number-columns-repeated="16000" office:value="1"/>'
    members = members_of(as_ods({"A": [[cell]]}))
    repeated = b'<table:table-row table:number-rows-repeated="1000000">'
    members["content.xml"] = members["content.xml"].replace(b"<table:table-row>", repeated)
    assert "too large" in problems_of(loaded, zipped(members), "t.ods")[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (as_xls({"A": TOWNS})[:900], "damaged"),
        (zipped({"notes.txt": "no sheet"}), "not a valid workbook"),
        (as_xlsx({"A": []}), "no data"),
        (b"<html><body>Not found</body></html>", "no table"),
    ],
    ids=["cut short", "another zip", "empty", "web page"],
)
def test_what_holds_no_table_is_refused(content, words):
    assert words in problems_of(loaded, content, "t.xls")[0]
