"""Shapes in a column, as databases and GIS programs write them."""

import math

import pytest
import shapely
from layers import problems_of

from pipeplan.core.base import limits
from pipeplan.core.readers.gis import wkt
from pipeplan.core.readers.tables.csv_reader import read_csv

LINE = shapely.LineString([(0, 0), (3, 4)])
HIGH = shapely.set_srid(shapely.force_3d(LINE, 7), 31983)
EWKB = shapely.to_wkb(HIGH, hex=True, include_srid=True)
JSON = '{"type":"LineString",%s"coordinates":[[0,0],[3,4]]}'


def shapes(*cells):
    text = "id\tgeom\n" + "".join(f"a\t{cell}\n" for cell in cells)
    return wkt.read_wkt(read_csv("t.tsv", text), "geom", use_srid=True)


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        (LINE.wkb_hex, None),
        (shapely.to_wkb(HIGH, hex=True, flavor="iso"), None),
        (EWKB, 31983),
        (shapely.to_wkb(HIGH, hex=True, include_srid=True, byte_order=0), 31983),
        ("\\x" + EWKB.lower(), 31983),
        ("\\\\x" + EWKB.lower(), 31983),
        (JSON % "", None),
        (JSON % '"crs":{"type":"name","properties":{"name":"EPSG:31983"}},', 31983),
        ("SRID=31983;COMPOUNDCURVE Z ((0 0 7, 3 4 7))", 31983),
        ("MULTICURVE ((0 0, 3 4))", None),
        ("MultiCurve (CompoundCurve ((0 0, 1.5 2), (1.5 2, 3 4)))", None),
    ],
    ids=lambda each: str(each)[:14],
)
def test_each_way_to_write_a_line_gives_it(cell, code):
    found = shapes(cell, "\\N")
    assert wkt.kind_of(cell) == "Line"
    assert found[2].equals(LINE)
    assert not found[2].has_z
    assert found[3] is None
    assert (found.crs and found.crs.to_epsg()) == code


@pytest.mark.slow
def test_a_cell_of_more_than_ten_megabytes_is_read_whole():
    long = shapely.linestrings(range(330_000), 0).wkb_hex
    assert list(map(shapely.length, shapes(EWKB, long, EWKB))) == [5, 329_999, 5]


def test_arcs_become_short_steps():
    half, disc = shapes(
        "CIRCULARSTRING (0 0, 1 1, 2 0)",
        "MULTISURFACE (CURVEPOLYGON (CIRCULARSTRING (0 0, 1 1, 2 0, 1 -1, 0 0)))",
    )
    assert [half.length, disc.area] == pytest.approx([math.pi, math.pi], rel=1e-3)


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (EWKB[:-20], "not valid"),
        ("010700000001000000" * 100_000, "not valid"),
        ("MULTICURVE ((0 0, 3", "not valid"),
        ('{"type":"LineString"}', "not valid"),
        ('{"a":"' + "]" * 99 + '","b":' + "[" * 99, "nested too deeply"),
    ],
    ids=lambda text: text[:14],
)
def test_a_broken_shape_is_refused_by_its_row(cell, words):
    (problem,) = problems_of(shapes, EWKB, cell, EWKB)
    assert problem.startswith('t.tsv, row 3, column "geom"')
    assert words in problem


@pytest.mark.parametrize("cell", [LINE.wkb_hex, JSON % "", "CIRCULARSTRING (0 0, 1 1, 2 0)"])
def test_vertices_are_counted_in_each_form(monkeypatch, cell):
    monkeypatch.setattr(limits, "MOST_VERTICES", 3)
    assert "limit of 3 vertices" in problems_of(shapes, cell, cell)[0]


@pytest.mark.parametrize("cell", ["010203040506070809", "000000000000000012", "Point Pleasant"])
def test_a_code_or_a_name_is_no_shape(cell):
    assert not wkt.kind_of(cell)
