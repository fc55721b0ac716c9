"""Straight segments, many at a time."""

import numpy as np

from pipeplan.solver.arrays import Floats, Ints


def segment_starts(line: Ints) -> Ints:
    """Return the points at which a segment starts, given the line of each point."""
    return np.flatnonzero(line[:-1] == line[1:])


def segments_of(points: Floats, line: Ints) -> tuple[Floats, Ints]:
    """Return the [segment, 2, 2] of numbered lines, and the point at which each starts."""
    first = segment_starts(line)
    return np.stack([points[first], points[first + 1]], axis=1), first


def ranks(counts: Ints) -> Ints:
    """Count from 0 up to each count in turn: [2, 3] gives [0, 1, 0, 1, 2]."""
    return np.asarray(np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts))


def cross(first: Floats, second: Floats) -> Floats:
    """Return the cross products of [..., 2]: positive where the second points to the left."""
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])
