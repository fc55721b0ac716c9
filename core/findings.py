"""What users should know about their input, although it does not stop the work."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from pipeplan.solver.arrays import Floats


class Item(NamedTuple):
    """One occurrence of a finding, with its position in degrees if it has one."""

    label: str
    lon: float = math.nan
    lat: float = math.nan


@dataclass(frozen=True)
class Finding:
    """Something that was guessed, repaired, left out or looks wrong.

    A `warning` calls for a decision. `topic` is a heading of a few words, and `items` lists every
    occurrence, where `text` names only the first few.
    """

    text: str
    warning: bool = False
    topic: str = "Assumptions"
    items: tuple[Item, ...] = ()


def located(labels: Iterable[object], lonlat: Floats) -> tuple[Item, ...]:
    """Make an item of each label and its row of [item, 2]."""
    return tuple(
        Item(str(label), *spot) for label, spot in zip(labels, lonlat.tolist(), strict=True)
    )
