"""A scenario keeps what was entered, right or wrong."""

from itertools import permutations

import pytest
from browser import PATIENCE_S, PIPES, STEP_COST, TOWNS, YEARLY, open_valley

from pages import finished, solved
from pipeplan.core.base.errors import InputError
from pipeplan.core.scenario import presets
from pipeplan.core.studies.split import Split
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.checker import check


def test_faults_in_entries_and_layers_are_listed_together_and_the_entries_stay():
    scenario = open_valley(budgets=[{"periods": [1, 7], "limit": -5}])
    scenario.upload("towns", "towns.csv", TOWNS.replace(b"demand", b"size"))
    scenario.upload("pipelines", "pipes.geojson", b'{"type": ')
    with pytest.raises(InputError) as raised:
        scenario.case()
    assert len(raised.value.problems) == 4
    assert scenario.get(("budgets", 0)) == {"periods": [1, 7], "limit": -5}


def test_a_scenario_file_comes_back_as_it_was_saved():
    scenario = open_valley(budgets=YEARLY, horizon={"km_per_period": [15, 20]})
    scenario.mark_served("02", served=True)
    other = OpenScenario(presets.blank(), scenario.layer_files())
    other.load_scenario("saved.toml", scenario.scenario_file())
    assert other.case().scenario == scenario.case().scenario


def test_a_refused_scenario_file_changes_nothing():
    scenario = open_valley()
    with pytest.raises(InputError):
        scenario.load_scenario("bad.toml", b'name = "Other"')
    assert scenario.draft == open_valley().draft


def test_layers_uploaded_after_their_scenario_keep_its_choices():
    saved = open_valley(towns=TOWNS)
    saved.set(("towns",), {"file": "../gis/places.csv", "min_demand": 1000})
    scenario = OpenScenario(presets.blank())
    scenario.load_scenario("saved.toml", saved.scenario_file())
    scenario.upload("towns", "places (1).csv", TOWNS)
    scenario.upload("pipelines", "pipes.geojson", PIPES)
    assert scenario.case().network.towns["name"].tolist() == ["Ash", "Birch", "Cedar"]


def test_another_file_does_not_inherit_the_columns_of_the_last():
    scenario = open_valley()
    scenario.set(("towns", "demand"), "demand")
    scenario.upload("towns", "other.csv", TOWNS.replace(b"demand", b"population"))
    assert scenario.case().network.towns["demand"].sum() == 17_100


def test_two_layers_with_one_name_do_not_replace_each_other():
    scenario = OpenScenario(presets.blank())
    scenario.upload("towns", "export.zip", b"towns")
    scenario.upload("pipelines", "export.zip", b"pipes")
    assert [scenario.files[scenario.file_of(role)] for role in ("towns", "pipelines")] == [
        b"towns",
        b"pipes",
    ]


def test_a_removed_layer_is_not_handed_out_with_the_scenario():
    scenario = open_valley()
    scenario.set(("pipelines",), None)
    assert scenario.layer_files() == {"towns.csv": TOWNS}


def test_the_last_tick_on_a_town_overrules_the_layer():
    scenario = open_valley()
    for town, served in (("02", True), ("03", True), ("02", False)):
        scenario.mark_served(town, served=served)
    assert scenario.case().network.towns["served"].tolist() == [True, False, True, False]


def test_a_plan_is_stale_only_while_the_scenario_differs():
    scenario = open_valley()
    scenario.solve(Settings())
    scenario.runs["plan"].stop()
    scenario.runs["plan"].wait(PATIENCE_S)
    scenario.set(("budgets", 0, "limit"), 1)
    assert scenario.changed_since("plan")
    scenario.set(("budgets", 0, "limit"), 2_400_000)
    assert not scenario.changed_since("plan")


def test_pressing_solve_twice_stops_the_run_that_is_replaced():
    scenario = open_valley()
    scenario.solve(Settings())
    first = scenario.runs["plan"]
    scenario.solve(Settings())
    stopped = first.stopping
    for run in (first, scenario.runs["plan"]):
        run.stop()
        run.wait(PATIENCE_S)
    assert stopped


