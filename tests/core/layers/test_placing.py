"""Positions: as degrees in any spelling, as WKT, and as the middle of an area."""

import numpy as np
import pytest
import shapely
from layers import as_geojson, feature, problems_of
from pyproj import Transformer
from workbooks import finding, loaded, question_of

from pipeplan.core.base import limits


def position(layers):
    return layers.towns[["lon", "lat"]].iloc[0].tolist()


def of_axes(lon, lat, header="lon;lat", **keys):
    return position(loaded(f"{header};demand\n{lon};{lat};1\n", **keys))


def of_wkt(*cells, **keys):
    return position(loaded("WKT,demand\n" + "".join(f'"{cell}",1\n' for cell in cells), **keys))


@pytest.mark.parametrize(
    ("lon", "lat"),
    [
        ("46°37'30\"W", "23°32'24\"S"),  # 37.5 / 60 = 0.625 and 32.4 / 60 = 0.54
        ("W 46º 37,5'", "S 23º 32,4'"),
        ("46 37 30 w", "23:32:24S"),
        ("-46°37\u203230\u2033", "-23.54°"),
        ("46.625 W", "23.54 S"),
        ("-46.625", "23.54S"),
    ],
)
def test_degrees_in_their_usual_spellings(lon, lat):
    assert of_axes(lon, lat) == pytest.approx([-46.625, -23.54])


@pytest.mark.parametrize("lon", ["46°61'W", "46.5°30'W", "-46 E", "46 S", "W 46 E", "46 O"])
def test_degrees_that_make_no_sense_are_refused(lon):
    assert "cannot be read as a longitude" in problems_of(of_axes, lon, "5 N")[0]


def test_the_letter_o_is_east_in_german_and_west_in_spanish():
    assert of_axes("9°30'O", "5", "Länge;Breite") == [9.5, 5]
    assert of_axes("9°30'O", "5", "Longitud;Latitud") == [-9.5, 5]


def test_metres_need_a_coordinate_system():
    assert question_of(of_axes, 500000, 10000000, "x;y") == (("towns", "crs"), [])
    # The origin of UTM zone 23 south is on the equator at 45 degrees west.
    assert of_axes(500000, 10000000, "x;y", crs="EPSG:31983") == pytest.approx([-45, 0], abs=1e-8)


def test_axes_can_be_swapped_in_any_layer():
    assert question_of(of_axes, 35.5, 139.5)[0] == ("towns", "swap_axes")
    assert of_axes("35.5 N", "139.5 E", swap_axes=True) == [139.5, 35.5]
    assert of_wkt("POINT (35.5 139.5)", swap_axes=True) == [139.5, 35.5]
    content = as_geojson([feature("Point", [35.5, 139.5], demand=1)])
    assert position(loaded(content, "t.geojson", swap_axes=True)) == [139.5, 35.5]


def test_ewkt_names_its_coordinate_system():
    assert of_wkt("SRID=31983;POINT Z (500000 10000000 7)") == pytest.approx([-45, 0], abs=1e-8)
    mixed = problems_of(of_wkt, "SRID=4326;POINT (1 2)", "SRID=3857;POINT (1 2)")
    assert "several coordinate systems" in mixed[0]


def test_the_column_of_shapes_can_be_named_and_a_less_certain_one_yields_to_coordinates():
    text = "Shape,lon,lat,demand\nPOINT (3 4),1,2,9\n"
    assert position(loaded(text)) == [1, 2]
    assert position(loaded(text, wkt="shape")) == [3, 4]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("GEOMETRYCOLLECTION (" * 100_000 + "POINT (1 2)" + ")" * 100_000, "nested too deeply"),
        ("CIRCULARSTRING (0 0, 1 1", "not valid WKT"),
        ("POINT (1)", "not valid WKT"),
        ("POINT EMPTY", "no position"),
        ("POINT (nan 1e999)", "not on the globe"),
    ],
    ids=lambda text: text[:20],
)
def test_wkt_that_gives_no_position_is_refused(cell, words):
    assert words in problems_of(of_wkt, "POINT (1 2)", cell)[0]


def test_wkt_past_the_limit_on_vertices_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_VERTICES", 2)
    assert "limit of 2 vertices" in problems_of(of_wkt, "MULTIPOINT (0 0, 1 1, 2 2)")[0]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("POLYGON ((0 0, 3 0, 0 6, 0 0))", [1, 2]),  # the mean of a triangle's corners
        ("POLYGON Z ((0 0 9, 0 6 9, 3 0 9, 0 0 9))", [1, 2]),
        ("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", [1, 1]),  # a bow tie
        ("POLYGON ((1 1, 1 1, 1 1, 1 1))", [1, 1]),
        ("POLYGON ((179 0, -178 0, 179 6, 179 0))", [180, 2]),
        ("MULTIPOINT (1.123456789 2)", [1.123456789, 2]),
        ("MULTIPOINT (0 0, 1 0, 5 0)", [1, 0]),  # the one nearest to their mean
        ("GEOMETRYCOLLECTION (POINT (9 9), POLYGON ((0 0, 3 0, 0 6, 0 0)))", [1, 2]),
    ],
)
def test_a_shape_stands_at_its_middle(cell, expected):
    assert np.abs(of_wkt(cell)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:31983"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_horseshoe_has_the_same_inner_point_in_any_crs_and_direction(crs, step):
    corners = np.array([(0, 0), (3, 0), (3, 4), (2, 4), (2, 1), (1, 1), (1, 4), (0, 4)])
    ring = corners[::step] / 8 + [-45, -20]
    projected = Transformer.from_crs(4326, crs, always_xy=True).transform(*ring.T)
    layers = loaded(f'WKT,demand\n"{shapely.Polygon(np.column_stack(projected))}",1\n', crs=crs)
    # The middle of the western arm: 0.5 across, and half-way from 1 to 4.
    assert position(layers) == pytest.approx([-45 + 0.5 / 8, -20 + 2.5 / 8], abs=1e-7)
    assert finding(layers, "a central point is used")
