"""The settings of a demand table, a study area and terrain."""

import contextlib
from functools import partial

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import with_unit
from pipeplan.core.layers.demand import join_in_force
from pipeplan.core.layers.draft_values import segments_read
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import DemandTable
from pipeplan.core.scenario.slots import Slot, sound_spec
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.inputs.uploaders import kind_of


def join_form(table: Table, spec: DemandTable) -> None:
    """Choose the columns on which the demand table meets the towns."""
    owner, towns = current(), None
    if towns_spec := sound_spec(owner.draft, ("towns",)):
        with contextlib.suppress(InputError):  # the page lists the problems
            towns = open_layer(towns_spec, uploaded(owner.files))
    if towns is None:
        return
    joined = {"columns": spec.columns, "town_columns": spec.town_columns}
    if not any(joined.values()):
        with contextlib.suppress(InputError):
            join = join_in_force(towns, table, spec, segments_read(owner.draft))
            joined = dict(zip(joined, map(list, join), strict=True))

    def change(key: str, names: list[str]) -> None:
        for each, chosen in (joined | {key: names}).items():  # a guess beside it becomes a choice
            owner.set(("demand", each), chosen or None)

    own, theirs, repeats = st.columns([3, 3, 2], vertical_alignment="bottom")
    hint = tr("Several columns match one by one, or else are written together as one code.")
    for column, label, key, options in (
        (own, tr("Match these columns"), "columns", table.cells.columns),
        (theirs, tr("to these of the towns"), "town_columns", towns.cells.columns),
    ):
        names, look = (
            list(dict.fromkeys([*options, *joined[key]])),
            {"placeholder": tr("Find them")},
        )
        with column:
            choose = partial(change, key)
            entries.some_of(label, ("demand", key), names, joined[key], choose, help=hint, **look)
    with repeats:
        path = "demand", "repeats"
        store = fields.storing(path, lambda on: "sum" if on else None)
        entries.tick(tr("Add up several rows for one town"), path, bool(spec.repeats), store)


def area_form() -> None:
    """Edit the margin round the study area."""
    with st.columns(4)[0]:
        fields.edit("study_area", "margin_km")


def terrain_form(slot: Slot, table: Table | None) -> None:
    """Edit what a terrain layer costs: one number, or a column."""
    if (kind := kind_of(slot)) == "no_go":
        st.markdown(tr("New pipe keeps out of these areas."))
        return
    path, currency = (*slot, kind), fields.value(("economics", "currency"))
    now = current().get(path)
    source, number, width, _ = st.columns(4)
    choices = list(dict.fromkeys(["", *(table.cells.columns if table else [])]))
    column = now if isinstance(now, str) else ""
    choices += [column] if column not in choices else []
    names = {
        name: tr("Column {name}", name=name) if name else tr("One number for all")
        for name in choices
    }
    with source:
        entries.one_of(
            tr("Take the cost from"),
            ("source of", *path),
            choices,
            column,
            fields.storing(path, lambda name: name or 1),
            format_func=names.get,
        )
    if not column:
        with number:
            crossing = with_unit(tr("Cost of a crossing"), currency)
            is_factor = kind != "cost_per_crossing"
            fields.edit(*path, label=tr("Pipe costs (times as much)") if is_factor else crossing)
    if kind == "corridor_factor":
        with width:
            fields.edit(*slot, "corridor_within_m")
