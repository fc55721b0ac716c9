"""Read a workbook's cells, in the confined process: so nothing here imports pandas."""

import datetime as dt
import math
from pathlib import Path

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetVisibleEnum,
)

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.limits import check_table_size
from pipeplan.core.readers.tables.workbook_cells import prepared_copy

Cells = dict[int, list[str | float]]


def read_sheets(
    name: str, content: bytes, wanted: str | None, folder: Path
) -> list[tuple[str, Cells, bool]]:
    """Return the name and the rows of each sheet, and whether it is hidden."""
    sheets, cells = [], 0
    try:
        with CalamineWorkbook.from_path(prepared_copy(name, content, folder)) as workbook:
            for number, about in enumerate(workbook.sheets_metadata):
                rows = {}
                if wanted is None or wanted.casefold() == about.name.casefold():
                    sheet = workbook.get_sheet_by_index(number)
                    height, width = (last + 1 for last in sheet.end or (-1, -1))
                    cells += height * width
                    check_table_size(name, height, width, cells)
                    rows = _rows(sheet)
                sheets.append((about.name, rows, about.visible != SheetVisibleEnum.Visible))
    except PasswordError:
        cause = tr("The workbook is locked with a password.")
        raise InputError(Fault(name, "", cause, tr("Save a copy without it."))) from None
    except CalamineError as error:
        if "limit exceeded" in str(error):
            raise MemoryError from None
        cause = tr("This is not a valid workbook: it is damaged, incomplete or of another kind.")
        raise InputError(Fault(name, "", cause, tr("Save it again as xlsx or CSV."))) from None
    return sheets


def _rows(sheet: CalamineSheet) -> Cells:
    grid = sheet.to_python(skip_empty_area=False)
    # Words merged down a column, such as a region, belong to each row. A number may be a sum.
    for (top, column), (bottom, right) in sheet.merged_cell_ranges or []:
        if column == right and top < len(grid) and column < len(grid[top]):
            label = grid[top][column]
            for row in grid[top + 1 : bottom + 1]:
                if isinstance(label, str) and label[:1].isalpha() and row.count("") < len(row):
                    row[column] = label
    left = sheet.start[1] if sheet.start else 0
    rows = {
        number: [_cell(value) for value in row[left:]]
        for number, row in enumerate(grid, start=1)
        if row.count("") < len(row)
    }
    return {number: row for number, row in rows.items() if row.count("") < len(row)}


def _cell(value: object) -> str | float:
    match value:
        case str():
            return value.strip()
        case bool():
            return str(value).upper()
        case int() | float() if math.isfinite(value):
            return int(value) if value % 1 == 0 and abs(value) < 1e21 else value
        case dt.datetime() if value.time() == dt.time():
            return str(value.date())
    return str(value)
