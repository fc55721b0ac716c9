"""Small GIS files made in a test, and a short way to open them."""

import contextlib
import io
import sqlite3
import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.scenario.layers import Towns

TOWNS = gpd.GeoDataFrame(
    {"id": ["007", "012"], "name": ["São João", "Açu"], "demand": [1.234, 2500.0]},
    geometry=[shapely.Point(-46, 0), shapely.Point(-45, 0)],
    crs=4326,
)
LINES = gpd.GeoDataFrame(
    {"status": ["existing", "candidate"]},
    geometry=shapely.linestrings([[(-46, -1), (-46, 0)], [(-46, 0), (-45, 0)]]),
    crs=4326,
)


def zipped(members, method=zipfile.ZIP_STORED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return content.getvalue()


def shapefile(frame, stem="layer", **options):
    """Return the parts by name."""
    with tempfile.TemporaryDirectory() as folder:
        frame.to_file(Path(folder, "part.shp"), **options)
        return {stem + path.suffix: path.read_bytes() for path in sorted(Path(folder).iterdir())}


def written(frame, suffix):
    """Return the parts, by path, of a layer in any format that a library writes."""
    options = {"gdb": {"driver": "OpenFileGDB"}}.get(suffix, {})
    frame = frame[["geometry"]] if suffix == "dxf" else frame
    with tempfile.TemporaryDirectory() as folder:
        write = frame.to_parquet if suffix == "parquet" else frame.to_file
        write(Path(folder, f"layer.{suffix}"), **options)
        paths = sorted(path for path in Path(folder).rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def dxf(entities, blocks=""):
    """Return a drawing, from codes and values with spaces between them."""
    sections = {"HEADER": "9 $DWGCODEPAGE 3 ANSI_1252", "BLOCKS": blocks, "ENTITIES": entities}
    words = " ".join(f"0 SECTION 2 {name} {body} 0 ENDSEC" for name, body in sections.items())
    return "\r\n".join([*words.split(), "0", "EOF", ""])


def geopackage(sql="", /, **layers):
    """Return a GeoPackage with some layers, changed by some SQL."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "made.gpkg")
        for name, frame in layers.items():
            frame.to_file(path, layer=name, SPATIAL_INDEX=False)
        with contextlib.closing(sqlite3.connect(path)) as database:
            database.executescript(sql)
        return path.read_bytes()


def view(select, name="seen"):
    """Return the SQL that makes a layer of points out of a query."""
    return f"""
        CREATE VIEW {name} AS {select};
        INSERT INTO gpkg_geometry_columns VALUES ('{name}', 'geom', 'POINT', 4326, 0, 0);
    """  # noqa: S608


def kml(*content):
    body = "".join(content)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'.encode()


def folder(name, *content):
    return f"<Folder><name>{name}</name>{''.join(content)}</Folder>"


def placemark(name, *content, **data):
    values = "".join(f'<Data name="{key}"><value>{v}</value></Data>' for key, v in data.items())
    extended = f"<ExtendedData>{values}</ExtendedData>" if data else ""
    return f"<Placemark><name>{name}</name>{extended}{''.join(content)}</Placemark>"


def drawn(tag, coordinates):
    return f"<{tag}><coordinates>{coordinates}</coordinates></{tag}>"


def opened(file, content, role=Towns, **keys):
    """Open one file, or the named one among several."""
    files = content if isinstance(content, dict) else {file: content}
    return open_layer(role(file=file, **keys), uploaded(files))


def refusal(*arguments, **keys):
    """Return the one problem that opening a file raises."""
    with pytest.raises(InputError) as caught:
        opened(*arguments, **keys)
    (problem,) = caught.value.problems
    return problem


def choices(problem):
    assert problem.question.key == ("layer",)
    return [value for value, _ in problem.question.choices]


def notes_of(table):
    return "\n".join(note.text for note in table.notes)


def wkt_of(table):
    return [None if shape is None else shape.wkt for shape in table.shapes]
