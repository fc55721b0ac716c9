"""Make, list, remove and undo the planner's edits."""

import copy
from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pipeplan.core.editing import TABLES, Edit, without
from pipeplan.core.formats.scenario_file import Draft
from pipeplan.core.problems import counted
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.state import desk

MOST_UNDONE = 20
_Step = tuple[Draft, Draft, str]  # the tables before and after a change, and what it was


def has_edits() -> bool:
    """Tell whether there is an edit to remove, or a change to undo."""
    return any(_tables().values()) or bool(_history())


def change(tables: Draft, summary: str) -> None:
    """Put some tables into the draft, in a way that can be undone."""
    before, history = _tables(), _history()
    _store(tables)
    if (after := _tables()) != before:
        history[:] = [*history[1 - MOST_UNDONE :], (before, after, summary)]


def undo_button() -> None:
    """Say what was changed last, and offer to take it back."""
    if history := _history():
        with st.container(border=True):
            st.caption(literal(f"Last change: {history[-1][2]}."))
            st.button("Undo", key="undo_edit", on_click=_undo)


def _undo() -> None:
    if history := _history():
        _store(history.pop()[0])


def _history() -> list[_Step]:
    history: list[_Step] = st.session_state.setdefault(f"edit_history:{desk().key}", [])
    if history and history[-1][1] != _tables():  # undoing would lose what was done elsewhere
        history.clear()
    return history


def _tables() -> Draft:
    return {table: copy.deepcopy(desk().get((table,))) or None for table in TABLES}


def _store(tables: Draft) -> None:
    for table, rows in tables.items():
        if (rows or None) != desk().get((table,)):
            desk().set((table,), copy.deepcopy(rows) or None)


def edit_list(edits: Sequence[Edit], noun: str) -> None:
    """List some edits, and remove those that are ticked, or all of them."""
    if not edits:
        return
    key = f"{noun}s:{desk().key}:{hash(tuple(edits))}"  # ticks are kept by row number
    table = pd.DataFrame([edit[1:] for edit in edits], columns=["What", "Name", "Change"])
    ticks = st.dataframe(
        table, hide_index=True, key=key, on_select="rerun", selection_mode="multi-row"
    )
    ticked = [edits[row] for row in ticks["selection"]["rows"]]

    def remove(some: Sequence[Edit]) -> None:
        change(without(desk().draft, some), f"removed {counted(len(some), noun)}")

    with st.container(horizontal=True):
        st.button(
            f"Remove the ticked {noun}s", on_click=remove, args=(ticked,), disabled=not ticked
        )
        st.button(f"Remove all {noun}s", on_click=remove, args=(edits,))
