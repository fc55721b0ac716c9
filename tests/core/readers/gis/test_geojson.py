"""GeoJSON in the forms in which programs write it."""

import json

import pytest
from gis_files import notes_of, opened, refusal, wkt_of
from layers import as_geojson, feature

from pipeplan.core.scenario.layers import Pipelines

POINT = {"type": "Point", "coordinates": [1, 2]}
LINE = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
ONE, TWO = (json.dumps(feature("Point", [x, 2], name=name)) for x, name in ((1, "A"), (3, "B")))


def collection(*geometries):
    return {"type": "GeometryCollection", "geometries": geometries}


@pytest.mark.parametrize("document", [POINT, feature("Point", [1, 2]), collection(POINT)])
def test_a_bare_geometry_or_one_feature_is_a_layer(document):
    assert wkt_of(opened("t.geojson", json.dumps(document).encode())) == ["POINT (1 2)"]


@pytest.mark.parametrize(
    "text", [f"{ONE}\r\n\r\n{TWO}\r\n", f"\x1e{ONE}\n\x1e{TWO}\n", f"[{ONE},{TWO}]"]
)
@pytest.mark.parametrize("suffix", ["geojson", "geojsonl"])
def test_features_may_follow_each_other_with_no_collection(text, suffix):
    assert opened(f"t.{suffix}", text.encode()).cells["name"].tolist() == ["A", "B"]


def test_a_fault_in_a_sequence_names_its_line():
    assert refusal("t.geojsonl", f"{ONE}\n{TWO}\n{{oops}}".encode()).place == "line 3, column 2"


def test_heights_and_measures_may_come_and_go_within_a_line():
    content = as_geojson([feature("LineString", [[0, 0], [1, 1, 700], [2, 0, None, 5]])])
    assert wkt_of(opened("p.json", content, Pipelines)) == ["LINESTRING (0 0, 1 1, 2 0)"]


def test_null_and_empty_geometry_keep_their_rows():
    features = [{"geometry": None, "properties": None}, feature("LineString", [], name="B")]
    table = opened("p.json", as_geojson(features), Pipelines)
    assert wkt_of(table) == [None, "LINESTRING EMPTY"]
    assert table.cells["name"].tolist() == ["", "B"]


def test_a_collection_gives_its_lines_and_the_rest_is_reported():
    features = [
        {"geometry": collection(LINE, collection(LINE))},
        {"geometry": collection(POINT, LINE)},
    ]
    table = opened("p.json", as_geojson(features), Pipelines)
    assert wkt_of(table) == ["MULTILINESTRING ((0 0, 1 1), (0 0, 1 1))", "LINESTRING (0 0, 1 1)"]
    assert "only the lines are used (feature 2)" in notes_of(table)


@pytest.mark.parametrize(
    "crs",
    [
        {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::31983"}},
        {"type": "EPSG", "properties": {"code": 31983}},
        {"properties": {"name": "urn:ogc:def:crs,crs:EPSG::31983,crs:EPSG::5773"}},
        {"properties": {"name": "EPSG:31983+5773"}},
    ],
)
def test_the_old_crs_member_is_obeyed(crs):
    table = opened("t.json", as_geojson([feature("Point", [1, 2])], crs=crs))
    assert table.shapes.crs.to_epsg() == 31983


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"type": "Topology", "objects": {}}', "TopoJSON"),
        ('{"features": [{"attributes": {}, "geometry": {"x": 1, "y": 2}}]}', "Esri JSON"),
        (ONE + TWO.replace("{", '{"crs": "EPSG:3857", ', 1), "different coordinate systems"),
        (ONE.replace('"A"', r'"\ud83d"'), "half of a character"),
    ],
)
def test_other_json_is_named_for_what_it_is(text, words):
    assert words in refusal("t.json", text.encode()).cause
