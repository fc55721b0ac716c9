"""Read a GeoPackage: one of its layers of features, or one of its plain tables."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.geodesy import crs_from_wkt, find_crs, may_name_files
from pipeplan.core.readers.gis.features import (
    EXPORT_AGAIN,
    UNSAFE_CRS,
    attribute_table,
    choice_note,
    chosen_layer,
    feature_table,
    fitting,
)
from pipeplan.core.readers.gis.sqlite_reader import Database, open_database
from pipeplan.core.readers.gis.wkb import read_wkb
from pipeplan.core.readers.table import Reading, Table

_KINDS = {  # by a word in the declared type; CURVEPOLYGON has two
    "POINT": "Point",
    "POLYGON": "Polygon",
    "SURFACE": "Polygon",
    "STRING": "Line",
    "CURVE": "Line",
}
_ENVELOPE_BYTES = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}


class _Layer(NamedTuple):
    kind: str
    geometry: str = ""  # the column
    srs_id: str = ""


def read_geopackage(name: str, content: bytes, reading: Reading) -> Table:
    """Read the layer that is named, or else the only one that fits and is not empty."""
    if not content.startswith(b"SQLite format 3\0"):
        raise InputError(Fault(name, "", "This is not a GeoPackage.", EXPORT_AGAIN))
    with open_database(name, content) as database:
        layers = _layers(database)
        chosen = chosen_layer(name, _kinds(database, layers, reading), reading)
        layer, columns = layers[chosen], _columns(database, chosen)
        systems = _records(database, "gpkg_spatial_ref_sys")
    if layer.kind == "Table":
        table = attribute_table(name, columns, max(map(len, columns.values())))
    else:
        system = next((each for each in systems if each.get("srs_id") == layer.srs_id), {})
        table = _features(name, columns, layer.geometry, system, reading.shapes)
    return table.noting(choice_note(layers, chosen))


def _layers(database: Database) -> dict[str, _Layer]:
    layers = {}
    for record in _records(database, "gpkg_geometry_columns"):
        declared = record.get("geometry_type_name", "").upper()
        kind = next((kind for word, kind in _KINDS.items() if word in declared), "Any")
        layer = _Layer(kind, record.get("column_name", ""), record.get("srs_id", ""))
        layers[record.get("table_name", "")] = layer
    for record in _records(database, "gpkg_contents"):
        if record.get("data_type") in {"attributes", "aspatial"}:
            layers.setdefault(record.get("table_name", ""), _Layer("Table"))
    layers.pop("layer_styles", None)  # QGIS keeps its colours there
    limits.refuse_above(limits.MOST_LAYERS, len(layers), "layers", database.name)
    listed = {record["name"].lower() for record in _records(database, "sqlite_master")}
    if present := {title: layer for title, layer in layers.items() if title.lower() in listed}:
        return present
    cause = "It holds no layer of features, and no table."
    raise InputError(Fault(database.name, "", cause, EXPORT_AGAIN))


def _kinds(database: Database, layers: dict[str, _Layer], reading: Reading) -> dict[str, set[str]]:
    """Give each layer its kind, but none to an empty one where one of its rivals has rows."""
    kinds = {title: {layer.kind} for title, layer in layers.items()}
    rivals = fitting(kinds, reading.shapes) if reading.layer is None else []
    empty = [title for title in rivals if not database.has_rows(title)]
    return kinds | {title: set() for title in empty if len(empty) < len(rivals)}


def _records(database: Database, table: str) -> list[dict[str, str]]:
    """Return the rows of one of the tables that describe the file, as text; none if absent."""
    columns = database.read(table) if database.columns(table) else {}
    titles = [title.lower() for title in columns]
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(titles, map(str, row), strict=True)) for row in rows]


def _columns(database: Database, table: str) -> dict[str, Sequence[Any]]:
    """Return a table's values by column, the primary key first."""
    stored = database.read(table)
    described = sorted(database.columns(table), key=lambda column: not column[2])
    return {title: _typed(stored[title], kind) for title, kind, _ in described if title in stored}


def _typed(values: Sequence[Any], kind: str) -> Sequence[Any]:
    """Restore the types that SQLite does not have."""
    if kind == "BOOLEAN" and set(values) <= {0, 1}:
        return [bool(value) for value in values]
    if kind in {"DATE", "DATETIME"}:
        return [_moment(value) for value in values]
    return values


def _moment(value: object) -> object:
    try:
        return datetime.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        return value


def _features(
    name: str, columns: dict[str, Sequence[Any]], geometry: str, system: dict[str, str], wanted: str
) -> Table:
    column = next((title for title in columns if title.lower() == geometry.lower()), None)
    if column is None:
        raise InputError(Fault(name, "", "The layer's shapes are missing.", EXPORT_AGAIN))
    shapes = read_wkb(name, [_wkb(blob) for blob in columns.pop(column)])
    code = system.get("organization_coordsys_id", "")
    by_code = find_crs(f"{system.get('organization')}:{code}")
    definitions = [system.get(key, "") for key in ("definition_12_063", "definition")]
    defined = next(filter(None, map(crs_from_wkt, definitions)), None)
    crs = (by_code or defined) if code == system.get("srs_id") else (defined or by_code)
    table = feature_table(name, columns, shapes, crs, wanted)
    if crs is None and any(map(may_name_files, definitions)):
        table.note(UNSAFE_CRS, warning=True)
    return table


def _wkb(blob: object) -> bytes | None:
    """Take the GeoPackage header off a shape. What is no shape gives no bytes."""
    if blob is None:
        return None
    if isinstance(blob, bytes) and blob.startswith(b"GP") and len(blob) > 8:
        return blob[8 + _ENVELOPE_BYTES.get(blob[3] >> 1 & 7, len(blob)) :]
    return b""
