"""What is saved comes back, and no tab overwrites another."""

import contextlib
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest
from browser import POOLED_NPV, TOWNS
from saved import again, saved, with_plan

from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.storage import database
from pipeplan.core.workspace.storage.database import StorageError
from pipeplan.core.workspace.workspace import FILE, Workspace
from pipeplan.solver.settings import Settings

pytestmark = pytest.mark.usefixtures("no_worker")
RATE, MARGIN = ("economics", "discount_rate"), ("economics", "margin_per_demand")


@pytest.fixture
def workspace(home):
    return Workspace(home)


def edit(scenario, path, value):
    scenario.set(path, value)
    scenario.sync()


def count(workspace, table):
    with workspace.database.reading() as db:
        return db.execute(f"SELECT count(*) FROM {table}").fetchone()[0]  # noqa: S608


def test_entries_layers_and_attachments_outlast_the_server_even_if_wrong(workspace, home):
    scenario = saved(workspace)
    scenario.attach("own plan", "a/b.csv", b"id,year")
    edit(scenario, MARGIN, -1)
    back = again(Workspace(home), scenario)
    assert (back.get(MARGIN), back.files["towns.csv"]) == (-1, TOWNS)
    assert back.attachment("own plan") == ("a/b.csv", b"id,year")


def test_a_run_keeps_its_own_inputs_and_is_marked_once_they_change(workspace, home):
    scenario = with_plan(saved(workspace))
    edit(scenario, ("name",), "Renamed")
    assert not again(Workspace(home), scenario).changed_since("plan")
    scenario.upload("towns", "towns.csv", TOWNS.replace(b"3000", b"1"))
    scenario.sync()
    later = Workspace(home)
    back = again(later, scenario)
    run = back.runs["plan"]
    assert back.changed_since("plan")
    assert run.results == scenario.runs["plan"].results
    assert run.outcomes[0].cash_flow["present value"].sum() == pytest.approx(POOLED_NPV)
    assert (run.state, run.settings) == ("finished", scenario.runs["plan"].settings)

    then = OpenScenario.opened(later, later.new_scenario(1, run.inputs, run))
    assert then.files["towns.csv"] == TOWNS
    assert not then.changed_since("plan")


def test_two_tabs_edits_of_different_things_are_both_kept(workspace):
    first = saved(workspace)
    second = again(workspace, first)
    edit(first, RATE, 0.05)
    edit(second, MARGIN, 7)
    first.sync()
    for tab in (first, second):
        assert (tab.get(RATE), tab.get(MARGIN)) == (0.05, 7)
        assert tab.stored.news
        assert not tab.stored.clashes


def test_the_later_of_two_edits_of_one_thing_waits_for_the_users_word(workspace):
    first = saved(workspace)
    second = again(workspace, first)
    edit(first, RATE, 0.05)
    edit(second, RATE, 0.09)
    assert second.stored.clashes == {("draft", *RATE): 0.09}
    assert again(workspace, first).get(RATE) == second.get(RATE) == 0.05
    second.stored.insist(second)
    second.sync()
    assert again(workspace, first).get(RATE) == 0.09


def test_an_edit_of_a_budget_that_another_tab_removed_does_not_land_on_the_next(workspace):
    first = saved(workspace)
    edit(first, ("budgets",), [{"periods": [1], "limit": 1}, {"periods": [2], "limit": 2}])
    second = again(workspace, first)
    edit(first, ("budgets", 0), None)
    edit(second, ("budgets", 0, "limit"), 9)
    assert second.draft["budgets"] == [{"periods": [2], "limit": 2}]
    assert second.stored.clashes


def test_a_layer_that_the_other_tab_replaced_comes_back_with_its_file(workspace):
    first = saved(workspace)
    second = again(workspace, first)
    first.upload("towns", "new.csv", TOWNS.replace(b"3000", b"1"))
    first.sync()
    edit(second, ("towns", "min_demand"), 200)
    assert second.draft["towns"] == {"file": "new.csv"}
    second.stored.insist(second)
    assert second.case().network.towns["demand"].tolist() == [9000, 3000, 5000]


def test_a_duplicate_shares_the_layers_and_goes_its_own_way(workspace):
    scenario = saved(workspace)
    copy = OpenScenario.opened(workspace, workspace.new_scenario(1, scenario))
    edit(copy, MARGIN, 1)
    assert [each.name for each in workspace.entries().values()] == ["Valley", "Valley (2)"]
    assert again(workspace, scenario).get(MARGIN) == 100
    assert count(workspace, "files") == 2


