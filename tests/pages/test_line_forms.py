"""What the Data page asks and offers about the pipelines."""

import json

import pytest
from browser import PIPES, TOWNS, open_valley
from layers import as_geojson, feature

from pages import labelled, opened, press, run, said, solved
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.project_file import exported, import_project
from pipeplan.pages.widgets.common.state import workspace


def with_lines(name, content):
    scenario = open_valley()
    scenario.upload("pipelines", name, content)
    return scenario


def test_a_layer_with_no_status_column_is_asked_about_until_the_planner_says():
    assert "no status column" not in said(opened("data", open_valley()).markdown)
    scenario = with_lines("grid.geojson", PIPES.replace(b"status", b"note"))
    app = opened("data", scenario)
    assert "grid.geojson has no status column" in said(app.markdown)
    press(app, "No, all exist already")
    assert len(scenario.case().network.existing_lines) == 2
    assert "no status column" not in said(app.markdown)
    run(labelled(app.selectbox, "Every line is").select("candidate"))
    assert scenario.draft["pipelines"]["every_line"] == "candidate"


def test_guessed_ends_are_shown_and_the_unit_of_lengths_can_be_chosen():
    scenario = with_lines("links.csv", b"here,there,length\n01,02,8\n")
    app = opened("data", scenario)
    assert [labelled(app.selectbox, end).value for end in ("From", "To")] == ["here", "there"]
    run(labelled(app.selectbox, 'links.csv: What is the unit of "length"?').select("mi"))
    assert round(scenario.case().network.routes[0].km, 3) == 12.875
    assert labelled(app.selectbox, "Unit of the lengths").value == "mi"


def test_junctions_are_offered_for_unknown_ends_and_travel_with_the_project():
    scenario = with_lines("links.csv", b"from,to\n01,J\nJ,02\n")
    assert "Are those ends junctions?" in said(opened("data", scenario).markdown)
    scenario.upload("junctions", "nodes.csv", b"node,lon,lat\nJ,10.05,0\n")
    app = opened("data", scenario)
    assert not app.error
    assert "Junctions" in [tab.label for tab in app.tabs]
    store = workspace()
    content = exported(store, store.entries()[scenario.stored.id].project)
    copy = OpenScenario.opened(store, import_project(store, "p.pipeplan", content))
    assert len(copy.case().network.routes) == 2


def test_one_upload_can_give_both_the_towns_and_the_pipelines():
    points = [feature("Point", [lon, 0], demand=5) for lon in (10.1, 10.2)]
    content = as_geojson([*json.loads(PIPES)["features"], *points])
    for first, other in (("towns", "pipelines"), ("pipelines", "towns")):
        scenario = open_valley()
        del scenario.draft["towns"], scenario.draft["pipelines"]
        scenario.upload(first, "all.geojson", content)
        app = press(opened("data", scenario), f"Use them as the {other}")
        assert not app.error
        network = scenario.case().network
        assert (len(network.towns), len(network.existing_lines)) == (2, 1)


@pytest.mark.parametrize("page", ["data", "assumptions", "plan", "compare", "report"])
def test_every_page_opens_on_a_plan_with_nothing_to_build(page, nothing_to_build):
    assert not opened(page, nothing_to_build).error


@pytest.fixture(scope="module")
def nothing_to_build():
    scenario = open_valley(TOWNS.replace(b"no\n", b"yes\n"), network={"generate_candidates": True})
    del scenario.draft["pipelines"]
    return solved(scenario)
