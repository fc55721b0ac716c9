"""Confirm what was understood of a layer."""

import contextlib

import streamlit as st

from pipeplan.core.field_names import LABELS
from pipeplan.core.files import uploaded
from pipeplan.core.flows.scenario import Links, Places, Trips
from pipeplan.core.layers.columns import column_for
from pipeplan.core.layers.headers import HEADERS
from pipeplan.core.layers.links import is_link_table
from pipeplan.core.layers.loading import Slot, sound_spec
from pipeplan.core.layers.opening import open_layer
from pipeplan.core.layers.statuses import meaning
from pipeplan.core.layers.table import Table
from pipeplan.core.problems import InputError, counted
from pipeplan.core.scenario import (
    DemandTable,
    Layer,
    LineLayer,
    Pipelines,
    PointLayer,
    TableFile,
    Towns,
)
from pipeplan.pages.widgets import entries, fields
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.row_filters import row_filters
from pipeplan.pages.widgets.side_layer_forms import area_form, join_form, terrain_form
from pipeplan.pages.widgets.state import desk

MOST_STATUSES = 30


def _labelled(*keys: str, **own: str) -> dict[str, str]:
    return {key: own.get(key, LABELS[key]) for key in keys}


_MAIN_COLUMNS = {
    "towns": _labelled("name", "demand", "id", "served"),
    "demand": _labelled("demand"),
    "pipelines": _labelled("name", "status"),
    "sources": _labelled("name", "capacity", capacity="Capacity (in the unit of demand)"),
    "tap_points": _labelled("name"),
    "terrain": _labelled("name"),
}
_OTHER_COLUMNS = {
    "towns": {
        **_labelled("required_by", "excluded", "region"),
        "margin_per_demand": "Own margin per unit",
        "take_up": "Own take-up (0 to 1)",
        "demand_growth": "Own growth (0.02 is 2 %)",
        "cost_per_town": "Own cost per town",
        "cost_per_demand": "Own cost per unit",
    },
    "pipelines": {"cost_per_km": "Own cost per km"},
}
_COORDINATES = _labelled("lon", "lat")
_LINKS = _labelled("from_id", "to_id", "length_km", from_id="From town", to_id="To town")
_FLOW_COLUMNS: dict[type[TableFile], dict[str, str]] = {
    Places: _labelled("name", "id"),
    Links: _labelled(
        *("from_id", "to_id", "status", "direction", "capacity", "opening_cost", "unit_cost"),
        *("length_km", "name", "id", "opening_cost_per_km", "unit_cost_per_km"),
        capacity="Capacity (a year, each way)",
    ),
    Trips: _labelled(
        *("origin", "destination", "demand", "year", "growth"),
        demand="Demand (unless in a column a year)",
        growth="Growth (0.02 is 2 % a year)",
    ),
}
_DECIMALS = {"": "From the file", ".": "Point: 1.5", ",": "Comma: 1,5"}


def layer_form(slot: Slot) -> None:
    """Show the columns, statuses and filters of a layer."""
    spec, table = _opened(slot)
    main, other = _column_labels(slot, table, spec) if spec and table else ({}, {})
    if slot[0] == "study_area":
        area_form()
    elif slot[0] == "terrain":
        terrain_form(slot, table)
    if spec and table:
        question = " Which column is which?" * bool(main)
        st.caption(literal(f"{table.file} has {counted(len(table.cells), 'row')}.{question}"))
        _columns(slot, table, spec, main)
        if isinstance(spec, Towns) and "demand" in main:
            _same_demand(table, spec)
        if isinstance(spec, DemandTable):
            join_form(table, spec)
        row_filters(slot, table)
        if isinstance(spec, LineLayer):
            _statuses(slot, table, spec)
        st.dataframe(table.cells.head(3), hide_index=True)
    with st.expander("More columns, and how the file is read", expanded=table is None):
        if spec and table:
            _columns(slot, table, spec, other)
        _reading(slot)


def region_column(label: str) -> None:
    """Choose the column of the towns layer that names each one's region."""
    spec, table = _opened(("towns",))
    if spec and table:
        _choose_column(label, ("towns",), table, spec, "region")


