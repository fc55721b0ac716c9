"""Lock the years that are built, so that only the rest is planned again."""

from functools import partial

import streamlit as st

from pipeplan.core.editing import built_by_year
from pipeplan.core.formats.scenario_file import Draft
from pipeplan.core.problems import InputError
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.rules import clashes
from pipeplan.core.rules.built import km_by_year
from pipeplan.core.rules.locking import built_until, warnings_of_locking
from pipeplan.pages.widgets import entries, fields
from pipeplan.pages.widgets.edit_list import change
from pipeplan.pages.widgets.messages import show_warnings
from pipeplan.pages.widgets.outcomes import remembered
from pipeplan.pages.widgets.state import desk
from pipeplan.pages.widgets.tables import show_table


def latest_plan() -> Outcome | None:
    """Return the desk's finished plan, if there is one to draw."""
    run = desk().runs.get("plan")
    if not run or run.running or run.state == "failed":
        return None
    try:
        (outcome,) = run.outcomes
    except InputError:  # the Plan page says why it cannot be opened
        return None
    return None if outcome.result.plan is None else outcome


def lock_years(outcome: Outcome | None) -> None:
    """Show what is locked, and offer to lock the first years of a plan or to unlock them."""
    built = desk().get(("built",))
    with st.expander("These years are built", expanded=bool(built)):
        if built:
            st.markdown(
                f"**Everything up to the end of {built['until']} is locked.** "
                "Change any figures, then press **Solve** to plan the later years again."
            )
            _built_table(built)
            st.button(
                "Unlock all years", on_click=change, args=({"built": None}, "unlocked all years")
            )
        else:
            st.caption(
                "Once a plan's first years are in the ground, lock them. They become part of the "
                "existing network, and what they cost comes off the budgets."
            )
        if outcome:
            _offer(outcome, built["until"] if built else 0)
        elif not built:
            st.info("There is no plan to lock yet. Press **Solve** in the sidebar.")


def _built_table(built: Draft) -> None:
    table = built_by_year(built, fields.value(("economics", "currency")))
    try:
        case = desk().case()
    except InputError:  # the page lists the problems; with no routes, no length is known
        show_table(table.drop(columns="length (km)"), "built.csv")
        return
    km = km_by_year(case.network, case.scenario.built) if case.scenario.built else {}
    table["length (km)"] = [km.get(int(year), 0.0) for year in table["year"]]
    show_warnings([each for each in case.findings if each.topic == clashes.TOPIC])
    show_table(table, "built.csv", street_scale=case.network.street_scale)


def _offer(outcome: Outcome, locked: int) -> None:
    horizon = outcome.case.scenario.horizon
    # The last period stays open, or there would be nothing left to plan.
    ends = [horizon.year(period + 1) - 1 for period in range(1, horizon.periods)]
    if not (years := [year for year in ends if year > locked]):
        st.caption("Only the plan's last period is open. Add years of building to lock more.")
        return
    key = f"last_built:{desk().key}"

    def lock() -> None:
        year = st.session_state[key]
        change({"built": built_until(outcome, year)}, f"locked the years up to {year}")

    with st.container(horizontal=True, vertical_alignment="bottom"):
        year = st.selectbox("Last year that is built", years, key=key, width=220)
        entries.button("Lock as planned", lock)
    if "plan" in desk().runs and _changed_besides_the_lock():
        st.caption("This locks the plan on the map, which was made before your latest changes.")
        _say_what_would_clash(outcome, year)


def _say_what_would_clash(outcome: Outcome, year: int) -> None:
    try:
        case = desk().case()
        find = partial(warnings_of_locking, case, built_until(outcome, year))
        warnings = remembered("warnings of locking", (case, outcome, year), find)
    except InputError:  # the page lists the problems, or will once this is locked
        return
    if warnings:
        st.markdown(f"**If you lock the years up to {year} now:**")
        show_warnings(warnings)


def _changed_besides_the_lock() -> bool:
    then = desk().runs["plan"].inputs.copy()
    if built := desk().get(("built",)):  # unlocking is a change, which a new lock would undo
        then.set(("built",), built)
    return not desk().plans_alike(then)
