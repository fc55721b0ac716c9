"""Keep a recent copy of a workspace, and mend a damaged one from that and from what is left."""

import contextlib
import logging
import os
import sqlite3
import tempfile
import threading
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pipeplan.core.workspace.storage.damage import is_sound, is_whole
from pipeplan.core.workspace.storage.database import Database, backup_of, explained
from pipeplan.core.workspace.storage.records import InputsRecord, RequestRecord

EVERY_S = 60
_TABLES = "files", "projects", "scenarios", "runs", "outputs", "draws", "settings"

_log = logging.getLogger(__name__)


class Backup:
    """The copy of one workspace. Only a copy that has been checked replaces the last."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock = database, threading.Lock()
        self._due = 0.0

    def refresh_soon(self) -> None:
        """Bring it up to date in the background, unless that was done a moment ago."""
        if time.monotonic() >= self._due and not self._lock.locked():
            threading.Thread(target=self.refresh, daemon=True).start()

    def refresh(self) -> None:
        """Bring it up to date. A failure is logged, since the work itself is still saved."""
        with self._lock:
            began = time.monotonic()
            try:
                self._copy()
            except (OSError, sqlite3.Error) as error:
                _log.warning("%s could not be backed up: %s", self._database.path, error)
            # A large workspace is not to spend more than a twentieth of the time on this.
            self._due = time.monotonic() + max(EVERY_S, 20 * (time.monotonic() - began))

    def _copy(self) -> None:
        path, backup = self._database.path, backup_of(self._database.path)
        changed = path.stat().st_mtime_ns
        if backup.exists() and backup.stat().st_mtime_ns == changed:
            return
        with tempfile.TemporaryDirectory(dir=path.parent, prefix="copying-") as folder:
            with _connected(path) as source, _connected(new := Path(folder, path.name)) as copy:
                source.backup(copy)
                if not is_whole(copy):
                    raise sqlite3.DatabaseError("it is damaged, so the last backup stays")
            os.utime(new, ns=(changed, changed))  # it holds the work up to then
            new.replace(backup)


def backed_up_at(path: Path) -> datetime | None:
    """Return the time of the last change that a workspace's backup holds, if it has one."""
    if not (backup := backup_of(path)).exists():
        return None
    return datetime.fromtimestamp(backup.stat().st_mtime, UTC).astimezone()


def mend(path: Path) -> Path:
    """Put in a damaged file's place its backup, with every newer row that can still be read.

    Return where the damaged file now is. Nothing is written to it.
    """
    aside = path.with_suffix(f".damaged-{datetime.now(UTC).astimezone():%Y%m%d-%H%M%S}.sqlite")
    with explained(path), tempfile.TemporaryDirectory(dir=path.parent) as folder:
        new = Database(Path(folder, path.name))
        with _connected(new.path) as db, db:
            for source in filter(Path.exists, (backup_of(path), path)):
                _copy_sound_rows(source, db)
            _drop_what_dangles(db)
        path.rename(aside)
        new.path.replace(path)
    return aside


def _connected(path: Path) -> contextlib.closing[sqlite3.Connection]:
    return contextlib.closing(sqlite3.connect(path, timeout=30))


def _copy_sound_rows(source: Path, db: sqlite3.Connection) -> None:
    with _connected(source) as old:
        old.row_factory = sqlite3.Row
        for table in _TABLES:
            for row in filter(is_sound, _readable(old, table)):
                with contextlib.suppress(sqlite3.IntegrityError):  # one that only looked sound
                    marks = ", ".join("?" * len(row))
                    db.execute(f"REPLACE INTO {table} VALUES ({marks})", tuple(row.values()))  # noqa: S608


def _readable(db: sqlite3.Connection, table: str) -> Iterator[dict[str, Any]]:
    """Yield the rows up to the first that cannot be read, and then those from the other end."""
    for order in ("ASC", "DESC"):
        with contextlib.suppress(sqlite3.DatabaseError):
            yield from map(dict, db.execute(f"SELECT * FROM {table} ORDER BY rowid {order}"))  # noqa: S608
            return


def _drop_what_dangles(db: sqlite3.Connection) -> None:
    """Let a scenario wait for a layer that is lost, and drop the runs that lack a part."""
    digests = {digest for (digest,) in db.execute("SELECT digest FROM files")}
    db.execute("INSERT OR IGNORE INTO projects SELECT project, name, 0 FROM scenarios")
    for number, text in db.execute("SELECT id, inputs FROM scenarios").fetchall():
        record = InputsRecord.model_validate_json(text)
        parts = {"files": record.files, "attachments": record.attachments}
        left = {k: {n: d for n, d in part.items() if d in digests} for k, part in parts.items()}
        text = record.model_copy(update=left).model_dump_json()  # noqa: PLW2901
        db.execute("UPDATE scenarios SET inputs = ? WHERE id = ?", (text, number))
    for number, request in db.execute("SELECT id, request FROM runs").fetchall():
        with contextlib.suppress(ValidationError):  # the page says that it cannot be shown
            if not RequestRecord.model_validate_json(request).digests <= digests:
                db.execute("DELETE FROM runs WHERE id = ?", (number,))
    db.execute("DELETE FROM runs WHERE scenario NOT IN (SELECT id FROM scenarios)")
    db.execute("DELETE FROM runs WHERE id NOT IN (SELECT run FROM outputs)")
    db.execute("DELETE FROM outputs WHERE run NOT IN (SELECT id FROM runs)")
    db.execute("DELETE FROM draws WHERE run NOT IN (SELECT id FROM runs)")
