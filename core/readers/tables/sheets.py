"""Read a workbook's sheets, and choose the one that holds the table."""

import json
import subprocess
import sys
from itertools import islice
from typing import NamedTuple

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.limits import MOST_WORKBOOK_SECONDS, check_table_size
from pipeplan.core.base.words import examples
from pipeplan.core.readers.gis.wkt import kind_of
from pipeplan.core.readers.table import Reading, Table
from pipeplan.core.readers.tables.grid import table_of
from pipeplan.core.readers.tables.header_rows import find_header, known_keys
from pipeplan.core.readers.tables.rows import Number, Rows, filled

_FAULTS = {
    "locked": ("The workbook is locked with a password.", "Save a copy without it."),
    "damaged": (
        "This is not a valid workbook: it is damaged, incomplete or of another kind.",
        "Save it again as xlsx or CSV.",
    ),
    "large": (
        "The workbook is too large to read, or is damaged.",
        "Delete any stray cells far from the table, or save the sheet as CSV.",
    ),
}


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
    command = [sys.executable, "-P", "-m", "pipeplan.core.readers.tables.workbook_worker"]
    request = json.dumps(wanted).encode() + b"\n" + content
    try:
        done = subprocess.run(
            command, input=request, capture_output=True, timeout=MOST_WORKBOOK_SECONDS, check=True
        )
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        raise InputError(Fault(name, "", *_FAULTS["large"])) from None
    answer = json.loads(done.stdout, parse_int=Number, parse_float=Number)
    if "size" in answer:
        check_table_size(name, **{what: int(count) for what, count in answer["size"].items()})
    if "fault" in answer:
        raise InputError(Fault(name, "", *_FAULTS[answer["fault"]]))
    return [
        Sheet(title, {int(number): row for number, row in rows.items()}, hidden)
        for title, rows, hidden in answer["sheets"]
    ]


def chosen_table(name: str, sheets: list[Sheet], reading: Reading) -> Table:
    """Return the table on the sheet that is named, or else on the only one that fits."""
    if reading.layer is not None:
        found = [sheet for sheet in sheets if sheet.name.casefold() == reading.layer.casefold()]
        if not found:
            raise _which_sheet(name, f'There is no sheet "{reading.layer}".', sheets)
        return table_of(name, found[0].rows, reading.header_row)
    used = [sheet for sheet in sheets if sheet.rows]
    if len(used) < 2:
        return table_of(name, used[0].rows if used else {}, reading.header_row)
    ranks = [(_fit(sheet.rows, reading), not sheet.hidden) for sheet in used]
    best = [sheet for sheet, rank in zip(used, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        raise _which_sheet(name, "Several sheets could hold the table.", used)
    table = table_of(name, best[0].rows, reading.header_row)
    return table.noting(f'Of its {len(used)} sheets, "{best[0].name}" was read.')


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
    question = Prompt.among(("layer",), "Which sheet holds the table?", names)
    cure = f"Set `layer` to one of: {examples(names, 20)}."
    return InputError(Fault(name, "", cause, cure, question))
