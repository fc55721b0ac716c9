"""Read the buildings, the ways or the areas of an OpenStreetMap file, in the confined process."""

import contextlib
import os
import re
import tempfile
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from pipeplan.core.base import limits
from pipeplan.core.base.language import countable, marked, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.gis.choosing import named_layer
from pipeplan.core.readers.gis.gdal import Features, Source, use_driver, within_limit
from pipeplan.core.readers.gis.osm_xml import DOWNLOAD_AGAIN, in_order

OSM_FORMATS = ("osm", "pbf")
LEVELS = "building:levels"
_USUAL_LAYER = {"Point": "buildings", "": "buildings", "Line": "ways", "Polygon": "areas"}
_LACKING = {  # the cause and the cure
    "buildings": (
        marked("It holds no buildings."),
        marked(
            "Download the area again with its buildings, and with the nodes that they are made of."
        ),
    ),
    "ways": (
        marked("It holds no ways."),
        marked("Download the area again with its ways, and with the nodes that they are made of."),
    ),
    "areas": (
        marked("It holds no areas."),
        marked("Download the area again with its areas, and with the nodes that they are made of."),
    ),
}
_WAYS = ("highway", "railway", "waterway")
_AREAS = ("building", "landuse", "natural", "leisure", "amenity", "boundary")
_OF_WAYS = ("service", "bridge", "tunnel")
_ADDRESS = ("addr:street", "addr:place", "addr:housenumber", "addr:housename")
_TAGS = {  # by GDAL's layer
    "points": ("building",),
    "lines": ("name", "ref", "building", *_WAYS, *_OF_WAYS),
    "multipolygons": ("name", "ref", *_AREAS, LEVELS, *_ADDRESS, *_WAYS, *_OF_WAYS),
}
_IS_BUILDING = "building <> 'no'"
_GIVEN_UP = re.compile(r"OSM: (Way|Relation) (-?\d+)[^\n]*(?:Discarding|Ignoring)")
_OPEN_RING = re.compile(r"Failed to close ring \d+.\s+End Points are: (\(.*?\))")

Row = dict[str, Any]


def read_osm(source: Source) -> Features:
    """Return the buildings for a layer of places, the ways for lines, and else the areas."""
    layer = named_layer(
        source.name, ("buildings", "ways", "areas"), source.layer or _USUAL_LAYER[source.shapes]
    )
    with source.path.open("rb") as file:
        is_packed = file.read(2) == b"\0\0"  # the length of its first header
    if not is_packed:
        source.path.write_bytes(in_order(source))
    rows = {"buildings": _buildings, "ways": _ways, "areas": _areas}[layer](source)
    if not (rows := _sound(source, rows)):
        cause, cure = _LACKING[layer]
        raise source.refusal(tr(cause), tr(cure))
    shapes = within_limit(source, [row.pop("shape") for row in rows])
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    return Features(dict(columns), shapes, "EPSG:4326", source.notes)


def _buildings(source: Source) -> list[Row]:
    rows = _rows(source, "multipolygons", _IS_BUILDING)
    for layer, text in (
        ("lines", marked("Left out: {objects} whose outline is not closed ({ids}).")),
        ("points", marked("Left out: {objects} drawn as a point ({ids}).")),
    ):
        lost = [row["id"] for row in _rows(source, layer, _IS_BUILDING)]
        _note(source, lost, countable("building"), text, warning=layer == "lines")
    return [_kept(row, _name_of(row), "building", LEVELS) for row in rows]


def _ways(source: Source) -> list[Row]:
    """Return the lines, and the outlines of squares and of roundabouts that are areas."""
    rows = _rows(source, "lines", " OR ".join(f"{tag} <> ''" for tag in _WAYS))
    for square in _sound(source, _rows(source, "multipolygons", "highway <> ''")):
        rings = shapely.get_rings(shapely.get_parts(shapely.from_wkb(square["shape"])))
        rows += [square | {"shape": shapely.LineString(ring).wkb} for ring in rings]
    return [_kept(row, row["name"] or row["ref"], *_WAYS, *_OF_WAYS) for row in rows]


def _areas(source: Source) -> list[Row]:
    return [_kept(row, row["name"], *_AREAS) for row in _rows(source, "multipolygons", None)]


