"""Say what a layer's lines are: their statuses, and the unit of their lengths."""

import contextlib

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.words import counted
from pipeplan.core.layers.lengths import UNIT_NAMES
from pipeplan.core.layers.lines import status_column
from pipeplan.core.layers.statuses import meaning, status_of_all
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import LineLayer
from pipeplan.core.scenario.slots import Slot
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal

MOST_STATUSES = 30
_WHOLE = {"existing": "Existing", "candidate": "A candidate, to be built"}


def line_form(slot: Slot, table: Table, spec: LineLayer, *, has_lengths: bool) -> None:
    """Choose one status for the whole layer, or what each value of its column means."""
    column = column_of_statuses(table, spec.model_copy(update={"every_line": None}))
    whole, unit, _ = st.columns(3)
    with whole:
        blank = spec.statuses.get("", "candidate")
        usual = "As its status says" if column != "" else f"{blank.capitalize()} (no status column)"
        _one_or_none((*slot, "every_line"), {"": usual} | _WHOLE, spec.every_line)
    if has_lengths or spec.length_unit:
        with unit:
            units = {"": "From the header or the distances"} | UNIT_NAMES
            _one_or_none((*slot, "length_unit"), units, spec.length_unit)
    if column and not spec.every_line:
        _statuses(slot, table, spec, column)


def column_of_statuses(table: Table, spec: LineLayer) -> str | None:
    """Return the status column, "" if there is none, and None while that is not clear."""
    with contextlib.suppress(InputError):  # the page lists the problems
        return status_column(table, spec)
    return None


def ask_what_lines_are(slot: Slot, table: Table, spec: LineLayer) -> None:
    """Ask whether lines exist already, where neither their layer nor the planner has said."""
    if status_of_all(spec):
        return
    column = column_of_statuses(table, spec)
    if column is None or (column and (table.cells[column] != "").any()):
        return
    store = fields.storing((*slot, "every_line"))
    with st.container(border=True):
        lack = "no status in any row" if column else "no status column"
        st.markdown(
            f"**{literal(table.file)} has {lack},** so every line counts as a candidate, "
            "still to be built. Is that right?"
        )
        with st.container(horizontal=True):
            entries.button("Yes, all are candidates", lambda: store("candidate"))
            entries.button("No, all exist already", lambda: store("existing"))


def _one_or_none(path: tuple[str | int, ...], names: dict[str, str], now: str | None) -> None:
    label, store = fields.description(path).label, fields.storing(path, lambda key: key or None)
    entries.one_of(label, path, list(names), now or "", store, format_func=names.get)


def _statuses(slot: Slot, table: Table, spec: LineLayer, column: str) -> None:
    counts = table.cells[column].value_counts()
    if len(counts) > MOST_STATUSES:
        st.warning(f"This column has {len(counts):,} different values. Is it really the status?")
        return
    slots = st.columns(4)
    for number, (status, count) in enumerate(counts.items()):
        with slots[number % len(slots)]:
            label = literal(f'"{status}" ({counted(count, "line")}) means')
            path = *slot, "statuses", str(status)
            fields.choice(
                label, path, ["existing", "candidate", "ignored"], meaning(str(status), spec)
            )
