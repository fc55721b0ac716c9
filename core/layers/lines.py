"""The pipelines layer, as a clean table of single lines."""

from collections.abc import Collection
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.findings import Item, listed, located
from pipeplan.core.base.geodesy import WGS84, distance_km
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted
from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.lengths import per_km, price_column
from pipeplan.core.layers.osm import as_roads, has_ways, split_aloft, streets
from pipeplan.core.layers.placing import shapes_of, with_shapes
from pipeplan.core.layers.statuses import statuses
from pipeplan.core.layers.zeros import note_zeros
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import keys_of, plain
from pipeplan.core.scenario.layers import LineLayer, Pipelines

# A `schematic` line says only what it links, and may state its `km`. A blank number is NaN.
LINE_COLUMNS: dict[str, type] = {
    "name": str,
    "street": str,  # the name, unless we have made that up
    "existing": bool,
    "cost_per_km": float,
    "schematic": bool,
    "km": float,
    "road": str,  # its class in words; "" if it has none
    "road_factor": float,
    "aloft": bool,  # a bridge or a tunnel, which joins nothing that it passes
    "ring": bool,  # the outline of an area
}
_NO_ROAD: dict[str, str | float] = {"road": "", "road_factor": 1.0, "aloft": False, "ring": False}
ROUNDABOUT_M = 250  # a wider area is rather a site or a district
_ON_IT_DEGREES = 1e-5  # about a metre


def read_lines(table: Table, spec: Pipelines, places: Collection[int] = ()) -> gpd.GeoDataFrame:
    """Return the lines in their own CRS, with the `LINE_COLUMNS`.

    `places` are the rows that a layer of points takes from the same file.
    """
    table = chosen_lines(table, spec)
    if of_roads := has_ways(table):
        table = streets(table, spec)
    faults = Faults()
    with faults.gathering():
        placed, rings = _rings_as_roads(with_shapes(table, spec), places)
        shapes = only_lines(placed, places)
        table = table.keeping(table.cells.index.isin(shapes.index))
    with faults.gathering():
        lines = attributes(table, spec)
    if spec.length_unit:
        table.note(tr("`length_unit` has no effect, as drawn lines are measured."), warning=True)
    if spec.length_km:
        cause = tr("`length_km` is for a table of links: drawn lines are measured.")
        faults.add(table.file, "", cause, tr("Remove it, or set `from_id` and `to_id`."))
    faults.raise_any()
    if of_roads:
        lines = as_roads(lines, table, spec)
        shapes = split_aloft(shapes, lines["aloft"])
    return single_lines(table, lines.assign(schematic=False, km=np.nan, ring=rings), shapes)


def chosen_lines(table: Table, spec: LineLayer) -> Table:
    """Return the rows that pass the filters."""
    chosen = table.filtered(spec)
    if (kept := len(chosen.cells)) < len(table.cells):
        table.note(
            tr(
                "The filter keeps {kept:,} of {lines}.",
                kept=kept,
                lines=counted(len(table.cells), "line"),
            )
        )
    return chosen


def status_column(table: Table, spec: LineLayer) -> str:
    """Return the column of statuses; "" if there is none, or the whole layer has one status."""
    if spec.every_line:
        return ""
    word = plain(spec.status or "")
    if word in {"existing", "candidate"} and word not in map(plain, table.cells.columns):
        cause = tr(
            '`status` names a column, and there is none called "{column}".', column=spec.status
        )
        cure = tr('For the whole layer, set `every_line` to "{word}" in its place.', word=word)
        raise InputError(Fault(table.file, "", cause, cure))
    return column_for(table, spec, "status")


def attributes(table: Table, spec: Pipelines) -> pd.DataFrame:
    """Return each row's `name`, `street`, `status` and `cost_per_km`."""
    faults = Faults()
    columns = dict.fromkeys(("name", "status", "cost_per_km"), "")
    with faults.gathering():
        columns["name"] = column_for(table, spec, "name")
    with faults.gathering():
        columns["status"] = status_column(table, spec)
    with faults.gathering():
        columns["cost_per_km"] = price_column(table, spec)
    lines = pd.DataFrame(index=table.cells.index)
    with faults.gathering():
        lines["status"] = statuses(table, columns["status"], spec)
    with faults.gathering():
        price = columns["cost_per_km"]
        lines["cost_per_km"] = per_km(table, price, table.numbers(price, 0)) if price else np.nan
    faults.raise_any()
    note_zeros(table, "cost_per_km", price, lines["cost_per_km"], lines["status"] == "candidate")
    table.note(guessed(spec, columns))
    names = table.cells[columns["name"]] if columns["name"] else pd.Series("", lines.index)
    numbered = "Line " + lines.index.to_series().astype(str)  # a scenario may name it: untranslated
    return lines.assign(name=names.mask(names == "", numbered), street=names)


