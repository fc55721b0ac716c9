"""The towns and sources layers, as clean tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.findings import Item, located
from pipeplan.core.base.words import counted, examples
from pipeplan.core.layers.centres import centres
from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.demand import joined_demand
from pipeplan.core.layers.load_columns import load_column, load_values
from pipeplan.core.layers.placing import shapes_of, with_shapes
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import DemandTable, PointLayer, Sources, Towns
from pipeplan.core.scenario.units import heat_unit_in

# The figures that a town may have of its own, with the range of each.
OWN_FIGURES = {
    "margin_per_demand": (-np.inf, np.inf),
    "take_up": (0, 1),
    "demand_growth": (-0.99, 0.99),  # so that 1, meant as 1 %, is refused
    "cost_per_town": (0, np.inf),
    "cost_per_demand": (0, np.inf),
}
TOWN_COLUMNS = ("id", "name", "demand", "served", "required_by", "excluded", *OWN_FIGURES)


def read_towns(
    table: Table,
    spec: Towns,
    first_year: int = 1,
    demand: tuple[Table, DemandTable] | None = None,
    sized_by: str = "",
) -> pd.DataFrame:
    """Return the towns, indexed by id. What was guessed or left out goes into the tables' notes.

    `served` is NA where nobody has said, and a figure is NaN where the scenario's applies.
    `demand_in` is the unit of heat that the demand's header states, if any.
    """
    whole, table = table, table.filtered(spec)
    faults = Faults()
    columns: dict[str, str] = {}
    towns = pd.DataFrame(index=table.cells.index)
    with faults.gathering():
        table = with_shapes(table, spec)
        towns = _positions(table)
    for key in TOWN_COLUMNS:
        with faults.gathering():
            if key == "demand" and demand:
                towns[key] = joined_demand(whole, table.cells.index, *demand)
            elif key == "demand" and spec.demand_each is not None and not spec.demand:
                towns[key] = float(spec.demand_each)
                table.note(f"Every town is given the same demand, {spec.demand_each:,.10g}.")
            else:
                columns[key] = column_for(table, spec, key, needed=key == "demand")
                towns[key] = _values(table, key, columns[key])
    for key in ("peak", "height"):
        with faults.gathering():
            columns[key] = load_column(table, spec, key, sized_by, columns.get("demand", ""))
            towns[key] = load_values(table, key, columns[key])
    with faults.gathering():
        towns["region"] = table.cells[table.named(spec.region, "region")] if spec.region else ""
    with faults.gathering():
        _apply_served_lists(table, towns, spec)
    if "required_by" in towns:
        with faults.gathering():
            _check_deadlines(table, columns["required_by"], towns, first_year)
    faults.raise_any()

    towns["name"] = towns["name"].mask(towns["name"] == "", towns["id"])
    header = column_for(*demand, "demand") if demand else columns.get("demand", "")
    towns["demand_in"] = heat_unit_in(header)
    if sized_by == "heat" and (unit := heat_unit_in(columns["peak"])) not in {"", "kW"}:
        text = f'"{columns["peak"]}" seems to be in {unit}, but as `peak` it is read as kW.'
        table.note(text, warning=True)
    table.note(guessed(spec, columns))
    _note_ids(table, columns["id"])
    if demand and len(unmatched := towns[towns["demand"].isna()]):
        text = f"With no row here, and so with a demand of 0: {_listed(unmatched)}."
        demand[0].note(text, _items(unmatched), warning=True)
    towns = _large_enough(table, towns.fillna({"demand": 0}), spec.min_demand)
    if len(towns) < len(whole.cells):
        table.note(f"The filters keep {len(towns):,} of {counted(len(whole.cells), 'town')}.")
    return towns.set_index("id")


def read_points(table: Table, spec: PointLayer, noun: str) -> pd.DataFrame:
    """Return the points of a layer, with a name each."""
    table = with_shapes(table.filtered(spec), spec)
    points = _positions(table)
    column = column_for(table, spec, "name")
    names = _values(table, "name", column)
    table.note(guessed(spec, {"name": column}))
    points["name"] = [name or f"{noun} {number}" for number, name in enumerate(names, start=1)]
    return points


def read_sources(table: Table, spec: Sources, sized_by: str = "") -> pd.DataFrame:
    """Return the points of supply. `capacity` and `height` are NaN where none is given."""
    sources = read_points(table, spec, "Source")
    column = load_column(table, spec, "height", sized_by)
    sources["height"] = load_values(table.filtered(spec), "height", column)
    table.note(guessed(spec, {"height": column}))
    if not spec.capacity:
        return sources.assign(capacity=np.nan)
    column = table.named(spec.capacity, "capacity")
    return sources.assign(capacity=table.filtered(spec).numbers(column, 0))


def _listed(towns: pd.DataFrame) -> str:
    return f"{counted(len(towns), 'town')} ({examples(towns['name'])})"


def _items(towns: pd.DataFrame) -> tuple[Item, ...]:
    return located(towns["name"], towns[["lon", "lat"]].to_numpy())


def _large_enough(table: Table, towns: pd.DataFrame, least: float) -> pd.DataFrame:
    small = towns[towns["demand"] < least]
    if len(small) == len(towns):
        cause = f"No town has a demand of {least:,.10g} or more."
        raise InputError(Fault(table.file, "", cause, "Lower `min_demand`."))
    if len(small):
        total = f"with a demand of {small['demand'].sum():,.15g} in all"
        table.note(f"Left out by `min_demand`, {total}: {_listed(small)}.", _items(small))
    for word, marked in (
        ("required", small[small["required_by"].notna()]),
        ("served", small[small["served"].fillna(value=False)]),
    ):
        if len(marked):
            text = f"Marked as {word}, but left out by `min_demand`: {examples(marked['name'])}."
            table.note(text, _items(marked))
    return towns.drop(small.index)


def _note_ids(table: Table, column: str) -> None:
    if not column:
        table.note(f"There is no id column, so each town's id is its {table.row_word} number.")
    elif column in table.texts and len(set(table.cells[column].str.len())) > 1:
        table.note(f'The ids in "{column}" are stored as numbers, so any leading zeros are lost.')


def _positions(table: Table) -> pd.DataFrame:
    shapes = shapes_of(table)
    kinds = shapes.geom_type.fillna("")
    missing = shapes.isna() | shapes.is_empty
    if (lines := kinds.str.contains("Line")).all():
        cause = "The layer holds lines, where points are expected."
        raise InputError(Fault(table.file, "", cause, "Are the two layers swapped?"))
    table.refuse(
        None,
        (missing, "It has no position.", "Give it one, or remove it."),
        (lines, "It is a line, where a point is expected.", "Remove it."),
    )
    if areas := int((kinds != "Point").sum()):
        table.note(f"{counted(areas, 'shape')} had more than a point: a central point is used.")
    return pd.DataFrame(centres(shapes), shapes.index, ["lon", "lat"])


def _values(table: Table, key: str, column: str) -> pd.Series:
    index = table.cells.index
    match key:
        case "id":
            return unique_ids(table, column, "town") if column else index.to_series().astype(str)
        case "name":
            return table.cells[column] if column else pd.Series("", index)
        case "demand":
            return table.numbers(column, 0, needed=True)
        case "served":
            return pd.Series(table.flags(column) if column else pd.NA, index, dtype="boolean")
        case "excluded":
            return table.flags(column) if column else pd.Series(data=False, index=index)
        case _:
            return _figures(table, key, column) if column else pd.Series(np.nan, index)


def unique_ids(table: Table, column: str, noun: str) -> pd.Series:
    """Read a column in which every row has an id of its own."""
    ids = table.cells[column]
    repeated = ids.duplicated(keep=False) & (ids != "")
    cure = f"Give each {noun} an id of its own."
    table.refuse(
        column,
        (ids == "", "The id is empty.", cure),
        (repeated, "The id {} is used more than once.", cure),
    )
    return ids


def _figures(table: Table, key: str, column: str) -> pd.Series:
    """Read a town's own figures, or calendar years, which a spreadsheet may hold as dates."""
    if key in OWN_FIGURES:
        return table.numbers(column, *OWN_FIGURES[key])
    years = table.cells[column].str.replace(r"^(\d{4})-\d\d-\d\d$", r"\1", regex=True)
    if (years != table.cells[column]).any():
        table.note(f'Of the dates in "{column}", only the year counts.')
    return replace(table, cells=years.to_frame()).numbers(column, 1, 9999)


