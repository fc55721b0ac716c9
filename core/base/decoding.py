"""Turn a text file's bytes into its text."""

import codecs
import math

from charset_normalizer import from_bytes
from charset_normalizer.constant import IANA_SUPPORTED
from charset_normalizer.utils import iana_name

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.language import marked, tr

_UNICODE = ["utf_8", "utf_16", "utf_32"]
# A short list of names is too little text to tell more code pages apart.
_GUESSES = {"cp1252": marked("Western European text"), "utf_16_le": "UTF-16", "utf_16_be": "UTF-16"}
_CHOICES = (
    ("cp1252", marked("Western European (Windows)")),
    ("cp850", marked("Western European (DOS)")),
    ("mac-roman", marked("Western European (Mac)")),
    ("cp1250", marked("Central European")),
    ("cp1251", marked("Cyrillic")),
    ("cp1253", marked("Greek")),
    ("cp1254", marked("Turkish")),
    ("cp1255", marked("Hebrew")),
    ("cp1256", marked("Arabic")),
    ("cp1257", marked("Baltic")),
    ("cp874", marked("Thai")),
    ("gb18030", marked("Chinese (simplified)")),
    ("cp950", marked("Chinese (traditional)")),
    ("cp932", marked("Japanese")),
    ("cp949", marked("Korean")),
    ("utf-8", "UTF-8"),
)


def decode(name: str, content: bytes, stated: str | None = None) -> tuple[str, list[str]]:
    """Return a file's text, and a note if its encoding is a guess or is not the one `stated`."""
    encoding = iana_name(character_set(stated) or "", strict=False) if stated else None
    if encoding == "":
        raise _which_encoding(name, tr('The encoding "{encoding}" is not known.', encoding=stated))
    matches = from_bytes(
        content,
        cp_isolation=[*_UNICODE, *([encoding] if encoding else _GUESSES)],
        threshold=math.inf if encoding else 0.5,  # tables look messier than prose
        preemptive_behaviour=False,  # a declaration outlives the file's being saved again
    )
    # The best come first, but text that is valid UTF-8 is hardly ever anything else.
    match = min(matches, key=lambda each: ("\0" in str(each), each != "utf_8"), default=None)
    if match is None:
        cause = tr("This is not text in a known encoding.")
        if stated:
            cause = tr('This is not text in the encoding "{encoding}".', encoding=stated)
        raise _which_encoding(name, cause)
    if "\0" in (text := str(match)):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise _which_encoding(
            name, tr("This is not text: line {line} has a NUL character.", line=line)
        )
    if not text.strip():
        raise InputError(Fault(name, "", tr("The file is empty."), tr("Export it again.")))
    if match.encoding in ([encoding] if encoding else _UNICODE) or (encoding and content.isascii()):
        return text, []
    if encoding:
        return text, [
            tr('It is Unicode text, so the encoding "{encoding}" was not used.', encoding=stated)
        ]
    note = tr(
        "It is not UTF-8, and was read as {guess}. "
        "If names look wrong, save it as UTF-8 or set `encoding`.",
        guess=tr(_GUESSES[match.encoding]),
    )
    return text, [note]


def character_set(label: str) -> str | None:
    """Return Python's name for an encoding of text. It also has codecs that unzip or unescape."""
    try:
        encoding = codecs.lookup(label).name.removesuffix("-sig")
    except (LookupError, ValueError):
        return None
    return encoding if iana_name(encoding, strict=False) in IANA_SUPPORTED else None


def _which_encoding(name: str, cause: str) -> InputError:
    cure = tr('Save it as UTF-8, or set `encoding`, such as "cp1251" for Cyrillic.')
    choices = tuple((encoding, tr(label)) for encoding, label in _CHOICES)
    question = Prompt(("encoding",), tr("In which encoding was the file saved?"), choices)
    return InputError(Fault(name, "", cause, cure, question))
