"""Confirm what was understood of a layer."""

import contextlib
from collections.abc import Sequence

import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, with_unit
from pipeplan.core.layers.columns import column_for
from pipeplan.core.layers.draft_values import heights_count, sized_by
from pipeplan.core.layers.lengths import price_column
from pipeplan.core.layers.link_ends import ENDS
from pipeplan.core.layers.links import is_link_table
from pipeplan.core.layers.load_columns import load_column
from pipeplan.core.layers.loading import link_ends
from pipeplan.core.layers.osm import has_ways
from pipeplan.core.layers.source_terms import TERMS
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import HEADERS
from pipeplan.core.scenario.layers import (
    DemandTable,
    Junctions,
    Layer,
    LineLayer,
    Pipelines,
    PointLayer,
    Sources,
    TableFile,
    TapPoints,
    Terrain,
    Towns,
)
from pipeplan.core.scenario.slots import Slot, sound_spec
from pipeplan.core.scenario.transport import Links, Places, Trips
from pipeplan.core.workspace.editing.segments import columns_of
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.inputs.line_forms import ask_what_lines_are, line_form
from pipeplan.pages.widgets.inputs.raster_form import raster_form
from pipeplan.pages.widgets.inputs.row_filters import row_filters
from pipeplan.pages.widgets.inputs.segment_form import segment_form
from pipeplan.pages.widgets.inputs.side_layer_forms import area_form, join_form, terrain_form
from pipeplan.pages.widgets.inputs.street_forms import building_form, has_outlines, road_form
from pipeplan.pages.widgets.inputs.uploaders import kind_of

_MAIN_COLUMNS: dict[type[TableFile], tuple[str, ...]] = {
    Towns: ("name", "demand", "id", "served"),
    DemandTable: ("demand",),
    Pipelines: ("name", "status"),
    Sources: ("name", "capacity"),
    Junctions: ("id", "name"),
    TapPoints: ("name",),
    Terrain: ("name",),
    Places: ("name", "id"),
    Links: (
        *("from_id", "to_id", "status", "direction", "capacity", "opening_cost", "unit_cost"),
        *("length_km", "name", "id", "opening_cost_per_km", "unit_cost_per_km"),
    ),
    Trips: ("origin", "destination", "demand", "year", "growth"),
}
_OTHER_COLUMNS: dict[type[TableFile], tuple[str, ...]] = {
    Towns: (
        *("required_by", "excluded", "region", "margin_per_demand", "take_up", "demand_growth"),
        *("cost_per_town", "cost_per_demand"),
    ),
    Pipelines: ("cost_per_km",),
    Sources: ("id",),
}
_DECIMALS = {"": marked("From the file"), ".": marked("Point: 1.5"), ",": marked("Comma: 1,5")}


def layer_form(slot: Slot) -> None:
    """Show the columns, statuses and filters of a layer."""
    if kind_of(slot) == "raster":
        raster_form(slot)
        return
    spec, table = _opened(slot)
    main, other = _column_keys(table, spec) if spec and table else ([], [])
    if slot[0] == "study_area":
        area_form()
    elif slot[0] == "terrain":
        terrain_form(slot, table)
    if spec and table:
        size = tr("{file} has {rows}.", file=table.file, rows=counted(len(table.cells), "row"))
        st.caption(literal(f"{size} {tr('Which column is which?')}" if main else size))
        _columns(slot, table, spec, main)
        if isinstance(spec, Towns):
            _same_demand(table, spec)
            building_form(table, spec)
        if isinstance(spec, DemandTable):
            join_form(table, spec)
        row_filters(slot, table)
        if isinstance(spec, LineLayer):
            has_lengths = "length_km" in main and bool(_column(table, spec, "length_km"))
            line_form(slot, table, spec, has_lengths=has_lengths)
        if isinstance(spec, Pipelines) and has_ways(table):
            road_form(table, spec)
        st.caption(
            tr("The file's first rows. To change a figure, open **Edit in a table**, by the map.")
            if isinstance(spec, Towns | DemandTable | Pipelines)
            else tr("The file's first rows.")
        )
        st.dataframe(table.cells.head(3), hide_index=True)
        _folds(table, spec)
    with st.expander(tr("More columns, and how the file is read"), expanded=table is None):
        if spec and table:
            _columns(slot, table, spec, other)
        _reading(slot)


def _folds(table: Table, spec: TableFile) -> None:
    if isinstance(spec, DemandTable) or (
        isinstance(spec, Towns) and not current().file_of("demand")
    ):
        segment_form(table, spec)
    if isinstance(spec, Sources):
        fold = st.expander(
            tr("Cost, price and choice of sources"),
            expanded=any(getattr(spec, key) for key in (*TERMS, "at_most")),
            key="source terms",
            on_change="rerun",
        )
        if fold.open:
            with fold:
                _columns(("sources",), table, spec, list(TERMS))
                fields.grid("sources", ["at_most", "enforce_capacity"])


def ask_about_lines(slot: Slot) -> None:
    """Ask whether a layer's lines exist already, if it has no status column."""
    spec, table = _opened(slot)
    if table and isinstance(spec, LineLayer):
        ask_what_lines_are(slot, table, spec)


def region_column(label: str) -> None:
    """Choose the column of the towns layer that names each one's region."""
    spec, table = _opened(("towns",))
    if spec and table:
        _choose_column(label, ("towns",), table, spec, "region")