def _sound(source: Source, rows: list[Row]) -> list[Row]:
    """Mend broken rings, and leave out what has too few nodes to be a shape."""
    shapes = shapely.from_wkb([row["shape"] for row in rows], on_invalid="ignore")
    mended, lost = list[str](), list[str]()
    for number in np.flatnonzero(~shapely.is_valid(shapes)):
        row = rows[number]
        shape = shapely.from_wkb(row["shape"], on_invalid="fix")
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        row["shape"] = shape.wkb if shape else None
        (mended if shape else lost).append(row["id"])
    text = marked("Left out: {objects} with too few nodes in the file, as at its edge ({ids}).")
    _note(source, lost, countable("shape"), text)
    if mended:
        text = tr(
            "Repaired, as they are open or cross themselves: {outlines} ({names}).",
            outlines=counted(len(mended), "outline"),
            names=examples(mended),
        )
        source.notes[text] = False
    return [row for row in rows if row["shape"]]


def _kept(row: Row, name: str | None, *tags: str) -> Row:
    return {"id": row["id"], "name": name} | {key: row[key] for key in (*tags, "shape")}


def _name_of(building: Row) -> str | None:
    street, place, number, house = (building[tag] for tag in _ADDRESS)
    name: str | None = building["name"] or house
    if not (number and (street or place)):
        return name
    address = f"{street or place} {number}"
    return f"{name}, {address}" if name else address


def _rows(source: Source, layer: str, where: str | None) -> list[Row]:
    """Read one of GDAL's layers, with ids such as "way/12". It takes a pass over the file."""
    gdal = _driver(source)
    with warnings.catch_warnings(), _debug_log() as log:
        warnings.simplefilter("ignore")  # of rings that are not closed, which the caller sees
        try:
            meta, _, shapes, values = gdal.raw.read(source.path, layer, where=where, force_2d=True)
        except (gdal.errors.DataSourceError, gdal.errors.DataLayerError) as error:
            cause = tr("It is cut short or damaged, or is no OpenStreetMap file.")
            raise source.refusal(cause, tr(DOWNLOAD_AGAIN)) from error
    limits.check_table_size(source.name, len(shapes), len(values))
    if layer != "points":
        lost = sorted({f"{kind.lower()}/{number}" for kind, number in _GIVEN_UP.findall(log[0])})
        text = marked(
            "Left out: {objects} whose parts are not in the file, as at its edge ({ids})."
        )
        _note(source, lost, countable("object"), text)
    if ends := _OPEN_RING.findall(log[0]):
        text = tr(
            "Areas may be missing, as relations do not close: {rings}, ending at longitude and "
            "latitude {ends}.",
            rings=counted(len(ends), "ring"),
            ends=examples(ends),
        )
        source.notes[text] = True
    rows = [
        dict(zip((*meta["fields"], "shape"), row, strict=True))
        for row in zip(*values, shapes, strict=True)
    ]
    kind = {"points": "node", "lines": "way", "multipolygons": "relation"}[layer]
    for row in rows:
        row["id"] = f"{kind}/{row['osm_id']}" if row["osm_id"] else f"way/{row['osm_way_id']}"
    return rows


def _driver(source: Source) -> Any:  # noqa: ANN401  # pyogrio ships no types
    lines = ["[general]", f"closed_ways_are_polygons={','.join(_AREAS)}"]
    lines.append("attribute_name_laundering=no")
    for layer in (*_TAGS, "multilinestrings", "other_relations"):
        tags = ",".join(_TAGS.get(layer, ["name"]))
        lines += [f"[{layer}]", "osm_id=yes", "other_tags=no", f"attributes={tags}"]
    (settings := source.path.with_name("settings.ini")).write_text("\n".join(lines))
    # GDAL's own index needs rising ids, which a file from an editor does not have.
    index = {"OSM_USE_CUSTOM_INDEXING": "NO", "CPL_TMPDIR": tempfile.gettempdir()}
    return use_driver("OSM", OSM_CONFIG_FILE=str(settings), **index)


@contextlib.contextmanager
def _debug_log() -> Iterator[list[str]]:
    """Catch GDAL's debugging messages: nowhere else does it say which objects it gives up."""
    log, usual = list[str](), os.dup(2)
    with tempfile.TemporaryFile() as file:
        os.dup2(file.fileno(), 2)
        os.environ["CPL_DEBUG"] = "OSM OGR"
        try:
            yield log
        finally:
            del os.environ["CPL_DEBUG"]
            os.dup2(usual, 2)
            os.close(usual)
        file.seek(0)
        log.append(file.read().decode(errors="replace"))


def _note(source: Source, ids: list[str], noun: str, text: str, *, warning: bool = False) -> None:
    if ids:
        source.notes[tr(text, objects=counted(len(ids), noun), ids=examples(ids))] = warning
