"""Read delimited text, as spreadsheets save it."""

import csv
import io
import re
from collections import Counter

import pandas as pd

from pipeplan.core.files import decode
from pipeplan.core.layers.table import Table
from pipeplan.core.problems import InputError, Problem, examples

SEPARATORS = ",;\t|"
SAMPLE_CHARACTERS = 50_000


def read_csv(name: str, content: bytes) -> Table:
    """Read every cell as text, so that ids keep their leading zeros."""
    text, encoding = decode(name, content)
    notes = ["It is not UTF-8, and was read as Western European text."] * (encoding == "cp1252")
    if declared := re.match(r"sep=(.)\r?\n", text):
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = text[:SAMPLE_CHARACTERS]
        separator = max(SEPARATORS, key=lambda each: _usual_width(_rows(name, sample, each)))
    rows = _rows(name, text, separator)
    if not rows:
        raise InputError(Problem(name, "", "The file has no data.", "Export it again."))

    # Titles above the header fill a cell or two, where the header fills about as many as the data.
    least = min(3, _usual_width(rows))
    header_row = next(number for number, row in rows.items() if _filled(row) >= least)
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
    return Table(name, cells, row_word="row", notes=tuple(notes))


def _rows(name: str, text: str, separator: str) -> dict[int, list[str]]:
    """Return the rows that are not blank, numbered as a spreadsheet does."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows = [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        cause = f"The text cannot be split into cells ({error})."
        cure = "Look for a quotation mark that is never closed."
        raise InputError(Problem(name, f"line {reader.line_num}", cause, cure)) from None
    return {number: row for number, row in enumerate(rows, start=1) if any(row)}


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
