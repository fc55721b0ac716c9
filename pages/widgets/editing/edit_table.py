"""Type edits into a table of the towns or the routes."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import pandas as pd
import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.typed_numbers import number_in, written
from pipeplan.core.base.words import examples, with_unit
from pipeplan.core.case import editing
from pipeplan.core.case.case import Case
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.rules import Decision
from pipeplan.pages.widgets.common.cells import Cell, editable
from pipeplan.pages.widgets.common.state import current
from pipeplan.pages.widgets.common.tables import number_column
from pipeplan.pages.widgets.editing.edit_forms import open_years
from pipeplan.pages.widgets.editing.edit_list import change

# They are typed as text, since a cell for numbers drops the marks that it does not expect.
_AMOUNTS = "demand", "cost", "grant"


def edit_table(case: Case) -> None:
    """Offer a row for each town that is not served, or each route that is not built."""
    network = case.network
    kinds = {"towns": tr("{Noun}s", noun=network.noun), "routes": tr("Routes")}
    with st.container(horizontal=True, vertical_alignment="center"):
        kind = st.segmented_control(
            tr("Table of"),
            list(kinds),
            default="towns",
            format_func=kinds.__getitem__,
            key="table_of",
            required=True,
            persist_state="session",
            label_visibility="collapsed",
        )
        st.caption(
            tr(
                "Type into a cell, or paste from a spreadsheet. Empty it to go back to what the "
                "layer says. Your files stay as they are."
            )
        )
    edits: Mapping[Any, Decision]
    if kind == "towns":
        things, edits = editing.editable_towns(case), case.scenario.town_edits
        table = things[["name"]].assign(id=things.index, figure=things["figure"])
    else:
        things = editing.editable_routes(case)
        edits = {k: route.edit for k, route in enumerate(network.routes) if route.edit}
        table = things[["name", "km", "figure"]].assign(km=things["km"] * network.scale.per_km)
        table["name"] = _told_apart(table["name"], network)
    fixed, typed = _fixed_columns(case, kind, table), _typed_columns(case, kind, edits)
    for key in typed:
        cells = pd.Series({row: _shown(key, edit) for row, edit in edits.items()}, dtype="string")
        table[key] = cells.reindex(table.index)
    table["excluded"] = table.index.isin([row for row, edit in edits.items() if edit.excluded])

    def read(cell: Cell) -> object:
        if cell.column == "excluded":
            return bool(cell.value)
        if cell.column not in _AMOUNTS or cell.value is None or not cell.value.strip():
            return cell.value and (cell.value.strip() or None)
        try:
            return written(number_in(cell.value, 0, 1e18))
        except InputError as error:
            raise InputError(replace(error.problems[0], place=table["name"][cell.row])) from error

    def apply(cells: list[Cell]) -> None:
        changes: dict[Any, dict[str, Any]] = defaultdict(dict)
        for cell in sorted(cells):
            changes[cell.row][cell.column] = _stored(cell)
        tables = (
            editing.towns_changed(current().draft, changes)
            if kind == "towns"
            else editing.routes_changed(current().draft, network, changes)
        )
        change(tables, tr("edited {names}", names=examples(table["name"][list(changes)], 3)))

    editable(table, "edit_table", apply, read, column_config=fixed | typed, disabled=list(fixed))


def _told_apart(names: "pd.Series[str]", network: Network) -> "pd.Series[str]":
    """Add their ends to the routes that share a name, as the sections of a line do."""
    places, told = network.places["name"].tolist(), {}
    for number, name in names[names.duplicated(keep=False)].to_dict().items():
        one, other = sorted(places[end] for end in network.routes[cast("int", number)][:2])
        told[number] = f"{name} ({one} \N{EN DASH} {other})"
    return pd.Series(names.to_dict() | told, dtype=str)


def _fixed_columns(case: Case, kind: str, table: pd.DataFrame) -> dict[str, Any]:
    economics = case.scenario.economics
    columns = {"name": st.column_config.TextColumn(tr("Name"), pinned=True)}
    if kind == "towns":
        demand = with_unit(tr("Demand"), tr(economics.demand_unit))
        columns["id"] = st.column_config.TextColumn(tr("Id"))
        return columns | {"figure": number_column(demand, table["figure"])}
    return columns | {
        "km": number_column(with_unit(tr("Length"), case.network.scale.length_unit), table["km"]),
        "figure": number_column(with_unit(tr("Cost"), economics.currency), table["figure"]),
    }


def _typed_columns(case: Case, kind: str, edits: Mapping[Any, Decision]) -> dict[str, Any]:
    """Return them by the keys of an edit."""
    economics, config = case.scenario.economics, st.column_config
    titles = (
        {"demand": with_unit(tr("New demand"), tr(economics.demand_unit))}
        if kind == "towns"
        else {"cost": with_unit(tr("New cost"), economics.currency)}
    ) | {"grant": with_unit(tr("Grant"), economics.currency)}
    columns = {key: config.TextColumn(title, alignment="right") for key, title in titles.items()}
    stated = {year for edit in edits.values() for year in (edit.required_by, edit.year) if year}
    years = [str(year) for year in sorted({*open_years(case), *stated})]
    columns["required_by"] = config.SelectboxColumn(tr("Required by"), options=years)
    columns["year"] = config.SelectboxColumn(tr("Fixed to"), options=years)
    columns["excluded"] = config.CheckboxColumn(tr("Excluded"))
    if kind == "routes" and case.scenario.sizing:
        sizes = [size.name for size in case.scenario.pipe_sizes]
        columns["size"] = config.SelectboxColumn(tr("Size"), options=sizes)
    return columns


def _shown(key: str, edit: Decision) -> str | None:
    if key not in edit.model_fields_set or (value := getattr(edit, key)) is None:
        return None
    return written(value) if key in _AMOUNTS else str(value)


def _stored(cell: Cell) -> object:
    if not cell.value:
        return None
    if cell.column in _AMOUNTS:
        return number_in(cell.value)
    return int(cell.value) if cell.column in {"required_by", "year"} else cell.value
