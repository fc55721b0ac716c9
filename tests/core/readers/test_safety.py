"""A stranger's file reads no other file, opens no connection, and stays within the limits."""

import contextlib
import os
import socket
import subprocess
import sys
from functools import partial

import pyogrio
import pytest
from gis_files import (
    LINES,
    TOWNS,
    drawn,
    dxf,
    geopackage,
    kml,
    notes_of,
    opened,
    placemark,
    refusal,
    shapefile,
    view,
    written,
    zipped,
)
from layers import as_geojson, feature

from pipeplan.core.base import limits
from pipeplan.core.base.errors import InputError
from pipeplan.core.base.geodesy import WGS84, may_name_files
from pipeplan.core.readers.confined import confined
from pipeplan.core.readers.opening import FORMATS, companions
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
    parts = shapefile(TOWNS) | written(TOWNS, "tab") | written(TOWNS, "mif")
    for suffix in FORMATS:
        name = f"layer.{suffix}"
        files = parts | {name: start + vrt(target)}
        packed = zipped({each: files[each] for each in companions(name, files)})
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
        "SELECT geom, gdal_get_pixel_value('{}', 1, 'pixel', 0, 0) FROM towns",
        "SELECT geom, BlobFromFile('{}') FROM towns",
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


@pytest.mark.parametrize("module", ["VirtualOGR", "VirtualText"])
def test_a_virtual_table_is_not_opened_and_triggers_never_fire(target, module):
    change = f"""
        CREATE TRIGGER t AFTER UPDATE ON gpkg_contents BEGIN SELECT readfile('{target}'); END;
        INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'LINESTRING', 4326, 0, 0);
        PRAGMA writable_schema = ON;
        INSERT INTO sqlite_master VALUES
            ('table', 'v', 'v', 0, 'CREATE VIRTUAL TABLE v USING {module}(''{target}'')');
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
    ],
)
@pytest.mark.slow
def test_a_view_with_no_end_is_stopped(columns, limit, most, words, monkeypatch):
    monkeypatch.setattr(limits, limit, most)
    content = geopackage(view(f"SELECT {columns} FROM {ENDLESS}"), towns=TOWNS)  # noqa: S608
    assert words in refusal("a.gpkg", content, layer="seen").cause


@pytest.mark.parametrize("limit", ["ROWS", "COLUMNS", "CELLS", "VERTICES"])
@pytest.mark.parametrize(
    "suffix", ["geojson", "kml", "gpkg", "shp", "gdb", "fgb", "parquet", "tab", "mif", "gml", "dxf"]
)
def test_each_format_keeps_to_the_limits_on_size(suffix, limit, monkeypatch):
    lines = LINES.assign(owner="Us")
    trunk = placemark("Trunk", drawn("LineString", "0,0 1,1"), status="existing", owner="Us")
    own = {"geojson": lines.to_json().encode(), "kml": kml(trunk, trunk)}
    content = zipped({f"a.{suffix}": own[suffix]} if suffix in own else written(lines, suffix))
    monkeypatch.setattr(limits, f"MOST_{limit}", 1)
    assert f"limit of 1 {limit.lower()}" in refusal(f"{limit}.zip", content, Pipelines).cause


def test_gdal_has_no_network_even_if_it_is_asked(target):
    if target.startswith("http"):
        with pytest.raises(InputError):
            confined("a", 0, 60, "", partial(pyogrio.list_layers, f"/vsicurl/{target}"))


def test_gml_follows_no_link_schema_or_gfs(target, tmp_path):
    parts = written(TOWNS, "gml")
    (tmp_path / "private.csv").write_bytes(parts["layer.gml"].replace("Açu".encode(), b"private"))
    link = f'<ogr:note xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="{target}#layer.1"/>'
    wfs = (
        f"{target}?SERVICE=WFS&amp;VERSION=1.1.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=layer"
    )
    gml = (
        parts["layer.gml"].decode().replace("layer.xsd", wfs).replace("<ogr:id>", f"{link}<ogr:id>")
    )
    include = f'<xs:include schemaLocation="{target}"/><xs:import '.encode()
    xsd = {"layer.xsd": parts["layer.xsd"].replace(b"<xs:import ", include, 1)}
    for beside in ({}, xsd, {"layer.gfs": vrt(target), "layer.resolved.gml": b""}):
        table = opened("a.zip", zipped({"layer.gml": gml} | beside), layer="layer.gml")
        assert table.cells["name"].tolist() == ["São João", "Açu"]
        assert "private" not in table.cells.to_numpy()


@pytest.mark.parametrize("part", ["layer.gml", "layer.xsd"])
def test_entities_in_gml_or_its_schema_are_refused(target, part):
    parts = written(TOWNS, "gml")
    doctype = f'?><!DOCTYPE a [<!ENTITY e SYSTEM "{target}">]>'.encode()
    parts[part] = parts[part].replace(b"?>", doctype, 1)
    assert "document type" in refusal("layer.gml", parts).cause


def test_gml_whose_crs_names_a_file_is_refused(target):
    text = written(TOWNS, "gml")["layer.gml"].decode()
    content = text.replace("urn:ogc:def:crs:EPSG::4326", f"+init={target}:1").encode()
    assert "refers to other files" in refusal("a.gml", content).cause


@pytest.mark.parametrize(
    "text",
    [
        '!Table\n!Version 100\nOpen Table "{}" Hide\nCreate View a As\nSelect * From b, c',
        '!table\nDefinition Table\nbegin_metadata\n"\\IsSeamless" = "TRUE"\nend_metadata',
    ],
)
def test_a_mapinfo_table_made_of_others_is_refused(target, text):
    parts = written(TOWNS, "tab") | {"layer.tab": text.format(target).encode()}
    assert "never opens" in refusal("layer.tab", parts).cause


def test_a_mapinfo_table_takes_its_cells_only_from_its_own_parts(target, tmp_path):
    (tmp_path / "private.csv").write_bytes(
        written(TOWNS.assign(name="private"), "tab")["layer.dat"]
    )
    parts = written(TOWNS, "tab")
    parts["layer.tab"] = parts["layer.tab"].replace(
        b"  Type", f'  File "{target}"\n  Type'.encode()
    )
    assert opened("layer.tab", parts).cells["name"].tolist() == ["São João", "Açu"]


def test_an_external_reference_of_a_dxf_is_reported_and_not_followed(target, tmp_path):
    line = "0 LINE 8 {} 10 0 20 0 11 1 21 1"
    (tmp_path / "private.csv").write_text(dxf(line.format("private")))
    block = f"0 BLOCK 2 Streets 70 4 10 0 20 0 1 {target} 0 ENDBLK"
    content = dxf(f"{line.format('Gas')} 0 INSERT 8 Gas 2 Streets 10 0 20 0", block).encode()
    table = opened("p.dxf", content, Pipelines)
    assert set(table.cells["Layer"]) == {"Gas"}
    assert f"external reference {target}" in notes_of(table)


def test_a_geodatabase_of_virtual_layers_is_not_followed(target):
    parts = written(TOWNS, "gdb")
    assert "damaged" in refusal("a.zip", zipped(dict.fromkeys(parts, vrt(target)))).cause


@pytest.mark.parametrize("suffix", ["fgb", "gdb", "parquet"])
def test_a_crs_within_a_file_that_names_another_is_not_used(target, suffix):
    crs = f"+proj=longlat +ellps=intl +nadgrids={target} +type=crs"
    content = zipped(written(TOWNS.set_crs(crs, allow_override=True), suffix))
    if suffix == "parquet":
        assert "refers to other files" in notes_of(opened("a.zip", content))
    else:
        assert "refers to other files" in refusal("a.zip", content).cause
