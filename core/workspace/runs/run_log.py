"""The runs in a workspace."""

import contextlib
import json
import logging
import sqlite3
import threading
import uuid
import weakref
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Literal

from filelock import FileLock, Timeout

from pipeplan.core.base.language import ENGLISH, language_named, speaking, tr
from pipeplan.core.formats.result_record import ResultRecord
from pipeplan.core.studies.study import Solve, Study
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.runs.run import Run
from pipeplan.core.workspace.runs.stress_run import run_type
from pipeplan.core.workspace.storage import contents
from pipeplan.core.workspace.storage.database import Database, StorageError
from pipeplan.core.workspace.storage.records import InputsRecord, OutputRecord, RequestRecord
from pipeplan.core.workspace.storage.snapshot import snapshot_of
from pipeplan.solver.settings import Settings

_log = logging.getLogger(__name__)


class Damaged(Study[None]):
    """Stands for the study of a run that cannot be read."""

    kind = "damaged"


class RunLog:
    """Stores runs, and gives every tab the same object for one.

    A server holds a lock while it lives. A run whose server's lock is free has been interrupted.
    """

    def __init__(self, database: Database) -> None:
        self._database, self._server = database, uuid.uuid4().hex
        self._alive = self._lock_of(self._server)
        self._in_memory: weakref.WeakValueDictionary[int, Run] = weakref.WeakValueDictionary()
        self._guard = threading.Lock()

    def save(self, scenario: int, run: Run) -> None:
        """Store a run of a scenario, or bring it up to date."""
        results = [ResultRecord.of(result) for result in run.results]
        output = OutputRecord(state=run.state, error=run.error, results=results)
        with self._guard:
            with self._database.writing() as db:
                if not db.execute("SELECT 1 FROM scenarios WHERE id = ?", (scenario,)).fetchone():
                    return  # it has been deleted for good
                if not self._alive.is_locked:
                    self._alive.acquire()
                number = run.id or add_run(db, scenario, _request_of(run, db), self._server)
                set_output(db, number, output)
                query, draws = "SELECT draw FROM draws WHERE run = ?", run.draws
                new = draws.keys() - {draw for (draw,) in db.execute(query, (number,))}
                add_draws(db, number, {draw: ResultRecord.of(draws[draw]) for draw in new})
            run.id, self._in_memory[number] = number, run

    def keep_cases(self, run: Run) -> None:
        """Add snapshots of its cases to a stored run. If that fails, the next start tries again."""
        with speaking(run.language):
            snapshots = [snapshot_of(case) for case in run.cases] if run.builds_alike else []
            built_as = run.fingerprints[0] if snapshots else ""
            if snapshots and not isinstance(run.study, Solve):
                built_as = run.inputs.copy().fingerprint()
        query = """UPDATE runs SET request =
            json_set(request, '$.snapshots', json(?), '$.built_as', ?) WHERE id = ?"""
        try:
            with self._database.writing() as db:
                digests = [
                    {k: contents.keep(db, part) for k, part in each.items()} for each in snapshots
                ]
                db.execute(query, (json.dumps(digests), built_as, run.id))
        except StorageError as error:
            _log.warning("The network of run %s is not saved with it: %s", run.id, error)
        else:
            run.fetch = partial(contents.fetch, self._database)
            run.snapshots, run.built_as = digests, built_as

    def keep_missing_cases_soon(self) -> None:
        """Call `keep_missing_cases` in the background, since each network must be built again."""
        threading.Thread(target=self.keep_missing_cases, daemon=True).start()

    def keep_missing_cases(self) -> None:
        """Take the snapshots that runs lack, as those of earlier releases do, the newest first."""
        query = """SELECT id FROM runs WHERE json_valid(request)
            AND json_extract(request, '$.snapshots') IS NULL ORDER BY id DESC"""
        try:
            with self._database.reading() as db:
                numbers = db.execute(query).fetchall()
            for run in (self.run(number) for (number,) in numbers):
                if run.results and run.state != "running":
                    self.keep_cases(run)
        except StorageError as error:
            _log.warning("The networks of earlier runs are not all saved with them: %s", error)

    def latest(self, scenario: int) -> dict[str, Run]:
        """Return a scenario's last run of each kind."""
        query = "SELECT max(id) FROM runs WHERE scenario = ? GROUP BY kind"
        with self._database.reading() as db:
            numbers = db.execute(query, (scenario,)).fetchall()
        return {run.kind: run for run in (self.run(number) for (number,) in numbers)}

    def last_with_a_plan(self, scenario: int) -> Run | None:
        """Return a scenario's last solve that found a plan."""
        query = """SELECT max(id) FROM runs JOIN outputs ON run = id
            WHERE scenario = ? AND kind = 'plan'
            AND json_extract(output, '$.results[0].profit') IS NOT NULL"""
        with self._database.reading() as db:
            (number,) = db.execute(query, (scenario,)).fetchone()
        return None if number is None else self.run(number)

    def history(self, scenario: int, most: int) -> list[Run]:
        """Return a scenario's last runs, the newest first."""
        query = "SELECT id FROM runs WHERE scenario = ? ORDER BY id DESC LIMIT ?"
        with self._database.reading() as db:
            numbers = db.execute(query, (scenario, most)).fetchall()
        return [self.run(number) for (number,) in numbers]

    def run(self, number: int) -> Run:
        """Return a run. One that another server is solving comes as it was last saved."""
        with self._guard:
            if not (run := self._in_memory.get(number)):
                run = self._loaded(number)
                if run.state != "running":
                    self._in_memory[number] = run
            return run

    def _loaded(self, number: int) -> Run:
        try:
            with self._database.reading() as db:
                ((_, server, request, output),) = stored_runs(db, "id", number)
                draws, study = stored_draws(db, number), request.study()
        except ValueError:  # it is invalid or gone, and the scenario must open all the same
            error = tr(
                "Saved run {number} is damaged, and cannot be shown. Solve again.", number=number
            )
            return Run(Damaged(), Settings(), Inputs({}), [], [], (), "failed", error, id=number)
        fetch = partial(contents.fetch, self._database)
        abandoned = output.state == "running" and not self._is_alive(server)
        return run_type(study)(
            study,
            request.settings,
            request.inputs.inputs(fetch),
            [each.inputs(fetch) for each in request.variants],
            request.fingerprints,
            tuple(each.result() for each in output.results),
            "interrupted" if abandoned else output.state,
            output.error,
            request.version,
            request.started,
            number,
            {draw: each.result() for draw, each in draws.items()},
            request.snapshots,
            request.built_as,
            fetch,
            language=language_named(request.language) or ENGLISH,
        )

    def _is_alive(self, server: str) -> bool:
        path = self._database.path.parent / "servers" / f"{server}.lock"
        if server == self._server or not path.exists():  # a run of ours would be in memory
            return False
        try:
            with self._lock_of(server).acquire(blocking=False):
                pass
        except Timeout:
            return True
        with contextlib.suppress(OSError):
            path.unlink()
        return False

    def _lock_of(self, server: str) -> FileLock:
        return FileLock(
            self._database.path.parent / "servers" / f"{server}.lock", thread_local=False
        )


