"""Read KML, of which GDAL loses parts in silence. Folders that fit are read together."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from shapely.errors import ShapelyError

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Item
from pipeplan.core.base.geodesy import WGS84
from pipeplan.core.base.language import countable, ntr, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.gis.choosing import fitting, named_layer
from pipeplan.core.readers.gis.features import columns_of, feature_table, joined
from pipeplan.core.readers.gis.placemarks import attributes_of, geometries_of, shape_of, text_of
from pipeplan.core.readers.gis.xml_tree import decimal_fields, decode_xml, parse_xml
from pipeplan.core.readers.table import Reading, Table
from pipeplan.core.scenario.headers import plain

_LONGEST_FOLDER_NAME = 200


class _Placemark(NamedTuple):
    label: str
    folders: tuple[str, ...]  # outermost first
    element: Element
    kinds: set[str]


def read_kml(name: str, content: bytes, reading: Reading) -> Table:
    """Read the placemarks that fit, with their folder's name as a column."""
    text, notes = decode_xml(name, content, reading.encoding)
    limits.check_table_size(name, text.count("<Placemark"))  # before the tree is built
    root = parse_xml(name, text)
    schemas = (each for each in root.iter("Schema") if text_of(each, "parent"))  # as in KML 2.1
    found = _placemarks(root, {"Placemark", *(text_of(each, "name") for each in schemas)})
    placemarks = [
        _Placemark(
            text_of(each, "name") or tr("placemark {number}", number=number), folders, each, kinds
        )
        for number, (folders, each, kinds) in enumerate(found, start=1)
    ]
    limits.check_table_size(name, len(placemarks))
    links = [text_of(link, "name") or tr("unnamed") for link in root.iter("NetworkLink")]
    if not placemarks:
        cause = tr("It holds no KML placemarks.")
        if links:
            cause = ntr(
                "It has {count:,} link to other files, which Pipeplan never opens, and no "
                "placemarks.",
                "It has {count:,} links to other files, which Pipeplan never opens, and no "
                "placemarks.",
                len(links),
            )
        cure = tr("In Google Earth, save the folder that holds the placemarks themselves.")
        raise InputError(Fault(name, "", cause, cure))
    if reading.layer is not None:
        placemarks = _in_folder(name, placemarks, reading.layer)
    # One with no shape goes with its folder.
    best = fitting({kind: {kind} for each in placemarks for kind in each.kinds}, reading.shapes)[:1]
    folders = {each.folders: None for each in placemarks if each.kinds >= set(best)}
    fits = [e.kinds >= set(best) or (not e.kinds and e.folders in folders) for e in placemarks]
    table = _table(name, root, list(compress(placemarks, fits)), reading.shapes).noting(*notes)
    if len(folders) > 1:
        names = examples("/".join(path) or tr("the top level") for path in folders)
        table.note(
            tr(
                "{count} folders were read together ({names}). Their names are in the column "
                '"folder"; set `layer` to read only one.',
                count=len(folders),
                names=names,
            )
        )
    if others := [each for each, used in zip(placemarks, fits, strict=True) if not used]:
        labels = [each.label for each in others]
        table.note(
            tr(
                "Left out, with no shape of the kind wanted: {placemarks} ({names}).",
                placemarks=counted(len(others), "placemark"),
                names=examples(labels),
            ),
            map(Item, labels),
            warning=any(each.folders in folders for each in others),
        )
    if links:
        text = ntr(
            "It has {count:,} link to other files, which Pipeplan never opens ({names}).",
            "It has {count:,} links to other files, which Pipeplan never opens ({names}).",
            len(links),
            names=examples(links),
        )
        table.note(text, warning=True)
    return table


def _placemarks(
    element: Element, tags: set[str], folders: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Element, set[str]]]:
    """Yield whatever has a shape, with its folders. The outermost document is not a folder."""
    kinds = {kind for kind, _ in geometries_of(element)}
    if element.tag in tags or (kinds and not element.tag.startswith(("Multi", "Geom", "Photo"))):
        yield folders, element, kinds
    for child in element:
        folder = child.tag == "Folder" or (child.tag == "Document" and element.tag != "kml")
        title = text_of(child, "name")[:_LONGEST_FOLDER_NAME] if folder else ""
        if child.tag in tags or (len(child) and child.tag not in {"Polygon", "description"}):
            yield from _placemarks(child, tags, (*folders, title) if title else folders)


def _in_folder(name: str, placemarks: list[_Placemark], layer: str) -> list[_Placemark]:
    """Keep a folder and those within it. It is named by its path, or by its own name."""
    paths = dict.fromkeys(each.folders for each in placemarks)
    limits.refuse_above(limits.MOST_LAYERS, len(paths), tr("folders"), name)
    names = {path: ["/".join(path[: end + 1]) for end in range(len(path))] for path in paths}
    if not any(layer in path for path in paths):
        layer = named_layer(name, {title: None for each in names.values() for title in each}, layer)
    inside = {path for path in paths if layer in path or layer in names[path]}
    return [each for each in placemarks if each.folders in inside]


def _table(name: str, root: Element, placemarks: list[_Placemark], wanted: str) -> Table:
    fields = {text_of(each, "name") for each in root.iter("SimpleField")}
    columns = columns_of(name, [attributes_of(each.element, fields) for each in placemarks])
    own = {
        "name": [text_of(each.element, "name") for each in placemarks],
        "folder": [each.folders[-1] if each.folders else "" for each in placemarks],
    }
    taken = {plain(title) for title, values in columns.items() if any(values)}
    for title, values in own.items():
        if any(values):
            columns[f"placemark {title}" if title in taken else title] = values
    shapes, faulty = [], []
    with np.errstate(invalid="ignore"):  # a coordinate that is no number is reported later
        for each in placemarks:
            try:
                parts = [shape_of(geometry) for _, geometry in geometries_of(each.element)]
                shapes.append(joined([part for part in parts if part is not None]))
            except (ValueError, ShapelyError):
                faulty.append(each.label)
    if faulty:
        cure = tr("Write longitude,latitude with decimal points, and spaces between positions.")
        raise InputError(Fault(name, examples(faulty), tr("The coordinates are not valid."), cure))
    table = feature_table(name, columns, shapes, WGS84, wanted, decimal_fields(root))
    return replace(table, row_word=countable("placemark"))
