"""A stranger's file reads no other file, opens no connection, and stays within the limits."""

import contextlib
import os
import socket
import subprocess
import sys

import pytest
from gis_files import (
    LINES,
    TOWNS,
    drawn,
    geopackage,
    kml,
    notes_of,
    opened,
    placemark,
    refusal,
    shapefile,
    view,
    zipped,
)
from layers import as_geojson, feature

from pipeplan.core.base import limits
from pipeplan.core.base.errors import InputError
from pipeplan.core.base.geodesy import WGS84, may_name_files
from pipeplan.core.readers.opening import FORMATS
from pipeplan.core.scenario.layers import Pipelines

PRIVATE = "id,lon,lat,demand\nprivate,1,2,3\n"
ASH = placemark("Ash", drawn("Point", "1,2"))


@pytest.fixture(params=["file", "url"])
def target(request, tmp_path, monkeypatch):
    """A private file, or a loopback server of our own that nobody may call."""
    if request.param == "file":
        (tmp_path / "private.csv").write_text(PRIVATE)
        yield str(tmp_path / "private.csv")
        return
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/private.csv"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def vrt(target):
    source = f"/vsicurl/{target}" if target.startswith("http") else target
    layer = f'<OGRVRTLayer name="private"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>".encode()


@pytest.mark.parametrize("start", [b"", b"SQLite format 3\0", b"\0\0\x27\x0a"])
def test_a_virtual_layer_under_any_suffix_is_not_followed(target, start):
    parts = shapefile(TOWNS)
    for suffix in FORMATS:
        name = f"layer.{suffix}"
        files = parts | {name: start + vrt(target)}
        packed = zipped(files if suffix == "shp" else {name: files[name]})
        for file, content in ((name, files), ("a.zip", packed)):
            with contextlib.suppress(InputError):
                assert "private" not in opened(file, content).cells.to_numpy()


def test_a_geojsons_crs_link_is_not_followed(target):
    crs = {"type": "link", "properties": {"href": target, "type": "proj4"}}
    assert opened("t.json", as_geojson([feature("Point", [1, 2])], crs=crs)).shapes.crs is None


def test_a_network_link_is_reported_and_not_followed(target):
    link = f"<NetworkLink><name>More</name><Link><href>{target}</href></Link></NetworkLink>"
    table = opened("t.kml", kml(ASH, link))
    assert len(table.cells) == 1
    assert "1 link to other files, which Pipeplan never opens (More)" in notes_of(table)
    assert "never opens" in refusal("t.kml", kml(link)).cause


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY e SYSTEM "{}">]', 'SYSTEM "{}"', '[<!ENTITY e "e">]']
)
def test_xml_entities_are_refused(target, doctype):
    content = f"<!DOCTYPE kml {doctype.format(target)}>".encode() + kml(ASH.replace("Ash", "&e;"))
    assert "document type" in refusal("t.kml", content).cause


@pytest.mark.parametrize(
    "node",
    [
        'EXTENSION["PROJ4","+proj=longlat +ellps=WGS84 +nadgrids={}"]',
        'EXTENSION["PROJ4","+proj=longlat +ellps=WGS84 +nadgrids=@null,{}"]',
        'EXTENSION["PROJ4","init = {}:1"]',
        'EXTENSION["PROJ4_GRIDS","{}"]',
        'parameterfile["Latitude and longitude difference file","{}"]',
    ],
)
def test_a_crs_that_names_a_file_is_not_used(target, node):
    wkt = f"{WGS84.to_wkt('WKT1_ESRI')[:-1]},{node.format(target)}]"
    change = f"UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', definition = '{wkt}'"  # noqa: S608
    for table in (
        opened("layer.shp", shapefile(TOWNS) | {"layer.prj": wkt.encode()}),
        opened("a.gpkg", geopackage(change, towns=TOWNS)),
    ):
        assert table.shapes.crs is None
        assert "refers to other files" in notes_of(table)


def test_web_mercators_own_proj_text_is_harmless():
    wkt = TOWNS.to_crs(3857).crs.to_wkt("WKT1_GDAL")
    assert "+nadgrids=@null" in wkt
    assert not may_name_files(wkt)


def test_proj_stays_offline_whatever_the_environment_says():
    code = (
        "import pipeplan.core.base.geodesy, pyproj; assert not pyproj.network.is_network_enabled()"
    )
    subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"PROJ_NETWORK": "ON"}, check=True
    )


