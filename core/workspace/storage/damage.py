"""Find damage in a workspace's file. SQLite checks its own structure, but not what is stored."""

import hashlib
import json
import sqlite3
from collections.abc import Mapping

# The columns that hold JSON. A file is checked by its digest, and other text for trailing zeros.
_JSON = {"inputs", "request", "output", "result"}
_NOT_OF_THE_FILE = {sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_CANTOPEN}


def is_whole(db: sqlite3.Connection) -> bool:
    """Read all of a workspace of any version, and tell whether it is as it was written."""
    try:
        if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
            return False
        if db.execute("PRAGMA foreign_key_check").fetchone():
            return False
        tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        for (table,) in tables:
            rows = db.execute(f'SELECT * FROM "{table}"')  # noqa: S608  # the file's own name
            columns = [column[0] for column in rows.description]
            if not all(is_sound(dict(zip(columns, row, strict=True))) for row in rows):
                return False
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in _NOT_OF_THE_FILE:
            raise
        return False
    return True


def is_sound(row: Mapping[str, object]) -> bool:
    """Tell whether a row of any table is as it was written."""
    if "content" in row:
        content = row["content"]
        return isinstance(content, bytes) and hashlib.sha256(content).hexdigest() == row["digest"]
    try:
        for column in _JSON & row.keys():
            json.loads(str(row[column]))
    except (ValueError, RecursionError):
        return False
    return not any(str(cell).endswith("\0") for cell in row.values())
