"""Read a table that has no shapes of its own, by its content and not by its name."""

import re

from pipeplan.core.base.decoding import decode
from pipeplan.core.readers.table import Reading, Table
from pipeplan.core.readers.tables.csv_reader import read_csv
from pipeplan.core.readers.tables.html_reader import html_sheets
from pipeplan.core.readers.tables.sheets import chosen_table, workbook_sheets
from pipeplan.core.readers.zips import XLS_START

TABLE_FORMATS = ("csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods")

_WORKBOOK_STARTS = (b"PK\3\4", XLS_START)
_MARKUP = re.compile(r"\s*<(!|\?xml|(html|head|meta|body|style|div|table)\b)", re.IGNORECASE)


def read_table(name: str, content: bytes, reading: Reading) -> Table:
    """Read every cell as text. Many programs save delimited text or HTML as ".xls"."""
    if content.startswith(_WORKBOOK_STARTS):
        return chosen_table(name, workbook_sheets(name, content, reading.layer), reading)
    text, notes = decode(name, content, reading.encoding)
    if _MARKUP.match(text):
        return chosen_table(name, html_sheets(name, text), reading).noting(*notes)
    return read_csv(name, text, reading.header_row).noting(*notes)
