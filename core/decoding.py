"""Turn a text file's bytes into its text."""

import codecs

from pipeplan.core.problems import InputError, Problem


def decode(name: str, content: bytes) -> tuple[str, str]:
    """Return a text file's text and the encoding in which it was read."""
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if utf16 else ["utf-8-sig", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not text.strip():
            raise InputError(Problem(name, "", "The file is empty.", "Export it again."))
        if "\0" not in text:
            return text, encoding
    cause = "This is not text in a known encoding."
    raise InputError(Problem(name, "", cause, "Save it again as UTF-8."))


def encoding_notes(encoding: str) -> list[str]:
    """Say so if the encoding that `decode` returned is a guess."""
    return ["It is not UTF-8, and was read as Western European text."] * (encoding == "cp1252")
