"""Which values of a column a filter keeps."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

from pipeplan.core.base.codes import as_code, grouped, matches
from pipeplan.core.base.language import marked
from pipeplan.core.scenario.headers import plain

# What stands between the entries of a list. A hyphen with no spaces is within a name.
_BETWEEN = r"""[,;/|&+\n()\[\]{}"]|\B'|'\B|\s(?:[-\N{EN DASH}]|and|e|y|et|und)\s"""

_DESPITE_ZEROS = marked(
    'In the filter on "{column}", "{value}" was taken as {names}, despite the leading zeros.'
)
_IN_LONGER_TEXTS = marked(
    'In the filter on "{column}", "{value}" is nowhere an entry of its own, so it keeps longer '
    "texts: {names}."
)


class Kept(NamedTuple):
    """The values that pass for one that is wanted, and those that nearly do."""

    passing: set[str]
    near: set[str]
    how: str = ""  # unless it goes without saying: a message about a {column}, {value} and {names}
    warning: bool = False


def equal_to(wanted: Sequence[str], values: Collection[str]) -> dict[str, Kept]:
    """Keep the same text in any case, and the same number however it is stored."""
    by_code, by_letters = grouped(values, _code), grouped(values, plain)
    matched = matches(map(_code, wanted), by_code)

    def kept(value: str) -> Kept:
        code = matched.get(_code(value), _code(value))
        same = by_code[code]
        if code != _code(value):
            return Kept(same, set(), _DESPITE_ZEROS)
        return Kept(same, by_letters[plain(value)] - same if plain(value) else set(), warning=True)

    return {value: kept(value) for value in wanted}


def including(wanted: Sequence[str], values: Collection[str]) -> dict[str, Kept]:
    """Keep the lists that have an entry. In other text, whole words will do."""
    folded = {value: _folded(value) for value in values}
    are_lists = _are_lists(set(folded.values()))

    def kept(words: str) -> Kept:
        within = re.compile(rf"(?<!\w){words}(?!\w)" if words else "^$")
        entry = re.compile(rf"(?:^|{_BETWEEN})\s*{words}(?:\.0+)?\s*(?:$|{_BETWEEN})")
        holding = {value for value, text in folded.items() if within.search(text)}
        listing = {value for value in holding if entry.search(folded[value])}
        if listing or are_lists or not holding:
            return Kept(listing, holding - listing, warning=not (listing and are_lists))
        return Kept(holding, set(), _IN_LONGER_TEXTS, warning=True)

    return {value: kept(re.escape(_code(value))) for value in wanted}


def _code(text: str) -> str:
    return as_code(_folded(text))


def _are_lists(values: set[str]) -> bool:
    """Tell lists, whose entries also stand alone in other cells, from text with commas."""
    lists = (parts for value in values if len(parts := re.split("[,;|]", value)) > 1)
    return any(part.strip() in values for parts in lists for part in parts if part.strip())


def _folded(text: str) -> str:
    """Ignore case, and whether an accent is stored with its letter or after it."""
    return unicodedata.normalize("NFC", text).strip().casefold()
