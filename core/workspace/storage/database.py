"""The workspace's SQLite file: its schema, its migrations and its failures."""

import contextlib
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

from pipeplan.core.base.language import marked, tr
from pipeplan.core.workspace.storage.damage import is_whole

APPLICATION_ID = 0x50495045  # "PIPE"

# Step n turns version n - 1 into version n. A released step never changes: add another.
MIGRATIONS: Sequence[Sequence[str]] = (
    (
        "CREATE TABLE files (digest TEXT PRIMARY KEY, content BLOB NOT NULL)",
        """CREATE TABLE projects (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, sample INTEGER NOT NULL)""",
        """CREATE TABLE scenarios (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            project INTEGER NOT NULL REFERENCES projects,
            name TEXT NOT NULL, revision INTEGER NOT NULL, used REAL NOT NULL,
            deleted INTEGER NOT NULL, inputs TEXT NOT NULL)""",
        """CREATE TABLE runs (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            scenario INTEGER NOT NULL REFERENCES scenarios ON DELETE CASCADE,
            kind TEXT NOT NULL, server TEXT NOT NULL, request TEXT NOT NULL)""",
        "CREATE INDEX runs_by_scenario ON runs (scenario, kind)",
        # Apart from the request, since it is written again every second.
        """CREATE TABLE outputs (
            run INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE, output TEXT NOT NULL)""",
    ),
    (
        """CREATE TABLE draws (
            run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, draw INTEGER NOT NULL,
            result TEXT NOT NULL, PRIMARY KEY (run, draw))""",
        "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    ),
    # A run's request may name snapshots among the files, which an earlier release would drop.
    # `RunLog.keep_missing_cases` takes them for the runs that are there.
    (),
)

_FULL = marked("The disk is full, or cannot be written. Free some space on it.")
_DAMAGED = marked("It is damaged.")
_CAUSES = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_IOERR: _FULL,
    sqlite3.SQLITE_CANTOPEN: marked(
        "It cannot be opened. Check the folder's permissions and free space."
    ),
    sqlite3.SQLITE_READONLY: marked("It may only be read. Check its permissions."),
    sqlite3.SQLITE_BUSY: marked("Another program holds it. Close that program."),
    sqlite3.SQLITE_TOOBIG: marked("A layer is too large to keep. Export only the study area."),
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
}


class StorageError(Exception):
    """The workspace could not be read or written. It is as it was before."""


class DamagedError(StorageError):
    """The workspace's file is not as it was written."""


def backup_of(path: Path) -> Path:
    """Return where a workspace's file has its backup."""
    return path.with_suffix(".backup.sqlite")


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    """Put what goes wrong with a workspace's file in plain words."""
    try:
        yield
    except OSError as error:
        said = tr("It cannot be written ({reason}).", reason=error.strerror)
        raise StorageError(f"{path}: {said}") from error
    except sqlite3.DatabaseError as error:
        if not (cause := _CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)):
            raise
        kind = DamagedError if cause == _DAMAGED else StorageError
        raise kind(f"{path}: {tr(cause)}") from error


class Database:
    """Each use has a connection and a transaction of its own, so any thread may call.

    It keeps SQLite's rollback journal: unlike WAL, that can still be read on a full disk.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        with explained(path):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            emptied = path.exists() and not path.stat().st_size and backup_of(path).exists()
        self._damaged = False
        with self.reading() as db:
            version = self._version(db)
            if emptied or not is_whole(db):
                raise DamagedError(f"{path}: {tr(_DAMAGED)}")
        if version < len(MIGRATIONS):
            self._migrate(version)

    def reading(self) -> contextlib.AbstractContextManager[sqlite3.Connection]:
        """See the file as it is at one moment."""
        return self._transaction("BEGIN")

    def writing(self) -> contextlib.AbstractContextManager[sqlite3.Connection]:
        """Make changes that reach the disk together, or not at all."""
        if self._damaged:
            said = tr("It is damaged. Start Pipeplan again, to mend it.")
            raise DamagedError(f"{self.path}: {said}")
        return self._transaction("BEGIN IMMEDIATE")

    def shrink(self) -> None:
        """Give the room of deleted things back to the disk."""
        with self._connection() as db:
            db.execute("VACUUM")

    def _version(self, db: sqlite3.Connection) -> int:
        (version,), (owner,), (tables,) = (
            db.execute(query).fetchone()
            for query in (
                "PRAGMA user_version",
                "PRAGMA application_id",
                "SELECT count(*) FROM sqlite_master",
            )
        )
        if tables and owner != APPLICATION_ID:
            said = tr("It is another program's file. Move it aside.")
        elif version > len(MIGRATIONS):
            said = tr("A later release has written it. Upgrade Pipeplan.")
        else:
            return int(version)
        raise StorageError(f"{self.path}: {said}")

    def _migrate(self, version: int) -> None:
        if version:
            backup = self.path.with_suffix(f".v{version}.sqlite")
            with self._connection() as db, contextlib.closing(sqlite3.connect(backup)) as copy:
                db.backup(copy)
        with self.writing() as db:
            for step in MIGRATIONS[self._version(db) :]:  # another server may have been quicker
                for statement in step:
                    db.execute(statement)
            db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    @contextlib.contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self._connection() as db, db:
            db.execute(begin)
            yield db

    @contextlib.contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            with explained(self.path):
                db = sqlite3.connect(self.path, timeout=30, isolation_level=None)
                with contextlib.closing(db):
                    db.execute("PRAGMA foreign_keys = ON")
                    db.execute("PRAGMA synchronous = EXTRA")
                    yield db
        except DamagedError:
            self._damaged = True
            raise
