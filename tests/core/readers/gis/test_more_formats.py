"""The formats that GIS departments hand over: loose, zipped, and as people save them."""

import datetime as dt
from decimal import Decimal

import pandas as pd
import pytest
from gis_files import LINES, TOWNS, choices, dxf, notes_of, opened, refusal, wkt_of, written, zipped

from pipeplan.core.base.files import files_in, uploaded
from pipeplan.core.readers.opening import open_layer, parts_of
from pipeplan.core.scenario import presets
from pipeplan.core.scenario.layers import Pipelines, Towns
from pipeplan.core.workspace.open_scenario import OpenScenario

SUFFIXES = ["gdb", "fgb", "parquet", "tab", "mif", "gml"]


@pytest.mark.parametrize("crs", [4326, 3857])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format_gives_the_same_towns_loose_or_zipped(suffix, crs):
    parts = written(TOWNS.to_crs(crs), suffix)
    packed = zipped({f"GIS/{name.upper()}": content for name, content in parts.items()})
    loose = [] if suffix == "gdb" else [opened(f"layer.{suffix}", parts)]
    for table in [opened("a.zip", packed), *loose]:
        order = table.cells.sort_values("id").index
        assert table.cells["id"][order].tolist() == ["007", "012"]
        assert table.cells["name"][order].tolist() == ["São João", "Açu"]
        assert table.numbers("demand")[order].tolist() == [1.234, 2500]
        assert table.shapes.to_crs(4326).x[order].tolist() == pytest.approx([-46, -45], abs=1e-5)
        assert table.notes == []


@pytest.mark.parametrize("suffix", ["gpkg", "gdb", "fgb", "parquet", "tab"])
def test_a_date_has_a_time_only_where_there_is_one(suffix):
    moments = pd.to_datetime(["2030-01-02 00:00", "2031-03-04 05:06"])
    cells = opened("a.zip", zipped(written(TOWNS.assign(due=moments), suffix))).cells
    assert sorted(cells["due"]) == ["2030-01-02", "2031-03-04 05:06:00"]


@pytest.mark.parametrize(("suffix", "length"), [("shp", 10), ("tab", 31), ("gpkg", None)])
def test_a_table_says_where_its_format_cuts_names(suffix, length):
    assert opened(f"layer.{suffix}", written(TOWNS, suffix)).name_length == length


def test_a_geodatabase_folder_is_stored_as_one_file_that_opens_again(tmp_path):
    for name, frame in (("towns", TOWNS), ("pipes", LINES)):
        frame.to_file(tmp_path / "all.gdb", layer=name, driver="OpenFileGDB")
    spec = Pipelines(file="all.gdb")
    stored = parts_of(spec, files_in(tmp_path))
    assert list(stored) == ["all.gdb"]
    for files in (files_in(tmp_path), uploaded(stored)):
        assert open_layer(spec, files).cells["status"].tolist() == ["existing", "candidate"]
        assert open_layer(Towns(file="all.gdb", layer="towns"), files).cells["id"][1] == "007"


@pytest.mark.parametrize(("suffix", "part"), [("tab", "map"), ("tab", "dat"), ("mif", "mid")])
def test_a_missing_part_of_a_mapinfo_table_is_named(suffix, part):
    parts = written(TOWNS, suffix)
    del parts[f"layer.{part}"]
    assert f"lacks its .{part}" in refusal(f"layer.{suffix}", parts).cause


def test_mapinfo_text_is_read_in_the_character_set_that_it_names():
    head = (
        'Version 300\nCharset "WindowsCyrillic"\nDelimiter ","\nCoordSys Earth Projection 1, 104\n'
    )
    mif = f"{head}Columns 1\n name Char(20)\nData\nPoint 1 2\n".encode()
    table = opened("t.mif", {"t.mif": mif, "t.mid": '"Омск"\n'.encode("cp1251")})
    assert table.cells["name"].tolist() == ["Омск"]


@pytest.mark.parametrize("suffix", ["tab", "mif", "gml", "gpkg"])
def test_an_upload_keeps_a_layers_parts_together(suffix):
    parts = written(LINES, suffix) | ({"layer.gpkg-wal": b""} if suffix == "gpkg" else {})
    scenario = OpenScenario(presets.blank())
    scenario.upload_files("pipelines", parts | {"layer.gpkg-shm": b"x", "layer.gfs": b"x"})
    assert (scenario.file_of("pipelines"), scenario.layer_files()) == (f"layer.{suffix}", parts)


