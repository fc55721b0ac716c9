"""Shapes written in a column: as WKT, as WKB in hexadecimal, or as GeoJSON."""

import re
import tempfile
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.geodesy import crs_named
from pipeplan.core.base.language import tr
from pipeplan.core.base.limits import MOST_QUERY_SECONDS, MOST_WKT_DEPTH
from pipeplan.core.base.words import examples
from pipeplan.core.readers.confined import confined
from pipeplan.core.readers.gis.gdal import EXPORT_AGAIN, Source, read_with
from pipeplan.core.readers.table import Table

_KINDS = {  # the types' names, and their numbers in WKB
    "Point": ("POINT", {1, 4}),
    "Line": ("LINESTRING|CIRCULARSTRING|(?:COMPOUND)?CURVE", {2, 5, 8, 9, 11}),
    "Polygon": ("(?:CURVE)?POLYGON|SURFACE", {3, 6, 10, 12}),
    "Geometry": ("GEOMETRYCOLLECTION", {7}),
}
_NAMES = "|".join(f"(?P<{kind}>{names})" for kind, (names, _) in _KINDS.items())
_START = re.compile(
    rf'(?i)(?:SRID=\d+;\s*|\{{.*?"type":\s*")?(?:MULTI)?(?:{_NAMES})\s*[ZM]{{0,2}}\s*(?:[("]|EMPTY)'
)
_HEX = re.compile(r"(?i)(?:\\+x|0x)?(0[01])([0-9A-F]{8})([0-9A-F]{8})")
_PREFIX = r"(?i)^(?:SRID=\d+;|\\+x|0x)"
_SRID = re.compile(r'(?i)SRID=(\d{1,9});|\{.*"name":\s*"[\w:]*EPSG:+(\d{1,9})"')


def kind_of(cell: str) -> str:
    """Return "Point", "Line", "Polygon" or "Geometry" for a cell that begins a shape, else ""."""
    if start := _START.match(cell):
        return str(start.lastgroup)
    number = _wkb_start(cell)[0]
    return next((kind for kind, (_, own) in _KINDS.items() if number in own), "") if number else ""


def check_vertices(name: str, count: int) -> None:
    """Refuse a table whose shapes have too many vertices."""
    cure = tr("Simplify the shapes, or clip the layer to the study area.")
    limits.refuse_above(limits.MOST_VERTICES, count, tr("vertices"), name, cure)


def read_wkt(table: Table, column: str, *, use_srid: bool) -> gpd.GeoSeries:
    """Return a column's shapes, flat, and with no CRS unless the cells name one."""
    cells = table.cells[column]
    check_vertices(table.file, sum(map(_vertices, cells)))
    codes = sorted(set(map(_srid, cells)) - {0})  # 0 stands for unknown
    if len(codes) > 1:
        cause = tr(
            "The shapes are in several coordinate systems: SRID {codes}.", codes=examples(codes)
        )
        raise InputError(
            Fault(
                table.file, tr('column "{column}"', column=column), cause, tr("Export them in one.")
            )
        )
    text = cells.str.replace(_PREFIX, "", regex=True)
    cause = tr(
        "The shape is nested too deeply: the limit is {most} levels.",
        most=MOST_WKT_DEPTH,
    )
    table.refuse(column, (text.map(_too_deep).astype(bool), cause, tr(EXPORT_AGAIN)))
    is_json = text.str.startswith("{")
    for_gdal = text.str.contains("^0|CIRCULAR|CURVE|SURFACE", case=False) & ~is_json
    shapes = np.full(len(text), None)
    for rows, read in (
        (is_json, shapely.from_geojson),
        (for_gdal, partial(_through_gdal, table.file)),
        (~is_json & ~for_gdal, shapely.from_wkt),
    ):
        if rows.any():
            with np.errstate(invalid="ignore", over="ignore"):  # such coordinates are off the globe
                shapes[rows] = read(text[rows].to_numpy(dtype=object), on_invalid="ignore")
    broken = pd.Series(shapely.is_missing(shapes), text.index) & (cells != "")
    table.refuse(column, (broken, tr("This is not valid WKT, WKB or GeoJSON."), tr(EXPORT_AGAIN)))
    crs = crs_named(f"EPSG:{codes[0]}", table.file) if codes and use_srid else None
    return gpd.GeoSeries(shapely.force_2d(shapes), index=text.index, crs=crs)


def _through_gdal(name: str, cells: np.ndarray, on_invalid: Literal["ignore"]) -> np.ndarray:
    """Read curves and WKB: shapely knows no curves, and crashes on WKB that is nested deeply."""
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame({"_WKTshape": cells}).to_csv(
            path := Path(folder, "cells.csv"), index_label="k"
        )
        size, read = (
            path.stat().st_size,
            partial(read_with, "CSV", Source(name, path, "", None, None)),
        )
        found = confined(name, size, MOST_QUERY_SECONDS + size // 2**20, tr(EXPORT_AGAIN), read)
    return np.asarray(shapely.from_wkb(found.shapes or [], on_invalid)).reshape(len(cells))


def _wkb_start(cell: str) -> tuple[int, int]:
    """Return the type and the SRID of hexadecimal WKB; 0 for what a cell does not have."""
    if not (start := _HEX.match(cell)):
        return 0, 0
    step = -1 if start[1] == "01" else 1
    code, srid = (int.from_bytes(bytes.fromhex(word)[::step]) for word in start.groups()[1:])
    number = code & 0x1FFFFFFF  # without the flags for heights, measures and an SRID
    return number % 1000 if number < 4000 else 0, srid if code & 0x20000000 else 0


def _srid(cell: str) -> int:
    return int(named[1] or named[2]) if (named := _SRID.match(cell)) else _wkb_start(cell)[1]


def _vertices(cell: str) -> int:
    if _HEX.match(cell):
        return len(cell) // 32
    steps = 45 if "CIRCULAR" in cell or "circular" in cell else 1  # GDAL's steps are of 4 degrees
    return steps * cell.count("]," if cell.startswith("{") else ",") + 1


def _too_deep(text: str) -> bool:
    if sum(map(text.count, "([{")) <= MOST_WKT_DEPTH:
        return False
    marks = re.findall(r'"(?:[^"\\]|\\.)*+"?|[()[\]{}]', text)
    steps = (1 if mark in "([{" else -1 for mark in marks if mark[0] != '"')
    return any(depth > MOST_WKT_DEPTH for depth in accumulate(steps))
