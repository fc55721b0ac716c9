"""The process that reads a workbook, within a limit on its memory.

It takes the name of the wanted sheet as a line of JSON, and then the file. It answers in JSON,
with "sheets", with the "size" that passes a limit, or with a "fault".
"""

import contextlib
import datetime as dt
import io
import json
import math
import sys
import tempfile
import zipfile
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from pipeplan.core.base.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, MOST_WORKBOOK_BYTES
from pipeplan.core.readers.tables.workbook_cells import with_hidden_cells_shown

LEAST_MEMORY_BYTES = 2**30
MEMORY_PER_BYTE = 20

Cell = str | float


def main() -> None:
    """Answer one request."""
    wanted, content = json.loads(sys.stdin.buffer.readline()), sys.stdin.buffer.read()
    try:
        _limit_memory(content)
        answer = _read(with_hidden_cells_shown(content), wanted)
    except PasswordError:
        answer = {"fault": "locked"}
    except BaseException as error:  # noqa: BLE001  # a panic in the library is no Exception
        large = isinstance(error, MemoryError) or "limit exceeded" in str(error)
        answer = {"fault": "large" if large else "damaged"}
    sys.stdout.write(json.dumps(answer))


def _archive(content: bytes) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(content))


def _limit_memory(content: bytes) -> None:
    size = len(content)
    if content.startswith(b"PK"):
        size = sum(entry.file_size for entry in _archive(content).infolist())
    most = min(LEAST_MEMORY_BYTES + MEMORY_PER_BYTE * size, MOST_WORKBOOK_BYTES)
    if sys.platform != "win32":
        import resource  # noqa: PLC0415  # Windows has none

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # macOS, or a lower limit is in force
            resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _opened(content: bytes) -> CalamineWorkbook:
    if not content.startswith(b"PK") or "content.xml" not in _archive(content).namelist():
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    # Left to guess the format, the library does not say why an ods file fails.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "workbook.ods")
        path.write_bytes(content)
        return CalamineWorkbook.from_path(path)


def _read(content: bytes, wanted: str | None) -> dict[str, object]:
    workbook = _opened(content)
    sheets, cells = [], 0
    for number, about in enumerate(workbook.sheets_metadata):
        rows = {}
        if wanted is None or wanted.casefold() == about.name.casefold():
            sheet = workbook.get_sheet_by_index(number)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            cells += height * width
            if height > MOST_ROWS or width > MOST_COLUMNS or cells > MOST_CELLS:
                return {"size": {"rows": height, "columns": width, "cells": cells}}
            rows = _rows(sheet)
        sheets.append((about.name, rows, about.visible != SheetVisibleEnum.Visible))
    return {"sheets": sheets}


def _rows(sheet: CalamineSheet) -> dict[int, list[Cell]]:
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


def _cell(value: object) -> Cell:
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


if __name__ == "__main__":
    main()
