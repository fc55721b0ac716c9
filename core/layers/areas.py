"""The study area and the terrain layers, as valid shapes in degrees."""

from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.findings import located
from pipeplan.core.base.geodesy import WGS84, Plane, to_lonlat
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.limits import MOST_VERTICES
from pipeplan.core.base.words import counted, examples, in_words
from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.placing import shapes_of, with_shapes
from pipeplan.core.layers.zeros import figures
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import Layer, StudyArea, Terrain

STEP_M = 1000  # an edge that is straight in its own CRS bends in degrees; over this, by cm
METRES_PER_DEGREE = 111_000
MOST_MARGIN_KM = 1000
_LINES, _AREAS = 1, 2  # as shapely counts dimensions
_WRONG_KIND = {  # by the dimension found, and that wanted
    (0, _LINES): marked("The layer holds points, where lines are expected."),
    (0, _AREAS): marked("The layer holds points, where areas are expected."),
    (_LINES, _AREAS): marked("The layer holds lines, where areas are expected."),
    (_AREAS, _LINES): marked("The layer holds areas, where lines are expected."),
}
_NO_SHAPES = {
    _LINES: marked("The layer holds no lines: its shapes are missing or have no size."),
    _AREAS: marked("The layer holds no areas: its shapes are missing or have no size."),
}
_MIXED = {
    _LINES: marked("Only the lines of mixed shapes count: {}."),
    _AREAS: marked("Only the areas of mixed shapes count: {}."),
}
_EFFECTS = ("no_go", "cost_factor", "cost_per_crossing", "corridor_factor")
TERRAIN_COLUMNS = {"name": str, **dict.fromkeys(_EFFECTS, float), "no_go": bool, "within_m": float}


def read_study_area(table: Table, spec: StudyArea) -> shapely.Geometry:
    """Return all of a layer's areas, with the margin round them, as one shape in degrees.

    Closed lines are taken as the outlines of areas.
    """
    if spec.margin_km > MOST_MARGIN_KM:
        cause = tr(
            "A margin of {margin_km:,g} km round the study area is too wide.",
            margin_km=spec.margin_km,
        )
        cure = tr(
            "Set `margin_km` to {most_margin_km:,} or less: it is in km, not in metres.",
            most_margin_km=MOST_MARGIN_KM,
        )
        raise InputError(Fault(table.file, "", cause, cure))
    table, names = _chosen(table, spec)
    shapes = _outlines_filled(table, shapes_of(table))
    shapes = _cleaned(table, shapes, names, _AREAS, tr("Give the polygons of the study area."))
    area = shapely.union_all(shapes.to_numpy())
    return _widened(area, spec.margin_km) if spec.margin_km else area


def read_terrain(table: Table, spec: Terrain) -> gpd.GeoDataFrame:
    """Return the features in degrees, with the `TERRAIN_COLUMNS`.

    A factor or a cost that does not apply is NaN. Features with a blank one are left out.
    """
    effect = effect_of(table.file, spec)
    # Tables add up the km along corridors by name, and would have a row for each unnamed one.
    table, names = _chosen(table, spec, numbered=effect != "corridor_factor")
    features = pd.DataFrame({"name": names, "no_go": spec.no_go})
    features[list(_EFFECTS[1:])] = np.nan
    features["within_m"] = float(spec.corridor_within_m)
    faults = Faults()
    with faults.gathering():
        if not spec.no_go:
            value = getattr(spec, effect)
            in_column = isinstance(value, str)
            features[effect] = (
                figures(table, effect, table.named(value, effect)) if in_column else value
            )
    with faults.gathering():
        if effect in {"cost_per_crossing", "corridor_factor"}:
            wanted, cure = (
                _LINES,
                tr("Give lines such as rivers or roads, or set `cost_factor` for areas."),
            )
        else:
            wanted, cure = _AREAS, tr("Give polygons, or set `cost_per_crossing` for lines.")
        shapes = _cleaned(table, shapes_of(table), names, wanted, cure)
    faults.raise_any()

    terrain = gpd.GeoDataFrame(features.loc[shapes.index], geometry=shapes)
    blank = terrain[effect].isna()
    _note(
        table,
        tr('Left out, with a blank "{effect}": {{}}.', effect=effect),
        names,
        shapes[blank],
        warning=True,
    )
    columns = [*TERRAIN_COLUMNS, "geometry"]
    return gpd.GeoDataFrame(terrain.loc[~blank, columns].reset_index(drop=True))


