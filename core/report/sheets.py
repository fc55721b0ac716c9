"""Tables as sheets of a workbook. No text becomes a formula or a link."""

import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from numbers import Integral, Real
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_range, xl_range_abs, xl_rowcol_to_cell

from pipeplan.core.base.language import tr
from pipeplan.core.plan import display
from pipeplan.core.report.long_sheets import Column, with_rows

MOST_WIDTH = 70  # characters
LONGEST_NAME = 31  # of a sheet, in Excel
MOST_ROWS = 2**20 - 2  # likewise, between the header and the totals
_OWN_DIGITS = _COUNT, _LARGE, _SHORT, _ROUNDED = "0", "#,##0", "General", "#,##0.00"


class Sheets:
    """A workbook that grows by one table at a time."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._looks: dict[tuple[tuple[str, object], ...], object] = {}
        self._long: dict[int, list[Column]] = {}  # by the number of their sheet

    def finished(self) -> bytes:
        """Return the file."""
        self.book.close()
        return with_rows(self._file.getvalue(), self._long)

    def look(self, **style: object) -> object:
        """Return the format of a cell."""
        key = tuple(style.items())
        if key not in self._looks:
            self._looks[key] = look = self.book.add_format({"valign": "top"} | style)
            look._get_xf_index()  # noqa: SLF001  # or only the cells that the library writes have it
        return self._looks[key]

    def _free_name(self, title: str) -> str:
        """Return a name that Excel takes, however a title was translated."""
        name = re.sub(r"[][:*?/\\']", " ", title)[:LONGEST_NAME].strip()
        taken = [sheet.name.lower() for sheet in self.book.worksheets()]
        return f"{name[: LONGEST_NAME - 3]} {len(taken) + 1}" if name.lower() in taken else name

    def add(self, title: str, table: pd.DataFrame, summed: Sequence[object] = ()) -> "Sheet":
        """Write a table under a fixed header, with a row of totals if some columns are summed."""
        sheet, columns = self._framed(title, table, summed)
        for k, (cells, look_of) in enumerate(columns):
            for row, cell in enumerate(cells.tolist(), start=1):
                if (look := look_of(cell)) and isinstance(cell, str):
                    # The library would take text between these tags for markup of its own.
                    sheet.write_string(row, k, cell + " " * cell.startswith("<r>"), look)
                elif look:
                    sheet.write_number(row, k, cell, look)
        return Sheet(self, sheet, table)

    def add_long(self, title: str, table: pd.DataFrame, summed: Sequence[object] = ()) -> None:
        """Do likewise for a table that gets no formulas. It goes on in a new sheet if it must."""
        for first in range(0, len(table) or 1, MOST_ROWS):
            _, columns = self._framed(title, table.iloc[first : first + MOST_ROWS], summed)
            self._long[len(self.book.worksheets())] = columns

    def _framed(
        self, title: str, table: pd.DataFrame, summed: Sequence[object]
    ) -> tuple[Any, list[Column]]:
        """Add a sheet with the header and the totals. Return it, and what is to go between."""
        sheet, last, columns = self.book.add_worksheet(self._free_name(title)), len(table), []
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_row(0, 32)
        for k, (heading, column) in enumerate(display.with_keys_translated(table).items()):
            side = "right" if pd.api.types.is_numeric_dtype(column) else "left"
            header = self.look(bold=True, bg_color="#DDE9F1", text_wrap=True, align=side)
            sheet.write_string(0, k, display.title_of(heading), header)
            digits = _digits(column)
            width = max(
                _longest(column),
                len(display.title_of(heading)) // 2 + 4,
                8 if digits == "0" else 15,
            )
            sheet.set_column(k, k, min(width + 2, MOST_WIDTH))
            columns.append(Column(column, self._looks_of(digits, side, wrapped=width > MOST_WIDTH)))
            if heading in summed and last:
                total = self.look(bold=True, top=1, num_format=digits)
                formula = f"=SUM({xl_range(1, k, last, k)})"
                sheet.write_formula(last + 1, k, formula, total, float(column.sum()))
        if summed and last:
            sheet.write_string(last + 1, 0, tr("Total"), self.look(bold=True, top=1))
        return sheet, columns

    def _looks_of(self, digits: str, side: str, *, wrapped: bool) -> Callable[[object], object]:
        words = self.look(text_wrap=wrapped, align=side)
        numbers = {
            each: self.look(num_format=each, align=side)
            for each in ([digits] if digits else _OWN_DIGITS)
        }

        def look_of(cell: object) -> object:
            if isinstance(cell, str):
                return words if cell else None
            if isinstance(cell, Real) and math.isfinite(cell):
                return numbers[digits or _own_digits(cell)]
            return None

        return look_of


class Sheet:
    """A table that is written already. Its cells can be referred to, and be given formulas."""

    def __init__(self, sheets: Sheets, worksheet: Any, table: pd.DataFrame) -> None:  # noqa: ANN401
        self.worksheet, self.table, self.keys = worksheet, table, list(table)
        self.looks = [
            sheets.look(num_format=_digits(each) or "General") for _, each in table.items()
        ]
        self.prefix = f"{quote_sheetname(worksheet.name)}!"

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, number) for number in range(1, len(self.table) + 1))

    def column(self, key: object) -> str:
        """Refer to the values of a column."""
        k = self.keys.index(key)
        return str(xl_range_abs(1, k, len(self.table), k))

    def from_afar(self) -> list["Row"]:
        """Return the rows as another sheet refers to them."""
        return [Row(self, row.number, self.prefix) for row in self]


class Row:
    """`row[key]` refers to a cell, and `row[key] = formula` makes it live."""

    def __init__(self, sheet: Sheet, number: int, prefix: str = "") -> None:
        self.sheet, self.number, self.prefix = sheet, number, prefix

    def __getitem__(self, key: object) -> str:
        return f"{self.prefix}{xl_rowcol_to_cell(self.number, self.sheet.keys.index(key))}"

    def __setitem__(self, key: object, formula: str) -> None:
        """Our own value stays with it, for the programs that do not calculate."""
        sheet, k = self.sheet, self.sheet.keys.index(key)
        value = float(sheet.table.iloc[self.number - 1, k])  # type: ignore[arg-type]
        known = value if math.isfinite(value) else ""
        sheet.worksheet.write_formula(self.number, k, f"={formula}", sheet.looks[k], known)

    def sum_above(self, key: object) -> str:
        """Total a column over the earlier rows. Its heading is text, and counts as nothing."""
        k = self.sheet.keys.index(key)
        return (
            f"SUM({xl_rowcol_to_cell(0, k, row_abs=True)}:{xl_rowcol_to_cell(self.number - 1, k)})"
        )


def _longest(column: pd.Series) -> int:
    """Count the letters of a column's longest text."""
    if pd.api.types.is_numeric_dtype(column):
        return 0
    return max((len(cell) for cell in column.tolist() if isinstance(cell, str)), default=0)


def _digits(column: pd.Series) -> str:
    """Return a column's number format; "" where it holds a mixture."""
    if pd.api.types.is_float_dtype(column):
        return _with_decimals(display.decimals(column))
    return "0" if pd.api.types.is_integer_dtype(column) else ""


def _own_digits(cell: Real) -> str:
    if isinstance(cell, Integral) and abs(int(cell)) < 10_000:
        return _COUNT
    size = abs(float(cell))
    return _LARGE if size >= 10_000 else _SHORT if size == round(size, 4) else _ROUNDED


def _with_decimals(decimals: int) -> str:
    return "#,##0" + (f".{'0' * decimals}" if decimals > 0 else "")
