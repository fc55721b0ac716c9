"""Shapes written in a column as WKT, or as EWKT with their CRS."""

import re
from itertools import accumulate

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.geodesy import crs_named
from pipeplan.core.base.limits import MOST_VERTICES, MOST_WKT_DEPTH
from pipeplan.core.base.words import examples
from pipeplan.core.readers.gis.gdal import EXPORT_AGAIN
from pipeplan.core.readers.table import Table

_START = re.compile(
    r"(?:SRID=\d+;\s*)?(?:MULTI)?(POINT|LINE(?=STRING)|POLYGON|GEOMETRY(?=COLLECTION))"
    r"[A-Z]{0,12}\s*[ZM]{0,2}\s*(?:\(|EMPTY)",
    re.IGNORECASE,
)
_SRID = r"^(?i:SRID)=(\d{1,9});"


def kind_of(cell: str) -> str:
    """Return "Point", "Line", "Polygon" or "Geometry" for a cell that begins as WKT, else ""."""
    start = _START.match(cell)
    return start[1].title() if start else ""


def read_wkt(table: Table, column: str, *, use_srid: bool) -> gpd.GeoSeries:
    """Return a column's shapes, flat, and with no CRS unless the cells name one."""
    cells = table.cells[column]
    if sum(cell.count(",") + 1 for cell in cells) > MOST_VERTICES:
        cause = f"The shapes have more than {MOST_VERTICES:,} vertices."
        cure = "Simplify them, or clip the layer to the study area."
        raise InputError(Fault(table.file, f'column "{column}"', cause, cure))
    codes = sorted(set(cells.str.extract(_SRID)[0].dropna()) - {"0"})  # 0 stands for unknown
    if len(codes) > 1:
        cause = f"The shapes are in several coordinate systems: SRID {examples(codes)}."
        raise InputError(Fault(table.file, f'column "{column}"', cause, "Export them in one."))
    text = cells.str.replace(_SRID, "", regex=True)
    table.refuse(
        column,
        (text.map(_too_deep).astype(bool), "The WKT is nested too deeply.", EXPORT_AGAIN),
        (
            text.str.contains("CIRCULAR|CURVE|SURFACE", case=False),
            "The shape has curves.",
            "Export it with straight segments.",
        ),
    )
    with np.errstate(invalid="ignore", over="ignore"):  # such coordinates are off the globe
        shapes = shapely.from_wkt(text.to_numpy(dtype=object), on_invalid="ignore")
    broken = pd.Series(shapely.is_missing(shapes), text.index) & (cells != "")
    table.refuse(column, (broken, "This is not valid WKT.", EXPORT_AGAIN))
    crs = crs_named(f"EPSG:{codes[0]}", table.file) if codes and use_srid else None
    return gpd.GeoSeries(shapely.force_2d(shapes), index=text.index, crs=crs)


def _too_deep(text: str) -> bool:
    if text.count("(") <= MOST_WKT_DEPTH:
        return False
    steps = (1 if bracket[0] == "(" else -1 for bracket in re.finditer("[()]", text))
    return any(depth > MOST_WKT_DEPTH for depth in accumulate(steps))
