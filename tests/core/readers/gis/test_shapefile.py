"""Shapefiles as loose parts: what may be missing, their encodings, and damage."""

import struct

import pytest
import shapely
from gis_files import LINES, TOWNS, notes_of, opened, refusal, shapefile, wkt_of

from pipeplan.core.base.files import files_in
from pipeplan.core.readers.opening import companions, open_layer
from pipeplan.core.scenario.layers import Pipelines, Towns

NAMES = ["São João", "Açu"]


def without(parts, *suffixes):
    return {name: content for name, content in parts.items() if name[-3:] not in suffixes}


def patched(parts, suffix, at, new):
    old = parts[f"layer.{suffix}"]
    return parts | {f"layer.{suffix}": old[:at] + new + old[at + len(new) :]}


def encoded(names, codec, cpg=None, language=0):
    """Return towns whose names are stored in some encoding, whatever the file says of it."""
    stored = [name.encode(codec).decode("latin-1") for name in names]
    parts = without(shapefile(TOWNS.assign(name=stored), encoding="ISO-8859-1"), "cpg")
    return patched(parts, "dbf", 29, bytes([language])) | ({"layer.cpg": cpg} if cpg else {})


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_loose_parts_are_found_beside_the_shp(case, tmp_path):
    (tmp_path / "gis").mkdir()
    for name, content in shapefile(TOWNS, "").items():
        (tmp_path / "gis" / f"Towns.v2{case(name)}").write_bytes(content)
    table = open_layer(Towns(file=f"gis/Towns.v2{case('.shp')}"), files_in(tmp_path))
    assert table.cells["name"].tolist() == NAMES
    assert table.shapes.crs.to_epsg() == 4326
    assert table.notes == []


def test_only_a_shapefile_has_companions():
    names = ["a.shp", "a.DBF", "a.csv", "ab.prj", "a.prj"]
    assert companions("a.shp", names) == ["a.shp", "a.DBF", "a.prj"]
    assert companions("a.csv", names) == ["a.csv"]


def test_a_part_that_is_there_but_unreadable_is_not_taken_as_absent(tmp_path):
    for name, content in without(shapefile(TOWNS), "cpg").items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "layer.cpg").mkdir()
    with pytest.raises(ValueError, match=r"layer\.cpg: It cannot be read"):
        open_layer(Towns(file="layer.shp"), files_in(tmp_path))


def test_the_parts_that_are_lacking_are_named():
    parts = shapefile(TOWNS)
    assert "lacks its .dbf and .prj" in refusal("layer.shp", without(parts, "dbf", "prj")).cause
    assert "Give the .shp" in refusal("layer.dbf", parts).cure


def test_a_missing_index_is_made_again():
    table = opened("layer.shp", without(shapefile(LINES), "shx"), Pipelines)
    assert table.shapes.tolist() == LINES.geometry.tolist()
    assert "no .shx" in notes_of(table)


@pytest.mark.parametrize(
    ("names", "codec", "cpg", "language"),
    [
        (NAMES, "utf-8", b"UTF-8\r\n", 0),
        (NAMES, "utf-8", b"65001", 0),
        (NAMES, "utf-8", None, 0),
        (NAMES, "utf-8", None, 87),
        (NAMES, "cp850", None, 2),
        (NAMES, "latin-1", b"88591", 0),
        (["Œuf", "Açu"], "cp1252", None, 87),
        (["Łódź", "Plzeň"], "cp1250", b"ANSI 1250", 87),
        (["Тверь", "Омск"], "cp1251", None, 201),
    ],
)
def test_text_is_read_in_the_encoding_that_the_file_shows(names, codec, cpg, language):
    table = opened("layer.shp", encoded(names, codec, cpg, language))
    assert table.cells["name"].tolist() == names
    assert table.notes == []


@pytest.mark.parametrize(
    ("cpg", "words"), [(None, "names no encoding"), (b"UTF-8", "does not fit")]
)
def test_a_guessed_encoding_is_reported(cpg, words):
    """The last letter could be half of one in UTF-8, but no whole one shows that it is."""
    table = opened("layer.shp", encoded(["Maringá", "Ash"], "cp1252", cpg))
    assert table.cells["name"].tolist() == ["Maringá", "Ash"]
    assert words in notes_of(table)


