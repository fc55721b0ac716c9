"""The parts of the Report page."""

from collections.abc import Callable

import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted
from pipeplan.core.figures.base_map import MAP_CONFIG
from pipeplan.core.figures.branch_figures import MOST_BARS, branch_bars, branch_map
from pipeplan.core.plan import branch_tables
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.assumptions import assumptions_table
from pipeplan.core.plan.display import translated
from pipeplan.core.plan.money_basis import basis
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import rules_table
from pipeplan.core.report import exports, gis_files
from pipeplan.core.report.board_report import report_html
from pipeplan.core.report.exports import zipped
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.workbook import workbook
from pipeplan.core.workspace.editing.filing import filing_of
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.pages.widgets.common.downloads import AtTheClick, dialect_choice, download
from pipeplan.pages.widgets.common.messages import bullets, literal
from pipeplan.pages.widgets.common.outcomes import PLAIN, remembered
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.common.tables import show_table, show_text_table
from pipeplan.pages.widgets.common.tabs import kept_tabs
from pipeplan.pages.widgets.results.confirming import confirmed_figures, flag_examples
from pipeplan.pages.widgets.results.letterhead_form import letterhead_form
from pipeplan.pages.widgets.results.pipe_catalogue import (
    catalogue,
    catalogue_editor,
    sound_catalogue,
)
from pipeplan.pages.widgets.results.report_answers import Answers
from pipeplan.pages.widgets.results.source_loads import source_loads

MOST_WARNINGS = 5  # before the rest are folded away
_NETWORKS = {
    exports.PANDAPIPES_FILE: (
        "pandapipes",
        marked("The network at its peak, for an engineer's check."),
    ),
    exports.EPANET_FILE: ("EPANET", marked("The same network, as an input file for EPANET 2.")),
}


def appraisal_of(outcome: Outcome, inputs: Inputs) -> Appraisal:
    """Return a plan's projects, with the name, catalogue and confirmed figures of some inputs."""
    confirmed = confirmed_figures(inputs) or {}
    return Appraisal(outcome, sound_catalogue(inputs), inputs.name, confirmed, filing_of(inputs))


def npv_hint(outcome: Outcome) -> str:
    """Explain the NPV."""
    if outcome.case.scenario.economics.tax_rate:
        return tr(
            "Net present value: margins less all costs and tax, discounted to the first year."
        )
    said = tr("Net present value: margins less all costs, discounted to the first year.")
    return f"{said} {tr('It is before tax.')}"


def appraised(outcome: Outcome) -> Appraisal:
    """Return the plan's projects, worked out again only when something in them has changed."""
    key = (
        outcome,
        catalogue(),
        current().name,
        confirmed_figures(current()),
        filing_of(current()).tariff,
    )
    return remembered("appraisal", key, lambda: appraisal_of(outcome, current()))


def downloads(outcome: Outcome) -> None:
    """Offer every file, and list the answers that the report holds."""
    st.subheader(tr("Hand it over"))
    answers = Answers.on_the_page()

    def report(now: AtTheClick) -> bytes:
        printed = answers.printed(outcome, now.inputs, now.runs)
        return report_html(appraisal_of(outcome, now.inputs), now.handover, printed)

    def offer(
        label: str, name: str, write: Callable[[Appraisal, Handover], bytes], hint: str
    ) -> None:
        def content(now: AtTheClick) -> bytes:
            return write(appraisal_of(outcome, now.inputs), now.handover)

        download(label, name, content, "plan", hint)

    with st.container(horizontal=True, vertical_alignment="center"):
        hint = tr("One HTML file. Open it in a browser, and print it on A4 or to PDF.")
        download(tr("Report for the board"), "report.html", report, "plan", hint, "primary")
        hint = tr("Summary, assumptions, projects, investment by year, cash flow and every table.")
        offer(tr("Excel workbook"), "report.xlsx", workbook, hint)
        hint = tr("Links and towns for QGIS, each with its year and project.")
        offer("GeoPackage", "report.gpkg", gis_files.geopackage, hint)
        hint = tr("The same links and towns, as two files.")
        offer("GeoJSON", "report_geojson.zip", lambda *a: zipped(exports.geojson_files(*a)), hint)
        hint = tr("Every table as a file of its own.")
        offer(tr("CSV tables"), "report_csv.zip", lambda *a: zipped(exports.table_files(*a)), hint)
        for name, write in exports.network_files(outcome).items():
            offer(_NETWORKS[name][0], name, write, tr(_NETWORKS[name][1]))
    dialect_choice()
    letterhead_form()
    st.caption(
        tr("The report prints each answer that is current, and names those that are outdated.")
    )
    show_text_table(answers.table(current(), current().runs))