SHAPEFILE = {"Pipes.shp": b"1", "pipes.DBF": b"2", "Pipes.prj": b"3", "Pipes.shp.xml": b"4"}
STORED = {"Pipes.shp": b"1", "Pipes.dbf": b"2", "Pipes.prj": b"3"}


def test_the_loose_parts_of_a_shapefile_stay_together():
    scenario = OpenScenario(presets.blank())
    scenario.upload_files("pipelines", SHAPEFILE)
    scenario.upload("towns", "towns.csv", TOWNS)
    assert scenario.layer_files() == STORED | {"towns.csv": TOWNS}


@pytest.mark.parametrize("order", list(permutations(STORED)))
def test_the_parts_may_come_one_by_one(order):
    scenario = OpenScenario(presets.blank())
    for name in order:
        scenario.upload("pipelines", name, STORED[name])
    assert (scenario.file_of("pipelines"), scenario.files) == ("Pipes.shp", STORED)


def test_a_new_shp_does_not_take_the_old_ones_coordinate_system():
    scenario = OpenScenario(presets.blank())
    scenario.upload_files("pipelines", SHAPEFILE)
    scenario.upload("pipelines", "Pipes.shp", b"other")
    assert scenario.files == {"Pipes.shp": b"other"}


def test_two_layers_in_one_box_are_refused_and_change_nothing():
    scenario = open_valley()
    with pytest.raises(InputError, match="several layers"):
        scenario.upload_files("towns", {"a.csv": TOWNS, "b.csv": TOWNS})
    assert (scenario.draft, scenario.files) == (open_valley().draft, open_valley().files)


def test_terrain_layers_add_up_and_one_of_a_known_name_keeps_its_settings():
    scenario = open_valley()
    scenario.upload_terrain({"lakes.kml": b"1", "parks.kml": b"2"}, {"cost_factor": 2})
    scenario.set(("terrain", 0, "cost_factor"), 5)
    scenario.upload_terrain({"lakes.kml": b"3"}, {"cost_factor": 2})
    scenario.upload_terrain({"parks.kml": b"2"}, {"no_go": True})
    assert scenario.draft["terrain"] == [
        {"file": "lakes.kml", "cost_factor": 5},
        {"file": "parks.kml", "cost_factor": 2},
        {"file": "parks.kml", "no_go": True},
    ]
    assert scenario.files["lakes.kml"] == b"3"


def test_a_scenarios_two_files_of_one_name_are_both_awaited():
    saved = open_valley()
    saved.set(("towns", "file"), "towns/export.zip")
    saved.set(("pipelines", "file"), "pipes/export.zip")
    scenario = OpenScenario(presets.blank())
    scenario.load_scenario("saved.toml", saved.scenario_file())
    scenario.upload("towns", "export.zip", b"towns")
    assert scenario.file_of("pipelines") not in scenario.files


def test_a_path_in_an_uploaded_scenario_never_reaches_the_disk(tmp_path):
    (secret := tmp_path / "secret.csv").write_bytes(TOWNS)
    saved = open_valley()
    saved.set(("towns", "file"), str(secret))
    scenario = open_valley()
    scenario.load_scenario("saved.toml", saved.scenario_file())
    with pytest.raises(InputError, match=r"secret\.csv: The scenario needs this file"):
        scenario.case()


@pytest.mark.usefixtures("no_worker_this_time")
def test_a_study_with_finer_stages_starts_from_the_scenarios_plan():
    """Half of 2 M does not pay for a step, so the split cuts it in two. The 2 M reach Birch."""
    scenario = solved(open_valley(budgets=[{"periods": [1, 2], "limit": 2_000_000}]))
    scenario.ask(Split(), Settings(time_limit_s=PATIENCE_S))
    run = finished(scenario).runs[Split.kind]
    (start,) = run.starts
    assert check(run.cases[0].instance, start).profit == pytest.approx(3_000_000 - STEP_COST)
