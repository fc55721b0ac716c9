"""Read GeoJSON. GDAL never sees it, since GDAL would follow a link in its "crs" member."""

from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from pipeplan.core.base import limits
from pipeplan.core.base.decoding import decode
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.geodesy import WGS84, find_crs
from pipeplan.core.base.json_text import parse_json_sequence
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.readers.gis.features import Shape, columns_of, feature_table
from pipeplan.core.readers.gis.gdal import EXPORT_AGAIN
from pipeplan.core.readers.table import Reading, Table

GEOJSON_FORMATS = ("geojson", "json", "geojsonl", "geojsons", "jsonl", "ndjson")
_FAULTS = (AttributeError, LookupError, OverflowError, TypeError, ValueError, ShapelyError)


def read_geojson(name: str, content: bytes, reading: Reading) -> Table:
    """Read collections, features or bare geometries, in WGS 84 unless they name another CRS."""
    text, notes = decode(name, content, reading.encoding)
    documents = parse_json_sequence(name, text)
    if len(documents) == 1 and isinstance(documents[0], list):
        documents = documents[0]
    features = [feature for document in documents for feature in _features(name, document)]
    limits.check_table_size(name, len(features))
    rows, shapes, faulty = [], [], []
    with np.errstate(invalid="ignore"):  # a coordinate that is no number is reported later
        for number, feature in enumerate(features, start=1):
            try:
                own_id = {"id": feature["id"]} if "id" in feature else {}
                rows.append(own_id | (feature.get("properties") or {}))
                shapes.append(_shape(feature.get("geometry")))
            except _FAULTS:
                faulty.append(number)
    if faulty:
        cause = tr("This is not a valid GeoJSON feature.")
        place = tr("feature {numbers}", numbers=examples(faulty))
        raise InputError(Fault(name, place, cause, tr(EXPORT_AGAIN)))
    if len(codes := {_crs_code(document.get("crs")) for document in documents}) > 1:
        cause = tr("Its parts name different coordinate systems (CRS).")
        raise InputError(Fault(name, "", cause, tr("Export the layer in one.")))
    crs = find_crs(codes.pop()) if codes else WGS84  # None, as for a link, leaves it to `crs`
    return feature_table(name, columns_of(name, rows), shapes, crs, reading.shapes).noting(*notes)


def _features(name: str, document: object) -> list[Any]:
    cause = tr("This is JSON, but not a GeoJSON collection of features.")
    match document:
        case {"type": "Feature"}:
            return [document]
        case {"features": [{"attributes": _} as first, *_]} if "properties" not in first:
            cause = tr("This is Esri JSON, and not GeoJSON.")
        case {"features": list(features)}:
            return features
        case {"type": "Topology"}:
            cause = tr("This is TopoJSON, and not GeoJSON.")
        case {"type": "GeometryCollection", "geometries": list(geometries)}:
            return [{"geometry": geometry} for geometry in geometries]
        case {"type": str(), "coordinates": _}:
            return [{"geometry": document}]
    raise InputError(Fault(name, "", cause, tr("Export the layer as GeoJSON.")))


def _shape(geometry: dict[str, Any] | None) -> Shape:
    if not geometry:
        return None
    if geometry["type"].lower() == "geometrycollection":
        return shapely.GeometryCollection([_shape(part) for part in geometry.get("geometries", [])])
    return shape({"type": geometry["type"], "coordinates": _flat(geometry["coordinates"])})


def _flat(coordinates: object) -> object:
    """Keep the first two numbers of each position: heights and measures may come and go."""
    if not isinstance(coordinates, list) or not coordinates:
        return coordinates
    if isinstance(coordinates[0], list):
        return [_flat(inner) for inner in coordinates]
    return coordinates[:2]


def _crs_code(member: object) -> str:
    match member:
        case None:
            return "WGS84"
        case str(code) | {"properties": {"name": code} | {"code": code}}:
            return str(code)
    return ""
