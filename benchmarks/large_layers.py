"""Archives, tables and GIS files that pass a limit, each as the towns of a scenario."""

import contextlib
import math
import sqlite3
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
import xlsxwriter

from pipeplan.benchmarks.large_files import (
    Arguments,
    Trial,
    numbered,
    repeated,
    scenario,
    sparse,
    written,
)

BEYOND_THE_CAP = {
    "MOST_QUERY_SECONDS": "It is reached only after more than 5 s.",
    "MOST_WORKBOOK_SECONDS": "It is reached only after more than 5 s.",
    "MOST_RASTER_SECONDS": "It is reached only after more than 5 s.",
    "MOST_READING_BYTES": "It is reached only with more than 1 GB.",
}
_TOWN = "id,lon,lat,demand\na,0,0,1\n"
_POINT = '{"type":"Point","coordinates":[0,0]}'
_FEATURE = '{"type":"Feature","properties":{"demand":1},"geometry":%s}'
_PLACEMARK = "<Placemark><Point><coordinates>0,0</coordinates></Point></Placemark>"
_COUNTING = "WITH RECURSIVE n(k) AS (SELECT 2 UNION ALL SELECT k + 1 FROM n WHERE k < ?)"


def _zip(path: Path, members: Iterable[tuple[str, Iterable[bytes]]]) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, runs in members:
            with archive.open(name, "w", force_zip64=True) as member:
                member.writelines(runs)
    return path


def _unpacked(folder: Path, count: int) -> Path:
    return _zip(folder / "a.zip", [("a.csv", map(str.encode, repeated("0", count)))])


def _files(folder: Path, count: int) -> Path:
    return _zip(folder / "a.zip", ((f"{k}.csv", [_TOWN.encode()]) for k in range(count)))


def _archives(folder: Path, count: int) -> Path:
    path = written(folder / "a.csv", _TOWN)
    for level in range(count):
        path = _zip(folder / f"{level}.zip", [(path.name, [path.read_bytes()])])
    return path


def _kml(folder: Path, *parts: Iterable[str]) -> Path:
    """Write a file with five elements of its own, and some more at the third level."""
    start = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
    return written(folder / "a.kml", start, _PLACEMARK, *parts, "</Document></kml>")


def _folders(folder: Path, count: int) -> Arguments:
    """Count the top level as one of them."""
    path = _kml(folder, numbered(f"<Folder><name>#</name>{_PLACEMARK}</Folder>", count - 1))
    return scenario(folder, path, 'towns.layer = "10000"')


def _geojson(folder: Path, *features: Iterable[str]) -> Path:
    start = '{"type":"FeatureCollection","features":['
    return written(folder / "a.geojson", start, *features, "]}")


def _geojson_levels(folder: Path, count: int) -> Path:
    lists = "[" * (count - 4) + "]" * (count - 4)
    return _geojson(folder, _FEATURE.replace(":1", f':1,"a":{lists}') % _POINT)


def _geojson_vertices(folder: Path, count: int) -> Path:
    start, end = (_FEATURE % '{"type":"MultiPoint","coordinates":[@[0,0]]}').split("@")
    return _geojson(folder, start, repeated("[0,0],", count - 1), end)


def _wkt(folder: Path, *shape: Iterable[str]) -> Path:
    return written(folder / "a.csv", 'id,demand,wkt\na,1,"', *shape, '"\n')


def _csv(folder: Path, rows: int, columns: int) -> Path:
    header = numbered(",c#", columns - 3)
    lines = repeated("0,0,1" + ",1" * (columns - 3) + "\n", rows)
    return written(folder / "a.csv", "lon,lat,demand", header, "\n", lines)


def _workbook(folder: Path, count: int) -> Path:
    """Write a sheet whose last cell is far from its first."""
    with xlsxwriter.Workbook(path := folder / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["lon", "lat", "demand"])
        sheet.write(math.ceil(count / 100), 99, 1)
    return path


def _saved(path: Path, shapes: Iterable[shapely.Geometry]) -> Path:
    layer = gpd.GeoDataFrame(geometry=list(shapes), crs="EPSG:4326").assign(demand=1)
    layer.to_file(path, SPATIAL_INDEX="NO")
    return path


def _geopackage_rows(folder: Path, count: int) -> Path:
    path = _saved(folder / "a.gpkg", [shapely.Point(0, 0)])
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        copies = "INSERT INTO a SELECT k, geom, demand FROM n, a WHERE fid = 1"
        database.execute(f"{_COUNTING} {copies}", [count])
    return path


def _parquet_rows(folder: Path, count: int) -> Path:
    layer = gpd.GeoDataFrame(geometry=[shapely.Point(0, 0)], crs="EPSG:4326")
    layer.iloc[np.zeros(count, dtype=int)].to_parquet(path := folder / "a.parquet", index=False)
    return path


