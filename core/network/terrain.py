"""What the ground does to a route: where it may not go, and what it costs more."""

from collections.abc import Sequence
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.geodesy import Plane
from pipeplan.core.layers.raster import Raster
from pipeplan.core.network.detours import ON_BORDER_M, ways_round
from pipeplan.core.network.segments import segments_of
from pipeplan.solver.arrays import Bools, Floats, Ints

SEAM_M = 0.5  # no-go areas this near to each other are one
STEP_DEGREES = 0.01  # an edge that is straight in degrees bends on the plane; over this, by cm
REACH_DEGREES = 150  # east and west of the plane's centre: its far side lies at infinity


class Ground:
    """All terrain, as the layers give it. Points and paths come and go in degrees.

    `areas`, `lines_to_cross` and `corridors` have each feature's `name`, `shape` on the plane and
    `value`, from the lowest value to the highest.
    """

    def __init__(
        self, features: gpd.GeoDataFrame, plane: Plane, rasters: Sequence[Raster] = ()
    ) -> None:
        self.plane, self.rasters = plane, rasters
        self._names = features["name"].to_numpy(dtype=object)
        self._no_go = features["no_go"].to_numpy(dtype=bool)
        shapes = features.geometry.to_numpy()
        self._shapes = _on_plane(shapes, plane) if len(shapes) else shapes

        def having(key: str) -> pd.DataFrame:
            table = pd.DataFrame(features).reindex(columns=["name", key, "within_m"])
            table = table.rename(columns={key: "value"}).assign(shape=self._shapes)
            return table.dropna(subset="value").sort_values(["value", "name"])

        self.areas, self.corridors = having("cost_factor"), having("corridor_factor")
        self.lines_to_cross = having("cost_per_crossing").query("value > 0")

    @property
    def is_mapped(self) -> bool:
        """Whether rasters or corridors describe the ground, so that routes need no `detour`."""
        return bool(self.rasters or len(self.corridors))

    @property
    def has_prices(self) -> bool:
        """Whether pipe costs more or less anywhere."""
        return bool(self.is_mapped or len(self.areas) or len(self.lines_to_cross))

    @cached_property
    def corridor_sides(self) -> tuple[Floats, Ints, shapely.STRtree]:
        """The straight [side, 2, 2] of the corridors, the corridor of each, and their index."""
        lines, owner = shapely.get_parts(self.corridors["shape"].to_numpy(), return_index=True)
        points, line = shapely.get_coordinates(lines, return_index=True)
        sides, first = segments_of(points, line)
        return sides, owner[line[first]], shapely.STRtree(np.asarray(shapely.linestrings(sides)))

    def no_go_at(self, points: Floats) -> list[str]:
        """Name the no-go area in which each of [point, 2] lies; "" outside and on the border.

        Of several areas, it is the first by name.
        """
        names = [""] * len(points)
        if self._no_go.any() and len(points):
            flat = self.plane.flatten(points)
            inside = np.flatnonzero(self._walled_in(flat))
            area, point = holding(self._shapes[self._no_go], flat[inside], SEAM_M)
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
        flat = self.plane.flatten(ends.reshape(-1, 2)).reshape(-1, 2, 2)
        straight = shapely.STRtree(np.asarray(shapely.linestrings(flat)))
        pairs = np.unique(straight.query(self.walls, "intersects")[1])
        shut = self._walled_in(flat[pairs].reshape(-1, 2)).reshape(-1, 2).any(axis=1)
        for pair in pairs[shut]:
            paths[pair] = None
        pairs = pairs[~shut]
        # Each is sought from west to east, so that of two equal ways the same is always taken.
        turned = np.array([start > end for start, end in flat[pairs].tolist()], dtype=bool)
        ways = ways_round(
            self.walls, np.where(turned[:, None, None], flat[pairs, ::-1], flat[pairs])
        )
        for pair, way, back in zip(pairs, ways, turned, strict=True):
            if way is None:
                paths[pair] = None
            elif len(way) > 2:
                bends = self.plane.lonlat(way[-2:0:-1] if back else way[1:-1])
                paths[pair] = np.vstack([ends[pair, 0], bends, ends[pair, 1]])
        return paths

    def obstructed(self, ends: Floats) -> Bools:
        """Tell whether the straight line between each of [pair, 2, 2] enters a no-go area."""
        flat = self.plane.flatten(ends.reshape(-1, 2)).reshape(-1, 2, 2)
        straight = shapely.STRtree(np.asarray(shapely.linestrings(flat)))
        cores = shapely.buffer(self.walls, -1.5 * ON_BORDER_M, join_style="mitre")
        return np.bincount(straight.query(cores, "intersects")[1], minlength=len(ends)) > 0

    @cached_property
    def walls(self) -> np.ndarray:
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
        wall, point = holding(self.walls, points, 0)
        borders = shapely.boundary(self.walls)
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


def holding(areas: np.ndarray, points: Floats, margin_m: float) -> Ints:
    """Return [2, match]: areas, and the points in them or within a margin of them."""
    tree = shapely.STRtree(np.asarray(shapely.points(points)))
    if margin_m:
        return tree.query(areas, "dwithin", distance=margin_m)
    return tree.query(areas, "intersects")
