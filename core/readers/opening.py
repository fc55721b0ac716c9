"""Open a layer in any format."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import Files, MissingFileError, base_name, suffix_of
from pipeplan.core.readers.archives import is_litter, read_archive
from pipeplan.core.readers.gis.geojson import GEOJSON_FORMATS, read_geojson
from pipeplan.core.readers.gis.geopackage import read_geopackage
from pipeplan.core.readers.gis.kml import read_kml
from pipeplan.core.readers.gis.shapefile import SHAPEFILE_PARTS, read_shapefile
from pipeplan.core.readers.table import Reading, Table
from pipeplan.core.readers.tables.plain_tables import TABLE_FORMATS, read_table
from pipeplan.core.readers.zips import Unpacker
from pipeplan.core.scenario.layers import Layer, LineLayer, PointLayer, TableFile, Terrain

# The suffixes of the files that a scenario may name.
FORMATS = (*TABLE_FORMATS, *GEOJSON_FORMATS, "gpkg", "kml", "kmz", "shp", "zip")


def open_layer(spec: TableFile, files: Files) -> Table:
    """Read all the rows of a layer."""
    reading = Reading(_shapes_wanted(spec), spec.layer, spec.encoding, spec.header_row)
    parts = tuple((suffix_of(name), content) for name, content in parts_of(spec, files).items())
    table = _open(base_name(spec.file), parts, reading)
    if table.cells.index.empty:
        raise InputError(Fault(table.file, "", "The layer has no rows.", "Export it again."))
    return replace(table, decimal=spec.decimal, notes=list(table.notes))


def parts_of(spec: TableFile, files: Files) -> dict[str, bytes]:
    """Return a layer's file by name, and then the other parts if it is a shapefile."""
    parts = {spec.file: files(spec.file)}
    for name in _possible_companions(spec.file):
        if suffix_of(name) not in map(suffix_of, parts):
            with contextlib.suppress(MissingFileError):
                parts[name] = files(name)
    return parts


def companions(name: str, available: Iterable[str]) -> list[str]:
    """Return those of some file names that belong to the named file, itself included."""
    own = {name, *_possible_companions(name)}
    return [other for other in available if other in own]


def _possible_companions(name: str) -> list[str]:
    parts = SHAPEFILE_PARTS[1:] if suffix_of(name) == "shp" else ()
    return [name[:-3] + suffix for part in parts for suffix in (part, part.upper())]


def _shapes_wanted(spec: TableFile) -> str:
    if isinstance(spec, PointLayer):
        return "Point"
    crossed = isinstance(spec, Terrain) and spec.cost_per_crossing is not None
    if isinstance(spec, LineLayer) or crossed:
        return "Line"
    return "Polygon" if isinstance(spec, Layer) else ""


@lru_cache(maxsize=8)  # the dashboard asks again at every edit
def _open(name: str, parts: tuple[tuple[str, bytes], ...], reading: Reading) -> Table:
    suffix, content = parts[0]
    if suffix == "shp" and content:
        return read_shapefile(name, "", dict(parts), reading)
    return _read(Unpacker(), 1, name, content, reading)


def _read(unpacker: Unpacker, depth: int, name: str, content: bytes, reading: Reading) -> Table:
    if not content:
        raise InputError(Fault(name, "", "The file is empty.", "Export it again."))
    suffix, zipped = suffix_of(name), content.startswith(b"PK")
    if suffix in TABLE_FORMATS:
        unpacker.check(name, content)
        return read_table(name, content, reading)
    if suffix in GEOJSON_FORMATS:
        return read_geojson(name, content, reading)
    if suffix == "gpkg":
        return read_geopackage(name, content, reading)
    if suffix in {"kml", "kmz"} and not zipped:  # each is often saved under the other's suffix
        return read_kml(name, content, reading)
    if suffix in {"kml", "kmz", "zip"}:
        cure = "Unpack it, and give the layer itself."
        limits.refuse_above(limits.MOST_ARCHIVE_DEPTH, depth, "archives in each other", name, cure)
        members = dict(unpacker.unpack(name, content, _is_readable))
        return read_archive(name, members, reading, partial(_read, unpacker, depth + 1))
    if suffix in SHAPEFILE_PARTS:
        cause, cure = f"A .{suffix} is only one part of a shapefile.", "Give the .shp with it."
    else:
        cause = f'Files of type ".{suffix}" cannot be read.' if suffix else "It has no suffix."
        cure = "Save it as CSV, Excel, GeoJSON, GeoPackage, KML or a shapefile, zipped or not."
    raise InputError(Fault(name, "", cause, cure))


def _is_readable(path: str) -> bool:
    return suffix_of(path) in {*FORMATS, *SHAPEFILE_PARTS} and not is_litter(path)