def single_lines(table: Table, rows: pd.DataFrame, shapes: gpd.GeoSeries) -> gpd.GeoDataFrame:
    """Take lines apart, and leave out those that are ignored, empty or repeated."""
    lacking = {key: value for key, value in _NO_ROAD.items() if key not in rows}
    rows = rows.assign(existing=rows["status"] == "existing", **lacking)
    lines = gpd.GeoDataFrame(rows, geometry=shapes)

    def without(unwanted: np.ndarray, text: str) -> gpd.GeoDataFrame:
        if items := _at_their_starts(lines[unwanted]):
            table.note(tr(text, lines=listed(items, "line")), items)
        return lines[~unwanted]

    ignored = (lines["status"] == "ignored").to_numpy()
    lines = without(ignored, marked("Left out, by their status: {lines}."))
    empty = ~(shapely.length(lines.geometry.to_numpy()) > 0)
    lines = without(empty, marked("Left out, with no shape or no length: {lines}."))
    while (lines.geom_type != "LineString").any():  # a collection may hold others
        lines = lines.explode(ignore_index=True)
        lines = lines[shapely.length(lines.geometry.to_numpy()) > 0]
    same = lines[["existing", "cost_per_km", "km", "road_factor", "aloft"]].assign(
        shape=lines.normalize().to_wkb()
    )
    lines = without(
        same.duplicated().to_numpy(), marked("Left out, as a repeat of another: {lines}.")
    )
    return lines.drop(columns="status").reset_index(drop=True)


def only_lines(table: Table, places: Collection[int] = ()) -> gpd.GeoSeries:
    """Return the shapes of a layer, but for its points and areas. Some rows may be `places`."""
    shapes = shapes_of(table)
    dimensions = pd.Series(shapely.get_dimensions(shapes.to_numpy()), shapes.index)
    drawn = ~(shapes.is_empty | shapes.isna())
    other = drawn & (dimensions != 1)
    if other.any() and other.equals(drawn):
        cause = tr(
            "The layer holds {kind} shapes, where lines are expected.",
            kind=shapes.geom_type[other].iloc[0],
        )
        raise InputError(Fault(table.file, "", cause, tr("Give the layer with the lines.")))
    used = other & shapes.index.isin(places)
    if used.any():
        used &= ~((dimensions == 2) & _described_as_lines(table.cells, drawn & ~other, other))
        table.note(
            tr(
                "Its lines are the pipelines, without the {places} in it.",
                places=counted(used.sum(), "place"),
            )
        )
    if (lost := other & ~used).any():  # stations and valves often share a file with the lines
        items = _numbered(table, gpd.GeoSeries(shapes[lost]))
        text = tr("Left out, as they are points or areas: {shapes}.", shapes=listed(items, "shape"))
        table.note(text, items, warning=True)
    return gpd.GeoSeries(shapes[~other])


def _rings_as_roads(table: Table, places: Collection[int]) -> tuple[Table, "pd.Series[bool]"]:
    """Take the outline of a roundabout that is drawn as an area, and say which rows are such.

    It is tagged as one, or is described like the lines, or is small and has lines ending on it.
    """
    shapes = shapes_of(table)
    dimensions = pd.Series(shapely.get_dimensions(shapes.to_numpy()), shapes.index)
    lines, areas = dimensions == 1, shapes.geom_type.isin(["Polygon", "MultiPolygon"])
    if not (lines.any() and areas.any()):
        return table, areas & False
    tags = table.cells[table.guess(["junction"])]
    rings = tags.isin(["roundabout", "circular"]).any(axis=1)
    placed = shapes.index.isin(places)
    rings |= placed & _described_as_lines(table.cells, lines, dimensions != 1)
    unsure = areas & ~rings & ~placed & ~shapes.is_empty
    lonlat = shapes.to_crs(WGS84).to_numpy()
    rings[unsure] = _met_by_lines(lonlat[unsure], lonlat[lines])
    if not (rings := rings & areas).any():
        return table, rings
    items = _numbered(table, gpd.GeoSeries(shapes[rings]))
    text = tr(
        "Taken as roundabouts, whose outlines are routes: {areas}. Leave out with a filter "
        "(`where`) any that is not.",
        areas=listed(items, "area"),
    )
    table.note(text, items)
    return replace(table, shapes=gpd.GeoSeries(shapes.mask(rings, shapes.boundary))), rings


def _met_by_lines(areas: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Find the small areas on whose outline two or more lines end."""
    corners = shapely.bounds(areas)
    small = distance_km(corners[:, :2], corners[:, 2:]) * 1000 <= ROUNDABOUT_M * 2**0.5
    parts = shapely.get_parts(lines)
    ends = shapely.STRtree(np.concatenate([shapely.get_point(parts, end) for end in (0, -1)]))
    area, _ = ends.query(shapely.boundary(areas), "dwithin", distance=_ON_IT_DEGREES)
    return np.asarray(small & (np.bincount(area, minlength=len(areas)) >= 2))


def _numbered(table: Table, shapes: gpd.GeoSeries) -> tuple[Item, ...]:
    rows = [table.row_name(number) for number in shapes.index]
    return _at_their_starts(gpd.GeoDataFrame({"name": rows}, geometry=shapes.array))


def _described_as_lines(cells: pd.DataFrame, lines: pd.Series, others: pd.Series) -> pd.Series:
    """Find the rows with an attribute that all lines have, and few others, such as `highway`."""
    filled = cells != ""
    telling = filled[lines].all() & (filled[others].mean() < 0.5)
    names = [name for name in cells.columns[telling] if "name" not in keys_of(name)]
    return filled[names].any(axis=1)


def _at_their_starts(rows: gpd.GeoDataFrame) -> tuple[Item, ...]:
    points, row = shapely.get_coordinates(rows.geometry.to_crs(WGS84).to_numpy(), return_index=True)
    starts = np.full((len(rows), 2), np.nan)
    starts[row[::-1]] = points[::-1]
    return located(rows["name"], starts)
