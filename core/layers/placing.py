"""Give a table's rows their place on the globe."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from pipeplan.core.base.errors import Fault, Faults, InputError, Prompt
from pipeplan.core.base.geodesy import WGS84, crs_named, is_on_earth, to_lonlat
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.numerals import evident_decimal_mark
from pipeplan.core.base.words import in_words
from pipeplan.core.layers.columns import column_for
from pipeplan.core.layers.degrees import read_degrees
from pipeplan.core.layers.vertices import (
    end_coordinates,
    list_columns,
    listed_lines,
    straight_lines,
)
from pipeplan.core.readers.gis.wkt import read_wkt
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import HEADERS, keys_of
from pipeplan.core.scenario.layers import Layer, PointLayer
from pipeplan.solver.arrays import Floats

_SET_CRS = marked(
    'Export it with its CRS (a shapefile keeps it in the .prj), or set `crs` to "EPSG:...".'
)


def which_crs() -> Prompt:
    """Ask for a coordinate system."""
    return Prompt(("crs",), tr("Which is the coordinate system? Give a code like EPSG:31983."))


def _are_they_swapped() -> Prompt:
    choices = (True, tr("Yes")), (False, tr("No"))
    return Prompt(("swap_axes",), tr("Are longitude and latitude swapped?"), choices)


def with_shapes(table: Table, spec: Layer) -> Table:
    """Give a table shapes with a CRS, from its columns if it has none of its own."""
    declared = None if table.shapes is None else table.shapes.crs
    if table.shapes is None and not isinstance(spec, PointLayer) and not spec.wkt:
        table = _from_vertices(table, spec)
    if table.shapes is None:
        column = _wkt_column(table, spec)
        table = _from_wkt(table, spec, column) if column else _from_axes(table, spec)
    shapes = shapes_of(table)
    crs = crs_named(spec.crs, table.file) if spec.crs else shapes.crs
    if crs is None or not is_on_earth(crs):
        cause = tr("The layer does not name a known coordinate system (CRS).")
        raise InputError(Fault(table.file, "", cause, tr(_SET_CRS), which_crs()))
    if declared is not None and not declared.equals(crs, ignore_axis_order=True):
        table.note(
            tr(
                "It was read in {crs}, as set, and not in {declared}.",
                crs=crs.name,
                declared=declared.name,
            )
        )
    if spec.swap_axes:
        shapes = shapes.transform(np.fliplr)
        table.note(tr("Its two coordinates were swapped, as set."))
    table = replace(table, shapes=shapes.set_crs(crs, allow_override=True))
    _check_on_the_globe(table, crs)
    return table


def shapes_of(table: Table) -> gpd.GeoSeries:
    """Return the shapes of a table that has passed `with_shapes`."""
    if table.shapes is None:
        raise TypeError("The table has no shapes yet.")
    return table.shapes


def _check_on_the_globe(table: Table, crs: CRS) -> None:
    def on_the_globe(points: Floats) -> np.ndarray:
        return np.asarray((np.abs(to_lonlat(points, crs)) <= [360, 90]).all(axis=1))  # NaN is not

    shapes = shapes_of(table)
    native, row = shapely.get_coordinates(shapes.to_numpy(), return_index=True)
    off = pd.Series(shapes.index.isin(shapes.index[row[~on_the_globe(native)]]), shapes.index)
    cause = tr("The coordinates are not on the globe in {crs}.", crs=crs.name)
    if off.any() and (off | shapes.isna() | shapes.is_empty).all():
        cure = tr(
            'If they are in metres, name their coordinate system (CRS): set `crs` to "EPSG:...". '
            "If in degrees, see whether longitude and latitude are swapped, and set `swap_axes`."
        )
        swapped = crs.is_geographic and on_the_globe(np.fliplr(native)).all()
        question = _are_they_swapped() if swapped else which_crs()
        raise InputError(Fault(table.file, "", cause, cure, question))
    table.refuse(None, (off, cause, tr("Correct them.")))


def _wkt_column(table: Table, spec: Layer) -> str:
    """Return the column of shapes; "" for points that have a column for each coordinate."""
    if isinstance(spec, PointLayer) and not spec.wkt:
        has_axes = {"lon", "lat"} <= set().union(*map(keys_of, table.cells.columns))
        if spec.lon or spec.lat or (has_axes and not table.guess(HEADERS["wkt"])):
            return ""
    column = column_for(table, spec, "wkt")
    if column or isinstance(spec, PointLayer):
        return column
    cause = tr("A table of lines or areas needs its shapes in a column named WKT.")
    cure = tr("Add it, name another column as `wkt`, or use a GIS format.")
    question = Prompt.among(("wkt",), tr("Which column holds the shapes?"), table.cells.columns)
    raise InputError(Fault(table.file, "", cause, cure, question))


def _from_wkt(table: Table, spec: Layer, column: str) -> Table:
    shapes = read_wkt(table, column, use_srid=not spec.crs)
    if shapes.crs is None and not spec.crs:
        table.note(tr('Column "{column}" was taken as degrees in WGS 84.', column=column))
        shapes = shapes.set_crs(WGS84)
    return replace(table, shapes=shapes)


def _from_vertices(table: Table, spec: Layer) -> Table:
    """Make lines of coordinates, if the table has those and no WKT."""
    if columns := list_columns(table):
        draw = listed_lines
    else:
        columns, draw = end_coordinates(table), straight_lines
    if not columns or column_for(replace(table, notes=[]), spec, "wkt") not in {"", *columns}:
        return table
    names = in_words([f'"{name}"' for name in columns])
    meant = tr("x and y") if spec.crs else tr("longitude and latitude in WGS 84")
    table.note(tr("The lines were drawn from {names}, as {meant}.", names=names, meant=meant))
    return replace(table, shapes=gpd.GeoSeries(draw(table, columns), table.cells.index, WGS84))


def _from_axes(table: Table, spec: Layer) -> Table:
    faults, axes, coordinates = Faults(), [], []
    for key in ("lon", "lat"):
        with faults.gathering():
            axes.append(column_for(table, spec, key, needed=True))
    faults.raise_any()
    # Coordinates nearly always have decimals, so they show the decimal mark of the whole file.
    both = pd.concat([table.written(axis) for axis in axes])
    mark = table.decimal or evident_decimal_mark(both)
    in_degrees = not spec.crs or crs_named(spec.crs, table.file).is_geographic
    if mark is None and in_degrees and both.str.contains("[.,]").any():
        mark = "," if both.str.contains(",").any() else "."  # degrees have no thousands
    for axis, key in zip(axes, ("lat", "lon") if spec.swap_axes else ("lon", "lat"), strict=True):
        with faults.gathering():
            angles = read_degrees(table, axis, key) if in_degrees else pd.Series(dtype=float)
            rest = replace(table.keeping(~table.cells.index.isin(angles.index)), decimal=mark)
            values = rest.numbers(axis, needed=True).reindex(table.cells.index)
            coordinates.append(values.fillna(angles))
    faults.raise_any()
    points = shapely.points(np.column_stack(coordinates))
    if not (isinstance(spec, PointLayer) and spec.lon and spec.lat):
        meant = tr("x and y") if spec.crs else tr("longitude and latitude in WGS 84")
        table.note(
            tr(
                'Columns "{first}" and "{second}" were taken as {meant}.',
                first=axes[0],
                second=axes[1],
                meant=meant,
            )
        )
    return replace(
        table, shapes=gpd.GeoSeries(points, table.cells.index, WGS84), usual_decimal=mark
    )
