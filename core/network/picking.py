"""Which towns, routes or point a click or a lasso on a map means."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from pipeplan.core.network.network import Network
from pipeplan.solver.arrays import Floats

REACH_PIXELS = 12


@dataclass(frozen=True)
class Gesture:
    """A click, which is one point, or the outline of a lasso, on a map at some zoom."""

    outline: Floats  # [vertex, 2] in degrees
    zoom: float

    @property
    def is_click(self) -> bool:
        """Whether it is a single point."""
        return len(self.outline) == 1

    def on_screen(self, points: Floats) -> Floats:
        """Convert [point, 2] from degrees to pixels of a Mercator map."""
        lon, lat = points.T
        own = self.outline[0, 0]
        lon = own + (lon - own + 180) % 360 - 180  # a map repeats the world to either side
        north = np.degrees(np.arcsinh(np.tan(np.radians(lat.clip(-89, 89)))))
        return np.asarray(np.column_stack([lon, north]) * 512 * 2**self.zoom / 360)


def towns_under(gesture: Gesture, network: Network) -> list[str]:
    """Return the ids of the towns in a lasso, or of the one that is clicked."""
    return list(network.towns.index[_rows_under(gesture, network.towns)])


def routes_under(gesture: Gesture, network: Network) -> list[int]:
    """Return the numbers of the routes that a lasso touches, or of the one that is clicked."""
    return _paths_under(gesture, [route.path for route in network.routes])


def point_under(gesture: Gesture, network: Network) -> tuple[float, float, str]:
    """Return the position and name of what is clicked: a place, a spot on a line, or bare land."""
    for table in (network.towns, network.places):
        if rows := _rows_under(gesture, table):
            lon, lat, name = table[["lon", "lat", "name"]].iloc[rows[0]]
            return float(lon), float(lat), name
    lon, lat = gesture.outline[0]
    spot, name = shapely.Point((lon + 180) % 360 - 180, lat), ""
    lines = [(line.name, line.path) for line in network.supply_lines]
    lines += [
        (route.name, route.path) for route in network.routes if route.kind == "candidate line"
    ]
    if rows := _paths_under(gesture, [path for _, path in lines]):
        name, path = lines[rows[0]]
        line = shapely.LineString(path)
        spot = line.interpolate(line.project(spot))
    return round(spot.x, 6), round(spot.y, 6), name


def _paths_under(gesture: Gesture, paths: list[Floats]) -> list[int]:
    if not paths:
        return []
    path_of = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    lines = shapely.linestrings(gesture.on_screen(np.concatenate(paths)), indices=path_of)
    return _under(gesture, np.asarray(lines))


def _rows_under(gesture: Gesture, table: pd.DataFrame) -> list[int]:
    points = gesture.on_screen(table[["lon", "lat"]].to_numpy(dtype=float))
    return _under(gesture, np.asarray(shapely.points(points)))


def _under(gesture: Gesture, shapes: np.ndarray) -> list[int]:
    outline = gesture.on_screen(gesture.outline)
    if gesture.is_click:
        pixels = shapely.distance(shapes, shapely.Point(outline[0]))
        return [int(pixels.argmin())] if (pixels <= REACH_PIXELS).any() else []
    if len(outline) < 3:
        return []
    area = shapely.make_valid(shapely.Polygon(outline))  # a hand's loop crosses itself
    shapely.prepare(area)
    return [int(row) for row in np.flatnonzero(shapely.intersects(area, shapes))]
