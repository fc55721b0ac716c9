"""The outlines of buildings, and tie-ins that end at their walls."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from pipeplan.core.base.geodesy import Plane, distance_km
from pipeplan.core.network.network import Route
from pipeplan.core.network.survey import survey
from pipeplan.core.network.terrain import Ground
from pipeplan.core.network.tie_targets import as_complex, as_points
from pipeplan.solver.arrays import Bools, Floats, Ints

LEAST_KM = 0.001  # of a tie-in from a line that touches the outline


class Outlines:
    """The shape of each place on the plane: an outline, or else its point, as a complex number."""

    def __init__(self, flat: Floats, places: Ints, outlines: np.ndarray, plane: Plane) -> None:
        self.plane, self.centre = plane, as_complex(flat)
        self.shapes = np.full(len(flat), None)
        self.shapes[places] = shapely.points(flat[places])
        drawn = np.flatnonzero(~shapely.is_missing(outlines))[::-1]  # on one spot, the first counts
        self.is_drawn, self.radius = np.zeros(len(flat), dtype=bool), np.zeros(len(flat))
        if len(drawn):
            places = places[drawn]
            self.shapes[places] = shapely.transform(outlines[drawn], plane.flatten)
            corners, owner = shapely.get_coordinates(self.shapes[places], return_index=True)
            apart = np.abs(as_complex(corners) - self.centre[places[owner]])
            np.maximum.at(self.radius, places[owner], apart)
            self.is_drawn[places] = True

    def walls(self, places: Ints, feet: np.ndarray) -> np.ndarray:
        """Return the point of each place that is nearest to a foot."""
        walls, drawn = self.centre[places], self.is_drawn[places]
        walls[drawn] = self.nearest(places[drawn], shapely.points(as_points(feet[drawn])))[:, 0]
        return np.asarray(walls)

    def nearest(self, places: Ints, shapes: np.ndarray) -> np.ndarray:
        """Return [place, 2]: where each and some shape are nearest to each other."""
        lines = shapely.shortest_line(self.shapes[places], shapes)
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
        return owners, shapely.STRtree(self.shapes[owners])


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
