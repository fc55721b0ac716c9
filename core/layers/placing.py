"""Give a table's rows their place on the globe."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.geodesy import WGS84, crs_named, is_on_earth, to_lonlat
from pipeplan.core.layers.columns import column_for
from pipeplan.core.layers.table import Table, evident_decimal_mark
from pipeplan.core.problems import InputError, Problem, Problems
from pipeplan.core.scenario import Layer, PointLayer

_SET_CRS = 'Export it with its CRS (a shapefile keeps it in the .prj), or set crs = "EPSG:...".'


def with_shapes(table: Table, spec: Layer) -> Table:
    """Give a table shapes with a CRS, from its columns if it has none of its own."""
    declared = None if table.shapes is None else table.shapes.crs
    if table.shapes is None:
        table = _shapes_from_columns(table, spec)
    shapes = shapes_of(table)
    crs = crs_named(spec.crs, table.file) if spec.crs else shapes.crs
    if crs is None or not is_on_earth(crs):
        cause = "The layer does not name a known coordinate system (CRS)."
        raise InputError(Problem(table.file, "", cause, _SET_CRS))
    if declared is not None and not declared.equals(crs, ignore_axis_order=True):
        table = table.noting(f"It was read in {crs.name}, as set, and not in {declared.name}.")
    shapes = shapes.set_crs(crs, allow_override=True)
    native, row = shapely.get_coordinates(shapes.to_numpy(), return_index=True)
    on_the_globe = (np.abs(to_lonlat(native, crs)) <= [360, 90]).all(axis=1)  # NaN is not
    off_the_globe = pd.Series(shapes.index.isin(shapes.index[row[~on_the_globe]]), shapes.index)
    cause = f"The coordinates are not on the globe in {crs.name}."
    cure = (
        'If they are in metres, name their coordinate system (CRS): set crs = "EPSG:...". '
        "If in degrees, see whether longitude and latitude are swapped."
    )
    if off_the_globe.any() and (off_the_globe | shapes.isna()).all():
        raise InputError(Problem(table.file, "", cause, cure))
    table.refuse(None, (off_the_globe, cause, "Correct them."))
    return replace(table, shapes=shapes)


def _shapes_from_columns(table: Table, spec: Layer) -> Table:
    chosen = isinstance(spec, PointLayer) and (spec.lon or spec.lat)
    if not chosen and (columns := table.guess(["wkt|wkt_geom|geometry|geom|the_geom"])):
        text = table.cells[columns[0]]
        shapes = shapely.from_wkt(text.to_numpy(dtype=object), on_invalid="ignore")
        broken = pd.Series(shapely.is_missing(shapes), text.index) & (text != "")
        table.refuse(columns[0], (broken, "This is not valid WKT.", "Export the layer again."))
        flat = gpd.GeoSeries(shapely.force_2d(shapes), index=text.index, crs=WGS84)
        if not spec.crs:
            table = table.noting(f'Column "{columns[0]}" was taken as degrees in WGS 84.')
        return replace(table, shapes=flat)
    if not isinstance(spec, PointLayer):
        cause = "A table of pipelines needs its lines in a column named WKT."
        raise InputError(Problem(table.file, "", cause, "Add it, or use a GIS format."))

    problems, axes, coordinates = Problems(), [], []
    for key in ("lon", "lat"):
        with problems.gathering():
            axes.append(column_for(table, spec, key, needed=True))
    problems.raise_any()
    # Coordinates nearly always have decimals, so they show the decimal mark of the whole file.
    both = pd.concat([table.cells[axis] for axis in axes])
    mark = table.decimal or evident_decimal_mark(both)
    if mark is None and not spec.crs and both.str.contains("[.,]").any():
        mark = "," if both.str.contains(",").any() else "."  # degrees have no thousands
    for axis in axes:
        with problems.gathering():
            coordinates.append(replace(table, decimal=mark).numbers(axis, needed=True))
    problems.raise_any()
    points = shapely.points(np.column_stack(coordinates))
    if not (spec.lon and spec.lat):
        meant = "x and y" if spec.crs else "longitude and latitude in WGS 84"
        table = table.noting(f'Columns "{axes[0]}" and "{axes[1]}" were taken as {meant}.')
    return replace(
        table, shapes=gpd.GeoSeries(points, table.cells.index, WGS84), usual_decimal=mark
    )


def shapes_of(table: Table) -> gpd.GeoSeries:
    """Return the shapes of a table that has passed `with_shapes`."""
    if table.shapes is None:
        raise TypeError("The table has no shapes yet.")
    return table.shapes
