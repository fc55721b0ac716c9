"""What the ground does to a route: where it may not go, and what it costs more."""

from collections.abc import Sequence
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely

from pipeplan.core.base.geodesy import Plane
from pipeplan.core.network.clipping import Borders
from pipeplan.core.network.detours import ON_BORDER_M, ways_round
from pipeplan.core.network.segments import segments_of
from pipeplan.solver.arrays import Bools, Floats, Ints

SEAM_M = 0.5  # no-go areas this near to each other are one
STEP_DEGREES = 0.01  # an edge that is straight in degrees bends on the plane; over this, by cm
REACH_DEGREES = 150  # east and west of the plane's centre: its far side lies at infinity


class Ground:
    """All terrain, as `read_terrain` gives it. Points and paths come and go in degrees."""

    def __init__(self, features: gpd.GeoDataFrame, plane: Plane) -> None:
        self._plane = plane
        self._names = features["name"].to_numpy(dtype=object)
        self._no_go = features["no_go"].to_numpy(dtype=bool)
        self._factors = features["cost_factor"].to_numpy(dtype=float)
        self._tolls = features["cost_per_crossing"].to_numpy(dtype=float)
        shapes = features.geometry.to_numpy()
        self._shapes = _on_plane(shapes, plane) if len(shapes) else shapes

    def no_go_at(self, points: Floats) -> list[str]:
        """Name the no-go area in which each of [point, 2] lies; "" outside and on the border.

        Of several areas, it is the first by name.
        """
        names = [""] * len(points)
        if self._no_go.any() and len(points):
            flat = self._plane.flatten(points)
            inside = np.flatnonzero(self._walled_in(flat))
            area, point = _holding(self._shapes[self._no_go], flat[inside], SEAM_M)
            found = zip(self._names[self._no_go][area], inside[point], strict=True)
            for name, number in sorted(found, reverse=True):
                names[number] = name
        return names

    def paths(self, ends: Floats) -> list[Floats | None]:
        """Return the shortest path outside all no-go areas for each of [pair, 2, 2].

        It is the pair itself where nothing is in the way, and None where there is no way.
        """
        paths: list[Floats | None] = list(ends)
        if not (self._no_go.any() and len(ends)):
            return paths
        flat = self._plane.flatten(ends.reshape(-1, 2)).reshape(-1, 2, 2)
        straight = shapely.STRtree(np.asarray(shapely.linestrings(flat)))
        pairs = np.unique(straight.query(self._walls, "intersects")[1])
        shut = self._walled_in(flat[pairs].reshape(-1, 2)).reshape(-1, 2).any(axis=1)
        for pair in pairs[shut]:
            paths[pair] = None
        pairs = pairs[~shut]
        # Each is sought from west to east, so that of two equal ways the same is always taken.
        turned = np.array([start > end for start, end in flat[pairs].tolist()], dtype=bool)
        ways = ways_round(
            self._walls, np.where(turned[:, None, None], flat[pairs, ::-1], flat[pairs])
        )
        for pair, way, back in zip(pairs, ways, turned, strict=True):
            if way is None:
                paths[pair] = None
            elif len(way) > 2:
                bends = self._plane.lonlat(way[-2:0:-1] if back else way[1:-1])
                paths[pair] = np.vstack([ends[pair, 0], bends, ends[pair, 1]])
        return paths

    def surcharges(self, paths: Sequence[Floats]) -> tuple[Floats, Floats]:
        """Return each path's mean cost factor, by length, and the cost of its crossings.

        Where features overlap, the highest counts. An area includes its border. A path pays half
        a crossing where it comes onto a line and half where it leaves, so the sum is the same
        however a route is split, and however long it follows the line.
        """
        factors, tolls = np.ones(len(paths)), np.zeros(len(paths))
        areas, lines = ~np.isnan(self._factors), self._tolls > 0
        if not (len(paths) and (areas.any() or lines.any())):
            return factors, tolls
        path_of = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
        segments, first = segments_of(self._plane.flatten(np.concatenate(paths)), path_of)
        if areas.any():
            segment, metres, factor = _profile(
                segments, self._shapes[areas], self._factors[areas], ON_BORDER_M
            )
            path = path_of[first[segment]]
            extra = np.bincount(path, metres * np.nan_to_num(factor - 1), len(paths))
            factors += extra / np.bincount(path, metres, len(paths)).clip(min=1e-9)
        if lines.any():
            bands = shapely.buffer(self._shapes[lines], ON_BORDER_M, quad_segs=2)
            segment, _, toll = _profile(segments, bands, self._tolls[lines], 0)
            path = path_of[first[segment]]
            change = np.abs(np.diff(np.nan_to_num(toll))) * (np.diff(path) == 0)
            tolls += np.bincount(path[1:], change / 2, len(paths))
        return factors, tolls

    @cached_property
    def _walls(self) -> np.ndarray:
        """The no-go areas as single polygons, merged where they meet, in an order of their own."""
        areas = shapely.get_parts(self._shapes[self._no_go])
        areas = areas[shapely.area(areas) > 0]
        one, other = shapely.STRtree(areas).query(areas, "dwithin", distance=SEAM_M)
        meets = np.isin(np.arange(len(areas)), one[one != other])
        merged = _merged(areas[meets])
        walls = np.concatenate([areas[~meets], shapely.get_parts(merged)])
        walls = shapely.normalize(walls[shapely.area(walls) > 0])
        return np.asarray(walls[np.lexsort(shapely.bounds(walls).round(2).T)])

    def _walled_in(self, points: Floats) -> Bools:
        wall, point = _holding(self._walls, points, 0)
        borders = shapely.boundary(self._walls)
        shapely.prepare(borders)
        deep = ~shapely.dwithin(borders[wall], shapely.points(points[point]), ON_BORDER_M)
        return np.bincount(point[deep], minlength=len(points)) > 0


