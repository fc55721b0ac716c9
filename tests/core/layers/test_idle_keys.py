"""A key that changes nothing is a finding."""

import pytest
from layers import TRUNK, as_geojson, case_from, feature, findings_of, town
from workbooks import as_xlsx, finding, loaded

from pipeplan.core.base.files import uploaded
from pipeplan.core.layers.loading import load_layers

FILES = {
    "t.csv": b"lon,lat,pop,wkt\n1,2,3,POINT (1 2)\n",
    "t.geojson": as_geojson([feature("Point", [1, 2], pop=3.5, x=8)]),
    "t.xlsx": as_xlsx({"A": [["lon", "lat", "pop"], [1.5, 2, 3]]}),
}


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("t.csv", {"layer": "A"}),
        ("t.csv", {"lon": "lon", "wkt": "wkt"}),
        ("t.csv", {"demand_each": 1, "demand": "pop"}),
        ("t.csv", {"peak": "pop"}),
        ("t.csv", {"height": "pop"}),
        ("t.geojson", {"header_row": 2}),
        ("t.geojson", {"lon": "x"}),
        ("t.geojson", {"wkt": "x"}),
        ("t.geojson", {"decimal": ","}),
        ("t.xlsx", {"encoding": "cp1251"}),
    ],
)
def test_a_key_of_a_layer(name, keys):
    assert finding(loaded(FILES[name], name, **keys), "no effect").text.startswith(
        f"{name}: `{next(iter(keys))}`"
    )


def test_keys_that_do_their_work_get_no_such_finding():
    text = "lon;lat;pop\n1,5;2;3\n"
    layers = loaded(text, header_row=1, decimal=",", encoding="cp1251", lon="lon", peak="")
    assert "no effect" not in findings_of(layers)


def test_the_same_demand_beside_a_column_of_demand():
    assert finding(loaded(FILES["t.csv"], demand_each=1), '"pop" are not used').warning


def test_the_capacity_of_sources_is_pointed_out_and_not_guessed():
    case = case_from([town("A", 5, 0)], [TRUNK], [town("S", 0, 0, capacity_mw=4)])
    assert case.network.sources["capacity"].isna().all()
    assert 'capacity = "capacity_mw"' in findings_of(case)


@pytest.mark.parametrize(
    ("key", "value"),
    [("tie_in_km", 4), ("join_crossings", True), ("detour", 2), ("served_within_km", 1)],
)
def test_a_key_of_the_network(key, value):
    case = case_from([town("A", 5, 0, served="no")], [TRUNK], network={key: value})
    assert f"`{key}` has no effect" in findings_of(case)


def test_keys_of_the_network_that_do_their_work():
    rules = {"tie_in_km": 6, "detour": 2, "served_within_km": 1}
    assert "no effect" not in findings_of(case_from([town("A", 5, 0)], [TRUNK], network=rules))


def test_a_demand_table_overrules_the_towns_own_demand():
    files = uploaded({"t.csv": b"id,lon,lat,pop\nA,1,2,3\n", "d.csv": b"id,pop\nA,8\n"})
    draft = {"towns": {"file": "t.csv", "demand": "pop"}, "demand": {"file": "d.csv"}}
    layers = load_layers(draft, files)
    assert layers.towns["demand"].tolist() == [8]
    assert finding(layers, "`demand` has no effect")
