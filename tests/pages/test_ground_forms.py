"""Rasters and corridors on the Data page."""

import numpy as np
import pytest
from browser import STEP_COST, open_valley
from rasterio.transform import Affine
from rasters import geotiff

from pages import enter, labelled, opened, press, run, said
from pipeplan.core.base import progress
from pipeplan.core.network.routing import ways

# Three cells, each a step of the valley wide and centred on it.
COVER = geotiff(np.uint8([[1, 7, 1]]), Affine(0.1, 0, 10, 0, -0.2, 0.1))


def prices(scenario):
    links = scenario.case().layout.links
    return sorted(links["price"][links["km"] > 0] / STEP_COST)


def test_a_raster_is_asked_about_and_its_classes_get_rows():
    scenario = open_valley()
    scenario.upload_terrain({"cover.tif": COVER}, {})
    app = opened("data", scenario)
    app = run(labelled(app.selectbox, "The cells hold").set_value("classes"))
    app = enter(app, "Pipe in class 7", "2,5")
    assert prices(scenario) == pytest.approx([1, 1, 2.5], abs=0.01)

    run(labelled(app.checkbox, "Keep out of class 7").check())
    assert scenario.get(("terrain", 0, "barred_classes")) == ["7"]
    assert prices(scenario) == pytest.approx([1, 1], abs=0.01)


def test_the_routing_can_be_stopped_and_goes_on_when_asked(monkeypatch):
    monkeypatch.setattr(progress, "EVERY_S", -1)
    monkeypatch.setattr(ways, "_recent_ways", lambda _: [])
    scenario = open_valley(network={"generate_candidates": True})
    del scenario.draft["pipelines"]
    app = opened("data", scenario)
    app.session_state[f"work:{scenario.key}"].is_stopped = True  # as Stop routing does
    scenario.upload_terrain({"cover.tif": COVER}, {"raster": "factor"})
    app = run(app)
    assert "You stopped the routing" in said(app.error)

    app = press(app, "Go on routing")
    assert not app.error
    assert len(scenario.case().network.rasters) == 1
