"""Read the tables of a web page, which many portals offer as ".xls"."""

import re

from lxml import etree, html

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.limits import check_table_size
from pipeplan.core.readers.tables.rows import Rows
from pipeplan.core.readers.tables.sheets import Sheet

_CURE = marked("Open it in a spreadsheet, and save it as xlsx or CSV.")


def html_sheets(name: str, text: str) -> list[Sheet]:
    """Return each table as a sheet, named by its number. Nothing that a page links to is opened."""
    if "schemas-microsoft-com:office:spreadsheet" in text and "<Worksheet" in text:
        raise InputError(
            Fault(name, "", tr("This is an XML spreadsheet of Excel 2003."), tr(_CURE))
        )
    cells = sum(map(text.count, ("<td", "<TD", "<th", "<TH")))
    check_table_size(name, rows=text.count("<tr") + text.count("<TR") - 1, cells=cells)
    parser = html.HTMLParser(encoding="utf-8", huge_tree=True)
    whole = re.sub(r"(?i)</html>", "", text)  # the parser would stop there
    page = etree.fromstring(whole.encode(), parser)
    if page is None or parser.error_log.filter_from_fatals():
        raise InputError(Fault(name, "", tr("This is a damaged web page."), tr(_CURE)))
    if not (tables := list(page.iter("table"))):
        raise InputError(Fault(name, "", tr("This is a web page or XML with no table."), tr(_CURE)))
    merged = page.xpath("//*[@rowspan or @colspan]")
    cells += sum(_span(cell, "rowspan") * _span(cell, "colspan") - 1 for cell in merged)
    check_table_size(name, cells=cells)
    etree.strip_elements(page, "script", "style", with_tail=False)
    for mark in page.iter("br", "sup"):
        before, after = ("", " ") if mark.tag == "br" else ("(", ")")
        mark.text, mark.tail = before + (mark.text or ""), after + (mark.tail or "")
    # Inner tables first, so that each is gone from the table that lays it out.
    found = [_taken_rows(name, table) for table in reversed(tables)]
    return [Sheet(f"Table {number}", rows) for number, rows in enumerate(reversed(found), start=1)]


def _taken_rows(name: str, table: html.HtmlElement) -> Rows:
    """Empty a table, and return its rows. Words merged down a column belong to each row."""
    rows: Rows = {}
    merged: dict[int, tuple[int, str]] = {}  # by column: its last row, and its words
    for number, line in enumerate(table.iter("tr"), start=1):
        row = rows[number] = []
        for cell in [*line.iter("td", "th"), None]:
            while merged.get(len(row), (0,))[0] >= number:
                row.append(merged[len(row)][1])
            if cell is not None:
                for text in [_text(cell)] + [""] * (_span(cell, "colspan") - 1):
                    last = number + _span(cell, "rowspan") - 1
                    merged[len(row)] = (last, text if text[:1].isalpha() else "")
                    row.append(text)
            check_table_size(name, columns=len(row))
    wrapped = _text(table) if len(rows) == 1 else ""  # as round a name and its flag
    table.clear(keep_tail=True)
    table.text = wrapped
    return {number: row for number, row in rows.items() if any(row)}


def _text(element: html.HtmlElement) -> str:
    return " ".join(element.text_content().split())


def _span(cell: html.HtmlElement, key: str) -> int:
    text = cell.get(key, "")
    return max(1, int(text)) if text.isdecimal() and len(text) < 4 else 1
