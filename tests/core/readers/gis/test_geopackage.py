"""GeoPackages: several layers, plain tables, views, and shapes that are not simple."""

import contextlib
import math
import sqlite3
import struct

import pandas as pd
import pytest
import shapely
from gis_files import (
    LINES,
    TOWNS,
    choices,
    geopackage,
    notes_of,
    opened,
    refusal,
    view,
    wkt_of,
    zipped,
)

from pipeplan.core.base.files import files_in
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.scenario.layers import DemandTable, Pipelines, Towns

AREAS = TOWNS.set_geometry([shapely.box(0, 0, 1, 1)] * 2, crs=4326)
SALES = """
    CREATE TABLE sales (fid INTEGER PRIMARY KEY, town TEXT, demand REAL);
    INSERT INTO sales VALUES (1, '007', 1.5), (2, '012', NULL);
    INSERT INTO gpkg_contents (table_name, data_type) VALUES ('sales', 'attributes');
"""


def with_shape(wkb):
    """Return two lines, of which the second is replaced."""
    blob = b"GP\0\1" + struct.pack("<i", 4326) + wkb
    return geopackage(f"UPDATE pipes SET geom = x'{blob.hex()}' WHERE fid = 2", pipes=LINES)  # noqa: S608


def test_layers_that_fit_alike_are_asked_about_with_the_fitting_first():
    content = geopackage(pipes=LINES, towns=TOWNS, villages=TOWNS)
    assert choices(refusal("a.gpkg", content)) == ["towns", "villages", "pipes"]
    assert 'no layer "x"' in refusal("a.gpkg", content, layer="x").cause
    assert '"villages" was read' in notes_of(opened("a.gpkg", content, layer="Villages"))


def test_an_empty_layer_is_no_rival():
    content = geopackage("DELETE FROM draft", draft=TOWNS, towns=TOWNS)
    assert '"towns" was read' in notes_of(opened("a.gpkg", content))


def test_areas_serve_as_towns_before_a_plain_table_does():
    content = geopackage(SALES, pipes=LINES, areas=AREAS)
    assert '"areas" was read' in notes_of(opened("a.gpkg", content))


@pytest.mark.parametrize("role", [DemandTable, Pipelines])
def test_a_plain_table_serves_for_demand_or_for_links(role):
    table = opened("a.gpkg", geopackage(SALES, towns=TOWNS), role)
    assert table.shapes is None
    assert table.cells.to_numpy().tolist() == [["1", "007", "1.5"], ["2", "012", ""]]


def test_flags_and_dates_read_as_in_other_formats():
    frame = TOWNS.assign(served=[True, False], since=pd.to_datetime(["2020-01-02", None]))
    cells = opened("a.gpkg", geopackage(towns=frame)).cells
    assert cells["served"].tolist() == ["True", "False"]
    assert cells["since"].tolist() == ["2020-01-02", ""]


def test_a_view_that_joins_two_tables_is_a_layer():
    joined = view("SELECT geom, 2 * round(s.demand) AS d FROM towns t JOIN sales s ON town = t.id")
    table = opened("a.gpkg", geopackage(SALES + joined, towns=TOWNS), layer="seen")
    assert table.cells["d"].tolist() == ["4", ""]


def test_a_file_left_in_write_ahead_mode_opens():
    assert len(opened("a.gpkg", geopackage("PRAGMA journal_mode = WAL", towns=TOWNS)).cells) == 2


def test_a_crs_with_no_code_is_read_from_its_definition():
    """On a sphere's plate carree, one degree is the radius x pi / 180."""
    frame = TOWNS.to_crs("+proj=eqc +R=6371000 +towgs84=0,0,0")
    shapes = opened("a.gpkg", geopackage(towns=frame)).shapes
    assert shapes.x.tolist() == pytest.approx([-46 * 111194.927, -45 * 111194.927])
    assert shapes.to_crs(4326).x.tolist() == pytest.approx([-46, -45])


def test_an_arc_is_followed_and_not_cut_short():
    """Half a circle of radius 1 is pi long; its two chords would make 2.83."""
    arc = struct.pack("<BII6d", 1, 8, 3, 0, 0, 1, 1, 2, 0)
    shapes = opened("p.gpkg", with_shape(arc), Pipelines).shapes
    assert shapes[2].length == pytest.approx(math.pi, rel=1e-3)