def values_in(slot: Slot, key: str) -> list[str]:
    """List what the column of some key holds, in the rows that count. It needs no network."""
    spec, table = _opened(slot)
    if spec and table and (column := _column(table, spec, key)):
        with contextlib.suppress(InputError):  # the page lists the problems
            return sorted(set(table.filtered(spec).cells[column]) - {""})
    return []


def _opened(slot: Slot) -> tuple[TableFile | None, Table | None]:
    if spec := sound_spec(desk().draft, slot):
        with contextlib.suppress(InputError):  # the page lists the problems, above
            return spec, open_layer(spec, uploaded(desk().files))
    return spec, None


def _column_labels(
    slot: Slot, table: Table, spec: TableFile
) -> tuple[dict[str, str], dict[str, str]]:
    """Return the columns that are asked for first, and those that are folded away."""
    main, other = (dict(each.get(slot[0], {})) for each in (_MAIN_COLUMNS, _OTHER_COLUMNS))
    if type(spec) in _FLOW_COLUMNS:
        main, other = dict(_FLOW_COLUMNS[type(spec)]), {}
    if slot[0] == "towns" and desk().file_of("demand"):
        del main["demand"]
    if isinstance(spec, Pipelines) and is_link_table(table, spec):
        return _LINKS | main, other
    if table.shapes is None and isinstance(spec, Layer):
        other = _labelled("wkt") | other
        other = (_COORDINATES if isinstance(spec, PointLayer) else {}) | other
        other |= _LINKS if isinstance(spec, Pipelines) else {}
    # A choice for another kind of file stays within reach, to be taken back.
    stray = [key for key in (*_COORDINATES, "wkt", *_LINKS) if getattr(spec, key, None)]
    return main, other | _labelled(*(key for key in stray if key not in main | other))


def _reading(slot: Slot) -> None:
    layer, header, decimal, encoding = st.columns(4)
    with layer:
        fields.text("Layer or sheet", (*slot, "layer"), placeholder="The one that fits")
    with header:
        fields.whole("Row of headers", (*slot, "header_row"), 1, 10**6, placeholder="From the file")
    with decimal:
        path = (*slot, "decimal")
        now, store = desk().get(path, ""), fields.storing(path, lambda mark: mark or None)
        entries.one_of("Decimal mark", path, list(_DECIMALS), now, store, format_func=_DECIMALS.get)
    with encoding:
        fields.text("Text encoding", (*slot, "encoding"), placeholder="From the file, or cp1250")
    if slot[0] != "demand":
        crs, swap = st.columns([1, 3], vertical_alignment="bottom")
        with crs:
            hint = "From the file, or EPSG:31983"
            fields.text("Coordinate system", (*slot, "crs"), placeholder=hint)
        with swap:
            fields.switch(LABELS["swap_axes"], (*slot, "swap_axes"))


def _columns(slot: Slot, table: Table, spec: TableFile, labels: dict[str, str]) -> None:
    for number, (key, label) in enumerate(labels.items()):
        if number % 4 == 0:
            columns = st.columns(4)
        with columns[number % 4]:
            _choose_column(label, slot, table, spec, key)


def _choose_column(label: str, slot: Slot, table: Table, spec: TableFile, key: str) -> None:
    choices, now = ["", *table.cells.columns], _column(table, spec, key)
    fields.choice(label, (*slot, key), choices, now, format_func=lambda name: name or "(none)")


def _column(table: Table, spec: TableFile, key: str) -> str | None:
    if key not in {*HEADERS, *spec.own_headers} and not getattr(spec, key):  # never guessed
        return ""
    try:
        return column_for(table, spec, key)
    except InputError:  # the page lists it; the box stays empty for the user's choice
        return None


def _same_demand(table: Table, spec: Towns) -> None:
    stated = desk().get(("towns", "demand_each")) is not None
    if stated or not (spec.demand or _column(table, spec, "demand")):
        with st.columns(4)[1]:
            label, path = LABELS["demand_each"], ("towns", "demand_each")
            fields.number(label, path, placeholder="Such as 1, to count them")


def _statuses(slot: Slot, table: Table, spec: LineLayer) -> None:
    if not (column := _column(table, spec, "status")):
        return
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
