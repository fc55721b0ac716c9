"""The same three lines and two towns, drawn or saved awkwardly, give the same network."""

import json
from itertools import pairwise

import geopandas as gpd
import networkx as nx
import pytest
from gis_files import drawn, folder, geopackage, kml, placemark, shapefile, zipped
from layers import as_csv, as_geojson, at, draft_of, feature, line, problems_of, route_lengths, town

from pipeplan.core.base.files import uploaded
from pipeplan.core.case.case import case_of

# A spur of 30 km leaves the trunk at an inner vertex for Ash, and 40 km more lead to Elm.
TRUNK = line("existing", (0, -10), (0, 0), (0, 10))
SPUR, ONWARD = line("candidate", (0, 0), (15, 0), (30, 0)), line("candidate", (30, 0), (30, 40))
LINES = [TRUNK, SPUR, ONWARD]
SPOTS = {"Ash": (30, 0), "Elm": (30, 40)}


def frame(features):
    return gpd.GeoDataFrame.from_features(features, crs=4326)


def towns_as(kind, draw):
    return [feature(kind, draw(*spot), id=name, demand=100) for name, spot in SPOTS.items()]


def square(east, north):
    return [[at(east + x, north + y) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]]


def redrawn(kind, draw):
    return [feature(kind, draw(e["geometry"]["coordinates"]), **e["properties"]) for e in LINES]


def placemarks():
    for each in LINES:
        positions = " ".join(f"{x},{y},0" for x, y in each["geometry"]["coordinates"])
        yield placemark("", drawn("LineString", positions), **each["properties"])


def case_with(**layers):
    layers = {
        "towns": ("csv", as_csv([town(name, *spot) for name, spot in SPOTS.items()])),
        "pipelines": ("geojson", LINES),
    } | layers
    files = {
        f"{role}.{suffix}": as_geojson(content) if isinstance(content, list) else content
        for role, (suffix, content) in layers.items()
    }
    draft = draft_of(**{name.split(".")[0]: {"file": name} for name in files})
    return case_of(draft, "", uploaded(files))


def utm():
    return shapefile(frame(LINES).to_crs(32631))


def layered():
    areas = frame(towns_as("Polygon", square))
    return geopackage(areas=areas.to_crs(3857), pipes=frame(LINES).to_crs(3857))


TOWNS_ALIKE = {
    "polygons": lambda: ("geojson", towns_as("Polygon", square)),
    "multipoints": lambda: ("geojson", towns_as("MultiPoint", lambda *spot: [at(*spot)])),
    "zipped on a Mac": lambda: (
        "zip",
        zipped({"__MACOSX/a b/._t.shp": "x"} | shapefile(frame(towns_as("Point", at)), "a b/t")),
    ),
}
LINES_ALIKE = {
    "shapefile in UTM": lambda: ("zip", zipped(utm())),
    "second layer in Mercator": lambda: ("gpkg", layered()),
    "empty first folder": lambda: ("kml", kml(folder("Notes"), folder("Pipes", *placemarks()))),
    "kmz": lambda: ("kmz", zipped({"doc.kml": kml(*placemarks())})),
    "heights": lambda: (
        "geojson",
        redrawn("LineString", lambda stops: [[*stop, 99 * n] for n, stop in enumerate(stops)]),
    ),
    "touching parts": lambda: (
        "geojson",
        redrawn("MultiLineString", lambda stops: list(pairwise(stops))),
    ),
    "null geometry": lambda: ("geojson", [SPUR | {"geometry": None}, *LINES]),
    "repeats": lambda: ("geojson", [*LINES, SPUR, line("candidate", (30, 40), (30, 0))]),
    "no length": lambda: ("geojson", [*LINES, line("candidate", (9, 9), (9, 9))]),
    "near miss": lambda: ("geojson", [TRUNK, SPUR, line("candidate", (30, 0.005), (30, 40))]),
    "junction with no vertex": lambda: (
        "geojson",
        [line("existing", (0, -9), (0, 9)), SPUR, ONWARD],
    ),
    "other words": lambda: (
        "geojson",
        json.loads(
            json.dumps(LINES).replace("existing", "Operating").replace("candidate", "Proposed")
        ),
    ),
}


def assert_same(case):
    network = case.network
    assert sum(route_lengths(case)) == pytest.approx(70, abs=0.01)
    assert network.towns["served"].to_dict() == {"Ash": False, "Elm": False}
    graph = nx.Graph(case.instance.ends.tolist())
    assert nx.is_tree(graph)
    assert any(case.instance.existing[node] for node in graph)
    assert {case.instance.node_ids.index(name) for name in SPOTS} <= set(graph)


@pytest.mark.parametrize("kind", TOWNS_ALIKE)
def test_awkward_towns_give_the_same_network(kind):
    assert_same(case_with(towns=TOWNS_ALIKE[kind]()))


@pytest.mark.parametrize("kind", LINES_ALIKE)
@pytest.mark.slow
def test_awkward_pipelines_give_the_same_network(kind):
    assert_same(case_with(pipelines=LINES_ALIKE[kind]()))


@pytest.mark.parametrize(
    ("layer", "words"),
    [
        (lambda: ("zip", zipped({k: v for k, v in utm().items() if k != "layer.prj"})), ".prj"),
        (lambda: ("shp", utm()["layer.shp"]), "lacks its .shx, .dbf and .prj"),
        (lambda: ("zip", zipped(utm())[:600]), "damaged or incomplete"),
        (lambda: ("geojson", towns_as("Polygon", square)), "lines are expected"),
    ],
)
def test_pipelines_that_cannot_be_used_say_why(layer, words):
    assert words in problems_of(case_with, pipelines=layer())[0]
