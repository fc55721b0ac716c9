"""Read a shapefile or a MapInfo table, whose text is in an encoding that it may not name."""

import re
import struct

from pipeplan.core.base import limits
from pipeplan.core.base.decoding import character_set, decode
from pipeplan.core.base.geodesy import may_name_files
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted
from pipeplan.core.readers.gis.gdal import UNSAFE_CRS, Features, Source, read_layer, use_driver

_BYTES = "ISO-8859-1"  # as an encoding, it keeps every byte for `_recode`
_CUT_LETTER = re.compile(rb"(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf])(?=[\x1e_])")
_OTHER_TABLES = re.compile(rb'(?im)^\s*(create\s+view|open\s+table)|isseamless"\s*=\s*"true')
_LANGUAGES = {  # the values of a .dbf's language byte, by the code page that they stand for
    "437": (1, 9, 11, 13, 15, 17, 21, 24, 25, 27), "737": (106, 134), "857": (107, 136),
    "850": (2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55), "852": (31, 34, 35, 64, 100, 135),
    "860": (36,), "861": (103,), "863": (28, 108), "865": (8, 23, 102), "866": (38, 101),
    "874": (80, 124), "932": (19, 123), "936": (77, 122), "949": (78, 121), "950": (79, 120),
    "1250": (200,), "1251": (201,), "1252": (3, 87, 88, 89), "1253": (203,), "1254": (202,),
    "1255": (125,), "1256": (126,), "1257": (204,),
    "mac-roman": (4,), "mac-cyrillic": (150,), "mac-latin2": (151,),
}  # fmt: skip


def read_shapefile(source: Source) -> Features:
    """Read a shapefile, and name the damage that GDAL would pass over."""
    if not (shp := source.part("shp")).startswith(b"\0\0\x27\x0a"):
        raise source.refusal(tr("It is damaged: it does not begin as a .shp does."))
    if not (shx := source.part("shx")):
        source.notes[tr("It has no .shx, so that index was made again from the .shp.")] = False
    # GDAL takes only UTF-8. Accents can be only in names, which change no coordinate.
    if may_name_files(wkt := source.part("prj").decode("utf-8-sig", errors="replace")):
        wkt, source.notes[tr(UNSAFE_CRS)] = "", True
    source.path.with_suffix(".prj").write_bytes(wkt.encode())
    dbf = source.part("dbf")[:33]
    records = int.from_bytes(dbf[4:8], "little")
    limits.check_table_size(source.name, max(records, (int.from_bytes(shx[24:28]) - 50) // 4))
    gdal = use_driver("ESRI Shapefile", SHAPE_RESTORE_SHX=str(not shx))
    found = read_layer(source, gdal, encoding=_BYTES)
    if not found.columns and dbf[32:] != b"\r":
        raise source.refusal(tr("Its .dbf is damaged or incomplete."))
    starts = [2 * start + 8 for start, _ in struct.iter_unpack(">II", source.part("shx")[100:])]
    absent = (found.numbers[row] for row, shape in enumerate(found.shapes or []) if not shape)
    if lost := [number for number in absent if not _is_empty(shp, starts[number])]:
        raise source.refusal(tr("The shape is damaged."), rows=lost)
    if len(starts) != records:
        text = tr(
            "It has {shapes} but {rows} in its .dbf, so the two may not belong together.",
            shapes=counted(len(starts), "shape"),
            rows=counted(records, "row"),
        )
        source.notes[text] = True
    language = next((page for page, values in _LANGUAGES.items() if dbf[29] in values), "")
    label = source.part("cpg")[:100].decode("utf-8-sig", errors="replace").strip().lower()
    return _recode(source, found, label or language)


def _is_empty(shp: bytes, start: int) -> bool:
    """Tell whether a record is of no type, or counts no vertices."""
    return bytes(4) in {shp[start : start + 4], shp[start + 36 : start + 40]}


def read_mapinfo(source: Source) -> Features:
    """Read a TAB or MIF. GDAL decodes the character set that it names, unless that is Neutral."""
    if _OTHER_TABLES.search(source.part("tab")):
        cause = tr(
            "It is a view or a seamless table, made of other files, which Pipeplan never opens."
        )
        raise source.refusal(cause, tr("In MapInfo, save a copy of it as a plain table."))
    found = read_layer(source, use_driver("MapInfo File"), encoding=_BYTES)
    if len(source.part("mid").strip().splitlines()) > len(found.numbers):
        raise source.refusal(tr("It is incomplete: its .mid has more rows than it has shapes."))
    return _recode(source, found, "")


def _recode(source: Source, found: Features, label: str) -> Features:
    """Decode the titles and cells. `label` is such as "1252", "ansi 1251" or "88591"."""
    cells = (cell for column in (found.columns, *found.columns.values()) for cell in column)
    texts = list(dict.fromkeys(c for c in cells if isinstance(c, str) and not c.isascii()))
    if not texts:
        return found
    content = "".join(text.replace("\x1e", " ") + "\x1e" for text in texts).encode(_BYTES)
    # A field's width may cut a last letter of UTF-8 in two. Whole letters show that it is UTF-8.
    whole = _CUT_LETTER.sub(b"", content)
    if not whole.isascii() and whole.decode(errors="ignore").encode() == whole:
        text = content.decode(errors="replace")
    else:
        label = re.sub(r"^(?:iso)?[ _-]?8859[ _-]?", "iso8859-", label)
        named = source.encoding or character_set(re.sub(r"^(?:ansi|oem)? ?(?=\d)", "cp", label))
        if not source.encoding and (named or "utf").startswith("utf"):
            named = "cp1252"
            guess = (
                tr(
                    "Its .cpg does not fit, so its text was read as cp1252. If names look wrong, "
                    "set `encoding`."
                )
                if label
                else tr(
                    "It names no encoding, so its text was read as cp1252. If names look wrong, "
                    "set `encoding`."
                )
            )
            source.notes[guess] = bool(label)
        text, _ = decode(source.name, content, named)
    words = dict(zip(texts, text.split("\x1e"), strict=False))
    found.columns = {
        words.get(title, title): [words.get(cell, cell) for cell in column]
        for title, column in found.columns.items()
    }
    return found