def _on_plane(shapes: np.ndarray, plane: Plane) -> np.ndarray:
    far_side = plane.lon % 360 - 180 + np.array([-360, 0, 360])
    half = 180 - REACH_DEGREES
    beyond = shapely.union_all(shapely.box(far_side - half, -91, far_side + half, 91))
    shapes = np.array(shapes)
    cut = shapely.intersects(beyond, shapes)
    shapes[cut] = shapely.difference(shapes[cut], beyond)
    flat = shapely.transform(shapely.segmentize(shapes, STEP_DEGREES), plane.flatten)
    broken = ~shapely.is_valid(flat)
    flat[broken] = shapely.make_valid(flat[broken], method="structure", keep_collapsed=False)
    return flat


def _merged(areas: np.ndarray) -> shapely.Geometry:
    """Unite areas, closing the seams between them and plugging the spots where corners touch."""
    swollen = shapely.buffer(areas, SEAM_M / 2, join_style="mitre")
    closed = shapely.buffer(shapely.union_all(swollen), -SEAM_M / 2, join_style="mitre")
    one, other = shapely.STRtree(swollen).query(swollen, "intersects")
    shared = shapely.intersection(swollen[one[one < other]], swollen[other[one < other]])
    contacts = shapely.get_parts(shared)
    return shapely.union_all([closed, *contacts[shapely.length(contacts) < 10 * SEAM_M]])


def _profile(
    segments: Floats, areas: np.ndarray, values: Floats, margin_m: float
) -> tuple[Ints, Floats, Floats]:
    """Cut segments at borders. Return each piece's segment, length and highest value, or NaN."""
    pieces = Borders(areas).split(segments, margin_m)
    area, piece = _holding(areas, pieces.middle, margin_m)
    highest = np.full(len(pieces.segment), np.nan)
    np.fmax.at(highest, piece, values[area])
    metres = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)[pieces.segment]
    return pieces.segment, metres * (pieces.end - pieces.start), highest


def _holding(areas: np.ndarray, points: Floats, margin_m: float) -> Ints:
    """Return [2, match]: areas, and the points in them or within a margin of them."""
    tree = shapely.STRtree(np.asarray(shapely.points(points)))
    if margin_m:
        return tree.query(areas, "dwithin", distance=margin_m)
    return tree.query(areas, "intersects")
