"""Zip archives: finding the layer in one, and the limits on unpacking."""

import struct
import tracemalloc
import unicodedata
import zipfile

import pytest
from gis_files import (
    LINES,
    TOWNS,
    choices,
    geopackage,
    notes_of,
    opened,
    refusal,
    shapefile,
    zipped,
)

from pipeplan.core.base import limits
from pipeplan.core.scenario.layers import DemandTable, Pipelines

IDS = ["007", "012"]
METHODS = [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
CSV = b"id,lon,lat,demand\n007,1,2,3\n012,4,5,6\n"


def ids(*arguments, **keys):
    return opened(*arguments, **keys).cells["id"].tolist()


def patched(content, at, new):
    """Change a field of the first entry in an archive's directory."""
    start = content.index(b"PK\1\2") + at
    return content[:start] + new + content[start + len(new) :]


@pytest.mark.parametrize("method", METHODS)
def test_every_usual_method_of_packing_is_read(method):
    assert ids("a.zip", zipped(shapefile(TOWNS), method)) == IDS


def test_parts_may_differ_in_case_and_lie_in_a_windows_folder():
    parts = shapefile(TOWNS, "GIS\\Towns")
    mixed = {
        name.upper() if name.endswith(("shp", "prj")) else name: v for name, v in parts.items()
    }
    table = opened("a.zip", zipped(mixed))
    assert table.cells["id"].tolist() == IDS
    assert table.shapes.crs.to_epsg() == 4326


@pytest.mark.parametrize(
    "members",
    [
        lambda: shapefile(TOWNS, "t") | shapefile(LINES, "p") | {"t.csv": "x", "bad.zip": "x"},
        lambda: {"t.zip": zipped(shapefile(TOWNS)), "p.zip": zipped(shapefile(LINES))},
        lambda: {"t.geojson": TOWNS.to_json(), "p.geojson": LINES.to_json(), "read me.txt": "x"},
        lambda: {"data/all.gpkg": geopackage(towns=TOWNS, pipes=LINES), "notes.pdf": "x"},
        lambda: {"t.csv": CSV, "._t.csv": "x", "read me.txt": "x"} | shapefile(LINES),
    ],
)
def test_one_archive_gives_each_role_its_own_layer(members):
    content = zipped(members())
    assert ids("a.zip", content) == IDS
    assert opened("a.zip", content, Pipelines).cells["status"].tolist() == ["existing", "candidate"]


def test_the_demand_table_is_the_file_with_no_shapes():
    content = zipped({"sales.csv": CSV} | shapefile(TOWNS))
    assert opened("a.zip", content, DemandTable).file == "a.zip/sales.csv"


def test_every_answer_to_the_question_of_which_layer_opens_it():
    content = zipped({"all.gpkg": geopackage(old=TOWNS[:1], new=TOWNS), "t.json": TOWNS.to_json()})
    assert choices(refusal("a.zip", content)) == ["all.gpkg", "t.json"]
    assert choices(refusal("a.zip", content, layer="all.gpkg")) == ["all.gpkg/old", "all.gpkg/new"]
    assert ids("a.zip", content, layer="all.gpkg/old") == ["007"]
    assert ids("a.zip", content, layer="t.json") == IDS


def test_a_rival_that_cannot_be_read_is_reported():
    table = opened("a.zip", zipped({"new.json": "{", "old.json": TOWNS.to_json()}))
    assert "cannot be read: new.json" in notes_of(table)


def test_archives_nest_three_deep_and_no_deeper():
    content = zipped({"b.zip": zipped({"c.zip": zipped(shapefile(TOWNS))})})
    assert ids("a.zip", content) == IDS
    assert "limit of 3 archives" in refusal("z.zip", zipped({"a.zip": content})).cause


@pytest.mark.parametrize(
    ("at", "value", "words"),
    [(8, b"\1", "password"), (10, b"\x09", "Deflate64"), (16, b"?", "damaged")],
)
def test_an_entry_that_cannot_be_unpacked_says_why(at, value, words):
    assert words in refusal("a.zip", patched(zipped({"t.csv": CSV}), at, value)).cause


@pytest.mark.parametrize("file", ["a.zip", "a.kmz", "a.xlsx", "a.ods"])
def test_a_declared_size_past_the_limit_is_refused(file):
    content = patched(zipped({"t.csv": CSV}), 24, struct.pack("<I", 2**31 + 1))
    assert "bytes when unpacked" in refusal(file, content).cause


@pytest.mark.parametrize("file", ["a.zip", "a.xlsx"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_an_entry_that_hides_its_size_is_refused_without_being_unpacked(file, method):
    content = patched(zipped({"t.csv": bytes(30_000_000)}, method), 24, struct.pack("<I", 10))
    tracemalloc.start()
    problem = refusal(file, content)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "damaged" in problem.cause
    assert peak < 15_000_000  # LZMA's own dictionary takes 8 MB


def test_inner_archives_share_the_limit_on_size(monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1500)
    inner = zipped({"t.csv": CSV.ljust(1000)})
    assert "inner.zip: It has more" in str(refusal("sum.zip", zipped({"inner.zip": inner})))


def test_too_many_entries_are_refused():
    content = zipped({f"{number}.pdf": "" for number in range(10_001)})
    assert "10,000 files" in refusal("a.zip", content).cause


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_a_name_in_utf8_is_found_though_the_archive_does_not_say_so(form):
    name = unicodedata.normalize(form, "estações").encode()
    content = zipped(shapefile(TOWNS, "x" * len(name)) | shapefile(TOWNS[:1], "other"))
    assert ids("a.zip", content.replace(b"x" * len(name), name), layer="Estações") == IDS
