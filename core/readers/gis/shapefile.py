"""Read a shapefile from the contents of its parts."""

import struct
from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pyogrio

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.geodesy import may_name_files
from pipeplan.core.base.words import counted, in_words
from pipeplan.core.readers.gis.dbf import count_records, decoded
from pipeplan.core.readers.gis.features import (
    EXPORT_AGAIN,
    UNSAFE_CRS,
    faulty_features,
    feature_table,
)
from pipeplan.core.readers.gis.gdal import gdal_folder
from pipeplan.core.readers.table import Reading, Table
from pipeplan.solver.arrays import Ints

SHAPEFILE_PARTS = ("shp", "shx", "dbf", "prj", "cpg")

_MAGIC = b"\0\0\x27\x0a"
_HEADER_BYTES = 100
_KINDS = {1: "Point", 8: "Point", 3: "Line", 5: "Polygon"}  # by the type's last digit
_MULTIPATCH = 31
_BAD_DBF = "Its .dbf is damaged or incomplete."

Parts = Mapping[str, bytes]  # by suffix


def shapefile_kinds(shp: bytes) -> set[str]:
    """Return the kind of shapes that a .shp declares, if any."""
    code = int.from_bytes(shp[32:36], "little")
    kind = "Polygon" if code == _MULTIPATCH else _KINDS.get(code % 10)
    return {kind} if kind else set()


def read_shapefile(name: str, place: str, parts: Parts, reading: Reading) -> Table:
    """Read a shapefile. `place` is its path within an archive, if it is in one."""
    checked, vertices, records = _checked(name, place, parts)
    frame, remarks = _read_with_gdal(name, checked)
    shapes = frame.geometry
    if len(lost := frame.index[shapes.isna() & (vertices[frame.index] > 0)]):
        raise faulty_features(name, list(lost + 1), "The shape is damaged.")
    if len(frame.columns) == 1 and parts["dbf"][32:33] != b"\r":  # GDAL passed over its fields
        raise InputError(Fault(name, place, _BAD_DBF, EXPORT_AGAIN))
    columns, guess = _columns(name, frame, parts, reading.encoding)
    table = feature_table(name, columns, shapes.tolist(), shapes.crs, reading.shapes)
    table.note(guess, warning=bool(parts.get("cpg")))
    if not parts.get("shx"):
        table.note("It has no .shx, so that index was made again from the .shp.")
    if "prj" in parts and "prj" not in checked:
        table.note(UNSAFE_CRS, warning=True)
    if records != len(vertices):
        counts = f"{counted(len(vertices), 'shape')} but {counted(records, 'row')} in its .dbf"
        table.note(f"It has {counts}, so the two may not belong together.", warning=True)
    if remarks:
        said = f"{counted(len(remarks), 'warning')}: {' '.join(remarks[:3])}"
        table.note(f"Reading it gave {said}", warning=True)
    return table


def _checked(name: str, place: str, parts: Parts) -> tuple[Parts, Ints, int]:
    """Return the parts that GDAL may have, each shape's vertices, and the number of rows."""

    def damaged(cause: str) -> InputError:
        return InputError(Fault(name, place, cause, EXPORT_AGAIN))

    if "dbf" not in parts:
        lacking = in_words([f".{part}" for part in ("shx", "dbf", "prj") if part not in parts])
        cause = f"A .shp is only one part of a shapefile, and this one lacks its {lacking}."
        cure = "Give all its files together, side by side or in one zip."
        raise InputError(Fault(name, place, cause, cure))
    shp = parts["shp"]
    if not shp.startswith(_MAGIC) or len(shp) < _HEADER_BYTES:
        raise damaged("It is damaged: it does not begin as a .shp does.")
    shx = parts.get("shx") or _index_of(name, shp)
    if (vertices := _count_vertices(name, shp, shx)) is None:
        raise damaged("It is damaged or incomplete, or its .shx belongs to another file.")
    limits.refuse_above(limits.MOST_VERTICES, int(vertices.sum()), "vertices", name)
    if (records := count_records(name, parts["dbf"])) is None:
        raise damaged(_BAD_DBF)
    checked = {"shp": shp, "shx": shx, "dbf": parts["dbf"]}
    # GDAL takes only UTF-8. Accents can be only in names, which change no coordinate.
    wkt = parts.get("prj", b"").decode("utf-8-sig", errors="replace")
    if "prj" in parts and not may_name_files(wkt):
        checked["prj"] = wkt.encode()
    return checked, vertices, records


def _index_of(name: str, shp: bytes) -> bytes:
    """Make a .shx: for each record, its start and its length in units of two bytes."""
    entries, at = [], _HEADER_BYTES
    while at + 8 <= len(shp):
        (length,) = struct.unpack_from(">I", shp, at + 4)
        entries.append(struct.pack(">II", at // 2, length))
        limits.refuse_above(limits.MOST_ROWS, len(entries), "rows", name)
        at += 8 + 2 * length
    size = struct.pack(">I", _HEADER_BYTES // 2 + 4 * len(entries))
    return b"".join([shp[:24], size, shp[28:_HEADER_BYTES], *entries])


def _count_vertices(name: str, shp: bytes, shx: bytes) -> Ints | None:
    """Return the vertices of each record; None if the index or a record claims too much."""
    count = (2 * int.from_bytes(shx[24:28], "big") - _HEADER_BYTES) // 8
    limits.refuse_above(limits.MOST_ROWS, count, "rows", name)
    if not shx.startswith(_MAGIC) or not 0 <= 8 * count <= len(shx) - _HEADER_BYTES:
        return None
    index = np.frombuffer(shx[_HEADER_BYTES:], ">u4", 2 * count)
    start, length = 2 * index.astype(np.int64).reshape(-1, 2).T
    # The sum catches entries that all point at one large record. Some count their header too.
    if (start + length > len(shp)).any() or length.sum() > len(shp):
        return None
    content = np.frombuffer(shp, np.uint8)

    def whole(offset: int) -> Ints:
        four = content.take(start[:, None] + 8 + offset + np.arange(4), mode="clip")
        return four.view("<u4").ravel().astype(np.int64)

    code = np.where(length > 0, whole(0), 0)
    single, multipoint = np.isin(code, [1, 11, 21]), np.isin(code, [8, 18, 28])
    vertices = np.select([code == 0, single, multipoint], [0, 1, whole(36)], whole(40))
    return None if (16 * vertices > length).any() else vertices


def _read_with_gdal(name: str, parts: Parts) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Read text as Latin-1, which keeps every byte for `decoded`."""
    with gdal_folder(name) as (folder, remarks):
        for suffix, content in parts.items():
            (folder / f"layer.{suffix}").write_bytes(content)
        frame = pyogrio.read_dataframe(
            folder / "layer.shp",
            encoding="ISO-8859-1",
            force_2d=True,
            fid_as_index=True,
            on_invalid="fix",
        )
    return frame, remarks


def _columns(
    name: str, frame: gpd.GeoDataFrame, parts: Parts, encoding: str | None
) -> tuple[dict[str, list[Any]], str]:
    """Return the attributes with their text decoded, and a note if that took a guess."""
    attributes = frame.drop(columns=frame.geometry.name)
    columns: list[list[Any]] = [[title, *column.tolist()] for title, column in attributes.items()]
    texts = {v for column in columns for v in column if isinstance(v, str) and not v.isascii()}
    words, guess = decoded(name, texts, parts["dbf"], parts.get("cpg", b""), encoding)
    recoded = ([words.get(value, value) for value in column] for column in columns)
    return {title: values for title, *values in recoded}, guess
