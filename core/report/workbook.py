"""The plan as one Excel workbook."""

import pandas as pd

from pipeplan.core.base.headings import heading_of
from pipeplan.core.base.language import marked, tr
from pipeplan.core.plan import branch_tables
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.assumptions import assumptions_table
from pipeplan.core.plan.summary import summary_table
from pipeplan.core.plan.supplies import capacity_warnings
from pipeplan.core.plan.tax_words import titled
from pipeplan.core.report.handover import PLAIN, Handover
from pipeplan.core.report.live_sheets import add_live_sheets
from pipeplan.core.report.sheets import Sheets

LINKS_SHEET = marked("Links")
_TITLES = {
    "links": LINKS_SHEET,
    "periods": marked("Schedule"),
    "towns": marked("Towns"),
    "budgets": marked("Budgets"),
    "rules": marked("Rules"),
    "sources": marked("Sources"),
    "supply": marked("Supply"),
    "segments": marked("Segments"),
    "segments_by_year": marked("Segments by year"),
    "trucks": marked("Trucks"),
    "pipes": marked("Pipes"),
    "quantities": marked("Quantities"),
    "ground": marked("Ground"),
    "ground_by_link": marked("Ground by link"),
    "crossings": marked("Crossings"),
}
_SUMMED = {"quantities", "ground", "crossings"}


def workbook(appraisal: Appraisal, handover: Handover = PLAIN) -> bytes:
    """Write every table. Only our own sums are formulas, and no text becomes one or a link."""
    outcome, sheets = appraisal.outcome, Sheets()
    origin = handover.origin(outcome.case)
    texts = (
        origin.warning,
        *capacity_warnings(outcome),
        *branch_tables.sizing_warnings(appraisal),
    )
    warnings = [(marked("Warning"), None, "", text) for text in texts if text]
    warnings.append((marked("Made from"), None, "", origin.sentence))
    summary = summary_table(appraisal)
    sheets.add(tr("Summary"), pd.DataFrame([*summary.to_numpy(), *warnings], None, summary.columns))
    sheets.add(tr("Assumptions"), assumptions_table(appraisal.assumptions))
    projects = branch_tables.branches_table(appraisal)
    sheets.add(tr("Projects"), projects, branch_tables.SUMMED)
    for title, table in (
        (tr("Investment by project"), branch_tables.investment_table(appraisal)),
        (tr("Present value by project"), branch_tables.present_value_table(appraisal)),
    ):
        sheets.add(title, table, [each for each in table if heading_of(each).is_money])
    tables = branch_tables.plan_tables(appraisal)
    add_live_sheets(sheets, appraisal, tables.pop("cash_flow"))
    sheets.add(tr("Demand carried"), branch_tables.carried_table(appraisal))
    for name, table in tables.items():
        if len(table) or name == "links":
            summed = ("length", "investment") if name in _SUMMED else ()
            sheets.add_long(tr(_TITLES[name]), titled(table, outcome.case.scenario), summed)
    return sheets.finished()
