"""Make a table of the rows of a file or sheet, and say what was left out of it."""

import re
from collections import Counter
from dataclasses import replace

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.findings import Item
from pipeplan.core.base.language import countable, marked, tr
from pipeplan.core.base.limits import check_table_size
from pipeplan.core.base.words import examples
from pipeplan.core.readers.table import Table
from pipeplan.core.readers.tables.footnotes import footnote_rows, total_rows
from pipeplan.core.readers.tables.header_rows import find_header
from pipeplan.core.readers.tables.rows import Number, Rows
from pipeplan.core.scenario.headers import REPEATED

LONGEST_LABEL = 120
NULLS = ("\\N", "NULL")  # as databases write an empty cell


def table_of(name: str, rows: Rows, header_row: int | None, *, delimited: bool = False) -> Table:
    """Return the data under the header.

    In `delimited` text, a row longer than the header has a stray separator, and is refused.
    """
    if not rows:
        raise InputError(Fault(name, "", tr("The file has no data."), tr("Export it again.")))
    if header_row and header_row not in rows:
        choices = tuple((number, _label(rows, number)) for number in list(rows)[:20])
        question = Prompt(("header_row",), tr("Which row is the header?"), choices)
        cure = tr("Set `header_row` to the row that names the columns.")
        place = tr("row {number}", number=header_row)
        raise InputError(Fault(name, place, tr("The row is empty."), cure, question))
    header = find_header(rows, header_row)
    body = {number: row for number, row in rows.items() if number > header.rows[-1]}
    left_out = {
        marked("Row {numbers}, above the header, was taken as a title."): [
            n for n in rows if n < header.rows[0]
        ],
        marked("Row {numbers} was taken as a line under the header."): _take(body, _rule(body)),
        marked("Row {numbers} was taken as units, and not as data."): _take(
            body, [header.units_row or 0]
        ),
        marked("Row {numbers} repeats the header, and was left out."): _take(
            body, [number for number, row in body.items() if row == header.titles]
        ),
        marked("Row {numbers}, below the table, was taken as a note."): _take(
            body, footnote_rows(body)
        ),
        marked("Row {numbers} was taken as a total, and left out."): _take(body, total_rows(body)),
    }
    width = len(header.titles) if delimited else max(map(len, [header.titles, *body.values()]))
    check_table_size(name, rows=len(body), columns=width)
    if too_long := [number for number, row in body.items() if any(row[width:])]:
        cause = tr("There are more cells than the header's {width}.", width=width)
        cure = tr("Put quotes round any cell that holds the separator, or set `header_row`.")
        raise InputError(Fault(name, tr("row {number}", number=examples(too_long)), cause, cure))
    data = [_fitted(row, width) for row in body.values()]
    cells = pd.DataFrame(data, list(body), _titles(_fitted(header.titles, width)), dtype=str)
    nulls = cells.isin(NULLS)
    table = Table(name, cells.mask(nulls, ""), row_word=countable("row"))
    if nulls.any(axis=None):
        table.note(
            tr("Cells that say {one} or {other} were read as empty.", one=NULLS[0], other=NULLS[1])
        )
    if not any(header.titles):
        table.note(tr("It has no header, so its columns are known by their numbers."))
    if len(header.rows) > 1:
        table.note(
            tr(
                "Rows {first} and {second} were read as one header.",
                first=header.rows[0],
                second=header.rows[1],
            )
        )
    for what, numbers in left_out.items():
        if numbers:
            table.note(
                tr(what, numbers=examples(numbers)), (Item(_label(rows, n)) for n in numbers)
            )
    return table if delimited else _with_types(table, data)


def _take(body: Rows, numbers: list[int]) -> list[int]:
    """Remove some rows, and return the numbers of those that were there."""
    return [number for number in numbers if body.pop(number, None)]


def _rule(body: Rows) -> list[int]:
    """Return the first row if it is a drawn line, as in psql and Markdown."""
    return [n for n in list(body)[:1] if re.fullmatch(r"[-+=:]{9,}", "".join(body[n]))]


def _fitted(row: list[str], width: int) -> list[str]:
    return row if len(row) == width else (row + [""] * width)[:width]


def _label(rows: Rows, number: int) -> str:
    cells = " | ".join(filter(None, rows[number]))
    return tr("row {number}: {cells}", number=number, cells=cells)[:LONGEST_LABEL]


def _with_types(table: Table, data: list[list[str]]) -> Table:
    """Mark the columns that hold numbers, and those of their cells that are text."""
    if formulas := [t for t, cells in table.cells.items() if cells.str.startswith("=").any()]:
        text = tr(
            "Formulas were never calculated in: {names}. Recalculate the file in a spreadsheet, "
            "and save it.",
            names=examples(formulas),
        )
        table.note(text, warning=True)
    numbers = table.cells.index.tolist()
    texts = {
        title: [n for n, cell in zip(numbers, column, strict=True) if not isinstance(cell, Number)]
        for title, column in zip(table.cells.columns, zip(*data, strict=True), strict=False)
        if Number in map(type, column)
    }
    return replace(table, typed=frozenset(texts), texts=texts)


def _titles(header: list[str]) -> list[str]:
    """Tell blank and repeated titles apart by their place."""
    titles = [title or f"column {k}" for k, title in enumerate(header, start=1)]
    uses = Counter(titles)
    return [
        f"{title}{REPEATED}{k}]" if uses[title] > 1 or REPEATED in title else title
        for k, title in enumerate(titles, start=1)
    ]
