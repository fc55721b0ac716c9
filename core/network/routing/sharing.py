"""Cut ways into the parts that they share and those that they have to themselves."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pipeplan.core.network.segments import segment_starts
from pipeplan.solver.arrays import Ints


class Shared(NamedTuple):
    """Parts that meet only at their ends, and the parts of which each way is made."""

    parts: list[Ints]
    of_way: list[list[int]]


def shared(ways: Sequence[Ints], stops: Ints) -> Shared:
    """Cut lists of nodes wherever two of them meet or part, and at some other nodes."""
    nodes = np.concatenate(ways)
    first = segment_starts(np.repeat(np.arange(len(ways)), [len(way) for way in ways]))
    low, high = np.sort([nodes[first], nodes[first + 1]], axis=0)
    count = nodes.max(initial=0) + 1
    steps = np.unique(low * count + high)
    met, degree = np.unique(np.divmod(steps, count), return_counts=True)
    is_stop = np.isin(nodes, np.append(met[degree != 2], stops))

    numbers: dict[tuple[int, ...], int] = {}
    found = Shared([], [])
    marks = np.split(is_stop, np.cumsum([len(way) for way in ways])[:-1])
    for way, marked in zip(ways, marks, strict=True):
        cuts, own = np.flatnonzero(marked).tolist(), []
        for start, end in pairwise(cuts):
            part = way[start : end + 1]
            # A part is known by its first step, from either end.
            key = min(tuple(part[:2].tolist()), tuple(part[:-3:-1].tolist()))
            if numbers.setdefault(key, len(numbers)) == len(found.parts):
                found.parts.append(part)
            own.append(numbers[key])
        found.of_way.append(own)
    return found
