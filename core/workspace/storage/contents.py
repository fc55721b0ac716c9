"""The files in a workspace, by digest."""

import sqlite3
from functools import lru_cache

from pipeplan.core.workspace.storage.database import Database
from pipeplan.core.workspace.storage.records import InputsRecord, RequestRecord, digest_of


def keep(db: sqlite3.Connection, content: bytes) -> str:
    """Store a file unless it is there, and return its digest."""
    digest = digest_of(content)
    if not db.execute("SELECT 1 FROM files WHERE digest = ?", (digest,)).fetchone():
        db.execute("INSERT INTO files VALUES (?, ?)", (digest, content))
    return digest


@lru_cache(maxsize=32)  # so that tabs and runs share one copy in memory
def fetch(database: Database, digest: str) -> bytes:
    """Return a file."""
    with database.reading() as db:
        return bytes(
            db.execute("SELECT content FROM files WHERE digest = ?", (digest,)).fetchone()[0]
        )


def drop_unused(db: sqlite3.Connection) -> None:
    """Remove the files that no scenario and no run names."""
    unused = {digest for (digest,) in db.execute("SELECT digest FROM files")}
    for (inputs,) in db.execute("SELECT inputs FROM scenarios"):
        unused -= InputsRecord.model_validate_json(inputs).digests
    for (request,) in db.execute("SELECT request FROM runs"):
        unused -= RequestRecord.model_validate_json(request).digests
    db.executemany("DELETE FROM files WHERE digest = ?", [(digest,) for digest in unused])