def column_of(slot: Slot, key: str) -> str:
    """Return the header of the column for some key; "" if there is none yet."""
    spec, table = _opened(slot)
    return (spec and table and _column(table, spec, key)) or ""


def values_in(slot: Slot, key: str) -> list[str]:
    """List what the column of some key holds, in the rows that count. It needs no network."""
    spec, table = _opened(slot)
    if spec and table and (column := _column(table, spec, key)):
        with contextlib.suppress(InputError):  # the page lists the problems
            return sorted(set(table.filtered(spec).cells[column]) - {""})
    return []


def _opened(slot: Slot) -> tuple[TableFile | None, Table | None]:
    if spec := sound_spec(current().draft, slot):
        with contextlib.suppress(InputError):  # the page lists the problems, above
            return spec, open_layer(spec, uploaded(current().files))
    return spec, None


def _column_keys(table: Table, spec: TableFile) -> tuple[list[str], list[str]]:
    """Return the columns that are asked for first, and those that are folded away."""
    main, other = (list(each.get(type(spec), ())) for each in (_MAIN_COLUMNS, _OTHER_COLUMNS))
    coordinates, links = ["lon", "lat"], ["from_id", "to_id", "length_km"]
    in_segments = (
        isinstance(spec, Towns | DemandTable) and columns_of(current()) and not spec.demand
    )
    if in_segments or (isinstance(spec, Towns) and current().file_of("demand")):
        main.remove("demand")
    if isinstance(spec, Towns | Sources):
        by = sized_by(current().draft)
        wanted = {"peak": by and isinstance(spec, Towns), "height": heights_count(current().draft)}
        main += [key for key, used in wanted.items() if used or getattr(spec, key, None)]
    if isinstance(spec, Pipelines) and is_link_table(table, spec):
        return [*links, *main], [*other, "wkt"] if table.shapes is None else other
    if table.shapes is None and isinstance(spec, Layer):
        other = [*(coordinates if isinstance(spec, PointLayer) else []), "wkt", *other]
        other += links if isinstance(spec, Pipelines) else []
    # A choice for another kind of file stays within reach, to be taken back.
    stray = [key for key in (*coordinates, "wkt", *links) if getattr(spec, key, None)]
    return main, [*other, *(key for key in stray if key not in {*main, *other})]


def _reading(slot: Slot) -> None:
    layer, header, decimal, encoding = st.columns(4)
    with layer:
        fields.edit(*slot, "layer")
    with header:
        fields.edit(*slot, "header_row")
    with decimal:
        path = (*slot, "decimal")
        now, store = current().get(path, ""), fields.storing(path, lambda mark: mark or None)
        names = {mark: tr(name) for mark, name in _DECIMALS.items()}
        entries.one_of(tr("Decimal mark"), path, list(names), now, store, format_func=names.get)
    with encoding:
        fields.edit(*slot, "encoding")
    if slot[0] != "demand":
        crs, swap = st.columns([1, 3], vertical_alignment="bottom")
        with crs:
            hint = tr("From the file, or EPSG:31983")
            fields.edit(*slot, "crs", placeholder=hint)
        with swap:
            fields.edit(*slot, "swap_axes")


def _columns(slot: Slot, table: Table, spec: TableFile, keys: Sequence[str]) -> None:
    for number, key in enumerate(keys):
        field = fields.description((*slot, key))
        if number % 4 == 0:
            columns = st.columns(4)
        with columns[number % 4]:
            _choose_column(with_unit(field.label, field.unit), slot, table, spec, key)


def _choose_column(label: str, slot: Slot, table: Table, spec: TableFile, key: str) -> None:
    choices, now = ["", *table.cells.columns], _column(table, spec, key)
    none = tr("(none)")
    fields.choice(label, (*slot, key), choices, now, format_func=lambda name: name or none)


def _column(table: Table, spec: TableFile, key: str) -> str | None:
    try:
        if key in {"peak", "height"} and isinstance(spec, Towns | Sources):
            own = isinstance(spec, Towns) and not current().file_of("demand")
            demand = _column(table, spec, "demand") if own else ""
            return load_column(table, spec, key, sized_by(current().draft), demand or "")
        if isinstance(spec, Pipelines) and key == "cost_per_km":
            return price_column(table, spec)
        if isinstance(spec, Pipelines) and key in ENDS and getattr(spec, key) is None:
            linked = is_link_table(table, spec)
            return link_ends(current().draft, uploaded(current().files)).get(key) if linked else ""
        is_guessed = key in {*HEADERS, *spec.own_headers} and not (
            isinstance(spec, Sources) and key in TERMS
        )
        if not is_guessed and not getattr(spec, key):
            return ""
        return column_for(table, spec, key)
    except InputError:  # the page lists it; the box stays empty for the user's choice
        return None


def _same_demand(table: Table, spec: Towns) -> None:
    if current().file_of("demand"):
        return
    lacking = not (spec.demand or columns_of(current()) or _column(table, spec, "demand"))
    offered = {"demand_each": lacking, "demand_per_m2": lacking and has_outlines(table)}
    if keys := [
        key for key in offered if offered[key] or current().get(("towns", key)) is not None
    ]:
        for column, key in zip(st.columns(4, vertical_alignment="bottom")[1:], keys, strict=False):
            with column:
                fields.edit("towns", key)
