"""Find a table's header: below any titles, and perhaps on two rows or with a row of units."""

import re
from collections import Counter
from itertools import islice, takewhile, zip_longest
from typing import NamedTuple

from pipeplan.core.readers.gis.wkt import kind_of
from pipeplan.core.readers.tables.rows import (
    Rows,
    cell_at,
    data_columns,
    filled,
    is_data,
    usual_width,
)
from pipeplan.core.scenario.headers import keys_of

MOST_TITLE_ROWS = 50
LONGEST_HEADER = 100

_TELLING_KEYS = {"id", "name", "demand", "lon", "lat", "wkt", "status"}
_YEAR = re.compile(r"(19|20)\d\d")
_ASIDE = re.compile(r"[-\N{EN DASH}]?|\(.*\)|\[.*\]|text|string|units?", re.IGNORECASE)
# A number, a code or a missing value.
_NO_UNIT = re.compile(
    r"[^(\[]*\d\d.*|[^(\[a-z]*\d.*|[#=?].*|n/?[ad]|nan|null|none|unknown", re.IGNORECASE
)


class Header(NamedTuple):
    """The titles of the columns, and the numbers of the rows that they come from."""

    titles: list[str]
    rows: list[int]
    units_row: int | None = None


def find_header(rows: Rows, stated: int | None = None) -> Header:
    """Return the header of some rows. One that is `stated` is that row alone."""
    number = stated or likeliest_row(rows)
    if not stated and any(map(kind_of, rows[number])):  # as a database writes it, with no header
        return Header([""] * len(rows[number]), [number - 1])
    header = (
        Header(rows[number], [number]) if stated else _with_neighbour(uncommented(rows), number)
    )
    below = next((number for number in rows if number > header.rows[-1]), None)
    if below and _holds_units(rows, below):
        return header._replace(units_row=below)
    return header


def uncommented(rows: Rows) -> Rows:
    """Leave out the first rows that begin with "#", unless one may be the header or a town."""
    marked = list(takewhile(lambda number: rows[number][0].startswith("#"), rows))
    if not 0 < len(marked) < len(rows):
        return rows
    below = next(islice(rows.values(), len(marked), None))
    known = max(1, len(known_keys(below))) if _is_worded(below) else -1
    comments = {n for n in marked if len(rows[n]) < len(below) or len(known_keys(rows[n])) <= known}
    return {number: row for number, row in rows.items() if number not in comments}


def known_keys(titles: list[str]) -> set[str]:
    """Return the keys for which some of a row's cells might be guessed."""
    return {key for title in titles if 0 < len(title) < LONGEST_HEADER for key in keys_of(title)}


def likeliest_row(rows: Rows) -> int:
    """Return the first full row, unless another row of words names more of the known columns."""

    def known(number: int) -> int:
        return len(known_keys(rows[number]) & _TELLING_KEYS)

    rows = uncommented(rows)
    least = min(3, usual_width(rows))  # a title fills a cell or two
    first = next(number for number, row in rows.items() if filled(row) >= least)
    worded = [number for number in islice(rows, MOST_TITLE_ROWS) if _is_worded(rows[number])]
    best = max(worded, key=known, default=first)
    return best if known(best) > max(1, known(first)) else first


def _is_worded(row: list[str]) -> bool:
    return all(_YEAR.fullmatch(cell) or not is_data(cell) for cell in row if cell)


def _with_neighbour(rows: Rows, number: int) -> Header:
    """Complete a header with the row of parts below it, or the row of groups above it."""
    row, above, below = rows[number], rows.get(number - 1, []), rows.get(number + 1, [])
    groups = above if filled(above) > 2 else []  # fewer may be a title
    for first, upper, lower in ((number, row, below), (number - 1, groups, row)):
        if _holds_parts(upper, lower, data_columns(rows, first + 1)):
            titles = [
                part if known_keys([part]) or part == group else f"{group} {part}".strip()
                for group, part in _grouped(upper, lower)
            ]
            if upper is row or titles != row:  # or else the row above adds nothing
                return Header(titles, [first, first + 1])
    if filled(above) > 1 and _is_worded(above):
        # Only blank and repeated titles need their group.
        uses, pairs = Counter(row), _grouped(above, row)
        titles = [
            part if part and uses[part] == 1 else f"{top} {part}".strip() for top, part in pairs
        ]
        if titles != [part for _, part in pairs]:
            return Header(titles, [number - 1, number])
    return Header(row, [number])


def _grouped(upper: list[str], lower: list[str]) -> list[tuple[str, str]]:
    """Pair two rows' cells, where a merged cell of the upper one heads several of the lower."""
    pairs: list[tuple[str, str]] = []
    for group, part in zip_longest(upper, lower, fillvalue=""):
        pairs.append((group or (pairs[-1][0] if part and pairs else ""), part))
    return pairs


def _holds_parts(header: list[str], row: list[str], data: set[int]) -> bool:
    """Tell whether a row names two columns of numbers under one cell of the header."""
    return _is_worded(row) and any(
        cell_at(header, k - 1)
        and not cell_at(header, k)
        and cell_at(row, k - 1)
        and cell_at(row, k)
        for k in data
        if k - 1 in data
    )


def _holds_units(rows: Rows, number: int) -> bool:
    """Tell whether a row has words over the numbers, and nothing that could name a town."""
    row, data = rows[number], data_columns(rows, number)
    sample = islice((other for below, other in rows.items() if below > number), 20)
    words = {k for other in sample for k, cell in enumerate(other) if cell and not is_data(cell)}
    asides = all(_ASIDE.fullmatch(cell_at(row, k)) for k in words - data)
    units = [cell for k in data if (cell := cell_at(row, k))]
    values = any(
        is_data(cell) or len(cell) > LONGEST_HEADER or _NO_UNIT.fullmatch(cell) for cell in units
    )
    return asides and bool(units) and not values