def add_run(db: sqlite3.Connection, scenario: int, request: RequestRecord, server: str = "") -> int:
    """Add a run, and return its number."""
    values = scenario, request.kind, server, request.model_dump_json()
    return int(db.execute("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?)", values).lastrowid or 0)


def set_output(db: sqlite3.Connection, run: int, output: OutputRecord) -> None:
    """Store how far a run has come."""
    db.execute("REPLACE INTO outputs VALUES (?, ?)", (run, output.model_dump_json()))


def add_draws(db: sqlite3.Connection, run: int, draws: Mapping[int, ResultRecord]) -> None:
    """Store some more draws of a run."""
    rows = [(run, draw, each.model_dump_json()) for draw, each in draws.items()]
    db.executemany("INSERT INTO draws VALUES (?, ?, ?)", rows)


def stored_draws(db: sqlite3.Connection, run: int) -> dict[int, ResultRecord]:
    """Return the draws of a run, by number."""
    rows = db.execute("SELECT draw, result FROM draws WHERE run = ?", (run,))
    return {draw: ResultRecord.model_validate_json(result) for draw, result in rows}


def stored_runs(
    db: sqlite3.Connection, column: Literal["id", "scenario"], value: int
) -> Iterator[tuple[int, str, RequestRecord, OutputRecord]]:
    """Yield the number, server, request and output of some runs, the oldest first."""
    query = "SELECT id, server, request, output FROM runs JOIN outputs ON run = id"
    for run, server, request, output in db.execute(
        f"{query} WHERE {column} = ? ORDER BY id", (value,)
    ):
        yield (
            run,
            server,
            RequestRecord.model_validate_json(request),
            OutputRecord.model_validate_json(output),
        )


def _request_of(run: Run, db: sqlite3.Connection) -> RequestRecord:
    keep = partial(contents.keep, db)
    return RequestRecord(
        kind=run.kind,
        about=run.study.model_dump(mode="json"),
        settings=run.settings,
        version=run.version,
        started=run.started,
        inputs=InputsRecord.of(run.inputs, keep),
        variants=[InputsRecord.of(each, keep) for each in run.variants],
        fingerprints=list(run.fingerprints),
        snapshots=run.snapshots,
        built_as=run.built_as,
        language=run.language,
    )
