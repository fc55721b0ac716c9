"""A desk keeps what was entered, right or wrong."""

from itertools import permutations

import pytest
from browser import PATIENCE_S, PIPES, TOWNS, YEARLY, valley_desk

from pipeplan.core import presets
from pipeplan.core.problems import InputError
from pipeplan.core.workspace.desk import Desk
from pipeplan.solver.settings import Settings


def test_faults_in_entries_and_layers_are_listed_together_and_the_entries_stay():
    desk = valley_desk(budgets=[{"periods": [1, 7], "limit": -5}])
    desk.upload("towns", "towns.csv", TOWNS.replace(b"demand", b"size"))
    desk.upload("pipelines", "pipes.geojson", b'{"type": ')
    with pytest.raises(InputError) as raised:
        desk.case()
    assert len(raised.value.problems) == 4
    assert desk.get(("budgets", 0)) == {"periods": [1, 7], "limit": -5}


def test_a_scenario_file_comes_back_as_it_was_saved():
    desk = valley_desk(budgets=YEARLY, horizon={"km_per_period": [15, 20]})
    desk.mark_served("02", served=True)
    other = Desk(presets.blank(), desk.layer_files())
    other.load_scenario("saved.toml", desk.scenario_file())
    assert other.case().scenario == desk.case().scenario


def test_a_refused_scenario_file_changes_nothing():
    desk = valley_desk()
    with pytest.raises(InputError):
        desk.load_scenario("bad.toml", b'name = "Other"')
    assert desk.draft == valley_desk().draft


def test_layers_uploaded_after_their_scenario_keep_its_choices():
    saved = valley_desk(towns=TOWNS)
    saved.set(("towns",), {"file": "../gis/places.csv", "min_demand": 1000})
    desk = Desk(presets.blank())
    desk.load_scenario("saved.toml", saved.scenario_file())
    desk.upload("towns", "places (1).csv", TOWNS)
    desk.upload("pipelines", "pipes.geojson", PIPES)
    assert desk.case().network.towns["name"].tolist() == ["Ash", "Birch", "Cedar"]


def test_another_file_does_not_inherit_the_columns_of_the_last():
    desk = valley_desk()
    desk.set(("towns", "demand"), "demand")
    desk.upload("towns", "other.csv", TOWNS.replace(b"demand", b"population"))
    assert desk.case().network.towns["demand"].sum() == 17_100


def test_two_layers_with_one_name_do_not_replace_each_other():
    desk = Desk(presets.blank())
    desk.upload("towns", "export.zip", b"towns")
    desk.upload("pipelines", "export.zip", b"pipes")
    assert [desk.files[desk.file_of(role)] for role in ("towns", "pipelines")] == [
        b"towns",
        b"pipes",
    ]


def test_a_removed_layer_is_not_handed_out_with_the_scenario():
    desk = valley_desk()
    desk.set(("pipelines",), None)
    assert desk.layer_files() == {"towns.csv": TOWNS}


def test_the_last_tick_on_a_town_overrules_the_layer():
    desk = valley_desk()
    for town, served in (("02", True), ("03", True), ("02", False)):
        desk.mark_served(town, served=served)
    assert desk.case().network.towns["served"].tolist() == [True, False, True, False]


def test_a_plan_is_stale_only_while_the_scenario_differs():
    desk = valley_desk()
    desk.solve(Settings())
    desk.runs["plan"].stop()
    desk.runs["plan"].wait(PATIENCE_S)
    desk.set(("budgets", 0, "limit"), 1)
    assert desk.changed_since("plan")
    desk.set(("budgets", 0, "limit"), 2_400_000)
    assert not desk.changed_since("plan")


def test_pressing_solve_twice_stops_the_run_that_is_replaced():
    desk = valley_desk()
    desk.solve(Settings())
    first = desk.runs["plan"]
    desk.solve(Settings())
    stopped = first.stopping
    for run in (first, desk.runs["plan"]):
        run.stop()
        run.wait(PATIENCE_S)
    assert stopped


SHAPEFILE = {"Pipes.shp": b"1", "pipes.DBF": b"2", "Pipes.prj": b"3", "Pipes.shp.xml": b"4"}
STORED = {"Pipes.shp": b"1", "Pipes.dbf": b"2", "Pipes.prj": b"3"}


def test_the_loose_parts_of_a_shapefile_stay_together():
    desk = Desk(presets.blank())
    desk.upload_files("pipelines", SHAPEFILE)
    desk.upload("towns", "towns.csv", TOWNS)
    assert desk.layer_files() == STORED | {"towns.csv": TOWNS}


@pytest.mark.parametrize("order", list(permutations(STORED)))
def test_the_parts_may_come_one_by_one(order):
    desk = Desk(presets.blank())
    for name in order:
        desk.upload("pipelines", name, STORED[name])
    assert (desk.file_of("pipelines"), desk.files) == ("Pipes.shp", STORED)


def test_a_new_shp_does_not_take_the_old_ones_coordinate_system():
    desk = Desk(presets.blank())
    desk.upload_files("pipelines", SHAPEFILE)
    desk.upload("pipelines", "Pipes.shp", b"other")
    assert desk.files == {"Pipes.shp": b"other"}


def test_two_layers_in_one_box_are_refused_and_change_nothing():
    desk = valley_desk()
    with pytest.raises(InputError, match="several layers"):
        desk.upload_files("towns", {"a.csv": TOWNS, "b.csv": TOWNS})
    assert (desk.draft, desk.files) == (valley_desk().draft, valley_desk().files)


def test_terrain_layers_add_up_and_one_of_a_known_name_keeps_its_settings():
    desk = valley_desk()
    desk.upload_terrain({"lakes.kml": b"1", "parks.kml": b"2"}, {"cost_factor": 2})
    desk.set(("terrain", 0, "cost_factor"), 5)
    desk.upload_terrain({"lakes.kml": b"3"}, {"cost_factor": 2})
    desk.upload_terrain({"parks.kml": b"2"}, {"no_go": True})
    assert desk.draft["terrain"] == [
        {"file": "lakes.kml", "cost_factor": 5},
        {"file": "parks.kml", "cost_factor": 2},
        {"file": "parks.kml", "no_go": True},
    ]
    assert desk.files["lakes.kml"] == b"3"


def test_a_scenarios_two_files_of_one_name_are_both_awaited():
    saved = valley_desk()
    saved.set(("towns", "file"), "towns/export.zip")
    saved.set(("pipelines", "file"), "pipes/export.zip")
    desk = Desk(presets.blank())
    desk.load_scenario("saved.toml", saved.scenario_file())
    desk.upload("towns", "export.zip", b"towns")
    assert desk.file_of("pipelines") not in desk.files


def test_a_path_in_an_uploaded_scenario_never_reaches_the_disk(tmp_path):
    (secret := tmp_path / "secret.csv").write_bytes(TOWNS)
    saved = valley_desk()
    saved.set(("towns", "file"), str(secret))
    desk = valley_desk()
    desk.load_scenario("saved.toml", saved.scenario_file())
    with pytest.raises(InputError, match=r"secret\.csv: The scenario needs this file"):
        desk.case()
