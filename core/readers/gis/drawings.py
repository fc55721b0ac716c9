"""Read GML and DXF, which are text. GDAL gets a copy in UTF-8 that names no other file."""

import re
from collections import Counter
from dataclasses import replace

from pipeplan.core.base.decoding import character_set, decode
from pipeplan.core.base.geodesy import find_crs, may_name_files
from pipeplan.core.base.language import local, tr
from pipeplan.core.base.words import examples
from pipeplan.core.readers.gis import gdal
from pipeplan.core.readers.gis.gdal import Features, Source
from pipeplan.core.readers.gis.xml_tree import decimal_fields, decode_xml, parse_xml

_DRAWN = re.compile(  # the entities that GDAL reads, with their parts
    r"POINT|M?TEXT|ATT(DEF|RIB)|(LW)?POLYLINE|VERTEX|SEQEND|(M|SP)?LINE|CIRCLE|ELLIPSE|ARC|3DFACE"
    r"|INSERT|DIMENSION|HATCH|SOLID|TRACE|(M|MULTI)?LEADER|WIPEOUT|VIEWPORT|ENDSEC|EOF"
)


def read_gml(source: Source) -> Features:
    """Read every cell as text. GDAL never gets the .xsd, since it would follow its includes."""
    text, notes = decode_xml(source.name, source.part("gml"), source.encoding)
    source.notes |= dict.fromkeys(notes, False)
    named = {(each.tag, each.get("srsName", "")) for each in parse_xml(source.name, text).iter()}
    if any(may_name_files(code) for _, code in named):
        raise source.refusal(tr(gdal.UNSAFE_CRS), tr(gdal.USE_A_CODE))
    if len({find_crs(code) for tag, code in named if code and tag not in {"Envelope", "Box"}}) > 1:
        raise source.refusal(
            tr("Its shapes are in several coordinate systems (CRS)."), tr("Use only one.")
        )
    schema, name = source.part("xsd"), tr("{file} (its .xsd)", file=source.name)
    decimals = decimal_fields(parse_xml(name, decode_xml(name, schema)[0])) if schema else set()
    source.path.with_suffix(".xsd").unlink(missing_ok=True)
    source.path.write_bytes(text.lstrip().replace("schemaLocation", "unused").encode())
    library = gdal.use_driver(
        "GML", GML_FIELDTYPES="ALWAYS_STRING", GML_SKIP_RESOLVE_ELEMS="ALL", GML_REGISTRY="none"
    )
    found = gdal.read_layer(source, library, gdal.choose_layer(source, library))
    columns = {k: v for k, v in found.columns.items() if k not in {"lowerCorner", "upperCorner"}}
    return replace(found, columns=columns, decimals=decimals)


def read_dxf(source: Source) -> Features:
    """Read a drawing's entities, and report those that are not in it or cannot be read."""
    if (content := source.part("dxf")).startswith(b"AutoCAD Binary"):
        raise source.refusal(tr("This is a binary DXF."), tr("Save it as an ASCII DXF."))
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(?i:ANSI_|DOS)(\d+)", content)
    named = page and character_set(f"cp{page[1].decode()}")  # since 2007, UTF-8 whatever it says
    text, notes = decode(source.name, content, source.encoding or named)
    source.notes |= dict.fromkeys(notes if source.encoding or not named else [], False)
    section, entity, unread = "", "", Counter[str]()
    lines = [line.strip() for line in text.split("\n")]
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        entity = value if code == "0" else entity
        if entity == "SECTION" and code in {"0", "2"}:
            section = value
        elif (entity, code) == ("BLOCK", "1") and value:
            unread[tr("the external reference {name}", name=value)] += 1
        elif (section, code) == ("ENTITIES", "0") and not _DRAWN.fullmatch(value):
            unread[value] += 1
        elif (section, code, value) == ("ENTITIES", "67", "1") and entity != "VIEWPORT":
            source.notes[tr("What is drawn only on a sheet, in paper space, was left out.")] = False
    if unread:
        listed = examples(f"{what} ({local(f'{count:,}')})" for what, count in unread.items())
        source.notes[
            tr("Left out: {listed}. If they matter, bind or explode them in CAD.", listed=listed)
        ] = True
    source.path.write_bytes("\n".join(lines).encode())
    closed = str(source.shapes != "Line")
    settings = {"DXF_ENCODING": "UTF-8", "DXF_FEATURE_LIMIT_PER_BLOCK": "-1"}
    library = gdal.use_driver("DXF", DXF_CLOSED_LINE_AS_POLYGON=closed, **settings)
    return gdal.read_layer(source, library, where="PaperSpace IS NULL OR PaperSpace = 0")
