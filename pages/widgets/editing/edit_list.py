"""Make, list and remove the planner's edits."""

import copy
from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pipeplan.core.base.language import countable, marked, tr
from pipeplan.core.base.words import counted
from pipeplan.core.case.editing import TABLES, Edit, without
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.pages.widgets.common.state import current

_BUTTONS = {
    countable("edit"): (marked("Remove the ticked edits"), marked("Remove all edits")),
    countable("grant"): (marked("Remove the ticked grants"), marked("Remove all grants")),
}


def has_edits() -> bool:
    """Tell whether there is an edit to remove."""
    return any(current().get((table,)) for table in TABLES)


def change(tables: Draft, summary: str) -> None:
    """Put some tables into the draft, as one step with a name."""
    owner = current()
    with owner.changing(summary):
        for table, rows in tables.items():
            owner.set((table,), copy.deepcopy(rows) or None)


def edit_list(edits: Sequence[Edit], noun: str) -> None:
    """List some edits, and remove those that are ticked, or all of them."""
    if not edits:
        return
    key = f"{noun}s:{current().key}:{hash(tuple(edits))}"  # ticks are kept by row number
    table = pd.DataFrame(
        [edit[1:] for edit in edits], columns=[tr("What"), tr("Name"), tr("Change")]
    )
    ticks = st.dataframe(
        table, hide_index=True, key=key, on_select="rerun", selection_mode="multi-row"
    )
    ticked, drawn = [edits[row] for row in ticks["selection"]["rows"]], current().history.seen

    def remove(some: Sequence[Edit]) -> None:
        owner = current()
        if all(owner.get((table,)) == drawn.get((table,)) for table in TABLES):  # one click only
            change(without(owner.draft, some), tr("removed {name}", name=counted(len(some), noun)))

    some_label, all_label = _BUTTONS[noun]
    with st.container(horizontal=True):
        st.button(tr(some_label), on_click=remove, args=(ticked,), disabled=not ticked)
        st.button(tr(all_label), on_click=remove, args=(edits,))
