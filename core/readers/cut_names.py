"""Names of columns that a shapefile has cut short. They stay so when it is converted."""

import re
from collections.abc import Iterable

from pipeplan.core.scenario.headers import plain

SHAPEFILE_LENGTH = 10


def is_cut(title: str, length: int | None) -> bool:
    """Tell whether a name fills the room that there is. An accent may take two places of it."""
    size = len(title.encode(errors="replace"))
    sizes = {len(title), size} if title.isascii() else {len(title), size, size + 1}
    return bool(sizes & {length, SHAPEFILE_LENGTH})


def stem_of(title: str, length: int | None) -> str:
    """Return what is left of a name that was numbered to tell it from another; or else ""."""
    if not (found := re.fullmatch(r"(.+)_\d\d?|(.+\D)\d\d", title)):
        return ""
    room_for_two_digits = found[1] and is_cut(f"{title}0", length)
    return found[1] or found[2] if is_cut(title, length) or room_for_two_digits else ""


def beginning(title: str) -> str:
    """Return a cut name in plain form, with the gap at which it may end."""
    return plain(title) + ("" if title[-1:].isalnum() else "_")


def namesakes(title: str, titles: Iterable[str], length: int | None) -> list[str]:
    """Return the numbered columns whose names were cut to the same letters as this one."""
    if not is_cut(title, length):
        return []
    stems = {other: stem_of(other, length).casefold() for other in titles if other != title}
    return [other for other, stem in stems.items() if stem and title.casefold().startswith(stem)]


def cut_from(name: str, titles: Iterable[str], length: int | None) -> list[str]:
    """Return the columns that a long name may have become."""
    if len(name.encode(errors="replace")) <= SHAPEFILE_LENGTH:
        return []
    kept = {title: stem_of(title, length) or title * is_cut(title, length) for title in titles}
    return [t for t, part in kept.items() if part and plain(name).startswith(beginning(part))]
