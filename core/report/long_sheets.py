"""Put the rows of long tables into a finished workbook, as XML.

XlsxWriter makes an object of each cell, which takes a minute for a city. So it writes all of such
a sheet but these rows.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from pipeplan.core.formats import column_text as text

LONGEST_TEXT = 32_767  # in a cell of Excel
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
# What XML cannot hold becomes "_x0001_", and so a text that looks like that is escaped too.
_SPECIAL = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


class Column(NamedTuple):
    """Some cells, and what gives each its format: None for one that stays empty."""

    cells: "pd.Series[Any]"
    look: Callable[[object], Any]


def with_rows(book: bytes, sheets: Mapping[int, Sequence[Column]]) -> bytes:
    """Add rows under the header of some sheets, which are counted from 1."""
    packed = io.BytesIO()
    waiting = {f"xl/worksheets/sheet{number}.xml": each for number, each in sheets.items()}
    with (
        zipfile.ZipFile(io.BytesIO(book)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as new,
    ):
        for name in old.namelist():
            with new.open(name, "w") as part:
                content = old.read(name)
                part.writelines(_sheet(content, waiting[name]) if name in waiting else [content])
    return packed.getvalue()


def _sheet(xml: bytes, columns: Sequence[Column]) -> Iterator[bytes]:
    count = len(columns[0].cells)
    header, end, rest = xml.partition(b"</row>")
    # Unless it has a row of totals, the sheet says that it ends with its header.
    extent = f'<dimension ref="A1:{xl_col_to_name(len(columns) - 1)}{count + 1}"'
    yield re.sub(rb'<dimension ref="[A-Z1:]*[A-Z]1"', extent.encode(), header) + end
    for rows in text.batches(count):
        row = text.numbers(np.arange(2, count + 2)[rows])
        cells = (
            text.joined(f'<c r="{xl_col_to_name(k)}', row, _cells(column, rows)).fill_null("")
            for k, column in enumerate(columns)
        )
        yield text.in_one(text.joined('<row r="', row, '">', *cells, "</row>"))
    yield rest


def _cells(column: Column, rows: slice) -> text.Texts:
    """Write what follows each cell's address."""
    cells = column.cells.iloc[rows]
    if pd.api.types.is_float_dtype(cells):
        values = text.numbers(cells.to_numpy(dtype=float))
        return text.joined(f'" s="{column.look(0.0).xf_index}"><v>', values, "</v></c>")
    return text.by_value(cells, partial(_cell, column.look))


def _cell(look_of: Callable[[object], Any], cell: Any) -> str | None:  # noqa: ANN401
    if (look := look_of(cell)) is None:
        return None
    if not isinstance(cell, str):
        return f'" s="{look.xf_index}"><v>{cell:.16g}</v></c>'
    words = _SPECIAL.sub(_escaped, cell[:LONGEST_TEXT])
    spaces = "" if words == words.strip() else ' xml:space="preserve"'
    return f'" s="{look.xf_index}" t="inlineStr"><is><t{spaces}>{words}</t></is></c>'


def _escaped(found: re.Match[str]) -> str:
    return _ENTITIES.get(found[0]) or f"_x{ord(found[0]):04X}_"
