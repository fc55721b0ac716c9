"""Read a GeoPackage. Its views and computed columns are programs, so SQLite looks at it first."""

import contextlib
import sqlite3

from pipeplan.core.base.geodesy import may_name_files
from pipeplan.core.readers.gis import gdal
from pipeplan.core.readers.gis.gdal import Features, Source
from pipeplan.core.readers.gis.parquet import flat_shapes

_FUNCTIONS = {
    *("abs", "avg", "coalesce", "count", "date", "ifnull", "iif", "length", "lower", "max", "min"),
    *("nullif", "round", "row_number", "substr", "substring", "sum", "total", "typeof", "upper"),
    *("like", "glob", "instr", "replace", "trim", "ltrim", "rtrim", "strftime", "group_concat"),
}
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_NO_WAL = (
    "It may have been copied while still open in QGIS or another program, which keeps the last "
    "edits in a file ending in -wal. Give that file too, or close the program and copy it again."
)


def read_geopackage(source: Source) -> Features:
    """Take the shapes from GDAL, but the cells from SQLite: GDAL reads "n/a" in numbers as 0."""
    with source.path.open("rb") as file:
        if not (header := file.read(19)).startswith(b"SQLite format 3\0"):
            raise source.refusal("This is not a GeoPackage.")
    if header[18] == 2 and not source.path.with_suffix(".gpkg-wal").exists():
        source.notes[_NO_WAL] = True
    with contextlib.closing(sqlite3.connect(source.path, isolation_level=None)) as database:
        unread, unsafe_crs = _disarm(database)
    library = gdal.use_driver("GPKG", SPATIALITE_LOAD="NO", OGR_SQLITE_STATIC_VIRTUAL_OGR="NO")
    if (layer := gdal.choose_layer(source, library, unread)) in unread:
        cause = "The layer is computed by SQL that is not run here, for safety."
        raise source.refusal(cause, "Export it again, as a plain table in a new GeoPackage.")
    notes = dict(source.notes)  # without GDAL's remarks on the cells
    found = gdal.read_layer(source, library, layer, encoding="ISO-8859-1")
    columns = _stored(source, layer)
    if found.shapes is not None:
        blobs = columns.pop(library.read_info(source.path, layer)["geometry_name"], None)
        # GDAL gives no shape for a damaged one, and none past 32 levels of collections.
        lost = {row: _wkb(b) for row, b in enumerate(blobs) if b and not found.shapes[row]}
        for row, shape in flat_shapes(source, lost).items():
            found.shapes[row] = shape
    if unsafe_crs and found.shapes and not (found.crs and "Undefined" not in found.crs):
        found.crs, notes[gdal.UNSAFE_CRS] = None, True
    return Features(dict(columns), found.shapes, found.crs, notes)


def _disarm(database: sqlite3.Connection) -> tuple[list[str], bool]:
    """Take out of our copy all but plain SQL. Return the layers that go, and whether a CRS did."""
    database.executescript("PRAGMA journal_mode = DELETE; PRAGMA synchronous = OFF")  # takes -wal
    listed = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
    gone = {name for (name,) in listed.fetchall() if not _is_plain(database, name)}
    database.execute("PRAGMA writable_schema = ON")
    removal = "DELETE FROM sqlite_master WHERE type = 'trigger' OR tbl_name = ?"
    # GDAL would trust the numbers of rows in gpkg_ogr_contents, which other programs leave stale.
    database.executemany(removal, [(name,) for name in (*gone, "gpkg_ogr_contents")])
    database.execute("PRAGMA writable_schema = RESET")
    unsafe = False
    for _, column, *_ in database.execute("PRAGMA table_info(gpkg_spatial_ref_sys)").fetchall():
        if column.lower() in {"definition", "definition_12_063"}:
            database.create_function("unsafe", 1, lambda text: may_name_files(str(text)))
            change = (
                f"UPDATE gpkg_spatial_ref_sys SET {column} = 'undefined' WHERE unsafe({column})"  # noqa: S608
            )
            unsafe |= database.execute(change).rowcount > 0
    layers = database.execute("SELECT table_name FROM gpkg_contents")
    return [name for (name,) in layers if name in gone], unsafe


def _is_plain(database: sqlite3.Connection, table: str) -> bool:
    """Tell from a query's program, which is not run, whether it does only what is allowed."""
    database.set_authorizer(lambda action, *_: int(action == sqlite3.SQLITE_RECURSIVE))
    try:
        steps = database.execute(f"EXPLAIN {_select(table)}").fetchall()
    except sqlite3.DatabaseError:  # it is recursive, or needs a function or module of GDAL's
        return False
    finally:
        database.set_authorizer(None)
    calls = {
        step[5].partition("(")[0]
        for step in steps
        if step[1].endswith(("Function", "Func", "AggStep"))
    }
    return calls <= _FUNCTIONS and all(step[1] != "VOpen" for step in steps)


def _stored(source: Source, layer: str) -> dict:
    sqlite3.register_converter(
        "BOOLEAN", lambda raw: {b"0": False, b"1": True}.get(raw, raw.decode())
    )
    for kind in ("DATE", "DATETIME"):
        sqlite3.register_converter(kind, lambda raw: gdal.iso_date(raw.decode()))
    with contextlib.closing(
        sqlite3.connect(source.path, detect_types=sqlite3.PARSE_DECLTYPES)
    ) as database:
        rows = database.execute(_select(layer))
        titles = [column[0] for column in rows.description]
        return dict(zip(titles, list(zip(*rows, strict=True)) or [()] * len(titles), strict=True))


def _select(table: str) -> str:
    return 'SELECT * FROM "{}"'.format(table.replace('"', '""'))  # noqa: S608


def _wkb(blob: object) -> bytes:
    """Take the GeoPackage header off a shape. What is no shape gives no bytes."""
    whole = isinstance(blob, bytes) and blob.startswith(b"GP") and len(blob) > 8
    return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :] if whole else b""
