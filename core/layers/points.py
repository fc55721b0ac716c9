"""The towns and sources layers, as clean tables."""

import numpy as np
import pandas as pd

from pipeplan.core.geodesy import WGS84
from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.placing import shapes_of, with_shapes
from pipeplan.core.layers.table import Table
from pipeplan.core.problems import InputError, Problem, Problems, counted, examples
from pipeplan.core.scenario import DemandTable, PointLayer, Towns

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
    demand: tuple[Table, DemandTable] | None = None,  # noqa: ARG001
) -> pd.DataFrame:
    """Return the towns, indexed by id. What was guessed or left out goes into the tables' notes.

    `served` is NA where nobody has said, and a figure is NaN where the scenario's applies.
    """
    rows = len(table.cells)
    table = table.filtered(spec)
    problems = Problems()
    notes: list[str] = []
    columns: dict[str, str] = {}
    towns = pd.DataFrame(index=table.cells.index)
    with problems.gathering():
        table = with_shapes(table, spec)
        towns = _positions(table, notes)
    for key in TOWN_COLUMNS:
        with problems.gathering():
            columns[key] = column_for(table, spec, key, needed=key == "demand")
            towns[key] = _values(table, key, columns[key])
    with problems.gathering():
        _apply_served_lists(table.file, towns, spec, notes)
    if "required_by" in towns:
        with problems.gathering():
            _check_deadlines(table, columns["required_by"], towns, first_year)
    problems.raise_any()

    towns["name"] = towns["name"].mask(towns["name"] == "", towns["id"])
    small = towns["demand"] < spec.min_demand
    marked = {
        "required": towns["required_by"].notna(),
        "served": towns["served"].fillna(value=False),
    }
    notes += [
        f'Marked as {word}, but left out by "min_demand": {examples(towns["name"][small & which])}.'
        for word, which in marked.items()
        if (small & which).any()
    ]
    towns = towns[~small].set_index("id")
    if towns.empty:
        cause = f"No town has a demand of {spec.min_demand:,.10g} or more."
        raise InputError(Problem(table.file, "", cause, 'Lower "min_demand".'))
    notes.append(guessed(spec, columns))
    if not columns["id"]:
        notes.append(f"There is no id column, so each town's id is its {table.row_word} number.")
    if len(towns) < rows:
        notes.append(f"The filters keep {len(towns):,} of {counted(rows, 'town')}.")
    table.noting(*notes)
    return towns


def read_sources(table: Table, spec: PointLayer) -> pd.DataFrame:
    """Return the points of supply, with a name each."""
    table = with_shapes(table.filtered(spec), spec)
    notes: list[str] = []
    sources = _positions(table, notes)
    column = column_for(table, spec, "name")
    names = _values(table, "name", column)
    notes.append(guessed(spec, {"name": column}))
    sources["name"] = [name or f"Source {number}" for number, name in enumerate(names, start=1)]
    table.noting(*notes)
    return sources


def _positions(table: Table, notes: list[str]) -> pd.DataFrame:
    shapes = shapes_of(table)
    kinds = shapes.geom_type.fillna("")
    missing = shapes.isna() | shapes.is_empty
    if (lines := kinds.str.contains("Line")).all():
        cause = "The layer holds lines, where points are expected."
        raise InputError(Problem(table.file, "", cause, "Are the two layers swapped?"))
    table.refuse(
        None,
        (missing, "It has no position.", "Give it one, or remove it."),
        (lines, "It is a line, where a point is expected.", "Remove it."),
    )
    if areas := int((kinds != "Point").sum()):
        notes.append(f"{counted(areas, 'shape')} had more than a point: a central point is used.")
    points = shapes.representative_point().to_crs(WGS84)
    return pd.DataFrame({"lon": points.x, "lat": points.y})


def _values(table: Table, key: str, column: str) -> pd.Series:
    index = table.cells.index
    match key:
        case "id":
            return _ids(table, column) if column else index.to_series().astype(str)
        case "name":
            return table.cells[column] if column else pd.Series("", index)
        case "demand":
            return table.numbers(column, 0, needed=True)
        case "served":
            return pd.Series(table.flags(column) if column else pd.NA, index, dtype="boolean")
        case "excluded":
            return table.flags(column) if column else pd.Series(data=False, index=index)
        case _:
            low, high = OWN_FIGURES.get(key, (1, 9999))
            return table.numbers(column, low, high) if column else pd.Series(np.nan, index)


def _ids(table: Table, column: str) -> pd.Series:
    ids = table.cells[column]
    repeated = ids.duplicated(keep=False) & (ids != "")
    cure = "Give each town an id of its own."
    table.refuse(
        column,
        (ids == "", "The id is empty.", cure),
        (repeated, "The id {} is used more than once.", cure),
    )
    return ids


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


def _apply_served_lists(file: str, towns: pd.DataFrame, spec: Towns, notes: list[str]) -> None:
    if both := sorted(set(spec.served_ids) & set(spec.unserved_ids)):
        cause = f'Town {examples(both)} is in both "served_ids" and "unserved_ids".'
        raise InputError(Problem(file, "", cause, "Remove it from one."))
    if "id" not in towns or "served" not in towns:  # their problems are listed already
        return
    present = set(towns["id"])
    for ids, served in ((spec.served_ids, True), (spec.unserved_ids, False)):
        towns.loc[towns["id"].isin(ids), "served"] = served
        if absent := [town for town in ids if town not in present]:
            word = "served" if served else "not served"
            notes.append(f"Marked as {word}, but not among these towns: {examples(absent)}.")