def effect_of(file: str, spec: Terrain) -> str:
    """Return the one key that says what a terrain layer does."""
    keys = [key for key in (*_EFFECTS[1:], "raster") if getattr(spec, key) is not None]
    keys = ["no_go", *keys] if spec.no_go else keys
    if len(keys) == 1:
        return keys[0]
    cause = tr("The terrain layer does not say what it does to a route.")
    cure = tr(
        "Set one of `no_go`, `cost_factor`, `cost_per_crossing`, `corridor_factor` and `raster`."
    )
    if keys:
        cause = tr(
            "The terrain layer sets {names}, but it can do only one thing.", names=in_words(keys)
        )
        cure = tr("Keep one. For several, list the file once for each, with a filter (`where`).")
    raise InputError(Fault(file, "", cause, cure))


def _chosen(table: Table, spec: Layer, *, numbered: bool = True) -> tuple[Table, "pd.Series[str]"]:
    """Return the rows that pass the filters, with their shapes, and a name for each."""
    rows = len(table.cells)
    table = with_shapes(table.filtered(spec), spec)
    if len(table.cells) < rows:
        table.note(
            tr(
                "The filter keeps {count:,} of {rows}.",
                count=len(table.cells),
                rows=counted(rows, table.row_word),
            )
        )
    column = column_for(table, spec, "name")
    table.note(guessed(spec, {"name": column}))
    # These names are data, and so are the same in every language.
    numbers = f"{table.file}, {table.row_word} " + table.cells.index.to_series().astype(str)
    unnamed = numbers if numbered else pd.Series(table.file, numbers.index)
    return table, table.cells[column].replace("", None).fillna(unnamed) if column else unnamed


