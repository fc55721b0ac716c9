"""The formats that a library reads, in a confined process and from copies under our own names."""

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import suffix_of
from pipeplan.core.base.geodesy import crs_from_wkt, find_crs, may_name_files
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import in_words
from pipeplan.core.readers.confined import confined
from pipeplan.core.readers.gis.drawings import read_dxf, read_gml
from pipeplan.core.readers.gis.features import feature_table
from pipeplan.core.readers.gis.gdal import EXPORT_AGAIN, UNSAFE_CRS, Features, Source, read_with
from pipeplan.core.readers.gis.geopackage import read_geopackage
from pipeplan.core.readers.gis.osm import OSM_FORMATS, read_osm
from pipeplan.core.readers.gis.parquet import read_parquet
from pipeplan.core.readers.gis.shapefile import read_mapinfo, read_shapefile
from pipeplan.core.readers.table import Reading, Table


class Format(NamedTuple):
    """How to read a format, and the suffixes of the files that go with its main one."""

    title: str
    read: Callable[[Source], Features]
    parts: tuple[str, ...] = ()
    needed: tuple[str, ...] = ()  # of those parts
    name_length: int | None = None


_TAB = ("dat", "map", "id")
GIS_FORMATS = {
    "gpkg": Format(marked("a GeoPackage"), read_geopackage, ("gpkg-wal",)),
    "shp": Format(
        marked("a shapefile"), read_shapefile, ("shx", "dbf", "prj", "cpg"), ("dbf",), 10
    ),
    "gdb": Format(marked("a geodatabase"), partial(read_with, "OpenFileGDB")),
    "fgb": Format("FlatGeobuf", partial(read_with, "FlatGeobuf")),
    "parquet": Format("GeoParquet", read_parquet),
    "geoparquet": Format("GeoParquet", read_parquet),
    "tab": Format(marked("a MapInfo table"), read_mapinfo, (*_TAB, "dbf"), _TAB, 31),
    "mif": Format(marked("a MapInfo table"), read_mapinfo, ("mid",), ("mid",), 31),
    "gml": Format("GML", read_gml, ("xsd",)),
    "dxf": Format("DXF", read_dxf),
    **dict.fromkeys(OSM_FORMATS, Format("OpenStreetMap", read_osm)),
}
MAIN_OF = {part: main for main, form in reversed(GIS_FORMATS.items()) for part in form.parts}


def read_gis(name: str, parts: Mapping[str, bytes], reading: Reading) -> Table:
    """Read a file from its parts, each named by what follows the dot: "shx", or "gdb/a1.spx"."""
    form = GIS_FORMATS[suffix := suffix_of(name)]
    if set(form.needed) - parts.keys() - {"dat" if "dbf" in parts else ""}:  # either has the cells
        lacking = in_words([f".{part}" for part in form.parts[:3] if part not in parts])
        cause = tr(
            "A .{suffix} is only one part of {whole}, and this one lacks its {lacking}.",
            suffix=suffix,
            whole=tr(form.title),
            lacking=lacking,
        )
        cure = tr("Give all its files together, side by side or in one zip.")
        raise InputError(Fault(name, "", cause, cure))
    size = sum(map(len, parts.values()))
    with tempfile.TemporaryDirectory() as folder:
        for part, content in parts.items():
            (path := Path(folder, f"layer.{part}")).parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        main = Path(folder, f"layer.{suffix}")
        source = Source(name, main, reading.shapes, reading.layer, reading.encoding)
        seconds = limits.MOST_QUERY_SECONDS + size // 2**20
        found = confined(name, size, seconds, tr(EXPORT_AGAIN), partial(form.read, source))
    shapes, named = None, found.crs or ""
    if found.shapes is not None:
        with np.errstate(invalid="ignore"):  # a coordinate that is no number is reported later
            shapes = shapely.from_wkb(np.array(found.shapes, object), on_invalid="fix")
        if lost := [row for row, blob in enumerate(found.shapes) if blob and shapes[row] is None]:
            raise source.refusal(tr("The shape is damaged, or of an unknown kind."), rows=lost)
    crs = crs_from_wkt(named) if "[" in named else find_crs(named)
    table = feature_table(name, found.columns, shapes, crs, reading.shapes, found.decimals)
    table.note(tr(UNSAFE_CRS) if may_name_files(named) else "", warning=True)
    for text, warning in found.notes.items():
        table.note(text, warning=warning)
    return replace(table, name_length=form.name_length)
