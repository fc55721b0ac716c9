"""The segments of the demand: where they stand in its table, and the figures of each."""

import contextlib
from functools import partial

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples, with_unit
from pipeplan.core.layers.draft_values import segments_read, sized_by
from pipeplan.core.layers.segments import OF_A_ROW, row_columns
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import DemandTable, Towns
from pipeplan.core.workspace.editing import segments
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal, show_problems_of
from pipeplan.pages.widgets.common.state import current

_FIGURES = (
    *("name", "margin_per_demand", "cost_per_demand", "cost_per_town", "take_up"),
    *("demand_growth", "ramp_up_years", "first_year", "last_year", "peak_per_demand"),
)


def segment_form(table: Table, spec: Towns | DemandTable) -> None:
    """Offer segments, on the table that gives the demand. Only an open fold is drawn."""
    owner = current()
    rows = segments.rows_of(owner)
    fold = st.expander(tr("Segments and contracts"), key="segments", on_change="rerun")
    if not fold.open:
        if rows:
            names = examples(row.get("name", "") for row in rows)
            st.caption(literal(tr("Segments in use: {names}.", names=names)))
        return
    with fold:
        st.caption(
            tr(
                "Split the demand into homes, industry or an anchor client, each with its own "
                "figures. Choose a column for each segment; or, in a demand table with a row for "
                "each, the column that names it."
            )
        )
        chosen = segments.columns_of(owner)
        entries.some_of(
            tr("Columns with the demand of one segment each"),
            "segment columns",
            list(dict.fromkeys([*table.cells.columns, *chosen])),
            chosen,
            partial(segments.use_columns, owner),
            placeholder=tr("(none)"),
        )
        if isinstance(spec, DemandTable):
            _of_rows(table, spec)
        for index in range(len(rows)):
            _figures(index)
        show_problems_of("segments")


def _of_rows(table: Table, spec: DemandTable) -> None:
    owner, now = current(), {key: getattr(spec, key) or "" for key in ("segment", *OF_A_ROW)}
    cells = table.cells
    with contextlib.suppress(InputError):  # the page lists the problems
        cells = table.filtered(spec).cells
        now |= row_columns(table, spec, segments_read(owner.draft))

    def names_in(column: str) -> list[str]:
        return list(cells[column].unique()) if column in cells else []

    def choose(column: str) -> None:
        segments.use_rows(owner, column, names_in(column))

    for slot, key in zip(st.columns(len(now), vertical_alignment="bottom"), now, strict=True):
        field, none = fields.description(path := ("demand", key)), tr("(none)")
        with slot:
            entries.one_of(
                literal(tr("Column: {label}", label=with_unit(field.label, field.unit))),
                path,
                list(dict.fromkeys(["", *table.cells.columns, now[key]])),
                now[key],
                choose if key == "segment" else fields.storing(path),
                format_func=lambda name, none=none: name or none,
            )
    if new := segments.unlisted(owner, names_in(now["segment"])):
        label = literal(tr("Give figures to {names}", names=examples(new, 3)))
        entries.button(label, partial(segments.add, owner, new), key="add:segments")


def _figures(index: int) -> None:
    owner = current()
    has_peak = sized_by(owner.draft) or owner.get(("segments", index, _FIGURES[-1])) is not None
    keys = _FIGURES if has_peak else _FIGURES[:-1]
    with st.container(border=True):
        *upper, last = st.columns([3] * 5 + [1], vertical_alignment="bottom")
        lower = st.columns([3] * 5 + [1], vertical_alignment="bottom")
        for slot, key in zip([*upper, *lower], keys, strict=False):
            with slot:
                fields.edit("segments", index, key)
        with last:
            fields.remove_row(tr("Remove this segment"), "segments", index)
