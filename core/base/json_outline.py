"""Count the entries of a JSON file's lists without building them."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

_CHUNK = 2**20  # characters
_MOST_PARTS, _MOST_BETWEEN = (
    1_000,
    2**20,
)  # a file of ours has a handful, and only keys between them
_MARKS = bytes(code in b'"[]{},' for code in range(256))
_STEPS = np.array([(code in b"[{") - (code in b"]}") for code in range(256)], dtype=np.int8)


class Part(NamedTuple):
    """A list or a table that is yet to be parsed."""

    entries: int
    where: slice


class Outline:
    """The outermost table of some JSON. It is empty for anything else, which parsing reports."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._keys = _outermost(text)

    def entries(self, key: str) -> int:
        """Return the length of the list or table under a key, or 0."""
        return part.entries if isinstance(part := self._keys.get(key), Part) else 0

    def number(self, key: str) -> float:
        """Return the number under a key, or 0."""
        return value if isinstance(value := self._keys.get(key), int | float) else 0

    def mentions(self, key: str, word: str) -> int:
        """Count a word within the list or table under a key."""
        part = self._keys.get(key)
        if not isinstance(part, Part):
            return 0
        return self._text.count(word, part.where.start + 1, part.where.stop - 1)

    def within(self, key: str) -> "Outline":
        """Return the outline of the table under a key."""
        part = self._keys.get(key)
        return Outline(self._text[part.where] if isinstance(part, Part) else "")


def _outermost(text: str) -> dict[str, Any]:
    """Parse the text with each inner list or table replaced by its number, in brackets."""
    parts: list[Part] = []
    pieces, end = [], 0
    for part in _parts(text):
        if len(parts) == _MOST_PARTS:
            return {}
        pieces += [text[end : part.where.start], f"[{len(parts)}]"]
        parts.append(part)
        end = part.where.stop
    pieces.append(text[end:])
    if sum(map(len, pieces)) > _MOST_BETWEEN:
        return {}
    try:
        keys = json.loads("".join(pieces))
    except (ValueError, RecursionError):
        return {}
    if not isinstance(keys, dict):
        return {}
    return {key: parts[each[0]] if isinstance(each, list) else each for key, each in keys.items()}


def _parts(text: str) -> Iterator[Part]:
    """Yield the lists and tables of the second level, by following quotes and brackets."""
    plain = text.replace("\\\\", "__").replace('\\"', "__") if "\\" in text else text
    depth = quotes = commas = commas_before = start = 0
    for offset in range(0, len(plain), _CHUNK):
        chunk = plain[offset : offset + _CHUNK].encode("ascii", "replace")
        at = np.flatnonzero(np.frombuffer(chunk.translate(_MARKS), dtype=bool))
        marks = np.frombuffer(chunk, dtype=np.uint8)[at]
        is_quote = marks == ord('"')
        outside = np.logical_xor.accumulate(is_quote) == bool(quotes % 2)
        steps = _STEPS[marks] * outside
        depths = depth + steps.cumsum(dtype=np.int64)
        between = np.flatnonzero((marks == ord(",")) & outside & (depths == 2))
        opens, closes = (steps > 0) & (depths == 2), (steps < 0) & (depths == 1)
        for edge in np.flatnonzero(opens | closes).tolist():
            here, count = offset + int(at[edge]), commas + int(between.searchsorted(edge))
            if opens[edge]:
                start, commas_before = here, count
            else:
                filled = count > commas_before or bool(text[start + 1 : here].strip())
                yield Part(count - commas_before + filled, slice(start, here + 1))
        depth += int(steps.sum())
        quotes += int(np.count_nonzero(is_quote))
        commas += len(between)
