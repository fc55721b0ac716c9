"""The pipelines layer, as a clean table of single lines."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.opening import shapes_of, with_shapes
from pipeplan.core.layers.table import Table, plain
from pipeplan.core.problems import InputError, Problem, Problems, counted, examples
from pipeplan.core.scenario import LineStatus, Pipelines

_WORDS: dict[LineStatus, str] = {
    "existing": "existing operating operational in_service in_operation built active existente "
    "em_operacao operacao en_operacion",
    "candidate": "candidate proposed planned new option construction under_construction candidato "
    "proposto planejado propuesto",
    "ignored": "ignored ignore cancelled canceled shelved retired mothballed idle abandoned "
    "decommissioned cancelado",
}
_STATUS_OF = {word: status for status, words in _WORDS.items() for word in words.split()}


def meaning(value: str, spec: Pipelines) -> LineStatus | None:
    """Return what a value of the status column stands for; None if nobody knows."""
    stated = {plain(word): status for word, status in spec.statuses.items() if plain(word)}
    known = _STATUS_OF.get(plain(value)) if value else "candidate"
    return spec.statuses.get(value) or stated.get(plain(value)) or known


def read_lines(table: Table, spec: Pipelines) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Return the lines in their own CRS, with `name`, `existing` and `cost_per_km`, and notes."""
    rows = len(table.cells)
    table = table.matching(spec.where)
    problems = Problems()
    notes: list[str] = []
    if len(table.cells) < rows:
        notes.append(f"The filter keeps {len(table.cells):,} of {counted(rows, 'line')}.")
    columns = dict.fromkeys(("name", "status", "cost_per_km"), "")
    for key in columns:
        with problems.gathering():
            columns[key] = column_for(table, spec, key)
    lines = pd.DataFrame(index=table.cells.index)
    with problems.gathering():
        lines["status"] = _statuses(table, columns["status"], spec, notes)
    with problems.gathering():
        own_cost = columns["cost_per_km"]
        lines["cost_per_km"] = table.numbers(own_cost, 0) if own_cost else np.nan
    with problems.gathering():
        table = with_shapes(table, spec)
        shapes = _only_lines(table)
    problems.raise_any()

    names = table.cells[columns["name"]] if columns["name"] else pd.Series("", lines.index)
    lines["name"] = names.mask(names == "", "Line " + lines.index.to_series().astype(str))
    lines["existing"] = lines["status"] == "existing"
    notes.append(guessed(spec, columns))
    used = gpd.GeoDataFrame(lines, geometry=shapes)[lines["status"] != "ignored"]
    single = _single_lines(used.drop(columns="status"), notes)
    return single, [*table.notes, *notes]


def _statuses(table: Table, column: str, spec: Pipelines, notes: list[str]) -> pd.Series:
    if not column:
        notes.append("There is no status column, so every line is a candidate route.")
        return pd.Series("candidate", table.cells.index)
    counts = table.cells[column].value_counts()
    meanings = {str(value): meaning(str(value), spec) for value in counts.index}
    if unknown := [value for value, status in meanings.items() if status is None]:
        cause = f"It is not clear what {examples(f'{value!r}' for value in unknown)} means."
        cure = (
            "Say whether each is existing, candidate or ignored (in a scenario file: "
            f'statuses = {{ "{unknown[0]}" = "existing" }}).'
        )
        raise InputError(Problem(table.file, f'column "{column}"', cause, cure))
    if read := [
        f'{counts[value]:,} "{value}" as {status}'
        for value, status in meanings.items()
        if plain(value) != status
    ]:
        notes.append(f"Lines were taken by status: {examples(read, 12)}.")
    return table.cells[column].map(meanings)


def _only_lines(table: Table) -> gpd.GeoSeries:
    shapes = shapes_of(table)
    kinds = shapes.geom_type.fillna("")
    other = ~shapes.is_empty & ~kinds.isin(["", "LineString", "MultiLineString"])
    if other.all():
        cause = f"The layer holds {kinds.iloc[0]} shapes, where lines are expected."
        raise InputError(Problem(table.file, "", cause, "Give the layer with the pipelines."))
    table.refuse(None, (other, "The shape is not a line.", "Remove it from the layer."))
    return shapes


def _single_lines(lines: gpd.GeoDataFrame, notes: list[str]) -> gpd.GeoDataFrame:
    def without(unwanted: np.ndarray, why: str) -> gpd.GeoDataFrame:
        if unwanted.any():
            names = examples(lines["name"][unwanted])
            notes.append(f"Left out, {why}: {counted(int(unwanted.sum()), 'line')} ({names}).")
        return lines[~unwanted]

    lines = without(~(shapely.length(lines.geometry.to_numpy()) > 0), "with no shape or no length")
    lines = lines.explode(ignore_index=True)
    lines = lines[shapely.length(lines.geometry.to_numpy()) > 0]
    same = lines[["existing", "cost_per_km"]].assign(shape=lines.normalize().to_wkb())
    return without(same.duplicated().to_numpy(), "as a repeat of another").reset_index(drop=True)
