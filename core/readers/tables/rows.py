"""The rows of a file or sheet, before it is known which of them are the table."""

import re
from itertools import islice

from pipeplan.core.readers.gis.wkt import kind_of

# The rows that are not blank, by the number that a spreadsheet shows.
Rows = dict[int, list[str]]

_NUMERAL = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d[\d\s.,'°\"]*([eE][-+]?\d+|[NSEW]|\*+|\(\d+\))?")


class Number(str):
    """The text of a cell that a spreadsheet holds as a number. Its decimal mark is a point."""

    __slots__ = ()


def is_data(cell: str) -> bool:
    """Tell a number or a shape from words."""
    return bool(_NUMERAL.fullmatch(cell) or kind_of(cell))


def cell_at(row: list[str], column: int) -> str:
    """Return a cell of a row that may end early."""
    return row[column] if column < len(row) else ""


def filled(row: list[str]) -> int:
    """Count the cells that are not blank."""
    return len(row) - row.count("")


def usual_width(rows: Rows) -> int:
    """Return the most filled cells that at least half the rows have."""
    widths = sorted(map(filled, rows.values()), reverse=True)
    return widths[len(widths) // 2] if widths else 0


def data_columns(rows: Rows, after: int) -> set[int]:
    """Return the columns that hold mostly numbers or shapes in the first rows after one."""
    sample = list(islice((row for number, row in rows.items() if number > after), 20))
    columns = range(max(map(len, sample), default=0))
    return {k for k in columns if 2 * sum(is_data(cell_at(row, k)) for row in sample) > len(sample)}
