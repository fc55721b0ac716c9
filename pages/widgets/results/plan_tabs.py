"""What lies below the plan's map. Only the open tab is worked out."""

from functools import partial

import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.case import Case
from pipeplan.core.figures import charts
from pipeplan.core.plan import ground_tables
from pipeplan.core.plan.limit_use import binding_in_words
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.supplies import supply_table
from pipeplan.core.plan.tables import TABLES, rules_table
from pipeplan.core.plan.truck_tables import BREAK_EVEN, trucks_in_words, trucks_table
from pipeplan.core.plan.wording import details
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.outcomes import PLAIN
from pipeplan.pages.widgets.common.tables import show_table
from pipeplan.pages.widgets.common.tabs import View, lazy_tabs
from pipeplan.pages.widgets.editing.edit_table import edit_table
from pipeplan.pages.widgets.editing.editor import editor
from pipeplan.pages.widgets.editing.locking import lock_years
from pipeplan.pages.widgets.results.pipe_tabs import pipe_tabs
from pipeplan.pages.widgets.results.segment_tab import segment_tab
from pipeplan.pages.widgets.results.source_loads import source_loads
from pipeplan.pages.widgets.results.tariff_view import tariff_tab

_NOUNS = {"town": marked("Towns"), "building": marked("Buildings")}
# They would push the money out of sight.
_ONLY_IN_THE_FILE = {
    "towns": ("longitude", "latitude", "by truck from", "road distance"),
    "links": (
        *("id", "kind", "load", "spare capacity", "bore", "capacity", "capacity used"),
        *("pressure at start", "pressure at end", "speed", "heat lost"),
    ),
    "periods": ("length limit",),
}


def plan_tabs(outcome: Outcome, case: Case | None) -> None:
    """Show a plan's tables and charts, and the editor for the scenario as it now stands."""
    scenario = outcome.case.scenario
    views: dict[str, View] = {
        _NOUNS[outcome.case.network.noun]: partial(_table, outcome, "towns"),
        marked("Links"): partial(_table, outcome, "links"),
        **pipe_tabs(outcome),
        **segment_tab(outcome),
        **({marked("Trucks"): partial(_trucks, outcome)} if scenario.trucks else {}),
        **(
            {marked("Ground"): partial(_ground, outcome)}
            if ground_tables.has_ground(outcome)
            else {}
        ),
        marked("Years") if scenario.horizon.years_per_period == 1 else marked("Periods"): partial(
            _years, outcome
        ),
        marked("Budgets"): partial(_budgets, outcome),
        marked("Cash flow"): partial(_cash_flow, outcome),
        **tariff_tab(outcome),
    }
    if outcome.case.conditions:
        views[marked("Rules")] = lambda: show_table(rules_table(outcome), "rules.csv", "plan")
    if scenario.sources:
        views[marked("Sources")] = partial(_sources, outcome)
    views[marked("Change the plan")] = partial(change_the_plan, case, outcome)
    views[marked("Details")] = lambda: st.text(details(outcome.case, outcome.result))
    lazy_tabs(views, "plan_tab")


def change_the_plan(case: Case | None, outcome: Outcome | None) -> None:
    """Offer edits and locked years."""
    editor(case, outcome)
    fold = st.expander(tr("Edit in a table"), key="edit_table", on_change="rerun")
    if case and fold.open:
        with fold:
            edit_table(case)
    lock_years(outcome)


def _table(outcome: Outcome, name: str) -> None:
    yearly = outcome.case.scenario.horizon.years_per_period == 1
    hidden = [*_ONLY_IN_THE_FILE.get(name, ()), *(("period", "last year") if yearly else ())]
    scale = outcome.case.network.scale
    table, links = TABLES[name](outcome), outcome.links
    trucks = outcome.case.scenario.trucks
    # With sizes or trucks every town has a connection. The file keeps the free ones too.
    worth_showing = (links["kind"] != "town connection") | (links["price"] != 0)
    rows = worth_showing if name == "links" and (outcome.is_sized or trucks) else None
    show_table(table, f"{name}.csv", "plan", hidden, scale, rows)


def _sources(outcome: Outcome) -> None:
    if len(table := supply_table(outcome)):
        st.subheader(tr("What each source supplies and costs"))
        show_table(table, "supply.csv", "plan", scale=outcome.case.network.scale)
    source_loads(outcome, "sources.csv")


def _trucks(outcome: Outcome) -> None:
    st.markdown(literal(" ".join(trucks_in_words(outcome))))
    if len(table := trucks_table(outcome)):
        show_table(table, "report_trucks.csv", "plan", ("id",), outcome.case.network.scale)
        st.caption(tr(BREAK_EVEN, noun=outcome.case.network.noun))


def _ground(outcome: Outcome) -> None:
    scale = outcome.case.network.scale
    st.subheader(tr("Quantities by kind of ground"))
    show_table(ground_tables.ground_table(outcome), "report_ground.csv", "plan", scale=scale)
    if len(crossings := ground_tables.crossings_table(outcome)):
        st.subheader(tr("Crossings"))
        show_table(crossings, "report_crossings.csv", "plan", ("link", "longitude", "latitude"))
    st.caption(tr(ground_tables.SHARED))


def _years(outcome: Outcome) -> None:
    st.subheader(tr("New pipeline against each limit"))
    st.plotly_chart(charts.length_chart(outcome), config=PLAIN)
    _table(outcome, "periods")


def _budgets(outcome: Outcome) -> None:
    if not outcome.case.scenario.budgets:
        st.caption(tr("This scenario has no budget."))
        return
    st.subheader(tr("Spend against each budget"))
    st.markdown(literal(binding_in_words(outcome)))
    st.plotly_chart(charts.spend_chart(outcome), config=PLAIN)
    _table(outcome, "budgets")


def _cash_flow(outcome: Outcome) -> None:
    st.subheader(tr("Yearly cash flow"))
    st.plotly_chart(charts.cash_flow_chart(outcome), config=PLAIN)
    _table(outcome, "cash_flow")
