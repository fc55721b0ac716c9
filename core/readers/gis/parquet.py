"""Read GeoParquet through pyarrow, since the GDAL that comes with pyogrio has no driver for it."""

import json
import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

import numpy as np
import shapely
from pyproj import CRS

from pipeplan.core.base import limits
from pipeplan.core.base.json_text import too_deep
from pipeplan.core.base.language import tr
from pipeplan.core.readers.gis.gdal import Features, Source, iso_date, within_limit

_ENDLESS = re.compile(rb"(?s)(?:\x01\x07\0\0\0.{4}){999}")  # collections, on which GEOS would crash


def read_parquet(source: Source) -> Features:
    """Read the main column of shapes, and the other columns. With none, it is a plain table."""
    from pyarrow.parquet import ParquetFile  # noqa: PLC0415  # slow to load

    with ParquetFile(source.path) as file:
        limits.check_table_size(source.name, file.metadata.num_rows, file.metadata.num_columns)
        table = file.read(use_threads=False)
        geo = json.loads((file.metadata.metadata or {}).get(b"geo", "null"))
    shapes, crs = None, None
    if geo:
        about = geo["columns"][main := geo["primary_column"]]
        if about["encoding"] != "WKB":
            raise source.refusal(
                tr("Its shapes are not stored as WKB."), tr("Export it with WKB shapes.")
            )
        blobs = within_limit(source, table[main].to_pylist())
        shapes = list(flat_shapes(source, dict(enumerate(blobs))).values())
        crs = about.get("crs", "WGS84")
        crs = CRS.from_json_dict(crs).to_wkt() if isinstance(crs, dict) else crs
        table = table.drop_columns(list(geo["columns"]))
    columns = {title: list(map(_plain, table[title].to_pylist())) for title in table.column_names}
    return Features(dict(columns), shapes, crs, source.notes)


def _plain(value: object) -> object:
    if isinstance(value, date):
        return iso_date(value)
    if isinstance(value, Decimal):
        return float(value) if value % 1 else int(value)
    return value.hex() if isinstance(value, bytes) else value


def flat_shapes(source: Source, blobs: Mapping[int, bytes | None]) -> dict[int, bytes | None]:
    """Return a stranger's WKB, by row, as GEOS writes it."""
    if any(_ENDLESS.match(blob or b"") for blob in blobs.values()):
        raise too_deep(source.name)
    level = shapes = shapely.from_wkb(np.array(list(blobs.values()), object), on_invalid="fix")
    pairs = zip(blobs.items(), shapes, strict=True)
    if faulty := [row for (row, blob), shape in pairs if blob is not None and shape is None]:
        raise source.refusal(tr("The shape is damaged, or of an unknown kind."), rows=faulty)
    for _ in range(limits.MOST_DEPTH):
        level = shapely.get_parts(level[shapely.get_type_id(level) > 3])
    if (shapely.get_type_id(level) > 3).any():
        raise too_deep(source.name)
    return dict(zip(blobs, shapely.to_wkb(shapes, output_dimension=2), strict=True))
