"""Damage is found on opening, never written over, and mended from the backup."""

import random
import shutil

import pytest
from browser import TOWNS, open_valley
from saved import saved, with_plan

from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.storage.backup import mend
from pipeplan.core.workspace.storage.database import DamagedError
from pipeplan.core.workspace.workspace import FILE, Workspace

pytestmark = pytest.mark.usefixtures("no_worker")


def all_of(workspace):
    found = {}
    for number, entry in workspace.entries().items():
        scenario = OpenScenario.opened(workspace, number)
        plans = [run.results for run in scenario.runs.values()]
        found[number] = entry.name, entry.project_name, scenario.draft, scenario.files, plans
    return found


@pytest.fixture
def workspace(home):
    workspace = Workspace(home)
    workspace.add_samples()
    with_plan(saved(workspace))
    workspace.backup.refresh()
    return workspace


def zero(path, start):
    with path.open("r+b") as file:
        file.seek(start)
        file.write(bytes(512))
    return path.read_bytes()


def test_zeroed_bytes_either_do_no_harm_or_are_found_and_mended(workspace, home, tmp_path):
    whole, size, found = all_of(workspace), (home / FILE).stat().st_size, 0
    for start in [0, *random.Random(0).sample(range(size - 512), 60)]:
        folder = shutil.copytree(home, tmp_path / str(start))
        damaged = zero(folder / FILE, start)
        try:
            opened = Workspace(folder)
        except DamagedError:
            found += 1
            assert (folder / FILE).read_bytes() == damaged
            assert mend(folder / FILE).read_bytes() == damaged
            opened = Workspace(folder)
        assert all_of(opened) == whole
    assert found > 20


def test_work_since_the_backup_is_saved_too_and_a_lost_layer_is_awaited(workspace, home):
    later = saved(workspace, open_valley(TOWNS.replace(b"Birch", b"Beech"), name="Later"))
    with (home / FILE).open("r+b") as file:
        file.seek(file.read().index(b"Beech"))
        file.write(bytes(5))
    mend(home / FILE)
    back = OpenScenario.opened(Workspace(home), later.stored.id)
    assert (back.draft, list(back.files)) == (later.draft, ["pipes.geojson"])


def test_a_damaged_file_never_replaces_the_backup(workspace, home):
    backup = (home / "workspace.backup.sqlite").read_bytes()
    zero(home / FILE, (home / FILE).read_bytes().index(b"Londrina"))
    workspace.backup.refresh()
    assert (home / "workspace.backup.sqlite").read_bytes() == backup


@pytest.mark.usefixtures("workspace")
def test_a_file_that_has_been_emptied_is_not_taken_for_a_new_one(home):
    (home / FILE).write_bytes(b"")
    with pytest.raises(DamagedError):
        Workspace(home)
