"""OpenStreetMap files as buildings and streets. Positions are in metres from 0° N, 10° E."""

import json

import pytest
from osm_files import HOMES, MAIN, house, lonlat, osm, road

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.layers.loading import load_layers
from pipeplan.core.scenario import presets
from pipeplan.core.workspace.editing import from_osm, plant, sizes
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.open_scenario import OpenScenario


def village(*ways, **changes) -> Inputs:
    draft = {
        "towns": {"file": "v.osm", "demand_each": 1},
        "pipelines": {"file": "v.osm"},
        "network": {"snap_m": 1, "tie_in_km": 0.1},
        "horizon": {"first_year": 2030, "periods": 1},
        "economics": {"margin_per_demand": 1, "cost_per_km": 1e6, "discount_rate": 0},
    }
    draft |= {table: draft.get(table, {}) | keys for table, keys in changes.items()}
    inputs = Inputs(draft, {"v.osm": osm(*ways)})
    plant.place(inputs, *lonlat(0, 0))
    return inputs


def along(inputs, name):
    return [route for route in inputs.case().network.routes if route.name == name]


def said(findings):
    return " ".join(each.text for each in findings)


def test_demand_goes_by_floor_area_and_what_is_left_out_is_listed():
    content = osm(
        house(0, 10, building_levels="3", addr_street="Main", addr_housenumber="7"),
        house(20, 10, side=20),
        house(50, 10, building_levels="2;3"),
        house(70, 10, building="garage"),
        house(90, 10, side=5),
        ([(0, 50), (9, 50), (9, 59)], {"building": "yes"}),
        ([(0, 70), (9, 70), (0, 70)], {"building": "yes"}),
        ways_first=True,  # as Overpass writes
    )
    draft = {"towns": {"file": "v.osm", "demand_per_m2": 2}}

    layers = load_layers(draft, uploaded({"v.osm": content}))

    expected = {"way/1": 100 * 3 * 2, "way/2": 400 * 1.5 * 2, "way/3": 100 * 1.5 * 2}
    assert layers.towns["demand"].to_dict() == pytest.approx(expected, rel=3e-3)
    assert layers.towns["name"]["way/1"] == "Main 7"
    for word in ("way/3: 2;3", "way/4", "way/5", "way/6", "way/7", "ODbL"):
        assert word in said(layers.findings)


def test_a_courtyard_is_no_floor_and_a_relation_that_cannot_be_drawn_is_named():
    rings = house(0, 0, 30)[0], house(10, 10)[0], [(0, 50), (30, 50), (30, 80)]
    relations = "".join(
        f'<relation id="{number}"><tag k="type" v="multipolygon"/><tag k="building" v="yes"/>'
        + "".join(f'<member type="way" ref="{way}" role="{role}"/>' for way, role in ways.items())
        + "</relation>"
        for number, ways in enumerate([{1: "outer", 2: "inner"}, {9: "outer"}, {3: "outer"}], 1)
    )
    content = osm(*((ring, {}) for ring in rings)).replace(b"</osm>", f"{relations}</osm>".encode())
    towns = {"file": "v.osm", "demand_per_m2": 1, "default_levels": 1}

    layers = load_layers({"towns": towns}, uploaded({"v.osm": content}))

    assert layers.towns["demand"].to_dict() == pytest.approx({"relation/1": 900 - 100}, rel=3e-3)
    assert "relation/2" in said(layers.findings)
    assert "do not close: 1 ring" in said(layers.findings)


def test_floor_area_works_for_any_polygons():
    ring = ", ".join("{} {}".format(*lonlat(*corner)) for corner in house(0, 0)[0])
    files = uploaded({"b.csv": f'floors,wkt\n4,"POLYGON (({ring}))"\n'.encode()})
    towns = load_layers({"towns": {"file": "b.csv", "demand_per_m2": 0.5}}, files).towns
    assert towns["demand"].tolist() == pytest.approx([100 * 4 * 0.5], rel=1e-4)


def test_a_class_of_road_multiplies_the_cost_of_the_ground():
    ways = MAIN, *HOMES, road("High", (200, 0), (300, 0), highway="primary_link")
    inputs = village(*ways, pipelines={"road_factors": {"primary": 4}})
    (high,) = along(inputs, "High")
    assert high.cost_factor == 4
    assert high.km_by_ground() == pytest.approx({"primary road": 0.1}, rel=1e-3)

    ring = ", ".join("{} {}".format(*lonlat(*corner)) for corner in house(250, -50, 100)[0])
    inputs.upload_terrain({"t.csv": f'wkt\n"POLYGON (({ring}))"'.encode()}, {"cost_factor": 2})
    assert along(inputs, "High")[0].cost_factor == pytest.approx(4 * (1 + 2) / 2, rel=1e-3)


@pytest.mark.parametrize("kind", ["bridge", "tunnel"])
def test_a_bridge_or_tunnel_joins_nothing_that_it_passes(kind):
    """It is two ways that meet above Main. A street ends under it, and a house is beside it."""
    halves = [road("Over", (100, y), (100, 0), **{kind: "yes"}) for y in (-80, 80)]
    under = road("Under", (150, 40), (100, 40))
    ways = MAIN, *HOMES, *halves, under, house(85, -45)
    inputs = village(*ways, network={"join_crossings": True})

    over, routes = along(inputs, "Over"), inputs.case().network.routes

    assert [route.km for route in over] == pytest.approx([0.08, 0.08], rel=1e-3)
    (middle,) = set(over[0][:2]) & set(over[1][:2])
    assert sum(middle in route[:2] for route in routes) == 2
    assert over[0].cost_factor == {"bridge": 3, "tunnel": 2}[kind]


