"""Read delimited text, as spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.limits import check_table_size
from pipeplan.core.readers.gis.wkt import check_vertices, kind_of
from pipeplan.core.readers.table import Table
from pipeplan.core.readers.tables.grid import table_of
from pipeplan.core.readers.tables.header_rows import (
    MOST_TITLE_ROWS,
    known_keys,
    likeliest_row,
    uncommented,
)
from pipeplan.core.readers.tables.rows import Rows, usual_width

SEPARATORS = "\t;|,"  # the comma last: it also turns up in numbers, names and WKT
SAMPLE_CHARACTERS = 50_000

csv.field_size_limit(2**31 - 1)  # a pipeline in WKT can pass the usual 128 kB


def read_csv(name: str, text: str, header_row: int | None = None) -> Table:
    """Read every cell as text, so that ids keep their leading zeros."""
    if declared := re.match(r'sep=([^"\r\n])\r?\n', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = text[:SAMPLE_CHARACTERS]
        separator = max(SEPARATORS, key=lambda each: _rating(_rows(sample, each), header_row))
    _check_size(name, text, separator)
    rows = _rows(text, separator)
    _check_quotes(name, text, separator, rows)
    if rows and len(rows[likeliest_row(rows)]) == 1:
        rows = _spaced_rows(name, text) or rows
    return table_of(name, rows, header_row, delimited=True)


def _check_size(name: str, text: str, separator: str) -> None:
    """Refuse a large file before it is built, by its first rows and by counting its marks."""
    top = list(islice(_split(text[: 2**22], separator), MOST_TITLE_ROWS))
    lines, width = max(text.count("\n"), text.count("\r")), max(map(len, top), default=0)
    check_table_size(name, rows=lines - 1, columns=width)
    check_table_size(name, cells=text.count(separator))
    if any(kind_of(cell) and cell[0] != "{" for row in top for cell in row):
        check_vertices(name, text.count(",") - lines * (width - 1) + lines - 1)


def _split(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    # StringIO would take four bytes for each letter.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(text: str, separator: str) -> Rows:
    rows = ([cell.strip() for cell in row] for row in _split(text, separator))
    return {number: row for number, row in enumerate(rows, start=1) if any(row)}


def _spaced_rows(name: str, text: str) -> Rows | None:
    """Split at spaces, if every row then has as many cells: a blank one would shift the rest."""
    check_table_size(name, cells=text.count(" ") - text.count("  "))
    lines = {number: line.strip() for number, line in enumerate(text.splitlines(), start=1)}
    aligned = {number: re.split(r" {2,}", line) for number, line in lines.items() if line}
    for rows in (aligned, _rows("\n".join(lines.values()), " ")):
        widths = set(map(len, uncommented(rows).values()))
        if len(widths) == 1 and widths != {1}:
            return rows
    return None


def _check_quotes(name: str, text: str, separator: str, rows: Rows) -> None:
    """Refuse a stray quotation mark, which would swallow the rows after it into one cell."""
    if not any("\n" in cell or "\r" in cell for row in rows.values() for cell in row):
        return
    sound = 0
    try:
        for _ in _split(text, separator, strict=True):
            sound += 1
    except csv.Error:
        cause = tr("A quotation mark is not closed at the end of its cell.")
        place = tr("row {number}", number=sound + 1)
        raise InputError(Fault(name, place, cause, tr("Close or remove it."))) from None


def _rating(rows: Rows, header_row: int | None) -> tuple[bool, int, int]:
    """Rate a separator by how many columns its header names, and then by how early that comes.

    First comes one that gives a header of known names, or one as wide as every row.
    Counting cells would not do: decimal commas cut a row into more pieces than its semicolons.
    """
    rows = {number: row for number, row in rows.items() if number >= (header_row or 1)}
    if not rows:
        return False, 0, 0
    number = likeliest_row(rows)
    rows = {below: row for below, row in rows.items() if below >= number}
    titles = [cell for cell in rows[number] if re.search(r"[^\W\d]", cell)]
    named = sum(not re.search(f"[{SEPARATORS}]", cell) for cell in titles)
    widths = {len(row) for row in list(rows.values())[:-1]}  # the sample cuts the last one short
    sure = named > 1 and (widths == {named} or len(known_keys(rows[number])) > 2)
    return sure, min(usual_width(rows), named), -number