@pytest.mark.parametrize(("code", "extra"), [(1002, [9]), (2002, [9]), (3002, [9, 9])])
@pytest.mark.parametrize("order", "<>")
def test_heights_and_measures_are_dropped(code, extra, order):
    numbers = [0, 0, *extra, 1, 2, *extra]
    wkb = struct.pack(f"{order}BII{len(numbers)}d", order == "<", code, 2, *numbers)
    assert wkt_of(opened("p.gpkg", with_shape(wkb), Pipelines))[1] == "LINESTRING (0 0, 1 2)"


@pytest.mark.parametrize(
    "wkb", [b"\1\2", struct.pack("<BII", 1, 2, 10**9), b"\1\x63\0\0\0\0\0\0\0"]
)
def test_a_damaged_shape_is_named_and_not_taken_for_an_empty_one(wkb):
    assert refusal("p.gpkg", with_shape(wkb), Pipelines).place == "feature 2"


def test_collections_nested_without_end_are_refused():
    wkb = struct.pack("<BII", 1, 7, 1) * 40_000 + shapely.Point(0, 0).wkb
    assert "nested too deeply" in refusal("p.gpkg", with_shape(wkb), Pipelines).cause


@pytest.mark.parametrize("levels", [64, 65])
def test_collections_may_be_nested_up_to_the_limit(levels):
    wkb = struct.pack("<BII", 1, 7, 1) * levels + shapely.LineString([(0, 0), (1, 2)]).wkb
    if levels == 64:
        assert wkt_of(opened("p.gpkg", with_shape(wkb), Pipelines))[1] == "LINESTRING (0 0, 1 2)"
    else:
        assert "nested too deeply" in refusal("p.gpkg", with_shape(wkb), Pipelines).cause


def test_edits_in_a_wal_file_count_and_the_users_files_stay_as_they_are(tmp_path):
    def on_disk():
        return {path.name: path.read_bytes() for path in tmp_path.glob("*[gl]")}

    (tmp_path / "a.gpkg").write_bytes(geopackage(towns=TOWNS))
    with contextlib.closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE towns SET name = 'New'")
        parts = on_disk()
        beside = open_layer(Towns(file="a.gpkg"), files_in(tmp_path))
        assert on_disk() == parts
    for table in (beside, opened("a.zip", zipped(parts))):
        assert (table.cells["name"].tolist(), table.notes) == (["New", "New"], [])
    (note,) = opened("a.gpkg", parts["a.gpkg"]).notes
    assert note.warning
    assert "-wal" in note.text


def test_cells_are_as_stored_whatever_their_column_declares():
    change = f"""
        UPDATE towns SET demand = 'n/a' WHERE fid = 1;
        ALTER TABLE towns ADD COLUMN code INTEGER;
        UPDATE towns SET code = {2**53 + 1} WHERE fid = 2;
        ALTER TABLE towns ADD COLUMN due DATE DEFAULT '2030-02-31';
        UPDATE gpkg_ogr_contents SET feature_count = 0;
    """  # noqa: S608
    cells = opened("a.gpkg", geopackage(change, towns=TOWNS)).cells
    assert cells["demand"].tolist() == ["n/a", "2500"]
    assert cells["code"].tolist() == ["", "9007199254740993"]
    assert cells["due"][1] == "2030-02-31"


def test_a_view_that_is_not_run_does_not_hide_the_plain_layer():
    content = geopackage(view("SELECT ST_Buffer(geom, 1) AS geom FROM towns"), towns=TOWNS)
    assert '"towns" was read' in notes_of(opened("a.gpkg", content))


def test_a_view_may_choose_rows_by_their_text():
    content = geopackage(view("SELECT * FROM towns WHERE name LIKE 'A%'"), towns=TOWNS)
    assert choices(refusal("a.gpkg", content)) == ["towns", "seen"]
    table = opened("a.gpkg", content, layer="seen")
    assert (table.cells["id"].tolist(), wkt_of(table)) == (["012"], ["POINT (-45 0)"])
