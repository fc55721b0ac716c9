"""Read a GeoPackage. Its views and computed columns are programs, so SQLite looks at it first."""

import sqlite3
from contextlib import closing, suppress

from pipeplan.core.base import limits
from pipeplan.core.base.geodesy import may_name_files
from pipeplan.core.base.language import marked, tr
from pipeplan.core.readers.gis import gdal
from pipeplan.core.readers.gis.gdal import Features, Source
from pipeplan.core.readers.gis.parquet import flat_shapes

_FUNCTIONS = {
    *("abs", "avg", "coalesce", "count", "date", "ifnull", "iif", "length", "lower", "max", "min"),
    *("nullif", "round", "row_number", "substr", "substring", "sum", "total", "typeof", "upper"),
    *("like", "glob", "instr", "replace", "trim", "ltrim", "rtrim", "strftime", "group_concat"),
}
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_LIST_ALL = """INSERT OR IGNORE INTO gpkg_contents (table_name, data_type)
    SELECT table_name, 'features' FROM gpkg_geometry_columns"""  # a view is often only there
_NO_WAL = marked(
    "It may have been copied while still open in QGIS or another program, which keeps the last "
    "edits in a file ending in -wal. Give that file too, or close the program and copy it again."
)


def read_geopackage(source: Source) -> Features:
    """Take the shapes from GDAL, but the cells from SQLite: GDAL reads "n/a" in numbers as 0."""
    with source.path.open("rb") as file:
        if not (header := file.read(19)).startswith(b"SQLite format 3\0"):
            raise source.refusal(tr("This is not a GeoPackage."))
    if header[18] == 2 and not source.path.with_suffix(".gpkg-wal").exists():
        source.notes[tr(_NO_WAL)] = True
    library = gdal.use_driver("GPKG", SPATIALITE_LOAD="NO", OGR_SQLITE_STATIC_VIRTUAL_OGR="NO")
    sqlite3.register_converter("BOOLEAN", lambda v: {b"0": False, b"1": True}.get(v, v.decode()))
    for kind in ("DATE", "DATETIME"):
        sqlite3.register_converter(kind, lambda v: gdal.iso_date(v.decode()))
    with closing(sqlite3.connect(source.path, detect_types=sqlite3.PARSE_DECLTYPES)) as database:
        layers, unsafe_crs = _disarm(database)
        if not layers[layer := gdal.choose_layer(source, library, layers)]:
            cause = tr("The layer is computed by SQL that is not run here, for safety.")
            raise source.refusal(
                cause, tr("Export it again, as a plain table in a new GeoPackage.")
            )
        counting = f"SELECT count(*) FROM ({_select(layer)} LIMIT {limits.MOST_ROWS + 1})"  # noqa: S608
        limits.check_table_size(source.name, *database.execute(counting).fetchone())  # of a view
        notes = dict(source.notes)  # without GDAL's remarks on the cells
        about = library.read_info(source.path, layer)
        sound = about["fields"][["Date" not in kind for kind in about["ogr_types"]]]
        found = gdal.read_layer(source, library, layer, columns=list(sound))
        rows = database.execute(_select(layer))
        columns = dict(zip((c[0] for c in rows.description), zip(*rows, strict=True), strict=False))
    if found.shapes is not None:
        titles = {title.lower(): title for title in columns}
        blobs = columns.pop(titles.get(about["geometry_name"].lower()), ())
        # GDAL gives no shape for a damaged one, and none past 32 levels of collections.
        lost = {row: _wkb(b) for row, b in enumerate(blobs) if b and not found.shapes[row]}
        for row, shape in flat_shapes(source, lost).items():
            found.shapes[row] = shape
    if unsafe_crs and found.shapes and not (found.crs and "Undefined" not in found.crs):
        found.crs, notes[tr(gdal.UNSAFE_CRS)] = None, True
    return Features(dict(columns), found.shapes, found.crs, notes)


def _disarm(database: sqlite3.Connection) -> tuple[dict[str, bool], bool]:
    """Take out of our copy all but plain SQL. Say which layers stay, and whether a CRS went."""
    database.executescript("PRAGMA journal_mode = DELETE; PRAGMA synchronous = OFF")  # takes -wal
    listed = database.execute("SELECT name FROM sqlite_master WHERE lower(type) != 'index'")
    gone = {name for (name,) in listed.fetchall() if not _is_plain(database, name)}
    database.execute("PRAGMA writable_schema = ON")
    removal = "DELETE FROM sqlite_master WHERE tbl_name = ? COLLATE NOCASE OR type LIKE 'trigger'"
    # GDAL would trust the numbers of rows in gpkg_ogr_contents, which other programs leave stale.
    database.executemany(removal, [(name,) for name in (*gone, "gpkg_ogr_contents")])
    database.executescript("PRAGMA writable_schema = RESET")
    with suppress(sqlite3.OperationalError):  # a file of plain tables has no such list
        database.executescript(_LIST_ALL)
    database.create_function("unsafe", 1, lambda text: may_name_files(str(text)))
    change = "UPDATE gpkg_spatial_ref_sys SET {0} = 'undefined' WHERE unsafe({0})"
    before = database.total_changes
    for _, column, *_ in database.execute("PRAGMA table_info(gpkg_spatial_ref_sys)").fetchall():
        if column.lower() in {"definition", "definition_12_063"}:
            database.executescript(change.format(column))
    layers = database.execute("SELECT table_name FROM gpkg_contents ORDER BY rowid")
    return {name: name not in gone for (name,) in layers}, database.total_changes > before


def _is_plain(database: sqlite3.Connection, table: str) -> bool:
    """Tell from a query's program, which is not run, whether it does only what is allowed."""
    database.set_authorizer(lambda action, *_: int(action == sqlite3.SQLITE_RECURSIVE))
    try:
        steps = database.execute(f"EXPLAIN {_select(table)}").fetchall()
    except sqlite3.DatabaseError:  # it is recursive, or needs a function or module of GDAL's
        return False
    finally:
        database.set_authorizer(None)
    calls = (step[5] for step in steps if step[1].endswith(("Function", "Func", "AggStep")))
    plain = all(call.partition("(")[0] in _FUNCTIONS for call in calls)
    return plain and all(step[1] != "VOpen" for step in steps)


def _select(table: str) -> str:
    return 'SELECT * FROM "{}"'.format(table.replace('"', '""'))  # noqa: S608


def _wkb(blob: object) -> bytes:
    """Take the GeoPackage header off a shape. What is no shape gives no bytes."""
    if isinstance(blob, bytes) and blob.startswith(b"GP") and len(blob) > 8:
        return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]
    return b""
