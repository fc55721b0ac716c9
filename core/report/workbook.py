"""The plan as one Excel workbook."""

import io
import math
import re
from collections.abc import Sequence
from numbers import Integral, Real

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from pipeplan.core.base.headings import heading_of
from pipeplan.core.base.language import marked, tr
from pipeplan.core.plan import branch_tables, display
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.assumptions import assumptions_table
from pipeplan.core.plan.summary import summary_table
from pipeplan.core.report.handover import PLAIN, Handover

MOST_WIDTH = 70  # characters
LONGEST_NAME = 31  # of a sheet, in Excel

LINKS_SHEET = marked("Links")
_TITLES = {
    "links": LINKS_SHEET,
    "periods": marked("Schedule"),
    "towns": marked("Towns"),
    "budgets": marked("Budgets"),
    "rules": marked("Rules"),
    "sources": marked("Sources"),
    "pipes": marked("Pipes"),
    "quantities": marked("Quantities"),
    "ground": marked("Ground"),
    "ground_by_link": marked("Ground by link"),
    "crossings": marked("Crossings"),
}
_SUMMED = {"quantities", "ground", "crossings"}


def workbook(appraisal: Appraisal, handover: Handover = PLAIN) -> bytes:
    """Write every table. Only our own sums are formulas, and no text becomes one or a link."""
    outcome, buffer = appraisal.outcome, io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheets = _Sheets(book)
        origin = handover.origin(outcome.case)
        texts = origin.warning, *branch_tables.sizing_warnings(appraisal)
        warnings = [(marked("Warning"), None, "", text) for text in texts if text]
        warnings.append((marked("Made from"), None, "", origin.sentence))
        summary = summary_table(appraisal)
        sheets.add(
            tr("Summary"), pd.DataFrame([*summary.to_numpy(), *warnings], None, summary.columns)
        )
        sheets.add(tr("Assumptions"), assumptions_table(appraisal.assumptions))
        projects = branch_tables.branches_table(appraisal)
        sheets.add(tr("Projects"), projects, branch_tables.SUMMED)
        for title, table in (
            (tr("Investment by project"), branch_tables.investment_table(appraisal)),
            (tr("Present value by project"), branch_tables.present_value_table(appraisal)),
        ):
            sheets.add(title, table, [each for each in table if heading_of(each).is_money])
        tables = branch_tables.plan_tables(appraisal)
        sheets.add_cash_flow(tables.pop("cash_flow"), outcome.case.money.discount.tolist())
        sheets.add(tr("Demand carried"), branch_tables.carried_table(appraisal))
        for name, table in tables.items():
            if len(table) or name == "links":
                summed = ("length", "investment") if name in _SUMMED else ()
                sheets.add(tr(_TITLES[name]), table, summed)
    return buffer.getvalue()


class _Sheets:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self.book = book
        self.looks: dict[tuple[tuple[str, object], ...], object] = {}

    def look(self, **style: object) -> object:
        key = tuple(style.items())
        if key not in self.looks:
            self.looks[key] = self.book.add_format({"valign": "top"} | style)
        return self.looks[key]

    def _free_name(self, title: str) -> str:
        """Return a name that Excel takes, however a title was translated."""
        name = re.sub(r"[][:*?/\\']", " ", title)[:LONGEST_NAME].strip()
        taken = [sheet.name.lower() for sheet in self.book.worksheets()]
        return f"{name[: LONGEST_NAME - 3]} {len(taken) + 1}" if name.lower() in taken else name

    def add(self, title: str, table: pd.DataFrame, summed: Sequence[object] = ()) -> None:
        """Write a table under a fixed header, with a row of totals if some columns are summed."""
        sheet, last = self.book.add_worksheet(self._free_name(title)), len(table)
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_row(0, 32)
        for k, (heading, column) in enumerate(display.with_keys_translated(table).items()):
            side = "right" if pd.api.types.is_numeric_dtype(column) else "left"
            header = self.look(bold=True, bg_color="#DDE9F1", text_wrap=True, align=side)
            sheet.write_string(0, k, display.title_of(heading), header)
            digits = _digits(column)
            longest = max((len(cell) for cell in column if isinstance(cell, str)), default=0)
            width = max(
                longest, len(display.title_of(heading)) // 2 + 4, 8 if digits == "0" else 15
            )
            sheet.set_column(k, k, min(width + 2, MOST_WIDTH))
            words = self.look(text_wrap=width > MOST_WIDTH, align=side)
            for row, cell in enumerate(column.tolist(), start=1):
                if isinstance(cell, str) and cell:
                    # The library would take text between these tags for markup of its own.
                    sheet.write_string(
                        row, k, cell + (" " if cell.startswith("<r>") else ""), words
                    )
                elif isinstance(cell, Real) and math.isfinite(cell):
                    number = self.look(num_format=digits or _own_digits(cell), align=side)
                    sheet.write_number(row, k, cell, number)
            if heading in summed and last:
                total = self.look(bold=True, top=1, num_format=digits)
                formula = f"=SUM({xl_range(1, k, last, k)})"
                sheet.write_formula(last + 1, k, formula, total, float(column.sum()))
        if summed and last:
            sheet.write_string(last + 1, 0, tr("Total"), self.look(bold=True, top=1))

    def add_cash_flow(self, table: pd.DataFrame, discount: list[float]) -> None:
        """Write the cash flow with live sums, so that a reader can follow it to the NPV."""
        net, present, table = "net cash", "present value", table.copy()
        table.insert(len(table.columns) - 1, marked("discount factor"), discount[: len(table)])
        self.add(tr("Cash flow"), table, [each for each in table if heading_of(each).is_money])
        sheet, k = self.book.worksheets()[-1], len(table.columns) - 3
        looks = [self.look(num_format=_digits(table[title])) for title in (net, present)]
        for row, values in enumerate(zip(table[net], table[present], strict=True), start=1):
            product = f"={xl_rowcol_to_cell(row, k)}*{xl_rowcol_to_cell(row, k + 1)}"
            sheet.write_formula(
                row, k, f"=SUM({xl_range(row, 1, row, k - 1)})", looks[0], values[0]
            )
            sheet.write_formula(row, k + 2, product, looks[1], values[1])
        sheet.write_string(len(table) + 1, k + 3, tr("is the NPV"), self.look(bold=True))


def _digits(column: pd.Series) -> str:
    """Return a column's number format; "" where it holds a mixture."""
    if pd.api.types.is_float_dtype(column):
        return _with_decimals(display.decimals(column))
    return "0" if pd.api.types.is_integer_dtype(column) else ""


def _own_digits(cell: Real) -> str:
    if isinstance(cell, Integral) and abs(int(cell)) < 10_000:
        return "0"
    size = abs(float(cell))
    return "#,##0" if size >= 10_000 else "General" if size == round(size, 4) else "#,##0.00"


def _with_decimals(decimals: int) -> str:
    return "#,##0" + (f".{'0' * decimals}" if decimals > 0 else "")
