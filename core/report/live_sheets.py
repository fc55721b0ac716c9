"""The sheets that an analyst can audit: formulas lead from a few inputs to the NPV and the tariff.

They repeat `Money` and `TariffStudy`, and the tests hold them to the same values.
"""

import math
from typing import NamedTuple

import pandas as pd

from pipeplan.core.base.descriptions import descriptions
from pipeplan.core.base.headings import heading_of, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.validation import Strict
from pipeplan.core.case.economics import DEPRECIATED
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.tariff_words import tariff_unit
from pipeplan.core.plan.tariffs import tariff_study
from pipeplan.core.plan.tax_words import named, titled
from pipeplan.core.report.sheets import Sheet, Sheets
from pipeplan.core.report.tariff_sheets import add_tariff, over_life

_HOW = marked(
    "Change a yellow cell, and the cash flow and the tariff follow. The plan stays the same, with "
    "its margins, investment and running costs, and so do the summary and the sheets by project."
)


class _Line(NamedTuple):
    """A row of the sheet of inputs. Formulas know an input by its `key`."""

    title: str
    value: float
    unit: str
    key: str = ""
    formula: str = ""
    is_percentage: bool = False


def add_live_sheets(sheets: Sheets, appraisal: Appraisal, cash_flow: pd.DataFrame) -> None:
    """Write the inputs, the cash flow and any tariff."""
    inputs = sheets.add(tr("Inputs"), pd.DataFrame(columns=["figure", "value", "unit"]))
    outcome, scenario = appraisal.outcome, appraisal.outcome.case.scenario
    cash = _add_cash_flow(sheets, appraisal, cash_flow)
    npv = f"SUM({cash.prefix}{cash.column('present value')})"
    value = outcome.cash_flow["present value"].sum()
    results = [_Line(tr(named("NPV", scenario)), value, outcome.currency, formula=npv)]
    if math.isfinite(irr := appraisal.irr.value):
        formula = f"IRR({cash.prefix}{cash.column('net cash')},{irr:.4f})"
        title = tr(named("IRR", scenario))
        results.append(_Line(title, irr, tr("% a year"), formula=formula, is_percentage=True))
    if study := tariff_study(appraisal):
        unit = tariff_unit(study)
        averages = add_tariff(sheets, study, cash).items()
        results += [_Line(title, value, unit, formula=each) for title, (value, each) in averages]
    _write(sheets, inputs, [*_inputs(appraisal), *results])


def _add_cash_flow(sheets: Sheets, appraisal: Appraisal, table: pd.DataFrame) -> Sheet:
    outcome, money = appraisal.outcome, appraisal.outcome.case.money
    kinds = list(outcome.cash_flow.columns.drop(["tax", "net cash", "present value"], "ignore"))
    earned = [kind for kind in kinds if kind not in DEPRECIATED]
    table = titled(table, outcome.case.scenario).copy()
    table.insert(len(table.columns) - 1, marked("discount factor"), money.discount[: len(table)])
    if taxed := "tax" in outcome.cash_flow:
        worn = money.depreciation({k: outcome.cash_flow[k].to_numpy() for k in DEPRECIATED})
        profit = outcome.cash_flow[earned].to_numpy().sum(axis=1) - worn
        table.insert(len(kinds) + 1, in_money("depreciation for tax", outcome.currency), worn)
        table.insert(len(kinds) + 2, in_money("taxable profit", outcome.currency), profit)
    sheet = sheets.add(tr("Cash flow"), table, [key for key in table if heading_of(key).is_money])
    bought = "+".join(map(sheet.column, DEPRECIATED))
    for row in sheet:
        net = f"SUM({row[kinds[0]]}:{row[kinds[-1]]})"
        if taxed:
            row["depreciation for tax"] = (
                "-" + over_life(row, bought, "depreciation_years")
                if row.number < len(table)
                else f"-SUMPRODUCT({bought})-{row.sum_above('depreciation for tax')}"
            )
            gains = "+".join(row[kind] for kind in earned)
            row["taxable profit"] = f"{gains}-{row['depreciation for tax']}"
            row["tax"] = f"-tax_rate*{row['taxable profit']}"
            net += f"+{row['tax']}"
        row["net cash"] = net
        row["discount factor"] = f"1/(1+discount_rate)^({row['year']}-$A$2)"
        row["present value"] = f"{row['net cash']}*{row['discount factor']}"
    end = len(table) + 1, len(table.columns)
    sheet.worksheet.write_string(*end, tr("is the NPV"), sheets.look(bold=True))
    return sheet


def _inputs(appraisal: Appraisal) -> list[_Line]:
    economics, terms = appraisal.outcome.case.scenario.economics, appraisal.tariff

    def line(table: Strict, key: str) -> _Line:
        words = {"currency": economics.currency, "demand": tr(economics.demand_unit)}
        field, value = descriptions(type(table))[key].worded(**words), getattr(table, key)
        value = economics.tax_life if value is None else value  # only the lives can be left out
        return _Line(field.label, value, field.unit, key, is_percentage=field.is_percentage)

    keys = ["discount_rate", *(("tax_rate", "depreciation_years") if economics.tax_rate else ())]
    lines = [line(economics, key) for key in keys]
    if terms:
        unused = {"co2_replaced", "co2_supplied"} if terms.co2_replaced is None else set()
        lines += [line(terms, key) for key in type(terms).model_fields if key not in unused]
        prices = line(economics, "cost_inflation")
        lines.append(prices._replace(title=tr("Cost inflation in today's network")))
    return lines


def _write(sheets: Sheets, sheet: Sheet, lines: list[_Line]) -> None:
    page = sheet.worksheet
    for column, width in enumerate((48, 20, 34)):
        page.set_column(column, column, width)
    for row, line in enumerate(lines, start=1):
        plain = "#,##0" if abs(line.value) >= 10_000 else "0.0000" if line.formula else "General"
        digits = "0.00%" if line.is_percentage else plain
        page.write_string(row, 0, line.title, sheets.look(bold=bool(line.formula)))
        unit = line.unit.removeprefix("%").strip() if line.is_percentage else line.unit
        page.write_string(row, 2, unit + " " * unit.startswith("<r>"))  # as in `Sheets.add`
        if line.formula:
            look = sheets.look(num_format=digits, bold=True)
            page.write_formula(row, 1, f"={line.formula}", look, line.value)
        else:
            page.write_number(
                row, 1, line.value, sheets.look(num_format=digits, bg_color="#FFF4DC")
            )
            sheets.book.define_name(line.key, f"={sheet.prefix}$B${row + 1}")
    page.merge_range(len(lines) + 2, 0, len(lines) + 4, 2, tr(_HOW), sheets.look(text_wrap=True))