def _check_deadlines(table: Table, column: str, towns: pd.DataFrame, first_year: int) -> None:
    """Check the required years, against those of the other columns that could be read."""
    years = towns["required_by"]
    flags = towns.reindex(columns=["served", "excluded"]).astype("boolean").fillna(value=False)
    table.refuse(
        column,
        (years % 1 > 0, "{} is not a whole year.", "Give a calendar year."),
        (
            (years < first_year) & ~flags["served"],
            f"{{}} is before the plan begins in {first_year}.",
            "Give a calendar year within the plan, or mark the town as served.",
        ),
        (years.notna() & flags["excluded"], "The town is required and excluded.", "Clear one."),
    )


def _apply_served_lists(table: Table, towns: pd.DataFrame, spec: Towns) -> None:
    if both := sorted(set(spec.served_ids) & set(spec.unserved_ids)):
        cause = f"Town {examples(both)} is in both `served_ids` and `unserved_ids`."
        raise InputError(Fault(table.file, "", cause, "Remove it from one."))
    if "id" not in towns or "served" not in towns:  # their problems are listed already
        return
    present = set(towns["id"])
    for ids, served in ((spec.served_ids, True), (spec.unserved_ids, False)):
        towns.loc[towns["id"].isin(ids), "served"] = served
        if absent := [town for town in ids if town not in present]:
            word = "served" if served else "not served"
            table.note(f"Marked as {word}, but not among these towns: {examples(absent)}.")
