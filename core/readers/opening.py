"""Open a layer in any format."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import Files, MissingFileError, base_name, suffix_of
from pipeplan.core.base.language import language, speaking, tr
from pipeplan.core.readers.archives import GDB_TABLE, Parts, read_archive
from pipeplan.core.readers.gis.formats import GIS_FORMATS, MAIN_OF, read_gis
from pipeplan.core.readers.gis.geojson import GEOJSON_FORMATS, read_geojson
from pipeplan.core.readers.gis.kml import read_kml
from pipeplan.core.readers.table import Reading, Table
from pipeplan.core.readers.tables.plain_tables import TABLE_FORMATS, read_table
from pipeplan.core.readers.zips import Unpacker
from pipeplan.core.scenario.layers import Layer, LineLayer, PointLayer, TableFile, Terrain

# The suffixes of the files that a scenario may name.
FORMATS = (*TABLE_FORMATS, *GEOJSON_FORMATS, *GIS_FORMATS, "kml", "kmz", "zip")


def open_layer(spec: TableFile, files: Files) -> Table:
    """Read all the rows of a layer."""
    reading = Reading(_shapes_wanted(spec), spec.layer, spec.encoding, spec.header_row)
    parts = tuple((suffix_of(name), content) for name, content in parts_of(spec, files).items())
    table = _open(base_name(spec.file), parts, reading, language())
    if table.cells.index.empty:
        raise InputError(
            Fault(table.file, "", tr("The layer has no rows."), tr("Export it again."))
        )
    return replace(table, decimal=spec.decimal, notes=list(table.notes))


def parts_of(spec: TableFile, files: Files) -> dict[str, bytes]:
    """Return a layer's file by name, and then its other parts."""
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
    stem, _, written = name.rpartition(".")
    parts = GIS_FORMATS[main].parts if (main := written.lower()) in GIS_FORMATS else ()
    return [f"{stem}.{each}" for p in parts for each in (p, p.upper(), p.replace(main, written))]


def _shapes_wanted(spec: TableFile) -> str:
    if isinstance(spec, PointLayer):
        return "Point"
    if isinstance(spec, LineLayer) or (isinstance(spec, Terrain) and spec.is_of_lines):
        return "Line"
    return "Polygon" if isinstance(spec, Layer) else ""


@lru_cache(maxsize=8)  # the dashboard asks again at every edit
def _open(name: str, parts: tuple[tuple[str, bytes], ...], reading: Reading, code: str) -> Table:
    with speaking(code):  # which is part of the key, since the notes hold words
        return _read(Unpacker(), 1, name, dict(parts), reading)


def _read(unpacker: Unpacker, depth: int, name: str, parts: Parts, reading: Reading) -> Table:
    if not any(parts.values()) and suffix_of(name) != "shp":  # then its other parts are asked for
        raise InputError(Fault(name, "", tr("The file is empty."), tr("Export it again.")))
    content = parts.get(suffix := suffix_of(name), b"")
    if suffix in TABLE_FORMATS:
        unpacker.check(name, content)
        return read_table(name, content, reading)
    if suffix in GEOJSON_FORMATS:
        return read_geojson(name, content, reading)
    if suffix in {"kml", "kmz"} and not content.startswith(b"PK"):  # often under the other's suffix
        return read_kml(name, content, reading)
    if suffix in {"kml", "kmz", "zip", "gdb"} and content:  # a .gdb folder comes to us as a zip
        cure = tr("Unpack it, and give the layer itself.")
        limits.refuse_above(
            limits.MOST_ARCHIVE_DEPTH, depth, tr("archives in each other"), name, cure
        )
        members = unpacker.unpack(name, content, _is_readable)
        return read_archive(name, members, reading, partial(_read, unpacker, depth + 1))
    if suffix in GIS_FORMATS:
        return read_gis(name, parts, reading)
    cause = (
        tr('Files of type ".{suffix}" cannot be read.', suffix=suffix)
        if suffix
        else tr("It has no suffix.")
    )
    cure = tr("Save it as CSV, Excel, GeoPackage, GeoJSON, a shapefile or DXF. Zip a .gdb folder.")
    if main := MAIN_OF.get(suffix):
        cause = tr(
            "A .{suffix} is only one part of {whole}.",
            suffix=suffix,
            whole=tr(GIS_FORMATS[main].title),
        )
        cure = tr("Give the .{main} with it.", main=main)
    raise InputError(Fault(name, "", cause, cure))


def _is_readable(path: str) -> bool:
    known = suffix_of(path) in {*FORMATS, *MAIN_OF} or GDB_TABLE.fullmatch(base_name(path))
    litter = base_name(path).startswith(("._", "~$"))  # what macOS and Office leave beside a file
    return bool(known) and not path.endswith("/") and not litter