@pytest.mark.parametrize("name", ["Valley", "Phase 2", "Review (2030)"])
def test_a_copy_of_a_copy_takes_the_next_number(workspace, name):
    scenario = saved(workspace)
    edit(scenario, ("name",), name)
    copy = OpenScenario.opened(workspace, workspace.new_scenario(1, scenario))
    workspace.new_scenario(1, copy)
    names = [each.name for each in workspace.entries().values()]
    assert names == [name, f"{name} (2)", f"{name} (3)"]


def test_the_bin_keeps_a_scenario_whole_until_it_is_emptied(workspace):
    scenario, other = with_plan(saved(workspace)), saved(workspace)
    other.set(("pipelines",), None)
    other.files = other.layer_files()
    other.sync()
    workspace.set_deleted([1], deleted=True)
    workspace.set_deleted([1], deleted=False)
    assert again(workspace, scenario).runs["plan"].results[0].profit == pytest.approx(POOLED_NPV)
    workspace.set_deleted([1], deleted=True)
    workspace.empty_bin()
    assert [count(workspace, table) for table in ("projects", "files", "runs")] == [1, 1, 0]
    assert again(workspace, other).files == {"towns.csv": TOWNS}


def test_a_full_disk_damages_nothing_and_the_work_is_saved_once_there_is_room(
    workspace, home, monkeypatch
):
    scenario, connect = saved(workspace), sqlite3.connect

    def cramped(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA max_page_count = 1")  # as many as it has
        return db

    with monkeypatch.context() as full:
        full.setattr(sqlite3, "connect", cramped)
        scenario.upload("towns", "towns.csv", large := TOWNS + b"\n" * 100_000)
        with pytest.raises(StorageError, match="disk is full"):
            scenario.sync()
        scenario.solve(Settings())
        scenario.runs["plan"].wait()
        assert "disk is full" in scenario.runs["plan"].unsaved
        assert again(Workspace(home), scenario).files["towns.csv"] == TOWNS
    scenario.sync()
    back = again(Workspace(home), scenario)
    assert back.files["towns.csv"] == large
    assert back.runs["plan"].results[0].profit == pytest.approx(POOLED_NPV)


def test_a_migration_keeps_a_copy_and_one_that_fails_changes_nothing(workspace, home, monkeypatch):
    scenario, released = saved(workspace), database.MIGRATIONS
    step = "ALTER TABLE projects ADD COLUMN note TEXT"
    monkeypatch.setattr(database, "MIGRATIONS", (*released, (step, "NONSENSE")))
    with pytest.raises(sqlite3.OperationalError):
        Workspace(home)
    monkeypatch.setattr(database, "MIGRATIONS", (*released, (step,)))
    assert again(Workspace(home), scenario).draft == scenario.draft
    assert (home / f"workspace.v{len(released)}.sqlite").exists()
    monkeypatch.setattr(database, "MIGRATIONS", released)
    with pytest.raises(StorageError, match="later release"):
        Workspace(home)


def test_a_file_that_is_not_ours_is_left_alone(home):
    (home / FILE).write_bytes(b"Not a database" * 100)
    with pytest.raises(StorageError, match="damaged"):
        Workspace(home)
    (home / FILE).unlink()
    with contextlib.closing(sqlite3.connect(home / FILE)) as db:
        db.execute("CREATE TABLE other (x)")
    with pytest.raises(StorageError, match="another program"):
        Workspace(home)


@pytest.mark.parametrize("names", [("towns.csv", "other.csv"), ("other.csv", "towns.csv")])
def test_of_two_uploads_of_one_layer_the_first_stands_until_the_second_insists(workspace, names):
    first = saved(workspace)
    second = again(workspace, first)
    for tab, name, people in zip((first, second), names, (b"1", b"2"), strict=True):
        tab.upload("towns", name, TOWNS.replace(b"3000", people))
        tab.sync()
    assert second.case().network.towns["demand"]["02"] == 1
    second.stored.insist(second)
    assert second.case().network.towns["demand"]["02"] == 2


def test_a_tab_that_saves_from_two_threads_does_not_take_itself_for_another(workspace):
    scenario = saved(workspace)
    with ThreadPoolExecutor(2) as pool:
        for rate in range(1, 30):
            scenario.set(RATE, rate / 100)
            pool.submit(scenario.sync)
    assert (again(workspace, scenario).get(RATE), scenario.stored.news) == (0.29, False)


def test_a_damaged_run_does_not_keep_its_scenario_from_opening(workspace, home):
    scenario = with_plan(saved(workspace))
    with workspace.database.writing() as db:
        db.execute("UPDATE outputs SET output = '{}'")
    back = again(Workspace(home), scenario)
    assert back.draft == scenario.draft
    assert "is damaged" in back.runs["damaged"].error
