"""A plan's file may have been written in any language, whichever is in use now."""

import re
from functools import cache

from pipeplan.core.base.language import LANGUAGES, speaking, tr
from pipeplan.core.network.names import JUNCTION, TAP
from pipeplan.core.scenario.headers import plain

_VALUE = re.compile(r"\{(\w+)[^{}]*\}")
_DASH = " \N{EN DASH} "
# The names that the network and the layout make up.
ADDED = "{start} \N{EN DASH} {end} (added)"
PLACES = (
    "Junction {number} near {town}",
    JUNCTION,
    TAP,
    "Tap at {place}",
    "Connection of {town}",
    "Branch of {route}",
    "Crest at km {km:,.2f} of {route}",
)
STAGES = "{route}, stage {number} of {count}", "{route}, part {number} of {count}"
WAYPOINT = "km {km:,.1f} of {route}"


@cache
def translations(message: str) -> tuple[str, ...]:
    """Return a message in every language."""
    return tuple(speaking(code)(tr)(message) for code in LANGUAGES)


def means(text: str, message: str) -> bool:
    """Tell whether a text is a message in some language, whatever its case and accents."""
    return plain(text) in map(plain, translations(message))


def in_english(name: str) -> str:
    """Undo the translation of a name that we made up. Any other name stays as it is."""
    for message in (ADDED,) if _DASH in name else PLACES:
        if values := _values(message, name):
            bare = _VALUE.sub(r"{\1}", message)
            return bare.format(**{key: in_english(each) for key, each in values.items()})
    return _DASH.join(map(in_english, name.split(_DASH))) if _DASH in name else name


def without_stage(name: str) -> str:
    """Return the name of a route, given that of one of its stages."""
    found = (_values(message, name) for message in STAGES)
    return next((values["route"] for values in found if values), name)


def is_waypoint(name: str) -> bool:
    """Tell whether a name is that of the end of a stage."""
    return bool(_values(WAYPOINT, name))


def _values(message: str, text: str) -> dict[str, str]:
    """Return what was filled into a message to give a text; nothing if it is not that message."""
    found = (pattern.fullmatch(text) for pattern in _patterns(message))
    return next((match.groupdict() for match in found if match), {})


@cache
def _patterns(message: str) -> list[re.Pattern[str]]:
    patterns = []
    for text in translations(message):
        parts = _VALUE.split(text)
        parts[::2] = map(re.escape, parts[::2])
        parts[1::2] = (f"(?P<{key}>{_shape(key)})" for key in parts[1::2])
        patterns.append(re.compile("".join(parts)))
    return patterns


def _shape(key: str) -> str:
    # A junction that a tie-in makes has a number such as "3t".
    return r"[\d.,]{1,20}t?" if key in {"number", "count", "km"} else ".{1,200}?"
