"""Read delimited text, as spreadsheets save it."""

import csv
import io
import re
from collections import Counter

import pandas as pd

from pipeplan.core.decoding import decode, encoding_notes
from pipeplan.core.layers.table import Table
from pipeplan.core.problems import InputError, Problem, examples

SEPARATORS = "\t;|,"  # the comma last: it also turns up in numbers, names and WKT
SAMPLE_CHARACTERS = 50_000

csv.field_size_limit(2**31 - 1)  # a pipeline in WKT can pass the usual 128 kB


def read_csv(name: str, content: bytes) -> Table:
    """Read every cell as text, so that ids keep their leading zeros."""
    text, encoding = decode(name, content)
    notes = encoding_notes(encoding)
    if declared := re.match(r"sep=(.)\r?\n", text):
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = text[:SAMPLE_CHARACTERS]
        separator = max(SEPARATORS, key=lambda each: _rating(_rows(sample, each)))
    rows = _rows(text, separator)
    _check_quotes(name, text, separator, rows)
    if not rows:
        raise InputError(Problem(name, "", "The file has no data.", "Export it again."))

    header_row = _header_row(rows)
    if titles := [number for number in rows if number < header_row]:
        notes.append(f"Row {examples(titles)}, above the header, was taken as a title.")
    header = rows[header_row]
    body = {number: row for number, row in rows.items() if number > header_row}
    _check_shape(name, header_row, header, body)
    cells = pd.DataFrame(
        [(row + [""] * len(header))[: len(header)] for row in body.values()],
        index=list(body),
        columns=[title or f"column {number}" for number, title in enumerate(header, start=1)],
        dtype=str,
    )
    return Table(name, cells, row_word="row").noting(*notes)


def _rows(text: str, separator: str) -> dict[int, list[str]]:
    """Return the rows that are not blank, numbered as a spreadsheet does."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows = ([cell.strip() for cell in row] for row in reader)
    return {number: row for number, row in enumerate(rows, start=1) if any(row)}


def _check_quotes(name: str, text: str, separator: str, rows: dict[int, list[str]]) -> None:
    """Refuse a stray quotation mark, which would swallow the rows after it into one cell."""
    if not any("\n" in cell or "\r" in cell for row in rows.values() for cell in row):
        return
    lines = io.StringIO(text, newline="")
    sound = 0
    try:
        for _ in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            sound += 1
    except csv.Error:
        cause = "A quotation mark is not closed at the end of its cell."
        raise InputError(Problem(name, f"row {sound + 1}", cause, "Close or remove it.")) from None


def _header_row(rows: dict[int, list[str]]) -> int:
    """Skip titles: they fill a cell or two, where the header fills about as many as the data."""
    least = min(3, _usual_width(rows))
    return next(number for number, row in rows.items() if _filled(row) >= least)


def _rating(rows: dict[int, list[str]]) -> tuple[int, int]:
    """Rate a separator by how many columns its header names, and then by how early that comes.

    Counting cells would not do: decimal commas cut a row into more pieces than its semicolons.
    """
    if not rows:
        return 0, 0
    number = _header_row(rows)
    titles = [cell for cell in rows[number] if re.search(r"[^\W\d]", cell)]
    named = sum(not re.search(f"[{SEPARATORS}]", cell) for cell in titles)
    return min(_usual_width(rows), named), -number


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _usual_width(rows: dict[int, list[str]]) -> int:
    """Return the most filled cells that at least half the rows have, the header among them."""
    widths = sorted((_filled(row) for row in rows.values()), reverse=True)
    return widths[len(widths) // 2] if widths else 0


def _check_shape(name: str, header_row: int, header: list[str], body: dict[int, list[str]]) -> None:
    problems = [
        Problem(name, f"row {header_row}", f'The column "{title}" is repeated.', "Rename one.")
        for title, count in Counter(header).items()
        if title and count > 1
    ]
    if too_long := [number for number, row in body.items() if any(row[len(header) :])]:
        cause = f"There are more cells than the header's {len(header)}."
        cure = "Put quotes round any cell that holds the separator."
        problems.append(Problem(name, f"row {examples(too_long)}", cause, cure))
    if problems:
        raise InputError(*problems)
