"""Read the tables of a web page, which many portals offer as ".xls"."""

from html.parser import HTMLParser

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.limits import check_table_size
from pipeplan.core.readers.tables.sheets import Sheet


def html_sheets(name: str, text: str) -> list[Sheet]:
    """Return each table as a sheet, named by its number."""
    cure = "Open it in a spreadsheet, and save it as xlsx or CSV."
    if "schemas-microsoft-com:office:spreadsheet" in text and "<Worksheet" in text:
        raise InputError(Fault(name, "", "This is an XML spreadsheet of Excel 2003.", cure))
    parser = _Tables(name)
    try:
        parser.feed(text)
        parser.close()
    except AssertionError:  # how the parser refuses a broken declaration
        raise InputError(Fault(name, "", "This is a damaged web page.", cure)) from None
    if not parser.tables:
        raise InputError(Fault(name, "", "This is a web page or XML with no table.", cure))
    sheets = []
    for number, table in enumerate(parser.tables, start=1):
        rows = ([" ".join("".join(cell).split()) for cell in row] for row in table)
        filled = {k: row for k, row in enumerate(rows, start=1) if any(row)}
        sheets.append(Sheet(f"Table {number}", filled))
    return sheets


class _Tables(HTMLParser):
    """Gathers tables of rows of cells, each cell as pieces of text."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.tables: list[list[list[list[str]]]] = []
        self.cell: list[str] | None = None
        self.merged: dict[int, tuple[int, list[str]]] = {}  # by column: its last row, its text
        self.count = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
            self.merged = {}
        elif tag == "tr" and self.tables:
            self.tables[-1].append([])
        elif tag in {"td", "th"} and self.tables and self.tables[-1]:
            spans = {key: value or "" for key, value in attrs}
            self._add_cell(_span(spans.get("rowspan", "")), _span(spans.get("colspan", "")))
        elif tag in {"br", "sup"}:
            self.handle_data(" " if tag == "br" else "(")

    def handle_endtag(self, tag: str) -> None:
        if tag in {"td", "th", "tr", "table"}:
            self.cell = None
        elif tag == "sup":
            self.handle_data(")")

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.cell.append(data)

    def _add_cell(self, height: int, width: int) -> None:
        number, row = len(self.tables[-1]), self.tables[-1][-1]
        before = len(row)
        while self.merged.get(len(row), (0,))[0] >= number:
            above = self.merged[len(row)][1]
            row.append(above if "".join(above).strip()[:1].isalpha() else [])
        self.cell = []
        for cell in [self.cell] + [[]] * (width - 1):
            self.merged[len(row)] = (number + height - 1, cell)
            row.append(cell)
        self.count += len(row) - before
        check_table_size(self.name, rows=number, columns=len(row), cells=self.count)


def _span(text: str) -> int:
    return max(1, int(text)) if text.isdecimal() and len(text) < 4 else 1