def _geopackage_layers(folder: Path, count: int) -> Path:
    path = _saved(folder / "a.gpkg", [shapely.Point(0, 0)])
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        for name in (f"a{number}" for number in range(1, count)):
            database.execute(f"CREATE TABLE {name} AS SELECT * FROM a")  # noqa: S608
            listing = "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES (?, ?, ?)"
            database.execute(listing, [name, "features", 4326])
            shapes = "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 'POINT', 4326, 0, 0)"
            database.execute(shapes, [name])
    return path


def _collections(folder: Path, count: int) -> Path:
    """Write the shape's bytes, as GDAL would not: a header, the collections and a point."""
    shape = b"GP\0\1\xe6\x10\0\0" + b"\1\7\0\0\0\1\0\0\0" * count + shapely.Point(0, 0).wkb
    path = _saved(folder / "a.gpkg", [shapely.GeometryCollection([shapely.Point(0, 0)])])
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE a SET geom = ?", [shape])
    return path


def _lines(path: Path, vertices: int) -> Path:
    line = shapely.LineString(np.linspace((0, 0), (1, 1), 1000))
    return _saved(path, [line] * math.ceil(vertices / 1000))


def _raster(folder: Path, count: int) -> Arguments:
    """Write empty cells that lie wholly between the two towns."""
    columns = math.isqrt(count)
    rows, side = math.ceil(count / columns), 0.05 / columns
    where = {"crs": "EPSG:4326", "transform": rasterio.Affine(side, 0, 0.025, 0, -side, 0.005)}
    layout = {"dtype": "float32", "sparse_ok": True}
    with rasterio.open(folder / "a.tif", "w", "GTiff", columns, rows, 1, **where, **layout):
        return scenario(folder, rest='terrain = [{ file = "a.tif", raster = "height" }]')


def _trial(limit: str, write: Callable[[Path, int], Path], words: str = "") -> Trial:
    return Trial(f"MOST_{limit}", lambda at, count: scenario(at, write(at, count)), words)


TRIALS = {
    "bytes, layer": _trial("FILE_BYTES", lambda f, n: sparse(f / "a.csv", n)),
    "bytes when unpacked": _trial("UNPACKED_BYTES", _unpacked),
    "files in an archive": _trial("ARCHIVE_ENTRIES", _files),
    "archives in each other": _trial("ARCHIVE_DEPTH", _archives),
    "layers, archive": _trial("LAYERS", _files),
    "layers, GeoPackage": _trial("LAYERS", _geopackage_layers),
    "layers, KML": Trial("MOST_LAYERS", _folders),
    "levels, GeoJSON": _trial("DEPTH", _geojson_levels),
    "levels, XML": _trial("DEPTH", lambda f, n: _kml(f, "<a>" * (n - 2), "</a>" * (n - 2))),
    "levels, collections": _trial("DEPTH", _collections),
    "levels, WKT": _trial(
        "WKT_DEPTH", lambda f, n: _wkt(f, "GEOMETRYCOLLECTION(" * (n - 1), "POINT(0 0", ")" * n)
    ),
    "elements, XML": _trial("XML_ELEMENTS", lambda f, n: _kml(f, repeated("<a/>", n - 5))),
    "bytes in an XML tag": _trial(
        "XML_TAG_BYTES", lambda f, n: _kml(f, '<a b="', repeated("c", n - 9), '"/>')
    ),
    "bytes in an XML comment": _trial(
        "XML_TAG_BYTES", lambda f, n: _kml(f, "<!--", repeated("c", n - 7), "-->")
    ),
    "rows, CSV": _trial("ROWS", lambda f, n: _csv(f, n, 3)),
    "rows, GeoJSON": _trial(
        "ROWS",
        lambda f, n: _geojson(f, repeated(_FEATURE % _POINT + ",", n - 1), _FEATURE % _POINT),
    ),
    "rows, KML": _trial("ROWS", lambda f, n: _kml(f, repeated(_PLACEMARK, n - 1))),
    "rows, GeoPackage": _trial("ROWS", _geopackage_rows),
    "rows, GeoParquet": _trial("ROWS", _parquet_rows),
    "columns, CSV": _trial("COLUMNS", lambda f, n: _csv(f, 1, n)),
    "cells, CSV": _trial("CELLS", lambda f, n: _csv(f, math.ceil(n / 50), 50)),
    "cells, workbook": _trial("CELLS", _workbook),
    "cells, raster": Trial("MOST_RASTER_CELLS", _raster),
    "vertices, WKT": _trial(
        "VERTICES", lambda f, n: _wkt(f, "LINESTRING(", repeated("0 0,", n - 1), "1 1)")
    ),
    # A vertex is three values, so that limit comes first.
    "vertices, GeoJSON": _trial("VERTICES", _geojson_vertices, r"limit of \d+ values"),
    "vertices, GeoPackage": _trial("VERTICES", lambda f, n: _lines(f / "a.gpkg", n)),
    "vertices, shapefile": _trial("VERTICES", lambda f, n: _lines(f / "a.shp", n)),
    "vertices, FlatGeobuf": _trial("VERTICES", lambda f, n: _lines(f / "a.fgb", n)),
}
