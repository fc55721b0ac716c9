"""Points along paths in degrees. A *share* runs from 0 at a path's start to 1 at its end."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import shapely

from pipeplan.core.base.geodesy import EARTH_RADIUS_M, distance_km, unwrapped
from pipeplan.core.network.segments import segment_starts
from pipeplan.solver.arrays import Floats, Ints

SAME_SPOT_M = 0.2  # well above the rounding of a stored position
_DECIMALS = 7  # about a centimetre


def stored(point: Floats) -> list[float]:
    """Return a position as a scenario holds it."""
    lon, lat = point.tolist()
    return [round((lon + 180) % 360 - 180, _DECIMALS), round(lat, _DECIMALS)]


def points_at(path: Floats, shares: Sequence[float]) -> Floats:
    """Return the point at each of some shares of a path."""
    if len(path) == 2:  # most are, and a map asks for thousands
        step = (path[1] - path[0] + 180) % 360 - 180
        return np.asarray(path[0] + np.outer(shares, step))
    along = _shares(path)
    return np.column_stack([np.interp(shares, along, axis) for axis in unwrapped(path).T])


def cut(path: Floats, shares: Sequence[float]) -> list[Floats]:
    """Cut a path at some rising shares, which run from 0 to 1."""
    if len(shares) == 2:
        return [path]
    if len(path) == 2:
        points = points_at(path, shares)
        return [points[k : k + 2] for k in range(len(shares) - 1)]
    along, points, path = _shares(path), points_at(path, shares), unwrapped(path)
    return [
        np.vstack([points[k], path[(along > begins) & (along < ends)], points[k + 1]])
        for k, (begins, ends) in enumerate(pairwise(shares))
    ]


def _shares(path: Floats) -> Floats:
    along = np.concatenate([[0], distance_km(path[:-1], path[1:]).cumsum()])
    return np.asarray(along / (along[-1] or 1))


def stacked(paths: Sequence[Floats]) -> tuple[Floats, Ints]:
    """Return the vertices of many paths in one run, and the path of each."""
    path_of = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    return np.concatenate([np.zeros((0, 2)), *paths]), path_of


def as_lines(paths: Sequence[Floats], moved: Callable[[Floats], Floats] = np.asarray) -> np.ndarray:
    """Return a shape for each of many paths, whose vertices may be `moved` first."""
    vertices, path_of = stacked(paths)
    return np.asarray(shapely.linestrings(moved(vertices), indices=path_of))


def stay_in_range(points: Floats) -> bool:
    """Tell whether no line between some points can cross the date line."""
    lon = points[:, 0]
    return not len(lon) or bool(np.ptp(lon) <= 180 and np.abs(lon).max() <= 180)


class PathIndex:
    """Finds the paths near a point. Its metres are rough, but it bends no line drawn in degrees."""

    def __init__(self, paths: Sequence[Floats], centre: Floats) -> None:
        self._paths, self._centre = paths, centre
        self._lines = as_lines(paths, self.flat)
        self._tree = shapely.STRtree(self._lines)

    def flat(self, points: Floats) -> Floats:
        """Convert points from degrees to metres from the centre."""
        degrees = (points - self._centre + 180) % 360 - 180
        scale = np.array([np.cos(np.radians(self._centre[1])), 1])
        return np.asarray(np.radians(degrees) * EARTH_RADIUS_M * scale)

    def near(self, point: Floats, metres: float) -> tuple[Ints, Floats]:
        """Return the paths within a distance of a point, nearest first, and their distances."""
        spot = shapely.Point(self.flat(point))
        found = np.sort(self._tree.query(spot, "dwithin", distance=metres))
        apart = shapely.distance(self._lines[found], spot)
        order = np.argsort(apart, kind="stable")
        return found[order], apart[order]

    def nearest(self, point: Floats) -> int | None:
        """Return the path nearest to a point, if there is any."""
        found = self._tree.query_nearest(shapely.Point(self.flat(point)))
        return int(found.min()) if len(found) else None

    def metres(self, path: int, points: Floats) -> Floats:
        """Return how far each of some points lies from a path."""
        return np.asarray(shapely.distance(self._lines[path], shapely.points(self.flat(points))))

    def share(self, path: int, point: Floats) -> float:
        """Return the share of a path at which it is nearest to a point."""
        vertices = self._paths[path]
        steps = np.linalg.norm(np.diff(self.flat(vertices), axis=0), axis=1)
        reached = self._lines[path].project(shapely.Point(self.flat(point)))
        return float(np.interp(reached, np.concatenate([[0], steps.cumsum()]), _shares(vertices)))


def lengths_km(paths: Sequence[Floats]) -> list[float]:
    """Return the geodesic length of each of many paths."""
    if not paths:
        return []
    points, path_of = stacked(paths)
    steps = segment_starts(path_of)
    km = distance_km(points[steps], points[steps + 1])
    return list(np.bincount(path_of[steps], km, len(paths)).tolist())
