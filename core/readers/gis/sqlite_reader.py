"""Query a stranger's SQLite file, whose views and computed columns are programs."""

import contextlib
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError

# Each takes linear time. SQLite cannot be interrupted within a function.
_FUNCTIONS = {
    *("abs", "avg", "coalesce", "count", "date", "ifnull", "iif", "length", "lower", "max", "min"),
    *("nullif", "round", "row_number", "substr", "substring", "sum", "total", "typeof", "upper"),
}
_NOT_PLAIN = ("authoriz", "prohibited", "function", "vtable", "module", "virtual table")
_CURE = "Export the layer again, as a plain table in a new GeoPackage."


@dataclass(frozen=True)
class Database:
    """An open database that can only be read."""

    name: str
    connection: sqlite3.Connection

    def columns(self, table: str) -> list[tuple[str, str, bool]]:
        """Return each column's name and type, and whether it is in the primary key."""
        found = self.connection.execute(f"PRAGMA table_xinfo({_quoted(table)})")
        return [(name, kind.upper(), bool(key)) for _, name, kind, _, _, key, _ in found]

    def has_rows(self, table: str) -> bool:
        """Tell whether a table has any row."""
        return self._select(table).fetchone() is not None

    def read(self, table: str) -> dict[str, tuple[Any, ...]]:
        """Return a whole table, by column."""
        cursor = self._select(table)
        titles = [column[0] for column in cursor.description]
        rows, size = [], 0
        for row in cursor:
            rows.append(row)
            size += sum(len(value) for value in row if type(value) in {str, bytes})
            limits.refuse_above(limits.MOST_UNPACKED_BYTES, size, "bytes of data", self.name)
            limits.check_table_size(self.name, len(rows), len(titles))
        columns = list(zip(*rows, strict=True)) or [()] * len(titles)
        return dict(zip(titles, columns, strict=True))

    def _select(self, table: str) -> sqlite3.Cursor:
        return self.connection.execute(f"SELECT * FROM {_quoted(table)}")  # noqa: S608


@contextlib.contextmanager
def open_database(name: str, content: bytes) -> Iterator[Database]:
    """Open a file's content, with limits on what its SQL may do, and on its time and memory."""
    seconds = limits.MOST_QUERY_SECONDS + len(content) // 2**20
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layer.gpkg")
        path.write_bytes(content)
        try:
            address = f"{path.as_uri()}?immutable=1"
            with contextlib.closing(sqlite3.connect(address, uri=True)) as connection:
                _confine(connection, time.monotonic() + seconds)
                yield Database(name, connection)
        except (sqlite3.Error, sqlite3.Warning, UnicodeError, MemoryError) as error:
            raise InputError(Fault(name, "", _cause(error, seconds), _CURE)) from None


def _confine(connection: sqlite3.Connection, deadline: float) -> None:
    def forbidden(*_: object) -> None:
        raise NotImplementedError

    def authorize(action: int, loaded: str | None, *_: object) -> int:
        reads = action in {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION}
        describes = action == sqlite3.SQLITE_PRAGMA and loaded == "table_xinfo"
        return sqlite3.SQLITE_OK if reads or describes else sqlite3.SQLITE_DENY

    # Functions are replaced, since the authorizer is not asked about those in computed columns.
    for function, _, _, _, arguments, _ in connection.execute("PRAGMA function_list").fetchall():
        if function not in _FUNCTIONS:
            connection.create_function(function, max(arguments, -1), forbidden, deterministic=True)
    connection.execute("PRAGMA temp_store = MEMORY")
    connection.execute(f"PRAGMA hard_heap_limit = {limits.MOST_QUERY_BYTES}")
    connection.set_authorizer(authorize)
    connection.set_progress_handler(lambda: time.monotonic() > deadline, 100)


def _cause(error: Exception, seconds: int) -> str:
    if str(error) == "interrupted":
        return f"Reading it takes more than the limit of {seconds:,} seconds."
    if isinstance(error, MemoryError) or "too big" in str(error):
        return "Reading it takes more memory than the limit allows."
    if any(word in str(error) for word in _NOT_PLAIN):
        return "The layer is computed by SQL that is not run here, for safety."
    return "The file is damaged."


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
