"""The years by which towns are required, which may be written as dates."""

import re
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from pipeplan.core.base.findings import Item
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.layers.zeros import WHY
from pipeplan.core.readers.table import Table

_MONTH = (
    r"(?:jan|ene|f[eé][bv]|m[aä][riy]|a[bpv]r|ju[nli]|aug|ago|ao[uû]|se[pt]|o[ckut]t|nov|d[eéi][cz])"
    r"[^\W\d]*\.?"
)
_DAY, _GAP = r"\d\d?(?:st|nd|rd|th|er)?", r"(?: de |[-/., ]{1,2})"
_TIME = r"(?:(?:T|,? )\d\d?:\d\d.*|Z|[-+]\d\d:?\d\d)?"
# Which number is the day does not matter. 2030.5 is no date, and neither is 12.2029.
_DATE = re.compile(
    rf"(?:(\d{{4}})(?:{_GAP}(?:\d\d?|{_MONTH}){_GAP}\d\d?|[-/]\d\d)"
    rf"|(?:{_DAY}{_GAP}(?:\d\d?|{_MONTH}){_GAP}|{_MONTH}{_GAP}(?:{_DAY}{_GAP})?|\d\d?[-/])(\d{{4}})"
    rf"|([12]\d{{3}})[01]\d[0-3]\d){_TIME}",
    re.IGNORECASE,
)
_SHORT_DATE = rf"(?i)(?:\d\d?{_GAP}(?:\d\d?|{_MONTH})|{_MONTH}){_GAP}\d\d{_TIME}"
# 0, and what it becomes in a column of dates.
_NO_DATE = r"0[-0/.,: ]*|(?:1899\D12\D3[01]|1900\D01\D00|3[01]\D12\D1899|12\D3[01]\D1899)(?:\D.*)?"
# Days since the first, as in a spreadsheet; milliseconds since the second, as from ArcGIS.
_SHEET_START, _UNIX_START = date(1899, 12, 30), date(1970, 1, 1)


def read_deadlines(table: Table, column: str) -> "pd.Series[float]":
    """Return calendar years, and NaN where a town has none."""
    cells = table.cells[column]
    cure = tr("Write the year in full, like 2029 or 31/12/2029.")
    none = cells.str.fullmatch(_NO_DATE)
    short = cells.str.fullmatch(_SHORT_DATE) & ~none
    table.refuse(column, (short, tr("It is not clear which year {} means."), cure))
    if len(rows := cells.index[none]):
        table.note(
            tr(
                '"{column}" is 0 in {rows} ({numbers}), which is taken as no deadline.',
                column=column,
                rows=counted(len(rows), table.row_word),
                numbers=examples(rows),
            )
            + f" {tr(WHY)}",
            (Item(table.row_name(row)) for row in rows),
            warning=True,
        )
    cells = cells.mask(none, "")
    years = {cell: year for cell in cells.unique() if (year := _year_of(cell))}
    if years:
        first, year = next(iter(years.items()))
        table.note(
            tr(
                'Of the dates in "{column}", only the year counts: "{first}" is {year}.',
                column=column,
                first=first,
                year=year,
            )
        )
    read = cells.mask(cells.isin(list(years)), cells.map(years))
    return replace(table, cells=read.to_frame()).numbers(column, 1, 9999)


def check_deadlines(table: Table, column: str, towns: pd.DataFrame, first_year: int) -> None:
    """Check the required years, against those of the other columns that could be read."""
    years = towns["required_by"]
    flags = towns.reindex(columns=["served", "excluded"]).astype("boolean").fillna(value=False)
    table.refuse(
        column,
        (years % 1 > 0, tr("{} is not a whole year."), tr("Give a calendar year.")),
        (
            (years < first_year) & ~flags["served"],
            tr("{{}} is before the plan begins in {first}.", first=first_year),
            tr("Give a calendar year within the plan, or mark the town as served."),
        ),
        (
            years.notna() & flags["excluded"],
            tr("The town is required and excluded."),
            tr("Clear one."),
        ),
    )


def _year_of(cell: str) -> str:
    """Return the year of a date as it is written, whatever its time zone; or else ""."""
    if found := _DATE.fullmatch(cell):
        return "".join(found.groups(""))
    # From 1982 to 2091 only, so that 2029 with a digit too many is still refused.
    if found := re.fullmatch(r"([3-6]\d{4})(?:[.,]\d+)?", cell):
        return str((_SHEET_START + timedelta(days=int(found[1]))).year)
    if re.fullmatch(r"[1-3]\d{12}", cell):
        return str((_UNIX_START + timedelta(milliseconds=int(cell))).year)
    return ""