@pytest.mark.parametrize(
    ("srs", "position"),
    [
        ("urn:ogc:def:crs:EPSG::4674", "2 1"),
        ("http://www.opengis.net/def/crs/EPSG/0/4326", "2 1"),
        ("EPSG:4326", "1 2"),
    ],
)
def test_gml_with_no_schema_has_the_axes_of_its_srs_name(srs, position):
    point = f'<gml:Point srsName="{srs}"><gml:pos>{position}</gml:pos></gml:Point>'
    text = (
        '<?xml version="1.0" encoding="windows-1250"?>'
        '<Towns xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><town><id>007</id>'
        f"<name>Łódź</name><at>{point}</at></town></gml:featureMember></Towns>"
    )
    table = opened("t.gml", text.encode("cp1250"))
    assert (wkt_of(table), table.shapes.crs.is_geographic) == (["POINT (1 2)"], True)
    assert table.cells.loc[1].to_dict() == {"id": "007", "name": "Łódź"}


SQUARE = "0 LWPOLYLINE 8 Região 90 4 70 1 10 0 20 0 10 2 20 0 10 2 20 2 10 0 20 2"


@pytest.mark.parametrize("codec", ["cp1252", "utf-8"])
def test_a_dxf_gives_its_layers_names_and_a_closed_line_serves_as_an_area(codec):
    content = dxf(SQUARE).replace("\r", " \r").encode(codec)
    table = opened("p.dxf", content, Pipelines)
    assert (table.cells["Layer"][1], table.shapes[1].length, table.notes) == ("Região", 8, [])
    assert table.shapes[1].geom_type == "LineString"
    assert opened("p.dxf", content).shapes[1].area == 4


def test_entities_of_a_dxf_that_cannot_be_read_are_a_warning():
    (note,) = opened("p.dxf", dxf(f"{SQUARE} 0 AECC_PIPE 8 Gas").encode(), Pipelines).notes
    assert note.warning
    assert "AECC_PIPE (1)" in note.text


def test_parquet_keeps_decimals_and_with_no_shapes_is_a_plain_table():
    frame = pd.DataFrame({"demand": [Decimal("1.234")], "due": [dt.date(2030, 1, 2)]})
    table = opened("t.parquet", frame.to_parquet())
    assert (table.numbers("demand")[1], table.cells["due"][1]) == (1.234, "2030-01-02")
    assert table.shapes is None


def test_a_drawing_in_an_archive_never_takes_the_place_of_a_usual_file():
    drawing = {"plan.dxf": dxf(SQUARE).encode()}
    assert (
        opened("a.zip", zipped(drawing | {"p.json": LINES.to_json()}), Pipelines).file
        == "a.zip/p.json"
    )
    problem = refusal("a.zip", zipped(drawing | {"p.csv": "from,to\na,b"}), Pipelines)
    assert choices(problem) == ["plan.dxf", "p.csv"]


def test_the_frame_of_a_drawings_sheet_is_no_pipe():
    table = opened(
        "p.dxf", dxf(f"{SQUARE} 0 LINE 67 1 8 A3 10 0 20 0 11 9 21 0").encode(), Pipelines
    )
    assert table.cells["Layer"].tolist() == ["Região"]
    assert "paper space" in notes_of(table)


def test_gml_in_two_coordinate_systems_is_refused():
    head, _, tail = written(LINES, "gml")["layer.gml"].rpartition(b"::4326")
    assert "several coordinate systems" in refusal("p.gml", head + b"::31983" + tail).cause


def test_a_mif_that_is_cut_short_is_refused():
    parts = written(TOWNS, "mif")
    parts["layer.mif"] = parts["layer.mif"].rpartition(b"Point")[0]
    assert "incomplete" in refusal("layer.mif", parts).cause


def test_a_long_number_that_is_rounded_is_reported():
    parts = written(TOWNS.assign(code=pd.array([2**60 + 1, None], dtype="Int64")), "fgb")
    assert '"code" were rounded' in notes_of(opened("layer.fgb", parts))
