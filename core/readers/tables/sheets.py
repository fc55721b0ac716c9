"""Read a workbook's sheets, and choose the one that holds the table."""

import io
import tempfile
import zipfile
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.language import tr
from pipeplan.core.base.limits import MOST_CELLS, MOST_WORKBOOK_SECONDS
from pipeplan.core.base.words import examples
from pipeplan.core.readers.confined import confined
from pipeplan.core.readers.gis.wkt import kind_of
from pipeplan.core.readers.table import Reading, Table
from pipeplan.core.readers.tables.grid import table_of
from pipeplan.core.readers.tables.header_rows import find_header, known_keys
from pipeplan.core.readers.tables.rows import Number, Rows, filled
from pipeplan.core.readers.tables.workbook_worker import read_sheets


class Sheet(NamedTuple):
    """One sheet of a workbook."""

    name: str
    rows: Rows
    hidden: bool = False


def workbook_sheets(name: str, content: bytes, wanted: str | None) -> list[Sheet]:
    """Return the sheets of an xlsx, xls or ods file; if one is wanted, the others are empty.

    The library fills the whole rectangle between a sheet's corners, and ends the process if that
    does not fit in memory. So it runs in a process of its own.
    """
    size = len(content)
    with suppress(zipfile.BadZipFile):  # an xls file is not packed
        size += sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    cure = tr(
        "Save the sheet as CSV, or delete stray cells: it may span {most_cells:,} cells.",
        most_cells=MOST_CELLS,
    )
    with tempfile.TemporaryDirectory() as folder:
        read = partial(read_sheets, name, content, wanted, Path(folder))
        sheets = confined(name, size, MOST_WORKBOOK_SECONDS, cure, read)
    return [
        Sheet(title, {number: list(map(_as_text, row)) for number, row in rows.items()}, hidden)
        for title, rows, hidden in sheets
    ]


def _as_text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else Number(cell)


def chosen_table(name: str, sheets: list[Sheet], reading: Reading) -> Table:
    """Return the table on the sheet that is named, or else on the only one that fits."""
    if reading.layer is not None:
        found = [sheet for sheet in sheets if sheet.name.casefold() == reading.layer.casefold()]
        if not found:
            raise _which_sheet(
                name, tr('There is no sheet "{sheet}".', sheet=reading.layer), sheets
            )
        return table_of(name, found[0].rows, reading.header_row)
    used = [sheet for sheet in sheets if sheet.rows]
    if len(used) < 2:
        return table_of(name, used[0].rows if used else {}, reading.header_row)
    ranks = [(_fit(sheet.rows, reading), not sheet.hidden) for sheet in used]
    best = [sheet for sheet, rank in zip(used, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        raise _which_sheet(name, tr("Several sheets could hold the table."), used)
    table = table_of(name, best[0].rows, reading.header_row)
    return table.noting(
        tr('Of its {count} sheets, "{sheet}" was read.', count=len(used), sheet=best[0].name)
    )


def _fit(rows: Rows, reading: Reading) -> int:
    """Return 2 for a table with the columns that are needed, 1 for any table, and 0 for notes."""
    top = dict(islice(rows.items(), 200))
    kinds = {kind_of(cell) for row in top.values() for cell in row} - {""}
    if not kinds and sum(filled(row) > 1 for row in top.values()) < 2:
        return 0
    stated = reading.header_row if reading.header_row in top else None
    keys = known_keys(find_header(top, stated).titles)
    fits = {
        "Point": {"lon", "lat"} <= keys or bool(kinds & {"Point", "Polygon"}),
        "Line": {"from_id", "to_id"} <= keys or "Line" in kinds,
        "Polygon": "Polygon" in kinds,
        "": "demand" in keys and bool(keys & {"id", "name"}),
    }
    return 1 + fits[reading.shapes]


def _which_sheet(name: str, cause: str, sheets: list[Sheet]) -> InputError:
    names = [sheet.name for sheet in sheets]
    question = Prompt.among(("layer",), tr("Which sheet holds the table?"), names)
    cure = tr("Set `layer` to one of: {names}.", names=examples(names, 20))
    return InputError(Fault(name, "", cause, cure, question))
