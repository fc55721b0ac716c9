"""A workspace: projects, their scenarios and the bin."""

import os
import sqlite3
import time
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import platformdirs

from pipeplan.core.base.naming import free_name
from pipeplan.core.base.variables import SCHEDULER_VARIABLE
from pipeplan.core.problems.problem import Problem
from pipeplan.core.problems.towns import TOWNS
from pipeplan.core.scenario import presets
from pipeplan.core.workspace.editing.inputs import Inputs, name_of
from pipeplan.core.workspace.runs.run import Run
from pipeplan.core.workspace.runs.run_log import RunLog
from pipeplan.core.workspace.storage import contents
from pipeplan.core.workspace.storage.backup import Backup
from pipeplan.core.workspace.storage.database import Database
from pipeplan.core.workspace.storage.records import InputsRecord

FOLDER_VARIABLE = "PIPEPLAN_HOME"
FILE = "workspace.sqlite"


class Entry(NamedTuple):
    """A scenario, as a list shows it."""

    id: int
    name: str
    revision: int
    used: float  # when it was last changed or chosen
    deleted: bool
    project: int
    project_name: str
    sample: bool
    problem: str  # its key


class Workspace:
    """Everything that is saved in one folder. Any thread, and any server, may use it."""

    def __init__(self, folder: Path) -> None:
        self.database = Database(folder / FILE)
        self.runs, self.backup = RunLog(self.database), Backup(self.database)

    def entries(self) -> dict[int, Entry]:
        """List the scenarios by id, those in the bin too."""
        query = """SELECT s.id, s.name, revision, used, deleted, p.id, p.name, sample,
            iif(json_valid(inputs) AND json_extract(inputs, '$.draft.problem') IS 'transport',
                'transport', 'towns')
            FROM scenarios s JOIN projects p ON project = p.id ORDER BY p.id, s.id"""
        with self.database.reading() as db:
            return {row[0]: Entry(*row) for row in db.execute(query)}

    def setting(self, name: str) -> str:
        """Return something that holds for all projects; "" if it is not set."""
        with self.database.reading() as db:
            stored = db.execute("SELECT value FROM settings WHERE name = ?", (name,)).fetchone()
        return str(stored[0]) if stored else ""

    def set_setting(self, name: str, value: str) -> None:
        """Store something that holds for all projects."""
        with self.database.writing() as db:
            db.execute("REPLACE INTO settings VALUES (?, ?)", (name, value))

    def scheduler(self) -> str | None:
        """Return the Dask scheduler for studies: the environment's, or else the stored one."""
        return os.environ.get(SCHEDULER_VARIABLE) or self.setting("scheduler") or None

    def set_scheduler(self, address: str) -> None:
        """Store the Dask scheduler for studies. An empty address means this computer."""
        self.set_setting("scheduler", address)

    def add_samples(self, problem: Problem = TOWNS) -> None:
        """Add a project for each of one problem's samples that has none."""
        samples = [Inputs(*presets.sample(name)) for name in problem.samples]
        with self.database.writing() as db:
            present = _project_names(db)
            for inputs in samples:
                if inputs.name not in present:
                    project = add_project(db, inputs.name, sample=True)
                    add_scenario(db, project, _record(db, inputs), used=0)

    def new_project(self, name: str, inputs: Inputs) -> int:
        """Start a project, and return the id of its scenario."""
        with self.database.writing() as db:
            return add_scenario(db, add_project(db, name), _record(db, inputs), time.time())

    def new_scenario(self, project: int, inputs: Inputs, run: Run | None = None) -> int:
        """Add a scenario under a name that is free, with a copy of a run. Return its id."""
        taken = [e.name for e in self.entries().values() if e.project == project and not e.deleted]
        named = inputs.copy()
        named.set(("name",), free_name(inputs.name, taken))
        with self.database.writing() as db:
            scenario = add_scenario(db, project, _record(db, named), time.time())
        if run and run.state != "running":
            self.runs.save(scenario, replace(run, id=None))
        return scenario

    def rename_project(self, project: int, name: str) -> None:
        """Give a project another name."""
        with self.database.writing() as db:
            db.execute("UPDATE projects SET name = ? WHERE id = ?", (name, project))

    def read(self, scenario: int) -> tuple[int, Inputs]:
        """Return a scenario's revision and inputs."""
        query = "SELECT revision, inputs FROM scenarios WHERE id = ?"
        with self.database.reading() as db:
            revision, text = db.execute(query, (scenario,)).fetchone()
        record = InputsRecord.model_validate_json(text)
        return revision, record.inputs(partial(contents.fetch, self.database))

    def write(self, scenario: int, revision: int, inputs: Inputs) -> bool:
        """Store the revision after one, unless somebody else has. Tell whether it was stored."""
        query = """UPDATE scenarios SET name = ?, inputs = ?, used = ?, revision = revision + 1
            WHERE id = ? AND revision = ?"""
        with self.database.writing() as db:
            text = _record(db, inputs).model_dump_json()
            values = inputs.name, text, time.time(), scenario, revision
            return db.execute(query, values).rowcount == 1

    def mark_used(self, scenario: int) -> None:
        """Make a scenario the one that a new tab opens."""
        with self.database.writing() as db:
            db.execute("UPDATE scenarios SET used = ? WHERE id = ?", (time.time(), scenario))

    def set_deleted(self, scenarios: Iterable[int], *, deleted: bool) -> None:
        """Move scenarios into the bin, or out of it."""
        rows = [(deleted, scenario) for scenario in scenarios]
        with self.database.writing() as db:
            db.executemany("UPDATE scenarios SET deleted = ? WHERE id = ?", rows)
        for _, scenario in rows if deleted else []:
            for run in self.runs.latest(scenario).values():
                run.stop()

    def empty_bin(self) -> None:
        """Remove what is in the bin for good, with the runs and layers that only it uses."""
        with self.database.writing() as db:
            db.execute("DELETE FROM scenarios WHERE deleted")
            db.execute("DELETE FROM projects WHERE id NOT IN (SELECT project FROM scenarios)")
            contents.drop_unused(db)
        self.database.shrink()
        self.backup.refresh()  # or they would not be gone for good


def usual_folder() -> Path:
    """Return the folder that the environment names, or else the user's data folder."""
    named = os.environ.get(FOLDER_VARIABLE)
    return Path(named) if named else platformdirs.user_data_path("pipeplan", appauthor=False)


def add_project(db: sqlite3.Connection, name: str, *, sample: bool = False) -> int:
    """Add a project under a name that is free, and return its id."""
    values = free_name(name, _project_names(db)), sample
    return int(db.execute("INSERT INTO projects VALUES (NULL, ?, ?)", values).lastrowid or 0)


def add_scenario(db: sqlite3.Connection, project: int, inputs: InputsRecord, used: float) -> int:
    """Add a scenario, and return its id."""
    values = project, name_of(inputs.draft), used, inputs.model_dump_json()
    added = db.execute("INSERT INTO scenarios VALUES (NULL, ?, ?, 1, ?, 0, ?)", values)
    return int(added.lastrowid or 0)


def _project_names(db: sqlite3.Connection) -> set[str]:
    query = (
        "SELECT name FROM projects WHERE id IN (SELECT project FROM scenarios WHERE NOT deleted)"
    )
    return {name for (name,) in db.execute(query)}


def _record(db: sqlite3.Connection, inputs: Inputs) -> InputsRecord:
    return InputsRecord.of(inputs, partial(contents.keep, db))
