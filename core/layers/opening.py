"""Open a layer in any format."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import PurePath

from pipeplan.core.files import Files, base_name
from pipeplan.core.layers.gis_reader import read_geojson, read_geopackage, read_zip
from pipeplan.core.layers.plain_tables import TABLE_FORMATS, read_table
from pipeplan.core.layers.table import Reading, Table
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.scenario import Layer, Pipelines, PointLayer, TableFile, Terrain

# Suffixes, with no dot: of the files that a scenario may name, and of a shapefile's files.
FORMATS = (*TABLE_FORMATS, "geojson", "json", "gpkg", "kml", "kmz", "shp", "zip")
SHAPEFILE_PARTS = ("shp", "shx", "dbf", "prj", "cpg")


def companions(name: str, available: Iterable[str]) -> list[str]:
    """Return those of some file names that belong to the named file, itself included."""
    stem, _, suffix = name.rpartition(".")
    parts = SHAPEFILE_PARTS[1:] if suffix.lower() == "shp" else ()
    own = {name, *(f"{stem}.{cased}" for part in parts for cased in (part, part.upper()))}
    return [other for other in available if other in own]


def open_layer(spec: TableFile, files: Files) -> Table:
    """Read all the rows of a layer."""
    reading = Reading(_shapes_wanted(spec), spec.layer, spec.encoding, spec.header_row)
    table = _read(base_name(spec.file), files(spec.file), reading)
    if table.cells.index.empty:
        raise InputError(Problem(table.file, "", "The layer has no rows.", "Export it again."))
    return replace(table, decimal=spec.decimal, notes=list(table.notes))


def _shapes_wanted(spec: TableFile) -> str:
    if isinstance(spec, PointLayer):
        return "Point"
    crossed = isinstance(spec, Terrain) and spec.cost_per_crossing is not None
    if isinstance(spec, Pipelines) or crossed:
        return "Line"
    return "Polygon" if isinstance(spec, Layer) else ""


@lru_cache(maxsize=8)  # the dashboard asks again at every edit
def _read(name: str, content: bytes, reading: Reading) -> Table:
    if not content:
        raise InputError(Problem(name, "", "The file is empty.", "Export it again."))
    match PurePath(name).suffix.lower():
        case suffix if suffix[1:] in TABLE_FORMATS:
            return read_table(name, content, reading)
        case ".geojson" | ".json":
            return read_geojson(name, content)
        case ".gpkg":
            return read_geopackage(name, content, reading.shapes, reading.layer)
        case ".zip":
            return read_zip(name, content, reading.shapes, reading.layer)
        case ".shp":
            cause = "A .shp is only one part of a shapefile."
            cure = "Zip it together with its .shx, .dbf and .prj."
        case suffix:
            cause = f'Files of type "{suffix}" cannot be read.'
            cure = "Save it as CSV, GeoJSON, GeoPackage or a zipped shapefile."
    raise InputError(Problem(name, "", cause, cure))
