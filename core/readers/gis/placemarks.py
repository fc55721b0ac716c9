"""Read one KML placemark: its attributes and its shapes."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, tostring

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from pipeplan.solver.arrays import Floats

_KINDS = {"Point": "Point", "Model": "Point", "Polygon": "Polygon"}
_KINDS |= dict.fromkeys(["LineString", "LinearRing", "Track"], "Line")
_ROW = re.compile(r"(?i)</?tr\b[^<>]*+>")
_CELL = re.compile(r"(?i)<t[dh]\b[^<>]*+>")
_TAG = re.compile(r"<[^<>]*+>")


def text_of(element: Element, child: str) -> str:
    """Return the text of a child or an attribute, or "" if there is none."""
    return (element.findtext(child) or element.get(child, "")).strip()


def attributes_of(placemark: Element, fields: set[str]) -> dict[str, str]:
    """Return a schema's `fields`, the extended data, and the description or the table in it."""
    found = placemark.find("description")
    inner = [] if found is None else [tostring(child, encoding="unicode") for child in found]
    description = (text_of(placemark, "description") + "".join(inner)).strip()  # escaped or not
    values = _table_in(description) or ({"description": description} if description else {})
    own = fields - {"name", "description"}
    values |= {item.tag: item.text or "" for item in placemark if item.tag in own}
    for extended in placemark.findall("ExtendedData"):
        for item in extended.iter():
            if item.tag == "Data":
                values[item.get("name") or text_of(item, "displayName")] = text_of(item, "value")
            elif item.tag == "SimpleData":
                values[item.get("name", "")] = item.text or ""
        foreign = (item for item in extended if item.tag not in {"Data", "SchemaData"})
        values |= {item.tag: item.text or "" for item in foreign}
    return values


def _table_in(markup: str) -> dict[str, str]:
    """Read the rows of two cells, a field's name and its value, as ArcGIS writes them."""
    rows = (_CELL.split(row)[1:] for row in _ROW.split(markup))
    pairs = ([html.unescape(_TAG.sub("", c)).strip() for c in row] for row in rows if len(row) == 2)
    return {key.removesuffix(":"): "" if cell == "<Null>" else cell for key, cell in pairs if key}


def geometries_of(element: Element) -> Iterator[tuple[str, Element]]:
    """Yield each point, line and polygon of a placemark, with its kind."""
    for child in element:
        if child.tag in _KINDS:
            yield _KINDS[child.tag], child
        elif child.tag.startswith(("Multi", "GeometryCollection")):
            yield from geometries_of(child)


def shape_of(geometry: Element) -> BaseGeometry | None:
    """Return a shape, or None if it has no coordinates. Faulty ones are a ValueError."""
    if geometry.tag == "Polygon":
        shell, holes = (
            [_positions(ring) for side in geometry.findall(tag) for ring in side]
            for tag in ("outerBoundaryIs", "innerBoundaryIs")
        )
        if len(shell) > 1:
            raise ValueError("A polygon has one outer boundary.")
        return shapely.Polygon(shell[0], holes) if shell and len(shell[0]) else None
    positions = _positions(geometry)
    if not len(positions):
        return None
    if _KINDS[geometry.tag] == "Point":
        return shapely.Point(positions)
    # A lone vertex gives a line of no length, which is reported as such.
    return shapely.LineString(positions if len(positions) > 1 else positions[[0, 0]])


def _positions(geometry: Element) -> Floats:
    """Return [vertex, 2] in degrees."""
    if geometry.tag == "Track":
        tuples = [(each.text or "").split() for each in geometry.findall("coord")]
    elif geometry.tag == "Model":
        tuples = [[text_of(geometry, f"Location/{axis}") for axis in ("longitude", "latitude")]]
    else:
        text = " ".join(text_of(geometry, "coordinates").split())
        tuples = [each.split(",") for each in text.replace(", ", ",").replace(" ,", ",").split()]
    # Four numbers are two with decimal commas.
    if not all(2 <= len(numbers) <= 3 for numbers in tuples):
        raise ValueError("A position has two or three numbers.")
    return np.array([(float(numbers[0]), float(numbers[1])) for numbers in tuples])
