"""Lock the years that are built, so that only the rest is planned again."""

from functools import partial

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.headings import LENGTH
from pipeplan.core.base.language import tr
from pipeplan.core.case.editing import built_by_year
from pipeplan.core.case.rules import clashes
from pipeplan.core.case.rules.built import km_by_year
from pipeplan.core.plan.locking import built_until, warnings_of_locking
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import show_warnings
from pipeplan.pages.widgets.common.outcomes import remembered
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.common.tables import show_table
from pipeplan.pages.widgets.editing.edit_list import change


def latest_plan() -> Outcome | None:
    """Return the scenario's finished plan, if there is one to draw."""
    run = current().runs.get("plan")
    if not run or run.running or run.state == "failed":
        return None
    try:
        (outcome,) = run.outcomes
    except InputError:  # the Plan page says why it cannot be opened
        return None
    return None if outcome.result.plan is None else outcome


def lock_years(outcome: Outcome | None) -> None:
    """Show what is locked, and offer to lock the first years of a plan or to unlock them."""
    built = current().get(("built",))
    with st.expander(tr("These years are built"), expanded=bool(built)):
        if built:
            st.markdown(
                tr(
                    "**Everything up to the end of {year} is locked.** "
                    "Change any figures, then press **Solve** to plan the later years again.",
                    year=built["until"],
                )
            )
            _built_table(built)
            st.button(
                tr("Unlock all years"),
                on_click=change,
                args=({"built": None}, tr("unlocked all years")),
            )
        else:
            st.caption(
                tr(
                    "Once a plan's first years are in the ground, lock them. "
                    "They become part of the "
                    "existing network, and what they cost comes off the budgets."
                )
            )
        if outcome:
            _offer(outcome, built["until"] if built else 0)
        elif not built:
            st.info(tr("There is no plan to lock yet. Press **Solve** in the sidebar."))


def _built_table(built: Draft) -> None:
    table = built_by_year(built, fields.value(("economics", "currency")))
    try:
        case = current().case()
    except InputError:  # the page lists the problems; with no routes, no length is known
        show_table(table.drop(columns=LENGTH), "built.csv")
        return
    km = km_by_year(case.network, case.scenario.built) if case.scenario.built else {}
    table[LENGTH] = [km.get(int(year), 0.0) for year in table["year"]]
    show_warnings([each for each in case.findings if each.topic == clashes.TOPIC])
    show_table(table, "built.csv", scale=case.network.scale)


def _offer(outcome: Outcome, locked: int) -> None:
    horizon = outcome.case.scenario.horizon
    # The last period stays open, or there would be nothing left to plan.
    ends = [horizon.year(period + 1) - 1 for period in range(1, horizon.periods)]
    if not (years := [year for year in ends if year > locked]):
        st.caption(tr("Only the plan's last period is open. Add years of building to lock more."))
        return
    key = f"last_built:{current().key}"

    def lock() -> None:
        year = st.session_state[key]
        change(
            {"built": built_until(outcome, year)}, tr("locked the years up to {year}", year=year)
        )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        year = st.selectbox(tr("Last year that is built"), years, key=key, width=220)
        entries.button(tr("Lock as planned"), lock)
    if "plan" in current().runs and _changed_besides_the_lock():
        st.caption(tr("This locks the plan on the map, which was made before your latest changes."))
        _say_what_would_clash(outcome, year)


def _say_what_would_clash(outcome: Outcome, year: int) -> None:
    try:
        case = current().case()
        find = partial(warnings_of_locking, case, built_until(outcome, year))
        warnings = remembered("warnings of locking", (case, outcome, year), find)
    except InputError:  # the page lists the problems, or will once this is locked
        return
    if warnings:
        st.markdown(tr("**If you lock the years up to {year} now:**", year=year))
        show_warnings(warnings)


def _changed_besides_the_lock() -> bool:
    then = current().runs["plan"].inputs.copy()
    if built := current().get(("built",)):  # unlocking is a change, which a new lock would undo
        then.set(("built",), built)
    return not current().plans_alike(then)