def _outlines_filled(table: Table, shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    filled = shapes.to_numpy().copy()
    rings = (shapely.get_dimensions(filled) == _LINES) & ~shapely.is_empty(filled)
    areas = shapely.build_area(shapely.node(filled[rings]))
    closed = shapely.area(areas) > 0
    filled[np.flatnonzero(rings)[closed]] = areas[closed]
    if closed.any():
        table.note(
            tr(
                "Taken as the outlines of areas: {closed_lines}.",
                closed_lines=counted(int(closed.sum()), "closed line"),
            )
        )
    return gpd.GeoSeries(filled, shapes.index, shapes.crs)


def _cleaned(
    table: Table, shapes: gpd.GeoSeries, names: "pd.Series[str]", wanted: int, cure: str
) -> gpd.GeoSeries:
    """Return valid shapes of one dimension in degrees, and note what that took."""
    native, crs = shapes.to_numpy(), shapes.crs or WGS84
    absent = shapely.is_missing(native) | shapely.is_empty(native)
    dimension = shapely.get_dimensions(native)
    other = ~absent & (dimension != wanted)
    if other.any() and (other | absent).all():
        cause = tr(_WRONG_KIND[dimension[other][0], wanted])
        raise InputError(Fault(table.file, "", cause, cure))
    cause = tr("The shape is not a line.") if wanted == _LINES else tr("The shape is not an area.")
    fix = tr("Remove it from the layer, or leave it out with a filter (`where`).")
    table.refuse(None, (pd.Series(other, shapes.index), cause, fix))

    drawn = _in_degrees(table.file, native, crs)
    valid = [
        None if none else _sound(each, wanted) for each, none in zip(drawn, absent, strict=True)
    ]
    cleaned = gpd.GeoSeries(np.array(valid, dtype=object), shapes.index, WGS84)
    lost = (cleaned.isna() | cleaned.is_empty).to_numpy()
    if lost.all():
        cause = tr(_NO_SHAPES[wanted])
        raise InputError(Fault(table.file, "", cause, tr("Export it again, with its geometry.")))
    as_drawn = gpd.GeoSeries(drawn, shapes.index)
    _note(table, tr("Left out, with no shape or no size: {}."), names, as_drawn[lost], warning=True)
    repaired = cleaned[~lost & ~shapes.is_valid]
    _note(table, tr("Repaired, as the shape was invalid: {}."), names, repaired)
    mixed = ~lost & (shapes.geom_type == "GeometryCollection")
    _note(table, tr(_MIXED[wanted]), names, cleaned[mixed])
    return gpd.GeoSeries(cleaned[~lost])


def _in_degrees(file: str, shapes: np.ndarray, crs: CRS) -> np.ndarray:
    metres = METRES_PER_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    if np.nansum(shapely.length(shapes)) * metres / STEP_M > MOST_VERTICES:
        cause = tr(
            "The shapes' edges are over {km:,} km long in all.", km=MOST_VERTICES * STEP_M // 1000
        )
        raise InputError(
            Fault(file, "", cause, tr("Cut the layer down to the region of the study."))
        )
    convert = partial(to_lonlat, crs=crs)
    if crs.is_geographic:
        return shapely.transform(shapes, convert)
    dense = np.array(shapes)
    long = shapely.length(shapes) * metres > STEP_M
    dense[long] = shapely.segmentize(shapes[long], STEP_M / metres)
    return _continued(shapely.transform(dense, convert))


def _continued(shapes: np.ndarray) -> np.ndarray:
    """Let shapes that were whole on a flat map go on past the date line, not back round."""
    west, _, east, _ = shapely.bounds(shapes).T
    for number in np.flatnonzero(east - west > 350):
        lon = shapely.get_coordinates(shapes[number])[:, 0]
        if np.abs(lon).min() > 1:  # else it does go all the way round
            shapes[number] = shapely.transform(shapes[number], lambda xy: xy + (xy < 0) * [360, 0])
    return shapes


def _sound(shape: BaseGeometry, dimension: int) -> BaseGeometry:
    """Return the valid parts of one dimension, with longitudes from -180 to 180."""
    if not shape.is_valid:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if shape.bounds[0] < -180 or shape.bounds[2] > 180:
        globe = shapely.box(-180, -90, 180, 90)
        shape = shapely.union_all([translate(shape, turn) & globe for turn in (-360, 0, 360)])
    if shape.geom_type != "GeometryCollection":
        return shape
    parts = [_sound(part, dimension) for part in shapely.get_parts(shape)]
    return shapely.union_all([part for part in parts if shapely.get_dimensions(part) == dimension])


def _widened(area: shapely.Geometry, margin_km: float) -> shapely.Geometry:
    plane = Plane.around(shapely.get_coordinates(area))
    flat = shapely.transform(shapely.segmentize(area, STEP_M / METRES_PER_DEGREE), plane.flatten)
    metres = plane.stretched(margin_km * 1000, shapely.get_coordinates(flat)).mean()
    wide = shapely.segmentize(shapely.buffer(flat, metres, quad_segs=16), STEP_M)
    degrees = _continued(shapely.transform(np.array([wide]), plane.lonlat))[0]
    return shapely.union(area, _sound(degrees, _AREAS))


def _note(
    table: Table, text: str, names: "pd.Series[str]", shapes: pd.Series, *, warning: bool = False
) -> None:
    if shapes.empty:
        return
    labels = names[shapes.index]
    spots = shapely.bounds(shapely.centroid(shapely.envelope(shapes.to_numpy())))[:, :2]
    listed = f"{counted(len(labels), table.row_word)} ({examples(labels)})"
    table.note(text.replace("{}", listed), located(labels, spots), warning=warning)
