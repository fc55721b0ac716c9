"""Study areas and terrain layers, with positions in km."""

import math

import pytest
import shapely
from layers import as_csv, as_geojson, problems_of
from shapely import LineString, Point, Polygon, box
from shapes import degrees, in_km

from pipeplan.core.base.files import uploaded
from pipeplan.core.layers.areas import read_study_area, read_terrain
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.scenario.layers import StudyArea, Terrain

SQUARE, STREAM = box(0, 0, 2, 2), LineString([(0, 0), (3, 4)])


def read(kind, *features, **keys):
    """Read shapes, or (shape, columns) pairs, which are in km unless a CRS is set."""
    listed = []
    for feature in features:
        shape, columns = feature if isinstance(feature, tuple) else (feature, {})
        if shape is not None:
            shape = (shape if "crs" in keys else degrees(shape)).__geo_interface__
        listed.append({"type": "Feature", "properties": columns, "geometry": shape})
    spec = kind(file="land.geojson", **keys)
    table = open_layer(spec, uploaded({"land.geojson": as_geojson(listed)}))
    return (read_terrain if kind is Terrain else read_study_area)(table, spec), table.notes


def note_on(words, notes):
    (note,) = [note for note in notes if words in note.text]
    return note


def test_the_study_area_is_the_union_of_the_chosen_rows():
    rows = [(box(east, 0, east + 2, 2), {"zone": zone}) for east, zone in enumerate("aab")]
    area, _ = read(StudyArea, *rows, where={"zone": "a"})
    assert in_km(area).area == pytest.approx(6)


def test_the_margin_adds_strips_and_round_corners():
    area, _ = read(StudyArea, SQUARE, margin_km=1)
    assert in_km(area).area == pytest.approx(4 + 8 + math.pi, abs=0.01)


def test_a_margin_in_metres_is_refused():
    assert "in km, not in metres" in problems_of(read, StudyArea, SQUARE, margin_km=5000)[0]


def test_a_closed_line_is_taken_as_an_outline():
    area, notes = read(StudyArea, LineString(SQUARE.exterior))
    assert in_km(area).area == pytest.approx(4)
    assert "1 closed line" in note_on("outlines", notes).text


def test_a_bow_tie_keeps_both_halves_and_is_reported_with_its_place():
    area, notes = read(StudyArea, (Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), {"name": "Bow"}))
    assert area.is_valid
    assert in_km(area).area == pytest.approx(2)
    (item,) = note_on("Repaired", notes).items
    assert (item.label, [item.lon, item.lat]) == ("Bow", pytest.approx(degrees([1, 1])))


def test_edges_are_straight_in_the_layers_own_crs():
    """On a polar map, the south side's ends are at 70.7 N, and its middle is at 76.3 N."""
    area, _ = read(StudyArea, box(-1.5e6, -1.5e6, 1.5e6, -1e6), crs="EPSG:3995")
    assert area.contains(Point(0, 77))
    assert not area.contains(Point(0, 75))


@pytest.mark.parametrize("margin_km", [0, 5])
def test_an_area_may_span_the_date_line(margin_km):
    """The zone's central meridian is 177 E, and 180 lies 334 km east of it."""
    area, _ = read(StudyArea, box(8e5, 0, 9e5, 1e5), crs="EPSG:32660", margin_km=margin_km)
    inside = shapely.contains_xy(area, [179.9, -179.9, 0], 0.5)
    assert inside.tolist() == [True, True, False]


def test_a_number_holds_for_the_whole_layer():
    terrain, _ = read(Terrain, (STREAM, {"name": "Brook"}), STREAM, cost_per_crossing=500)
    assert terrain.iloc[:, :4].fillna(-1).to_numpy().tolist() == [
        ["Brook", False, -1, 500],
        ["land.geojson, feature 2", False, -1, 500],
    ]
    assert terrain.crs.to_epsg() == 4326


def test_blank_cells_and_missing_shapes_are_left_out_with_a_warning():
    terrain, notes = read(
        Terrain,
        (SQUARE, {"name": "Marsh", "Factor": 2.5}),
        (SQUARE, {"name": "Field", "Factor": None}),
        (None, {"name": "Ghost", "Factor": 3}),
        (Polygon([(0, 0), (1, 0), (2, 0)]), {"name": "Flat", "Factor": 3}),
        cost_factor="factor",
    )
    assert terrain[["name", "cost_factor"]].to_numpy().tolist() == [["Marsh", 2.5]]
    assert "(Field)" in note_on("blank", notes).text
    assert "(Ghost, Flat)" in note_on("no shape", notes).text
    assert note_on("blank", notes).warning


def test_only_the_areas_of_a_mixed_shape_count():
    mixed = shapely.GeometryCollection([SQUARE, Point(9, 9)])
    spec = Terrain(file="land.csv", no_go=True)
    table = open_layer(spec, uploaded({"land.csv": as_csv([{"name": "Mix", "wkt": mixed.wkt}])}))
    terrain = read_terrain(table, spec)
    assert terrain.geom_type.tolist() == ["Polygon"]
    assert note_on("mixed shapes", table.notes)


@pytest.mark.parametrize(
    ("kind", "features", "keys", "words"),
    [
        (Terrain, [SQUARE], {}, "does not say what it does"),
        (Terrain, [SQUARE], {"no_go": True, "cost_factor": 0}, "sets no_go and cost_factor"),
        (Terrain, [SQUARE], {"cost_per_crossing": 1}, "holds areas, where lines are expected"),
        (Terrain, [STREAM], {"no_go": True}, "holds lines, where areas are expected"),
        (Terrain, [SQUARE, STREAM], {"no_go": True}, "feature 2: The shape is not an area"),
        (Terrain, [(SQUARE, {"f": -1})], {"cost_factor": "f"}, "is out of range"),
        (Terrain, [(SQUARE, {"f": 1})], {"cost_factor": "g"}, "no such column"),
        (StudyArea, [STREAM], {}, "holds lines, where areas are expected"),
        (StudyArea, [Point(1, 1)], {}, "holds points"),
        (StudyArea, [Polygon([(0, 0), (1, 0), (2, 0)])], {}, "holds no areas"),
        (
            Terrain,
            [LineString([(-80, 0), (80, 0)] * 1000)],
            {"cost_per_crossing": 1, "crs": "EPSG:4326"},
            "over 20,000,000 km long",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused(kind, features, keys, words):
    (problem,) = problems_of(read, kind, *features, **keys)
    assert problem.startswith("land.geojson")
    assert words in problem
