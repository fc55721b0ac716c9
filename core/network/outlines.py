"""The outlines of buildings, and tie-ins that end at their walls."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from pipeplan.core.base.geodesy import Plane, distance_km
from pipeplan.core.network.network import Route
from pipeplan.core.network.segments import ranks, segments_of
from pipeplan.core.network.survey import survey
from pipeplan.core.network.terrain import Ground
from pipeplan.core.network.tie_targets import as_complex, as_points
from pipeplan.solver.arrays import Bools, Floats, Ints

LEAST_KM = 0.001  # of a tie-in from a line that touches the outline


class Outlines:
    """The shape of each place on the plane: an outline, or else its `centre`.

    Points are complex numbers. A city has too many pairs of walls and streets to ask GEOS of each.
    """

    def __init__(self, flat: Floats, places: Ints, outlines: np.ndarray, plane: Plane) -> None:
        self.plane, self.centre = plane, as_complex(flat)
        drawn = np.flatnonzero(~shapely.is_missing(outlines))
        places, first = np.unique(places[drawn], return_index=True)  # of several on one spot
        self._shapes = np.full(len(flat), None)
        self._shapes[places] = shapely.transform(outlines[drawn[first]], plane.flatten)
        self.is_drawn = ~shapely.is_missing(self._shapes)
        sides, owner = _sides(self._shapes)
        self._corner, self._side = sides[:, 0], sides[:, 1] - sides[:, 0]
        self._first = np.searchsorted(owner, np.arange(len(flat) + 1))
        self.radius = np.zeros(len(flat))
        np.maximum.at(self.radius, owner, np.abs(self._corner - self.centre[owner]))

    def shapes(self, places: Ints) -> np.ndarray:
        """Return the outline or the point of each place."""
        points = np.asarray(shapely.points(as_points(self.centre[places])))
        return np.where(self.is_drawn[places], self._shapes[places], points)

    def walls(self, places: Ints, feet: np.ndarray) -> np.ndarray:
        """Return the point of each place that is nearest to a foot."""
        walls, drawn = self.centre[places], np.flatnonzero(self.is_drawn[places])
        row, side, starts = self._sides_of(places[drawn])
        corner, step, foot = self._corner[side], self._side[side], feet[drawn][row]
        spots = corner + step * ((foot - corner) / step).real.clip(0, 1)
        metres = np.abs(spots - foot)
        nearest = metres == np.minimum.reduceat(metres, starts)[row]
        walls[drawn[row[nearest]]] = spots[nearest]
        close = np.flatnonzero(np.abs(feet - self.centre[places]) < self.radius[places])
        inside = close[shapely.intersects_xy(self._shapes[places[close]], as_points(feet[close]))]
        walls[inside] = feet[inside]
        return np.asarray(walls)

    def depth(self, places: Ints, headings: np.ndarray) -> Floats:
        """Return how far each outline reaches in a direction, from the plane's origin."""
        row, side, starts = self._sides_of(places)
        return np.maximum.reduceat((self._corner[side] / headings[row]).real, starts)

    def nearest(self, places: Ints, shapes: np.ndarray) -> np.ndarray:
        """Return [place, 2]: where each outline and some shape are nearest to each other."""
        lines = shapely.shortest_line(self._shapes[places], shapes)
        return as_complex(shapely.get_coordinates(lines)).reshape(-1, 2)

    def in_the_way(self, places: Ints, walls: np.ndarray, feet: np.ndarray) -> Bools:
        """Tell whether the line from each place's wall to a foot runs through another outline."""
        owners, tree = self._index
        # It may begin at a corner that two houses share.
        ends = np.column_stack([walls + 0.02 * (feet - walls), feet])
        line, other = tree.query(shapely.linestrings(as_points(ends)), "intersects")
        return np.bincount(line[owners[other] != places[line]], minlength=len(places)) > 0

    @cached_property
    def _index(self) -> tuple[Ints, shapely.STRtree]:
        owners = np.flatnonzero(self.is_drawn)
        return owners, shapely.STRtree(self._shapes[owners])

    def _sides_of(self, places: Ints) -> tuple[Ints, Ints, Ints]:
        """Pair each row of some places with each of its sides, and say where its pairs start."""
        counts = self._first[places + 1] - self._first[places]
        row = np.repeat(np.arange(len(places)), counts)
        return row, self._first[places][row] + ranks(counts), counts.cumsum() - counts


def _sides(shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
    """Return the [side, 2] of some areas, and the area of each, in order."""
    owner = np.arange(len(shapes))
    # Most are one ring, and need not be taken apart.
    plain = (shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON) & (
        shapely.get_num_interior_rings(shapes) == 0
    )
    parts, of_part = shapely.get_parts(shapes[~plain], return_index=True)
    parts, nested = shapely.get_parts(parts, return_index=True)  # in a collection
    rings, of_ring = shapely.get_rings(parts, return_index=True)
    owner = np.append(owner[plain], owner[~plain][of_part[nested[of_ring]]])
    corners, ring = shapely.get_coordinates(np.append(shapes[plain], rings), return_index=True)
    sides, first = segments_of(corners, ring)
    ends, owner = as_complex(sides), owner[ring[first]]
    order = np.argsort(owner, kind="stable")
    order = order[(ends[:, 0] != ends[:, 1])[order]]
    return ends[order], owner[order]


def to_the_walls(
    routes: Sequence[Route], outlines: Outlines, ground: Ground, detour: float
) -> tuple[list[Route], np.ndarray]:
    """Measure and price tie-ins up to the outline, and return where each meets it.

    A path goes on to the centre, where maps show the building. That of a nearest tie-in stays
    straight, since stored edits and locked years find a route by its path.
    """
    routes, places = list(routes), np.array([route.end for route in routes], dtype=np.int64)
    walls, plane = outlines.centre[places], outlines.plane
    if not len(drawn := np.flatnonzero(outlines.is_drawn[places])):
        return routes, walls
    own = [routes[number] for number in drawn.tolist()]
    bends, centres = np.array([route.path[-2:] for route in own]).swapaxes(0, 1)
    walls[drawn] = outlines.walls(places[drawn], as_complex(plane.flatten(bends)))
    lonlat, whole = plane.lonlat(as_points(walls[drawn])), np.array([route.km for route in own])
    indoors = distance_km(bends, centres) - distance_km(bends, lonlat)
    kms = np.minimum(whole, np.maximum(whole - detour * indoors, LEAST_KM))
    if ground.has_prices:
        outdoors = [np.vstack([r.path[:-1], wall]) for r, wall in zip(own, lonlat, strict=True)]
        for k, course in enumerate(survey(ground, outdoors)):
            part = float(kms[k] / whole[k])
            crossings = tuple(each._replace(share=each.share * part) for each in course.crossings)
            own[k] = own[k]._replace(**course._replace(crossings=crossings)._asdict())
    for number, route, km, wall in zip(drawn.tolist(), own, kms.tolist(), lonlat, strict=True):
        path = np.array([*route.path[:-1], wall, route.path[-1]]) if route.further else route.path
        routes[number] = route._replace(km=km, path=path)
    return routes, walls
