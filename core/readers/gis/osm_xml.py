"""Write OpenStreetMap XML again as GDAL needs it, and with nothing that could harm it."""

from xml.etree.ElementTree import Element, tostring

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.gis.gdal import Source
from pipeplan.core.readers.gis.xml_tree import decode_xml, parse_xml

DOWNLOAD_AGAIN = marked("Download it again, as .osm or .osm.pbf.")
_HEAD_BYTES = 2**16
_ORDER = ("node", "way", "relation")


def in_order(source: Source) -> bytes:
    """Return the nodes, then the ways and then the relations, each once, but for deleted ones.

    Overpass puts ways before their nodes, or the positions within the ways. GDAL would drop those.
    """
    content, wrong = source.path.read_bytes(), tr("This is no OpenStreetMap file.")
    if b"<osm" not in content[:_HEAD_BYTES].replace(b"\0", b""):  # also in UTF-16
        raise source.refusal(wrong, tr(DOWNLOAD_AGAIN))
    text, notes = decode_xml(source.name, content, source.encoding)
    if (root := parse_xml(source.name, text)).tag != "osm":
        raise source.refusal(wrong, tr(DOWNLOAD_AGAIN))
    source.notes |= dict.fromkeys(notes, False)
    for remark in root.iterfind("remark"):  # such as that the server ran out of time
        text = tr("It may be incomplete, as its server remarks: {remark}", remark=remark.text or "")
        source.notes[text] = True
    objects: dict[str, dict[str, Element]] = {kind: {} for kind in _ORDER}
    for each in root:
        gone = each.get("action") == "delete" or each.get("visible") == "false"
        if each.tag in objects and not gone:
            known = objects[each.tag].setdefault(number := each.get("id", ""), each)
            if len(each) > len(known):  # Overpass repeats an object without its tags
                objects[each.tag][number] = each
    nodes = objects["node"]
    for spot in root.iterfind("way/nd[@lat][@ref]"):
        number = spot.attrib["ref"]
        nodes.setdefault(number, Element("node", spot.attrib, id=number))
    for number, node in nodes.items():
        _check_position(source, number, node)
    if short := [
        f"way/{number}"
        for number, way in objects["way"].items()
        if len({spot.get("ref") in nodes for spot in way.iterfind("nd")}) == 2
    ]:
        text = tr(
            "Drawn without some nodes, which are not in the file: {ways} ({names}).",
            ways=counted(len(short), "way"),
            names=examples(short),
        )
        source.notes[text] = True
    ordered = Element("osm", version="0.6")
    ordered.extend(each for kind in _ORDER for each in objects[kind].values())
    return bytes(tostring(ordered, "utf-8"))


def _check_position(source: Source, number: str, node: Element) -> None:
    """GDAL would read "60,5" as 60, and a position that is missing as 0."""
    lon, lat = node.get("lon", ""), node.get("lat", "")
    try:
        is_sound = abs(float(lon)) <= 180 and abs(float(lat)) <= 90
    except ValueError:
        is_sound = False
    if not is_sound:
        cause = tr(
            'Node {number} has no position in degrees, but lon="{lon}" and lat="{lat}".',
            number=number,
            lon=lon,
            lat=lat,
        )
        raise source.refusal(cause, tr(DOWNLOAD_AGAIN))
