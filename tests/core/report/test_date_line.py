"""Plans across the date line, and at the other ends of what a scenario can be."""

import json

import geopandas as gpd
import numpy as np
import pytest
from browser import planned
from corridor import corridor_case
from layers import case_from, feature
from sized_plans import connecting

from pipeplan.core.base.date_line import parts_in_range
from pipeplan.core.figures.network_map import network_map
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.report import gis_files
from pipeplan.core.report.exports import made, result_writers
from pipeplan.core.transport.maps import links_map

GENERATED = {"generate_candidates": True}


def place(name, lon, lat, served="no"):
    return {"id": name, "lon": lon, "lat": lat, "demand": 1000, "served": served}


@pytest.mark.parametrize(
    ("path", "parts"),
    [
        ([[179, 0], [-177, 4]], [[[179, 0], [180, 1]], [[-180, 1], [-177, 4]]]),
        ([[-177, 4], [179, 0]], [[[-177, 4], [-180, 1]], [[180, 1], [179, 0]]]),
        ([[179, 0], [183, 4]], [[[179, 0], [180, 1]], [[-180, 1], [-177, 4]]]),
        ([[179, 0], [180, 1], [-179, 0]], [[[179, 0], [180, 1]], [[-180, 1], [-179, 0]]]),
        ([[181, 0], [182, 1]], [[[-179, 0], [-178, 1]]]),
        ([[180, 0], [-179, 1]], [[[-180, 0], [-179, 1]]]),
        ([[179, 0], [-180, 0], [-180, 1]], [[[179, 0], [180, 0], [180, 1]]]),
        ([[-100, 0], [0, 0], [100, 0]], [[[-100, 0], [0, 0], [100, 0]]]),
    ],
)
def test_a_path_is_cut_where_it_crosses(path, parts):
    assert [part.tolist() for part in parts_in_range(np.array(path, float))] == parts


@pytest.fixture(scope="module", params=[-179.7, 180.3])
def crossing(request):
    trunk = feature("LineString", [[-179.9, -17], [179.9, -17], [179.9, -16]], status="existing")
    towns = [place("West", 179.9, -16, "yes"), place("East", request.param, -15.6)]
    return connecting(case_from(towns, [trunk], network=GENERATED), {"East": 1})


def test_the_gis_files_are_cut_and_in_range(crossing, tmp_path):
    appraisal = Appraisal(crossing, [])
    (link,) = json.loads(gis_files.links_geojson(appraisal))["features"]
    assert link["geometry"]["type"] == "MultiLineString"
    expected = [[[179.9, -16], [180, -15.9]], [[-180, -15.9], [-179.7, -15.6]]]
    assert np.allclose(link["geometry"]["coordinates"], expected)
    east = json.loads(gis_files.towns_geojson(appraisal))["features"][1]
    assert east["geometry"]["coordinates"] == pytest.approx([-179.7, -15.6])
    (path := tmp_path / "plan.gpkg").write_bytes(gis_files.geopackage(appraisal))
    for layer, degrees in (("links", 0.4 * 2**0.5), ("existing_network", 1.2)):
        (shape,) = gpd.read_file(path, layer=layer).geometry
        assert (len(shape.geoms), shape.length) == (2, pytest.approx(degrees))


def test_maps_look_at_the_date_line_and_draw_nothing_round_the_world(crossing):
    places = "id,name,lon,lat\n01,Ash,179,0\n02,Birch,-180,0\n03,Cedar,-179,0\n"
    for figure in (network_map(crossing.case), links_map(corridor_case(places=places))):
        assert figure.layout.map.center.lon % 360 == pytest.approx(180, abs=0.2)
        assert figure.layout.map.zoom > 6
        drawn = [np.array(each.lon, float) for each in figure.data if each.mode == "lines"]
        assert 0 < np.nanmax(np.abs(np.diff(np.concatenate(drawn)))) < 1


FAR = [(180, 0), (90, 0), (0, 90), (0, -90), (-90, 0)]


@pytest.mark.parametrize(
    ("towns", "new"),
    [
        ([place("A", 0, 0, "yes"), place("B", 1, 0, "yes"), place("C", 0, 1, "yes")], 0),
        ([place("A", 0, 0, "yes"), *(place(f"T{k}", *at) for k, at in enumerate(FAR))], 5),
    ],
    ids=["all served", "antipodes"],
)
def test_an_extreme_case_has_a_plan_and_every_file(towns, new):
    case = case_from(towns, network=GENERATED)
    outcome = connecting(case) if new else planned(case, {})
    files = made(result_writers(outcome.case, outcome.result))
    assert files["towns.csv"].count(b",connected,") == new
    assert all(files[name] for name in ("report.html", "report.xlsx", "report.gpkg", "map.html"))
