"""Upload a layer, and confirm what was understood of it."""

import contextlib

import streamlit as st

from pipeplan.core.files import uploaded
from pipeplan.core.layers.columns import column_for
from pipeplan.core.layers.loading import layer_spec
from pipeplan.core.layers.opening import FORMATS, open_layer
from pipeplan.core.layers.statuses import meaning
from pipeplan.core.layers.table import Table
from pipeplan.core.problems import InputError, counted
from pipeplan.core.scenario import Layer, Pipelines
from pipeplan.pages.widgets import fields
from pipeplan.pages.widgets.messages import literal
from pipeplan.pages.widgets.state import OWN, desk, use_own_desk

MOST_STATUSES = 30

_MAIN_COLUMNS = {
    "towns": {
        "name": "Name",
        "demand": "Demand",
        "id": "Id",
        "served": "Served already (yes or no)",
    },
    "pipelines": {"name": "Name", "status": "Status"},
    "sources": {"name": "Name"},
}
_OTHER_COLUMNS = {
    "towns": {
        "required_by": "Required by (year)",
        "excluded": "Excluded (yes or no)",
        "margin_per_demand": "Own margin per unit",
        "take_up": "Own take-up (0 to 1)",
        "demand_growth": "Own growth (0.02 is 2 %)",
        "cost_per_town": "Own cost per town",
        "cost_per_demand": "Own cost per unit",
    },
    "pipelines": {"cost_per_km": "Own cost per km"},
    "sources": {},
}
_COORDINATES = {"lon": "Longitude (or x)", "lat": "Latitude (or y)"}


def uploader(role: str, label: str) -> None:
    """Take a layer's file. Uploads always go to the user's own desk, never into a sample."""
    key = f"upload:{role}:{st.session_state.get('uploads', 0)}"

    def take() -> None:
        if file := st.session_state[key]:
            use_own_desk().upload(role, file.name, file.getvalue())
            st.session_state.uploads = st.session_state.get("uploads", 0) + 1  # empties the box

    formats = "CSV, GeoJSON, GeoPackage or a zipped shapefile, in any coordinate system."
    # A lone .shp is let in so that we can say what it lacks.
    st.file_uploader(label, [*FORMATS, "shp"], key=key, on_change=take, help=formats)
    if name := desk().file_of(role):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.markdown(f"{'Using' if name in desk().files else 'Waiting for'} **{literal(name)}**")
            if st.session_state.desk == OWN:  # a sample could not get its layer back
                st.button(
                    "Remove",
                    f"remove:{role}",
                    on_click=desk().set,
                    args=((role,), None),
                    type="tertiary",
                )


def layer_form(role: str) -> None:
    """Show the columns, statuses and filters of a layer."""
    spec, table = layer_spec(desk().draft, (role,)), None
    if spec:
        with contextlib.suppress(InputError):  # the page lists the problems, above
            table = open_layer(spec, uploaded(desk().files))
    if spec and table:
        st.caption(
            literal(f"{table.file} has {counted(len(table.cells), 'row')}. Which column is which?")
        )
        _columns(role, table, spec, _MAIN_COLUMNS[role])
        _filters(role, table)
        if isinstance(spec, Pipelines):
            _statuses(table, spec)
        st.dataframe(table.cells.head(3), hide_index=True)
    with st.expander("More columns, and how the file is read", expanded=table is None):
        if spec and table:
            as_table = table.shapes is None and role != "pipelines"
            _columns(role, table, spec, (_COORDINATES if as_table else {}) | _OTHER_COLUMNS[role])
        crs, layer, decimal, _ = st.columns(4)
        with crs:
            fields.text(
                "Coordinate system", (role, "crs"), placeholder="From the file, or EPSG:31983"
            )
        with layer:
            fields.text(
                "Layer within the file", (role, "layer"), placeholder="The only one that fits"
            )
        with decimal:
            path, names = (role, "decimal"), {".": "Point: 1.5", ",": "Comma: 1,5"}
            now = desk().get(path)
            fields.choice(
                "Decimal mark",
                path,
                list(names),
                now,
                format_func=names.get,
                placeholder="From the file",
            )


def _columns(role: str, table: Table, spec: Layer, labels: dict[str, str]) -> None:
    slots = st.columns(4)
    for number, (key, label) in enumerate(labels.items()):
        with slots[number % len(slots)]:
            choices, now = ["", *table.cells.columns], _column(table, spec, key)
            fields.choice(
                label, (role, key), choices, now, format_func=lambda name: name or "(none)"
            )


def _column(table: Table, spec: Layer, key: str) -> str | None:
    try:
        return column_for(table, spec, key)
    except InputError:  # the page lists it; the box stays empty for the user's choice
        return None


def _filters(role: str, table: Table) -> None:
    owner, path = desk(), (role, "where")
    where = owner.get(path, {})
    slots = st.columns(4)
    slots[0].multiselect(
        "Use only some rows, by",
        list(dict.fromkeys([*table.cells.columns, *where])),
        placeholder="All rows",
        **fields.bound(
            path, list(where), lambda names: {name: where.get(name, []) for name in names}
        ),
    )
    for number, (name, wanted) in enumerate(where.items()):
        present = sorted(set(table.cells[name])) if name in table.cells else []
        options = list(dict.fromkeys([*present, *wanted]))
        link = fields.bound((*path, name), wanted)
        slots[1 + number % 2].multiselect(f"Keep where {literal(name)} is", options, **link)
    if role == "towns":
        with slots[3]:
            fields.number(
                f"Least demand ({fields.value(('economics', 'demand_unit'))})", (role, "min_demand")
            )


def _statuses(table: Table, spec: Pipelines) -> None:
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
            path = "pipelines", "statuses", str(status)
            fields.choice(
                label, path, ["existing", "candidate", "ignored"], meaning(str(status), spec)
            )