def assumptions(appraisal: Appraisal) -> None:
    """Flag the defaults that nobody changed, and fold the whole list away."""
    case, rows = appraisal.outcome.case, appraisal.assumptions
    flag_examples(rows, appraisal.confirmed)
    defaults = counted(sum(bool(row.flag) for row in rows), "default")
    folded = st.expander(
        tr("Assumptions, with {defaults} flagged", defaults=defaults),
        key="flagged",
        on_change="rerun",
    )
    if folded.open:
        folded.markdown(literal(basis(case.scenario)))
        table = assumptions_table(rows).assign(value=[row.said for row in rows])
        folded.dataframe(translated(table.drop(columns="unit")), hide_index=True, height="content")


def limits(outcome: Outcome) -> None:
    """Fold away the rules and the sources, each against what the plan asks of it."""
    folded = st.expander(tr("Rules, and the load on each source"), key="loads", on_change="rerun")
    if folded.open:
        with folded:
            if outcome.case.conditions:
                st.subheader(tr("Rules"))
                show_table(rules_table(outcome), "report_rules.csv", "plan")
            source_loads(outcome, "report_sources.csv")


def projects(appraisal: Appraisal) -> None:
    """Say what the projects are, with their pictures, tables and pipe sizes."""
    st.subheader(tr("What are the projects?"))
    st.markdown(literal(branch_tables.in_a_sentence(appraisal)))
    if not appraisal.branches:
        return
    place, bars = st.columns([6, 5], gap="medium")
    place.plotly_chart(
        branch_map(appraisal, 500, 470), config=MAP_CONFIG, key=f"branches:{id(appraisal.outcome)}"
    )
    bars.plotly_chart(branch_bars(appraisal, 470), config=PLAIN)
    if len(appraisal.branches) > MOST_BARS:
        bars.caption(tr("The {count} projects that cost most.", count=MOST_BARS))
    scale = appraisal.outcome.case.network.scale
    tables = {
        marked("Projects"): ("report_projects.csv", branch_tables.branches_table),
        marked("Investment by year"): ("report_investment.csv", branch_tables.investment_table),
        marked("Demand carried"): ("report_demand_carried.csv", branch_tables.carried_table),
    }
    tabs = kept_tabs(map(tr, tables), "project_tables")
    for tab, (name, table) in zip(tabs, tables.values(), strict=True):
        if tab.open:
            with tab:
                show_table(table(appraisal), name, "plan", scale=scale)
    if remarks := branch_tables.remarks(appraisal):
        tabs[0].caption("  \n".join(map(literal, remarks)))
    with st.expander(tr("Pipe sizes: your catalogue")):
        catalogue_editor(appraisal.outcome)
    _sizing(appraisal)


def _sizing(appraisal: Appraisal) -> None:
    warnings = branch_tables.sizing_warnings(appraisal)
    if warnings:
        title = tr(
            "**The plan does not pay for the pipe of {projects}**",
            projects=counted(len(warnings), "project"),
        )
        st.warning(f"{title}\n{bullets(warnings[:MOST_WARNINGS])}")
    elif appraisal.is_sized_afterwards:
        st.success(tr("At the sizes that they need, no project costs more than the plan assumed."))
    elif appraisal.sizes and not appraisal.outcome.is_sized:
        st.info(
            tr("This plan was made without sizes, and the catalogue has no capacities to go by.")
        )
    if rest := warnings[MOST_WARNINGS:]:
        st.expander(tr("{projects} more", projects=counted(len(rest), "project"))).markdown(
            bullets(rest)
        )
