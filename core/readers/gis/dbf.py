"""The attribute file of a shapefile: its size, and the encoding of its text."""

import codecs
import re
import struct
from collections.abc import Collection

from pipeplan.core.base import limits
from pipeplan.core.base.decoding import character_set
from pipeplan.core.base.errors import Fault, InputError, Prompt

# The values of the header's language byte, by the code page that they stand for.
_LANGUAGES = {
    "cp437": (1, 9, 11, 13, 15, 17, 21, 24, 25, 27),
    "cp737": (106, 134),
    "cp850": (2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55),
    "cp852": (31, 34, 35, 64, 100, 135),
    "cp857": (107, 136),
    "cp860": (36,),
    "cp861": (103,),
    "cp863": (28, 108),
    "cp865": (8, 23, 102),
    "cp866": (38, 101),
    "cp874": (80, 124),
    "cp932": (19, 123),
    "cp936": (77, 122),
    "cp949": (78, 121),
    "cp950": (79, 120),
    "cp1250": (200,),
    "cp1251": (201,),
    "cp1252": (3, 87, 88, 89),
    "cp1253": (203,),
    "cp1254": (202,),
    "cp1255": (125,),
    "cp1256": (126,),
    "cp1257": (204,),
    "mac-roman": (4,),
    "mac-cyrillic": (150,),
    "mac-latin2": (151,),
}


def count_records(name: str, dbf: bytes) -> int | None:
    """Return the number of records; None if the file is too short for what its header claims."""
    if len(dbf) < 32:
        return None
    records, header_bytes, record_bytes = struct.unpack_from("<IHH", dbf, 4)
    limits.check_table_size(name, records, header_bytes // 32 - 1)
    return records if header_bytes + records * record_bytes <= len(dbf) else None


def decoded(
    name: str, texts: Collection[str], dbf: bytes, cpg: bytes, stated: str | None
) -> tuple[dict[str, str], str]:
    """Map texts that were read as Latin-1 to what they say, and explain any guess.

    The scenario's word counts first, then the .cpg. UTF-8 goes before the language byte, which
    many programs set without thought, while other text is hardly ever valid UTF-8.
    """
    if stated is not None:
        if (codec := _codec(stated)) and (words := _recoded(texts, codec)) is not None:
            return words, ""
        cause = f'Its text cannot be read in the encoding "{stated}".'
        cure = 'Set `encoding` to the right one, such as "utf-8" or "cp1252", or clear it.'
        question = Prompt(("encoding",), f"In which encoding is the text of {name}?")
        raise InputError(Fault(name, "", cause, cure, question))
    page = _codec(cpg[:100].decode("utf-8-sig", errors="replace"))
    language = next((codec for codec, values in _LANGUAGES.items() if dbf[29] in values), None)
    attempts = (
        (codec, words)
        for codec in (page, "utf-8", language, "cp1252", "latin-1")
        if codec and (words := _recoded(texts, codec)) is not None
    )
    codec, words = next(attempts)
    if not texts or codec in ({page} if cpg.strip() else {"utf-8", language}):
        return words, ""
    why = "Its .cpg does not fit its text" if cpg.strip() else "It names no encoding"
    return words, f"{why}, so it was read as {codec}. If names look wrong, set `encoding`."


def _codec(label: str) -> str | None:
    """Return Python's name for labels such as "UTF-8", "1252", "ANSI 1251" and "88591"."""
    label = label.strip().lower()
    if iso := re.fullmatch(r"(?:iso)?[ _-]?8859[ _-]?(\d+)", label):
        label = f"iso8859-{iso[1]}"
    elif page := re.fullmatch(r"(?:ansi|oem)? ?(\d+)", label):
        label = f"cp{page[1]}"
    codec = (character_set(label) or "").removesuffix("-sig")
    # A .dbf pads its fields with single bytes, so it cannot hold the wider forms of Unicode.
    return codec if codec and not codec.startswith(("utf-16", "utf-32")) else None


def _recoded(texts: Collection[str], codec: str) -> dict[str, str] | None:
    """Decode all the texts, or none.

    A field's width may cut a last letter in two. That is believed only if whole letters show
    that the encoding is right, and the half becomes a replacement mark.
    """
    decoder = codecs.getincrementaldecoder(codec)
    try:
        whole = [decoder().decode(text.encode("latin-1")) for text in texts]
    except UnicodeError:
        return None
    if texts and all(map(str.isascii, whole)):
        return None
    return {text: text.encode("latin-1").decode(codec, errors="replace") for text in texts}