def test_bridges_join_each_other_at_a_node_that_they_share():
    deck = road("Deck", (200, 0), (250, 0), (300, 0), bridge="viaduct")
    inputs = village(MAIN, *HOMES, deck, road("Ramp", (250, 0), (250, 50), bridge="yes"))
    first, second = along(inputs, "Deck")
    assert set(first[:2]) & set(second[:2]) & set(along(inputs, "Ramp")[0][:2])


def test_two_tracks_are_one_crossing_and_a_street_over_or_under_them_pays_none():
    rail, raised = {"railway": "rail"}, {"railway": "rail", "bridge": "yes"}
    tracks = [
        ([(x, start), (x, end)], tags)
        for x in (150, 155)
        for start, end, tags in ((-300, 95, rail), (95, 105, raised), (105, 300, rail))
    ]
    others = (
        road("Under", (100, 100), (200, 100)),
        road("Over", (130, 200), (170, 200), bridge="yes"),
        road("A1", (180, -300), (180, 50), highway="motorway"),
        road("Exit", (180, -50), (190, 0), highway="motorway_link"),
    )
    inputs = village(MAIN, *HOMES, *tracks, *others, pipelines={"cost_per_motorway_crossing": 7})

    def paid(name):
        return sum(route.crossing_cost for route in along(inputs, name))

    assert (paid("Under"), paid("Over")) == (0, 0)
    assert paid("Main") == 150_000 + 7  # 150 m of pipe, and the motorway
    assert not along(inputs, "A1")
    inputs.set(("economics", "cost_per_km"), 2e6)
    assert paid("Main") == 300_000 + 7


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (osm(MAIN, *HOMES)[:-40], "not valid XML"),
        (b"\0\0\0\r\n\tOSMHeader\x18\x7f", "cut short"),
        (b"<OGRVRTDataSource/>", "no OpenStreetMap file"),
        (b'<!DOCTYPE osm [<!ENTITY a "b">]><osm/>', "entities"),
        (osm(MAIN), "no buildings"),
        (osm(*HOMES).replace(b'lon="10.', b'lon="10,'), "no position in degrees"),
    ],
    ids=["cut XML", "cut PBF", "other XML", "entity", "only streets", "comma"],
)
def test_a_wrong_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        load_layers({"towns": {"file": "v.osm", "demand_each": 1}}, uploaded({"v.osm": content}))


def upload(scenario, role, name, content):
    before = scenario.copy()
    scenario.upload(role, name, content)
    from_osm.set_up(before, scenario, role)


@pytest.mark.parametrize(("role", "first"), [("towns", "old.osm"), ("pipelines", "new.osm")])
def test_one_upload_and_one_click_give_a_sized_case(role, first):
    scenario = OpenScenario(presets.blank())
    upload(scenario, role, first, osm(MAIN, HOMES[0]))
    plant.place(scenario, *lonlat(0, 0))
    plant.place(scenario, *lonlat(200, 0))
    scenario.enter(("pipelines", "road_factors", "residential"), 5)
    upload(scenario, role, "new.osm", osm(MAIN, *HOMES))

    case = scenario.case()

    assert case.scenario.sizing.by == "heat"
    assert case.network.towns["demand"].tolist() == pytest.approx([100 * 1.5 * 120] * 2, rel=3e-3)
    assert case.network.sources["lon"].tolist() == pytest.approx([lonlat(200, 0)[0]])
    assert along(scenario, "Main")[0].cost_factor == 5
    assert set(scenario.files) == {"new.osm", plant.FILE}
    sizes.convert_unit(scenario, "kW")
    assert scenario.get(("towns", "demand_per_m2")) == 120 / 2000


def test_an_upload_keeps_the_planners_own_figures():
    scenario = OpenScenario(presets.blank())
    scenario.enter(("economics", "margin_per_demand"), 99)
    upload(scenario, "towns", "v.osm", osm(MAIN, *HOMES))
    assert scenario.get(("economics", "margin_per_demand")) == 99
    assert scenario.get(("sizing", "by")) == "gas"


def test_a_roundabout_that_is_drawn_as_an_area_is_a_road_but_a_yard_is_not():
    def feature(kind, points):
        path = [lonlat(*point) for point in points]
        shape = {"type": kind, "coordinates": [path] if kind == "Polygon" else path}
        return {"type": "Feature", "properties": {}, "geometry": shape}

    roads = [feature("LineString", ends) for ends in ([(-90, 0), (0, 0)], [(20, 20), (90, 20)])]
    areas = [feature("Polygon", house(x, 0, 20)[0]) for x in (0, 90)]
    content = json.dumps({"type": "FeatureCollection", "features": roads + areas}).encode()

    layers = load_layers({"pipelines": {"file": "r.geojson"}}, uploaded({"r.geojson": content}))

    assert layers.pipelines["ring"].tolist() == [False, False, True]
    assert "outlines are routes: 1 area (feature 3)" in said(layers.findings)
    assert "points or areas: 1 shape (feature 4)" in said(layers.findings)
