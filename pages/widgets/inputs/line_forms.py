"""Say what a layer's lines are: their statuses, and the unit of their lengths."""

import contextlib

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import capitalised, counted
from pipeplan.core.layers.lengths import UNIT_NAMES
from pipeplan.core.layers.lines import status_column
from pipeplan.core.layers.statuses import meaning, status_of_all
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import LineLayer
from pipeplan.core.scenario.slots import Slot
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal

MOST_STATUSES = 30
_WHOLE = {"existing": marked("Existing"), "candidate": marked("A candidate, to be built")}
_MEANINGS = marked("existing"), marked("candidate"), marked("ignored")


def line_form(slot: Slot, table: Table, spec: LineLayer, *, has_lengths: bool) -> None:
    """Choose one status for the whole layer, or what each value of its column means."""
    column = column_of_statuses(table, spec.model_copy(update={"every_line": None}))
    whole, unit, _ = st.columns(3)
    with whole:
        blank = spec.statuses.get("", "candidate")
        usual = (
            tr("As its status says")
            if column != ""
            else tr("{status} (no status column)", status=capitalised(tr(blank)))
        )
        names = {"": usual} | {key: tr(name) for key, name in _WHOLE.items()}
        _one_or_none((*slot, "every_line"), names, spec.every_line)
    if has_lengths or spec.length_unit:
        with unit:
            units = {"": tr("From the header or the distances")} | {
                key: tr(name) for key, name in UNIT_NAMES.items()
            }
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
        question = (
            marked(
                "**{file} has no status in any row,** so every line counts as a candidate, "
                "still to be built. Is that right?"
            )
            if column
            else marked(
                "**{file} has no status column,** so every line counts as a candidate, "
                "still to be built. Is that right?"
            )
        )
        st.markdown(tr(question, file=literal(table.file)))
        with st.container(horizontal=True):
            entries.button(tr("Yes, all are candidates"), lambda: store("candidate"))
            entries.button(tr("No, all exist already"), lambda: store("existing"))


def _one_or_none(path: tuple[str | int, ...], names: dict[str, str], now: str | None) -> None:
    label, store = fields.description(path).label, fields.storing(path, lambda key: key or None)
    entries.one_of(label, path, list(names), now or "", store, format_func=names.get)


def _statuses(slot: Slot, table: Table, spec: LineLayer, column: str) -> None:
    counts = table.cells[column].value_counts()
    if len(counts) > MOST_STATUSES:
        st.warning(
            tr(
                "This column has {count:,} different values. Is it really the status?",
                count=len(counts),
            )
        )
        return
    slots, names = st.columns(4), {key: tr(key) for key in _MEANINGS}
    for number, (status, count) in enumerate(counts.items()):
        with slots[number % len(slots)]:
            label = literal(
                tr('"{status}" ({lines}) means', status=status, lines=counted(count, "line"))
            )
            path = *slot, "statuses", str(status)
            fields.choice(
                label, path, list(names), meaning(str(status), spec), format_func=names.get
            )
