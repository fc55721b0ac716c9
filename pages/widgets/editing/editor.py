"""Edit towns and routes, on the map and in tables."""

import pandas as pd
import streamlit as st

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import with_unit
from pipeplan.core.case import editing
from pipeplan.core.case.case import Case
from pipeplan.core.figures.edit_map import WIDTH, edit_map
from pipeplan.core.plan.outcome import Outcome
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.editing.edit_forms import change_form, route_form
from pipeplan.pages.widgets.editing.edit_list import edit_list
from pipeplan.pages.widgets.editing.edit_table import edit_table
from pipeplan.pages.widgets.editing.picking_map import picking_map
from pipeplan.pages.widgets.editing.picks import in_a_table, picks_on

_PAN, _LASSO = marked("Moves the map"), marked("Draws a lasso")


def editor(case: Case | None, outcome: Outcome | None = None) -> None:
    """Show the map to pick from, with a plan on it, and every edit.

    With no `case`, as when an edit is wrong, edits can still be removed.
    """
    with st.container():
        if case:
            _workbench(case, outcome)
    _all_edits(case)


def table_editor(case: Case | None) -> None:
    """Do likewise, with a table to type into."""
    with st.container():
        if case:
            edit_table(case)
    _all_edits(case)


def _all_edits(case: Case | None) -> None:
    if edits := editing.edits_in(current().draft, case):
        st.markdown(tr("**Your edits ({count:,})**", count=len(edits)))
        edit_list(edits, "edit")


def _workbench(case: Case, outcome: Outcome | None) -> None:
    picks, noun = picks_on(case), case.network.noun
    kinds = {
        "towns": tr("{Noun}s", noun=noun),
        "routes": tr("Routes"),
        "ends": tr("Ends of a new route"),
    }
    with st.container(horizontal=True, gap="medium"):
        kind = st.segmented_control(
            tr("Pick"),
            list(kinds),
            default="towns",
            format_func=kinds.__getitem__,
            key="picking",
            required=True,
            persist_state="session",
        )
        drag = st.segmented_control(
            tr("Dragging"),
            [_PAN, _LASSO],
            default=_PAN,
            format_func={each: tr(each) for each in (_PAN, _LASSO)}.__getitem__,
            key="dragging",
            disabled=kind == "ends",
            required=True,
            persist_state="session",
        )
    things = editing.editable_routes(case) if kind == "routes" else editing.editable_towns(case)
    drawing, panel = st.columns([7, 3])
    with drawing:
        picking_map(
            edit_map(case, outcome, **{kind: picks.of(kind)}),
            f"edit_map:{current().key}",
            lambda gesture: picks.take(gesture, kind, case.network, things.index),
            WIDTH,
            lasso=drag == _LASSO and kind != "ends",
        )
    with panel.container():
        if kind == "ends":
            route_form(case, picks)
        else:
            change_form(case, picks, kind, things)
    if kind == "ends":
        return
    if (fold := st.expander(tr("Pick in a table"), key="pick_table", on_change="rerun")).open:
        with fold:
            in_a_table(_titled(things, case, kind), picks.of(kind), kind)


def _titled(things: pd.DataFrame, case: Case, kind: str) -> pd.DataFrame:
    economics = case.scenario.economics
    if kind == "towns":
        table = things.assign(id=things.index)
        titles = {"id": tr("Id"), "figure": with_unit(tr("Demand"), tr(economics.demand_unit))}
    else:
        per_km, unit = case.network.scale.per_km, case.network.scale.length_unit
        table = things.assign(km=things["km"] * per_km)
        titles = {
            "km": with_unit(tr("Length"), unit),
            "figure": with_unit(tr("Cost"), economics.currency),
        }
    titles = {"name": tr("Name"), **titles, "edits": tr("Your edits")}
    return table[list(titles)].rename(columns=titles)