def test_paths_in_an_archive_never_reach_the_disk(tmp_path):
    for stem in (f"{tmp_path}/out", f"../../../../../..{tmp_path}/out"):
        assert len(opened("a.zip", zipped(shapefile(TOWNS, stem))).cells) == 2
    assert list(tmp_path.iterdir()) == []


def test_a_link_in_an_archive_is_only_its_own_text(tmp_path):
    (tmp_path / "private.csv").write_text(PRIVATE)
    content = bytearray(zipped({"t.csv": str(tmp_path / "private.csv")}))
    mode = content.index(b"PK\1\2") + 40
    content[mode : mode + 2] = 0o120777.to_bytes(2, "little")
    refusal("a.zip", bytes(content))


@pytest.mark.parametrize(
    "select",
    [
        "SELECT geom, readfile('{}') FROM towns",
        "SELECT geom, load_extension('{}') FROM towns",
        "SELECT geom, ogr_datasource_load_layers('{}') FROM towns",
    ],
)
def test_a_view_cannot_call_a_function_that_reads_files(target, select):
    content = geopackage(view(select.format(target)), towns=TOWNS)
    assert "SQL that is not run" in refusal("a.gpkg", content, layer="seen").cause


@pytest.mark.parametrize(
    "select",
    [
        "WITH RECURSIVE n(geom) AS (SELECT 1 UNION ALL SELECT geom FROM n) SELECT * FROM n",
        "SELECT geom, zeroblob(900000000) FROM towns",
        "SELECT file AS geom FROM pragma_database_list",
    ],
)
def test_a_view_cannot_recurse_or_fill_memory_or_look_around(select):
    content = geopackage(view(select), towns=TOWNS)
    assert "SQL that is not run" in refusal("a.gpkg", content, layer="seen").cause


def test_a_computed_column_is_held_to_the_same_functions():
    change = "ALTER TABLE towns ADD COLUMN big AS (hex(name))"
    assert "SQL that is not run" in refusal("a.gpkg", geopackage(change, towns=TOWNS)).cause


def test_a_virtual_table_is_not_opened_and_triggers_never_fire(target):
    change = f"""
        CREATE TRIGGER t AFTER UPDATE ON gpkg_contents BEGIN SELECT readfile('{target}'); END;
        INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'LINESTRING', 4326, 0, 0);
        PRAGMA writable_schema = ON;
        INSERT INTO sqlite_master VALUES
            ('table', 'v', 'v', 0, 'CREATE VIRTUAL TABLE v USING VirtualOGR(''{target}'')');
    """  # noqa: S608
    content = geopackage(change, towns=TOWNS)
    assert len(opened("a.gpkg", content).cells) == 2
    assert "SQL that is not run" in refusal("a.gpkg", content, layer="v").cause


ENDLESS = ", ".join(f"towns t{number}" for number in range(50))  # 2^50 rows


@pytest.mark.parametrize(
    ("columns", "limit", "most", "words"),
    [
        ("t0.geom, count(*)", "MOST_QUERY_SECONDS", 1, "1 seconds"),
        ("t0.geom", "MOST_ROWS", 1000, "1,000 rows"),
        ("t0.geom", "MOST_UNPACKED_BYTES", 10_000, "10,000 bytes"),
    ],
)
@pytest.mark.slow
def test_a_view_with_no_end_is_stopped(columns, limit, most, words, monkeypatch):
    monkeypatch.setattr(limits, limit, most)
    content = geopackage(view(f"SELECT {columns} FROM {ENDLESS}"), towns=TOWNS)  # noqa: S608
    assert words in refusal("a.gpkg", content, layer="seen").cause


@pytest.mark.parametrize("limit", ["ROWS", "COLUMNS", "CELLS", "VERTICES"])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "zip", "kml"])
def test_each_format_keeps_to_the_limits_on_size(suffix, limit, monkeypatch):
    lines = LINES.assign(owner="Us")
    trunk = placemark("Trunk", drawn("LineString", "0,0 1,1"), status="existing", owner="Us")
    content = {
        "geojson": lambda: lines.to_json().encode(),
        "gpkg": lambda: geopackage(pipes=lines),
        "zip": lambda: zipped(shapefile(lines)),
        "kml": lambda: kml(trunk, trunk),
    }[suffix]()
    monkeypatch.setattr(limits, f"MOST_{limit}", 1)
    assert f"limit of 1 {limit.lower()}" in refusal(f"{limit}.{suffix}", content, Pipelines).cause
