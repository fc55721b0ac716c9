"""The shortest ways round walls: polygons in metres on the plane, none of which overlap.

A shortest way bends only at convex corners, and is tangent to the wall at each. So it lies in the
graph of such tangents that are free, which is the reduced visibility graph. Two things keep that
small, and neither changes a length: empty bays are filled in, and a way heeds only the walls that
it has run into.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeplan.core.network.segments import cross, ranks
from pipeplan.solver.arrays import Bools, Floats, Ints

ON_BORDER_M = 0.1  # more than a change of CRS moves a border
FILLING_ROUNDS = 40  # each takes up to a quarter of a ragged wall's vertices
PAIRS_AT_ONCE = 200  # bounds the tables of ends by corners
_ROUNDING = 1e-6


class _Corners(NamedTuple):
    """A wall's convex corners, and the unit vectors of the edges that arrive and leave."""

    points: Floats
    arriving: Floats
    leaving: Floats

    def tangent(self, corner: Ints, towards: Floats, tolerance: float) -> Bools:
        """Tell whether the lines from some corners to some points only graze those corners."""
        step = towards - self.points[corner]
        before, after = cross(self.arriving[corner], step), cross(self.leaving[corner], step)
        low, high = np.minimum(before, after), np.maximum(before, after)
        return np.asarray((low <= tolerance) & (high >= -tolerance))

    def parallel(self, other: "_Corners") -> Ints:
        """Return [2, pair]: corners, and the other's that arrive in a direction tangent to them."""
        own, theirs = (np.arctan2(*each.arriving.T[::-1]) % np.pi for each in (self, other))
        dot = (self.arriving * self.leaving).sum(axis=1)
        turn = np.arctan2(cross(self.arriving, self.leaving), dot)
        order = np.argsort(theirs)
        around = np.concatenate([theirs[order] + half * np.pi for half in (-1, 0, 1)])
        low, high = np.searchsorted(around, [own - _ROUNDING, own + turn + _ROUNDING])
        found = np.repeat(low, high - low) + ranks(high - low)
        return np.stack([np.repeat(np.arange(len(own)), high - low), np.tile(order, 3)[found]])


def ways_round(walls: np.ndarray, ends: Floats) -> list[Floats | None]:
    """Return the shortest way, as [vertex, 2], for each of [pair, 2, 2]; None if there is none.

    A way may run along a wall. No end may lie deeper in one than `ON_BORDER_M`.
    """
    if not len(ends):
        return []
    graph = _Graph(_filled(walls, ends.reshape(-1, 2)))
    ways: list[Floats | None] = list(ends)
    heeded: list[set[int]] = [set() for _ in ways]
    unchecked = dict(enumerate(ends))
    while unchecked:
        blocked = set()
        for pair, wall in graph.collisions(unchecked):
            if wall not in heeded[pair]:
                heeded[pair].add(wall)
                blocked.add(pair)
        groups = defaultdict(list)
        for pair in sorted(blocked):
            groups[tuple(sorted(heeded[pair]))].append(pair)
        for group, pairs in groups.items():
            for start in range(0, len(pairs), PAIRS_AT_ONCE):
                some = pairs[start : start + PAIRS_AT_ONCE]
                for pair, way in zip(some, graph.shortest(group, ends[some]), strict=True):
                    ways[pair] = way
        unchecked = {pair: way for pair in blocked if (way := ways[pair]) is not None}
    return ways


class _Graph:
    """The tangents between walls, found when they are first needed."""

    def __init__(self, walls: np.ndarray) -> None:
        # Only a wall's core blocks, so that rounding cannot bar a way along its border.
        self._cores = shapely.buffer(walls, -1.5 * ON_BORDER_M, join_style="mitre")
        shapely.prepare(self._cores)
        self._corners = cache(lambda wall: _corners_of(walls[wall]))
        self._tangents = cache(self._find_tangents)

    def collisions(self, ways: dict[int, Floats]) -> Iterator[tuple[int, int]]:
        """Yield the number of a way, and of a wall that it runs into."""
        index = np.repeat(np.arange(len(ways)), [len(way) for way in ways.values()])
        lines = np.asarray(shapely.linestrings(np.vstack(list(ways.values())), indices=index))
        wall, line = shapely.STRtree(lines).query(self._cores, "intersects")
        return zip(np.array(list(ways))[line].tolist(), wall.tolist(), strict=True)

    def shortest(self, walls: tuple[int, ...], ends: Floats) -> Iterator[Floats | None]:
        """Yield the shortest way for each of [pair, 2, 2], as if there were no other walls."""
        stops, stop_of = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True)
        blocks = [stops, *(self._corners(wall).points for wall in walls)]
        points = np.vstack(blocks)
        first = dict(zip(walls, np.cumsum([len(block) for block in blocks]), strict=False))
        links = []
        for wall in walls:
            corners = self._corners(wall)
            tangent = corners.tangent(np.arange(len(corners.points)), stops[:, None], ON_BORDER_M)
            found = np.argwhere(tangent) + np.array([0, first[wall]])
            links.append(found[self._free(points[found], walls)])
        for two in combinations_with_replacement(walls, 2):
            found = self._tangents(*two) + np.array([first[wall] for wall in two])
            links.append(found[self._free(points[found], tuple(set(walls) - set(two)))])

        start, end = np.vstack(links).T
        metres = np.linalg.norm(points[start] - points[end], axis=1) + _ROUNDING  # 0 is no link
        matrix = csr_array((metres, (start, end)), shape=(len(points), len(points)))
        sources, row = np.unique(stop_of[::2], return_inverse=True)
        _, previous = dijkstra(matrix, directed=False, indices=sources, return_predecessors=True)
        for before, target in zip(previous[row], stop_of[1::2], strict=True):
            way = [target]
            while (node := before[way[-1]]) >= 0:
                way.append(node)
            yield points[way[::-1]] if len(way) > 1 else None

    def _find_tangents(self, wall: int, other_wall: int) -> Ints:
        """Return [link, 2]: corners of two walls, on a tangent to both that neither blocks."""
        own, other = self._corners(wall), self._corners(other_wall)
        start, end = np.hstack([own.parallel(other), other.parallel(own)[::-1]])
        tangent = own.tangent(start, other.points[end], _ROUNDING)
        tangent &= other.tangent(end, own.points[start], _ROUNDING)
        tangent &= (start < end) | (wall != other_wall)
        size = len(other.points)
        start, end = np.divmod(np.unique(start[tangent] * size + end[tangent]), size)
        segments = np.stack([own.points[start], other.points[end]], axis=1)
        return np.column_stack([start, end])[self._free(segments, tuple({wall, other_wall}))]

    def _free(self, segments: Floats, walls: tuple[int, ...]) -> Bools:
        if not walls:
            return np.ones(len(segments), dtype=bool)
        cores = self._cores[list(walls), None]
        return np.asarray(~shapely.intersects(cores, shapely.linestrings(segments)).any(axis=0))


