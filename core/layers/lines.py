"""The pipelines layer, as a clean table of single lines."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.placing import shapes_of, with_shapes
from pipeplan.core.layers.statuses import statuses
from pipeplan.core.layers.table import Table
from pipeplan.core.problems import InputError, Problem, Problems, counted, examples
from pipeplan.core.scenario import Pipelines


def read_lines(table: Table, spec: Pipelines) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Return the lines in their own CRS, with `name`, `existing` and `cost_per_km`, and notes."""
    rows = len(table.cells)
    table = table.filtered(spec)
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
        lines["status"] = statuses(table, columns["status"], spec)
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
    return single, notes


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
