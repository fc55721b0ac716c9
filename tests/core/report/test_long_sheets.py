"""A long sheet holds what XlsxWriter would have put there."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from pipeplan.core.formats import column_text
from pipeplan.core.report import sheets as module
from pipeplan.core.report.sheets import Sheets

TABLE = pd.DataFrame(
    {
        "name": ["=1+1", " <b>A & B</b> ", None, "_x0041_\x01", ""],
        "year": pd.array([2030, None, 2031, 2030, 2032], dtype="Int64"),
        "length": [0.5, np.nan, 1e-7, 12345.0, -2.25],
        "value": ["none", 3, 0.123456, 20_000.5, None],
    }
)


@pytest.mark.parametrize("summed", [(), ("length",)])
def test_cells_and_their_looks_are_the_librarys(monkeypatch, summed):
    monkeypatch.setattr(column_text, "BATCH", 2)
    sheets = Sheets()
    sheets.add("Short", TABLE, summed)
    sheets.add_long("Long", TABLE, summed)
    file = sheets.finished()

    values = CalamineWorkbook.from_filelike(io.BytesIO(file))
    short, long = (values.get_sheet_by_index(k).to_python() for k in (0, 1))
    assert long == short
    assert [row[0] for row in long[1:6]] == TABLE["name"].fillna("").tolist()
    # So read, a sheet ends where it says that it does.
    short, long = (
        [(cell.data_type, cell.number_format, cell.alignment) for row in sheet for cell in row]
        for sheet in openpyxl.load_workbook(io.BytesIO(file), read_only=True)
    )
    assert long == short


def test_rows_beyond_excels_last_go_on_in_another_sheet(monkeypatch):
    monkeypatch.setattr(module, "MOST_ROWS", 3)
    sheets = Sheets()
    sheets.add_long("Links", TABLE)

    book = openpyxl.load_workbook(io.BytesIO(sheets.finished()))

    years = {sheet.title: [cell.value for cell in sheet["B"][1:]] for sheet in book}
    assert years == {"Links": [2030, None, 2031], "Links 2": [2030, 2032]}
