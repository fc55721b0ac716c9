"""The sentences and tables under a transport plan."""

from functools import partial

import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.formats.flow_result import FLOW_COLUMNS
from pipeplan.core.transport import tables, wording
from pipeplan.core.transport.charts import costs_chart
from pipeplan.core.transport.exports import SHORTFALLS_FILE
from pipeplan.core.transport.outcome import FlowOutcome
from pipeplan.pages.widgets.common.messages import bullets, literal
from pipeplan.pages.widgets.common.outcomes import PLAIN, remembered
from pipeplan.pages.widgets.common.tables import show_table
from pipeplan.pages.widgets.common.tabs import View, lazy_tabs


def show_why_not(outcome: FlowOutcome, of: str) -> None:
    """Say why a kind of run has no plan, and list the demand that cannot be carried."""
    case, result = outcome.case, outcome.result
    verdict = literal(wording.verdict(result, outcome.currency))
    lacking = remembered("shortfalls", outcome, partial(wording.shortfalls, case, result))
    st.error(verdict + "\n" + bullets(lacking))
    if result.shortfalls:
        st.markdown(wording.remedy(result))
        show_table(tables.shortfalls_table(case, result), SHORTFALLS_FILE, of)


def show_comparison(outcome: FlowOutcome, yearly: FlowOutcome) -> None:
    """Say how good the plan is proven to be, and what it saves."""
    sentences = (
        wording.verdict(outcome.result, outcome.currency),
        wording.against_year_by_year(outcome, yearly),
    )
    st.success("  \n".join(map(literal, sentences)))


def flow_tabs(outcome: FlowOutcome, yearly: FlowOutcome) -> None:
    """Show the tables, each with its CSV."""
    views: dict[str, View] = {
        marked("Openings"): partial(_openings, outcome),
        marked("Costs by year"): partial(_costs, outcome, yearly),
        marked("Loads on links"): lambda: show_table(
            tables.loads_table(outcome), "loads.csv", "plan", ["id"]
        ),
        marked("Routes of demand"): lambda: show_table(
            tables.flows_table(outcome), "flows.csv", "plan", ["id", *FLOW_COLUMNS]
        ),
        marked("Year by year"): partial(_year_by_year, outcome, yearly),
    }
    lazy_tabs(views, "flow_tab")


def _openings(outcome: FlowOutcome) -> None:
    if outcome.new.any():
        show_table(
            tables.openings_table(outcome),
            "openings.csv",
            "plan",
            ["from", "to", "direction", "id"],
        )
    else:
        st.info(tr("No link opens: the existing ones carry everything."))


def _costs(outcome: FlowOutcome, yearly: FlowOutcome) -> None:
    st.plotly_chart(costs_chart(outcome, yearly if yearly.finished else None), config=PLAIN)
    show_table(tables.costs_table(outcome), "costs.csv", "plan")


def _year_by_year(outcome: FlowOutcome, yearly: FlowOutcome) -> None:
    said = literal(wording.against_year_by_year(outcome, yearly))
    st.markdown(
        tr(
            "The year-by-year plan does not look ahead: each year, it opens only what that year "
            "needs or repays by itself. {comparison}",
            comparison=said,
        )
    )
    if yearly.finished:
        show_table(tables.both_plans_table(outcome, yearly), "year_by_year.csv", "plan")
