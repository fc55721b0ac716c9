"""What the Data page asks and offers after an upload from OpenStreetMap."""

import pytest
from osm_files import HOMES, MAIN, lonlat, osm

from pages import labelled, opened, run, said
from pipeplan.core.scenario import presets
from pipeplan.core.workspace.editing import from_osm, plant
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.project_file import exported, import_project
from pipeplan.pages.widgets.common.state import workspace


def test_the_plant_is_asked_for_and_travels_with_the_project_as_do_the_roads_factors():
    scenario = OpenScenario(presets.blank())
    before = scenario.copy()
    scenario.upload("towns", "v.osm", osm(MAIN, *HOMES))
    from_osm.set_up(before, scenario, "towns")
    app = opened("data", scenario)
    assert "Click on the map to place the plant" in said(app.info)
    assert not app.error

    plant.place(scenario, *lonlat(0, 0))
    run(labelled(app.text_input, "Residential street").set_value("1.4"))

    assert "Move the plant" in [tab.label for tab in app.tabs]
    store = workspace()
    content = exported(store, store.entries()[scenario.stored.id].project)
    network = (
        OpenScenario.opened(store, import_project(store, "p.pipeplan", content)).case().network
    )
    assert network.sources["lon"].tolist() == pytest.approx([10])
    assert {route.cost_factor for route in network.routes if route.name == "Main"} == {1.4}
