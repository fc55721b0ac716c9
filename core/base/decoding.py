"""Turn a text file's bytes into its text."""

import codecs
import re

from pipeplan.core.base.errors import Fault, InputError, Prompt

GUESS = "cp1252"
SAMPLE = 100_000

_MARKS = {
    (codecs.BOM_UTF8,): "utf-8-sig",
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",  # one begins as that of UTF-16 does
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
# Python also has codecs that unzip, unescape or take quadratic time.
_CHARACTER_SETS = re.compile(
    r"ascii|utf-(8|16|32).*|cp\d+|(iso8859|mac|koi8|tis)-.+|(shift_jis|euc_|gb|big5).*"
)
_CHOICES = (
    ("cp1252", "Western European (Windows)"),
    ("cp850", "Western European (DOS)"),
    ("mac-roman", "Western European (Mac)"),
    ("cp1250", "Central European"),
    ("cp1251", "Cyrillic"),
    ("cp1253", "Greek"),
    ("cp1254", "Turkish"),
    ("cp1255", "Hebrew"),
    ("cp1256", "Arabic"),
    ("cp1257", "Baltic"),
    ("cp874", "Thai"),
    ("gb18030", "Chinese (simplified)"),
    ("cp950", "Chinese (traditional)"),
    ("cp932", "Japanese"),
    ("cp949", "Korean"),
    ("utf-8", "UTF-8"),
)
# What other encodings look like when read as Western European: long runs of accented letters,
# and signs or accented capitals within words.
_SIGNS = (
    "\u0192\u02c6\u02dc\u201a\u2020\u2021\u2030\u2039\u203a\xa1-\xa9\xac\xaf\xb1\xb6\xb8\xbc-\xbf"
)
_GARBLED = re.compile(
    rf"[\xa1-\xff]{{4}}|[\xc0-\xff][{_SIGNS}]|[a-z][\xc0-\xd6\xd8-\xde]"
    rf"|[A-Za-z][{_SIGNS}\xb3\xb9\u201e\xc0-\xde][a-z]"
)


def decode(name: str, content: bytes) -> tuple[str, str]:
    """Return a text file's text and the encoding in which it was read."""
    evident = _marked(content) or _unmarked_utf16(content)
    for encoding in [evident] if evident else ["utf-8-sig", GUESS]:
        try:
            return _checked(name, content.decode(encoding)), encoding
        except UnicodeDecodeError:
            continue
    cause = "This is not text in a known encoding."
    raise InputError(Fault(name, "", cause, "Save it again as UTF-8."))


def encoding_notes(encoding: str) -> list[str]:
    """Say so if the encoding that `decode` returned is a guess."""
    return ["It is not UTF-8, and was read as Western European text."] if encoding == GUESS else []


def decode_table(name: str, content: bytes, stated: str | None) -> tuple[str, list[str]]:
    """Return the text of a file that has an `encoding` key, and notes on any guess.

    A byte order mark overrules the key.
    """
    encoding = stated and _stated(name, stated)
    if _marked(content) or (not encoding and b"\0" in content):
        text, encoding = decode(name, content)
        return text, encoding_notes(encoding)
    try:
        return _checked(name, content.decode(encoding or "utf-8")), []
    except UnicodeError:
        if encoding:
            raise _which_encoding(name, f'It is not text in the encoding "{stated}".') from None
    text = content.decode(GUESS, errors="replace")
    words = re.findall(r"[^\s,;|]+", text[:SAMPLE])
    foreign = [word for word in words if not word.isascii()]
    garbled = [word for word in foreign if _GARBLED.search(word)]
    if "\N{REPLACEMENT CHARACTER}" in text or 4 * len(garbled) > len(foreign):
        example = f' (it would read "{garbled[0][:40]}")' if garbled else ""
        raise _which_encoding(name, f"Its encoding is not UTF-8 or Western European{example}.")
    return _checked(name, text), encoding_notes(GUESS)


def character_set(label: str) -> str | None:
    """Return Python's name for an encoding of text, if it has one."""
    try:
        encoding = codecs.lookup(label).name
    except (LookupError, ValueError):
        return None
    return encoding if _CHARACTER_SETS.fullmatch(encoding) else None


def _marked(content: bytes) -> str | None:
    return next((name for marks, name in _MARKS.items() if content.startswith(marks)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    """Tell UTF-16 by the zero that goes with each digit, separator and Latin letter."""
    start = content[:SAMPLE]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) <= len(start) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _checked(name: str, text: str) -> str:
    if not text.strip():
        raise InputError(Fault(name, "", "The file is empty.", "Export it again."))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        cause = f"This is not text in a known encoding: line {line} has a NUL character."
        raise InputError(Fault(name, "", cause, "Save it again as UTF-8."))
    return text


def _stated(name: str, label: str) -> str:
    if encoding := character_set(label):
        return encoding
    raise _which_encoding(name, f'The encoding "{label}" is not known.')


def _which_encoding(name: str, cause: str) -> InputError:
    cure = 'Save it as UTF-8, or set `encoding`, such as "cp1251" for Cyrillic.'
    question = Prompt(("encoding",), "In which encoding was the file saved?", _CHOICES)
    return InputError(Fault(name, "", cause, cure, question))