def _corners_of(wall: shapely.Polygon) -> _Corners:
    points, ring = _vertices(shapely.get_rings(wall))
    before, after = _neighbours(ring)
    leaving = points[after] - points
    leaving /= np.linalg.norm(leaving, axis=1, keepdims=True)
    convex = cross(leaving[before], leaving) > 0
    return _Corners(points[convex], leaving[before][convex], leaving[convex])


def _filled(walls: np.ndarray, stops: Floats) -> np.ndarray:
    """Fill in the holes and bays that hold no stop and no other wall: no shortest way enters them.

    Each ring of the result has its wall on the left.
    """
    walls = shapely.orient_polygons(shapely.remove_repeated_points(walls, _ROUNDING))
    rings, wall_of = shapely.get_rings(walls, return_index=True)
    needed = np.diff(wall_of, prepend=-1) != 0
    visited = shapely.STRtree(np.asarray(shapely.points(stops)))
    needed[visited.query(shapely.polygons(rings), "dwithin", distance=ON_BORDER_M)[0]] = True
    vertices, ring = _vertices(rings[needed])

    points = np.vstack([vertices, stops])
    tree = shapely.STRtree(np.asarray(shapely.points(points)))
    reach = np.repeat([_ROUNDING, ON_BORDER_M], [len(vertices), len(stops)])
    standing = np.ones(len(points), dtype=bool)
    for turn in range(FILLING_ROUNDS):
        left = np.flatnonzero(standing[: len(vertices)])
        before, after = _neighbours(ring[left])
        spots = points[left]
        concave = cross(spots - spots[before], spots[after] - spots) < 0
        concave[turn % 2 :: 2] = False  # two neighbours cannot go at once
        concave &= ~concave[after]
        bays = left[np.column_stack([before, np.arange(len(left)), after])[concave]]
        triangles = points[bays]
        box = [triangles.min(axis=1) - ON_BORDER_M, triangles.max(axis=1) + ON_BORDER_M]
        bay, point = tree.query(shapely.linestrings(np.stack(box, axis=1)))
        foreign = standing[point] & (bays[bay] != point[:, None]).all(axis=1)
        bay, point = bay[foreign], point[foreign]
        sides = (np.roll(triangles, -1, axis=1) - triangles)[bay]
        outside = cross(sides, points[point, None] - triangles[bay]) / np.linalg.norm(sides, axis=2)
        standing[np.delete(bays[:, 1], bay[outside.max(axis=1) <= reach[point]])] = False
    kept = standing[: len(vertices)]
    rings = np.asarray(shapely.linearrings(vertices[kept], indices=ring[kept]))
    return np.asarray(shapely.polygons(rings, indices=wall_of[needed]))


def _vertices(rings: np.ndarray) -> tuple[Floats, Ints]:
    """Return the vertices of rings, without the one that closes each, and their ring."""
    points, ring = shapely.get_coordinates(rings, return_index=True)
    opening = np.diff(ring, append=-1) == 0
    return points[opening], ring[opening]


def _neighbours(ring: Ints) -> tuple[Ints, Ints]:
    """Return the vertex before and the vertex after each, round its ring."""
    first = np.flatnonzero(np.diff(ring, prepend=-1))
    last = np.flatnonzero(np.diff(ring, append=-1))
    before, after = np.arange(len(ring)) - 1, np.arange(len(ring)) + 1
    before[first], after[last] = last, first
    return before, after
