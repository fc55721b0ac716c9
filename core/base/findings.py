"""What users should know about their input, although it does not stop the work."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import MOST_EXAMPLES, counted, examples
from pipeplan.solver.arrays import Floats


class Item(NamedTuple):
    """One occurrence of a finding, with its position in degrees if it has one."""

    label: str
    lon: float = math.nan
    lat: float = math.nan
    detail: str = ""
    is_small: bool = False  # it shows only from close by


@dataclass(frozen=True)
class Finding:
    """Something that was guessed, repaired, left out or looks wrong.

    A `warning` calls for a decision. `topic` is a heading of a few words, and `items` lists every
    occurrence, where `text` names only the first few.
    """

    text: str
    warning: bool = False
    topic: str = marked("Assumptions")  # in English, and translated where it is shown
    items: tuple[Item, ...] = ()
    is_of_a_file: bool = False  # whose name is the topic


def located(
    labels: Iterable[object], lonlat: Floats, details: Iterable[str] | None = None
) -> tuple[Item, ...]:
    """Make an item of each label and its row of [item, 2]."""
    details = repeat("", len(lonlat)) if details is None else details
    rows = zip(labels, lonlat.tolist(), details, strict=True)
    return tuple(Item(str(label), lon, lat, detail) for label, (lon, lat), detail in rows)


def listed(items: Sequence[Item], noun: str) -> str:
    """Write "2 towns (Ash, Elm)"."""
    names = list(dict.fromkeys(item.label for item in items))
    if len(items) > len(names) > MOST_EXAMPLES:  # counting the other names would mislead
        some = tr("{names} and others", names=examples(names[:MOST_EXAMPLES]))
        return f"{counted(len(items), noun)} ({some})"
    return f"{counted(len(items), noun)} ({examples(names)})"


def found(
    topic: str, text: str, items: Sequence[Item], noun: str, *, warning: bool = False
) -> Iterator[Finding]:
    """Yield a finding if it has any items. They are listed in place of the first {} of its text."""
    if items:
        yield Finding(text.replace("{}", listed(items, noun), 1), warning, topic, tuple(items))
