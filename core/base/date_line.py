"""Lines and places on both sides of the date line. Each step of a line is the short way."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pipeplan.core.base.geodesy import unwrapped, whole_turns
from pipeplan.solver.arrays import Floats


def in_range(points: Floats) -> Floats:
    """Bring the longitudes of [point, 2] within -180 to 180."""
    return np.column_stack([points[:, 0] - whole_turns(points[:, 0]), points[:, 1]])


def side_by_side(points: Floats) -> Floats:
    """Continue the longitudes of [point, 2] past the date line, if they then span less."""
    if not len(points) or np.ptp(points[:, 0]) <= 180:
        return points
    lon, lat = in_range(points).T
    rising = np.sort(lon)
    west = rising[np.diff(rising, prepend=rising[-1] - 360).argmax()]  # of the widest gap
    return np.column_stack([lon + 360 * (lon < west), lat])


def unbroken(paths: Sequence[Floats]) -> Sequence[Floats]:
    """Continue paths past the date line, so that a map does not draw them round the world."""
    if not paths or np.ptp(np.concatenate(paths)[:, 0]) <= 180:
        return paths
    return [unwrapped(path) for path in paths]


def parts_in_range(path: Floats) -> list[Floats]:
    """Cut a path where it crosses the date line, as RFC 7946 asks."""
    if np.ptp(path[:, 0]) <= 180 and np.abs(path[:, 0]).max() <= 180:
        return [path]
    parts: list[list[Floats]] = []
    before = None
    for start, end in pairwise(_with_crossings(unwrapped(path))):
        middle = (start[0] + end[0]) / 2
        along_it = before is not None and middle % 360 == 180
        turns = before if along_it else 360 * round(middle / 360)
        shift = np.array([turns, 0])
        if turns != before:
            parts.append([start - shift])
        parts[-1].append(end - shift)
        before = turns
    lines = [np.array(part).clip(-180, 180) for part in parts]
    return [line for line in lines if np.ptp(line, axis=0).any()] or lines[:1]


def _with_crossings(path: Floats) -> list[Floats]:
    """Add a vertex wherever an unwrapped path passes the date line."""
    vertices = [path[0]]
    for start, end in pairwise(path):
        west, east = sorted([start[0], end[0]])
        if west < (lon := 360 * np.floor((east - 180) / 360) + 180) < east:
            share = (lon - start[0]) / (end[0] - start[0])
            vertices.append(np.array([lon, start[1] + share * (end[1] - start[1])]))
        vertices.append(end)
    return vertices