def test_utf8_needs_no_cpg_in_any_script_or_in_a_header():
    names = ["Тверь", "東京"]
    parts = shapefile(TOWNS.assign(name=names, região=NAMES), encoding="UTF-8")
    table = opened("layer.shp", without(parts, "cpg"))
    assert (table.cells["name"].tolist(), table.cells["região"].tolist()) == (names, NAMES)
    assert table.notes == []


def test_a_letter_cut_by_the_fields_width_spoils_no_other():
    parts = encoded(["Açu", "Pará"], "utf-8")
    parts["layer.dbf"] = parts["layer.dbf"].replace("á".encode(), b"\xc3 ")
    assert opened("layer.shp", parts).cells["name"].tolist() == ["Açu", "Par\ufffd"]


def test_the_scenarios_encoding_overrules_the_files():
    parts = encoded(["Łódź", "Plzeň"], "cp1250", b"1252")
    assert opened("layer.shp", parts, encoding="windows-1250").cells["name"][1] == "Łódź"
    for wrong in ("utf-8", "utf-16", "zlib", "no such"):
        assert refusal("layer.shp", parts, encoding=wrong).question.key == ("encoding",)


def test_a_prj_may_have_accents_in_any_encoding():
    parts = shapefile(TOWNS)
    parts["layer.prj"] = parts["layer.prj"].replace(b"GCS_WGS_1984", "Géo".encode("cp1252"))
    assert opened("layer.shp", parts).shapes.crs.is_geographic


def test_measures_are_dropped():
    """A line of type 23 is one of type 3, followed by measures that may be left off."""
    parts = shapefile(LINES[:1])
    for suffix, at in (("shp", 32), ("shx", 32), ("shp", 108)):
        parts = patched(parts, suffix, at, b"\x17")
    table = opened("layer.shp", parts, Pipelines)
    assert wkt_of(table) == ["LINESTRING (-46 -1, -46 0)"]
    assert table.notes == []


def test_null_shapes_keep_their_rows():
    frame = TOWNS.set_geometry([None, shapely.Point(1, 2, 3)], crs=4326)
    assert wkt_of(opened("layer.shp", shapefile(frame))) == [None, "POINT (1 2)"]


def test_a_number_that_is_only_partly_read_is_a_warning():
    parts = shapefile(TOWNS)
    parts["layer.dbf"] = parts["layer.dbf"].replace(b"1.234", b"1,2,4")
    (note,) = opened("layer.shp", parts).notes
    assert note.warning
    assert "1,2,4" in note.text


def test_a_dbf_of_another_length_is_a_warning():
    parts = shapefile(TOWNS) | {"layer.dbf": shapefile(TOWNS[:1])["layer.dbf"]}
    assert "2 shapes but 1 row" in notes_of(opened("layer.shp", parts))


@pytest.mark.parametrize("suffix", ["shp", "shx", "dbf"])
def test_a_part_that_is_cut_short_is_refused(suffix):
    parts = shapefile(LINES)
    parts[f"layer.{suffix}"] = parts[f"layer.{suffix}"][:-6]
    assert "damaged" in str(refusal("layer.shp", parts, Pipelines))


@pytest.mark.parametrize(
    ("suffix", "at", "claim", "words"),
    [
        ("dbf", 4, struct.pack("<I", 10**9), "2,000,000 rows"),
        ("shx", 24, struct.pack(">I", 4 * 10**9), "2,000,000 rows"),
        ("shx", 104, struct.pack(">I", 10**9), "damaged"),
        ("shp", 148, struct.pack("<I", 10**9), "damaged"),  # the first line's vertices
        ("shp", 144, struct.pack("<I", 10**9), "damaged"),  # and its parts
    ],
)
def test_a_header_that_claims_a_billion_is_refused(suffix, at, claim, words):
    parts = patched(shapefile(LINES), suffix, at, claim)
    assert words in refusal("layer.shp", parts, Pipelines).cause
