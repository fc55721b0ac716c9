"""A printed map: its frame, its legend, and names that keep clear of each other."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
import shapely
from markupsafe import Markup

from pipeplan.core.base.date_line import parts_in_range, side_by_side
from pipeplan.core.base.geodesy import EARTH_RADIUS_M
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import length
from pipeplan.core.figures.atlas import LEAST_KM_A_PIXEL, atlas_lines
from pipeplan.core.figures.base_map import DARK, credits_of
from pipeplan.core.figures.framing import clipped
from pipeplan.core.figures.ground_picture import ground_picture
from pipeplan.core.figures.map_style import ROAD, country_outlines
from pipeplan.core.figures.pipe_widths import Widths
from pipeplan.core.figures.svg_drawing import LETTER, Drawing, legend_places, width_legend_rows
from pipeplan.core.figures.terrain_shapes import terrain_shapes
from pipeplan.core.network.network import Network
from pipeplan.core.network.paths import as_lines, stacked, stay_in_range
from pipeplan.solver.arrays import Floats

WIDTH, MOST_HEIGHT, LEAST_HEIGHT = 700, 580, 380
_IN_PRINT = 0.65  # of the width of a pipe on a screen
_SIZE = marked("Pipe size")
_SEA, _LAND, _BORDER = "#DDE9F1", "#FAF8F3", "#C4C0B6"
_STATE, _RIVER = "#948DA0", "#9CC4E0"
_REACHES = 5, 13, 24, 36  # from a place to its name, in pixels
_SIDES = (1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)


def lonlat(places: pd.DataFrame) -> Floats:
    """Return [place, 2] in degrees."""
    return places[["lon", "lat"]].to_numpy(dtype=float)


class Sheet:
    """A drawing on which degrees have a place."""

    def __init__(
        self,
        points: Floats,
        title: str,
        legend: dict[str, str],
        widths: Widths,
        most_height: int = MOST_HEIGHT,
    ) -> None:
        points = side_by_side(points)
        low, high = points.min(axis=0), points.max(axis=0)
        self.centre = (low + high) / 2
        squeeze = np.array([max(np.cos(np.radians(self.centre[1])), 0.01), 1])
        across, down = np.maximum((high - low) * squeeze, 1e-3)
        self.per_degree = min((WIDTH - 130) / across, (most_height - 70) / down)
        self.scale = self.per_degree * squeeze * [1, -1]
        self.size = np.array([WIDTH, round(max(down * self.per_degree + 70, LEAST_HEIGHT))])
        reach = np.minimum(np.abs(self.size / self.scale) / 1.85, 170)
        (west, south), (east, north) = self.centre - reach, self.centre + reach
        self.box = float(west), float(south), float(east), float(north)
        self.km_per_pixel = np.radians(EARTH_RADIUS_M / 1000) / self.per_degree
        self.legend, self.credits = dict(legend), list[str]()
        self.widths = Widths(*({k: _IN_PRINT * w for k, w in part.items()} for part in widths))
        self.drawing = Drawing(WIDTH, self.size[1], title)
        self.taken: list[tuple[float, float, float, float]] = []  # by text
        self.pipes = shapely.STRtree([])

    def background(self, network: Network) -> None:
        """Draw the land or a village's roads, and the terrain, which is added to the legend."""
        has_roads = network.scale.has_roads
        self.drawing.add(
            "rect", width=WIDTH, height=self.size[1], fill=_LAND if has_roads else _SEA
        )
        if not has_roads:
            self.areas(country_outlines(), _LAND, _BORDER)
            self.credits.append(tr("Outlines: Natural Earth"))
        self.credits += credits_of(network)
        self._picture(network)
        if not has_roads and self.km_per_pixel >= LEAST_KM_A_PIXEL:
            self._outline(atlas_lines("rivers"), _RIVER, 0.9)
            self._outline(atlas_lines("states"), _STATE, 0.8, stroke_dasharray="4 2")
        detail = 0.05 / self.per_degree
        for name, colour, width, shapes in terrain_shapes(network, self.box, self.box, detail):
            self.legend[tr(name)] = colour
            if width:
                self._outline(shapes, colour, _IN_PRINT * width)
            else:
                self.areas(shapes, colour, opacity=0.75)
        if has_roads:
            self.lines((r.path for r in network.routes if r.kind == "candidate line"), ROAD, 4)

    def _picture(self, network: Network) -> None:
        if picture := ground_picture(network, self.box, mercator=False):
            west, south, east, north = picture.box
            corners = np.array([[west, north], [east, south]])
            (x, y), (right, foot) = (corners - self.centre) * self.scale + self.size / 2
            place = {"x": x, "y": y, "width": right - x, "height": foot - y}
            self.drawing.add(
                "image", None, href=picture.address, preserveAspectRatio="none", **place
            )
            self.legend |= picture.legend

    def _outline(self, lines: np.ndarray, colour: str, width: float, **look: str) -> None:
        near = shapely.get_parts(shapely.transform(clipped(lines, self.box), self._placed))
        self._stroke(_path(shapely.simplify(near, 0.3)), colour, width, **look)

    def pipes_by_size(self, pipes: pd.DataFrame, colour: str, usual: float) -> None:
        """Draw some pipes as wide as their sizes; those with none, at the usual width."""
        for width, some in self.widths.split(pipes, usual):
            self.lines(some["path"], colour, width)

    def areas(self, shapes: np.ndarray, fill: str, stroke: str = "none", **look: float) -> None:
        """Fill some polygons."""
        near = clipped(shapes, self.box)
        rings = shapely.get_rings(shapely.get_parts(shapely.transform(near, self._placed)))
        path = _path(shapely.simplify(rings, 0.3))
        self.drawing.add(
            "path", None, d=path, fill=fill, stroke=stroke, fill_rule="evenodd", **look
        )

    def lines(self, paths: Iterable[Floats], colour: str, width: float) -> None:
        """Draw some paths."""
        east = np.array([self.centre[0], 0])  # a sheet has its own date line, on the far side
        parts, shift = list(paths), east
        if not stay_in_range(stacked(parts)[0] - east):
            parts = [part for path in parts for part in parts_in_range(path - east)]
            shift = 0 * east
        shapes = as_lines(
            parts, lambda points: (points - shift + east - self.centre) * self.scale + self.size / 2
        )
        seen = shapes[shapely.intersects(shapes, shapely.box(0, 0, *self.size))]
        self._stroke(_path(shapely.simplify(seen, 0.3)), colour, width)

    def dots(self, places: pd.DataFrame, colour: str, size: float) -> None:
        """Draw some places."""
        points = self._placed(lonlat(places))
        points = points[((points > 0) & (points < self.size)).all(axis=1)]
        self._stroke("".join(f"M{x:.1f} {y:.1f}h.01" for x, y in points.tolist()), colour, size)

    def labels(self, places: pd.DataFrame, *, bold: bool) -> None:
        """Write each name beside its place, clear of pipes and other names, if there is room.

        A bold one is needed to read the tables, so where pipes leave no room it goes over them.
        """
        halo = {"stroke": "white", "stroke_width": 2.5, "stroke_linejoin": "round"}
        look = {"font_weight": 700 if bold else 400, "text_anchor": "middle"}
        for name, place in zip(places["name"], self._placed(lonlat(places)), strict=True):
            half = np.array([5 * LETTER * (1.15 if bold else 1) * len(name), 5.5])
            tries = product((False, True) if bold else (False,), _REACHES, np.array(_SIDES))
            for over_pipes, reach, side in tries:
                edge = place + reach * side / np.hypot(*side)
                x, y = middle = edge + side * half
                if self._claim((*(middle - half), *(middle + half)), over_pipes=over_pipes):
                    if reach > _REACHES[0]:
                        self._stroke(
                            _path(np.array([shapely.LineString([place, edge])])), DARK, 0.5
                        )
                    self.drawing.write(x, y + 3.5, name, 10, **look, **halo)
                    self.drawing.write(x, y + 3.5, name, 10, **look)
                    break

    def keep_clear(self, pipes: Iterable[Floats], places: pd.DataFrame) -> None:
        """Keep the names that follow off some pipes and places."""
        self.pipes = shapely.STRtree(as_lines(list(pipes), self._placed))
        self.taken += [(x - 2, y - 2, x + 2, y + 2) for x, y in self._placed(lonlat(places))]

    def scale_bar(self) -> None:
        """Draw a round length in the lower left corner."""
        km_per_pixel = self.km_per_pixel
        power = 10 ** np.floor(np.log10(120 * km_per_pixel))
        km = power * max((n for n in (2, 5) if n * power <= 120 * km_per_pixel), default=1)
        y = float(self.size[1] - 10)
        self._stroke(f"M12 {y - 4}v4h{km / km_per_pixel:.1f}v-4", DARK, 1)
        self.drawing.write(16, y - 4, length(km), 10)
        self.taken.append((0, y - 16, 135, y + 10))

    def finished(self) -> Markup:
        """Cover whatever has run off the map's foot, and put the legend there."""
        rows = legend_places(list(self.legend), WIDTH)[-1][1] + 1
        self.drawing.height += 8 + 16 * (
            rows + width_legend_rows(tr(_SIZE), self.widths.legend, WIDTH)
        )
        self.drawing.add(
            "rect", y=self.size[1], width=WIDTH, height=self.drawing.height, fill="white"
        )
        credit = {"text_anchor": "end", "fill": "#666666"}
        self.drawing.write(WIDTH - 4, self.size[1] - 4, ". ".join(self.credits), 8, **credit)
        self.drawing.legend(self.legend, self.size[1] + 8)
        if self.widths.legend:
            self.drawing.width_legend(tr(_SIZE), self.widths.legend, self.size[1] + 8 + 16 * rows)
        return self.drawing.markup()

    def _placed(self, points: Floats) -> Floats:
        east, north = (points - self.centre).T
        degrees = np.column_stack([_within_half_a_turn(east), north])
        return np.asarray(degrees * self.scale + self.size / 2)

    def _stroke(self, path: str, colour: str, width: float, **look: str) -> None:
        ends = {"stroke_linecap": "round", "stroke_linejoin": "round"} | look
        if path:
            self.drawing.add("path", d=path, fill="none", stroke=colour, stroke_width=width, **ends)

    def _claim(self, box: tuple[float, float, float, float], *, over_pipes: bool) -> bool:
        left, top, right, foot = box
        if (
            min(left, top) < 0
            or right > self.size[0]
            or foot > self.size[1]
            or any(left < c and a < right and top < d and b < foot for a, b, c, d in self.taken)
            or (not over_pipes and len(self.pipes.query(shapely.box(*box), "dwithin", 1.5)))
        ):
            return False
        self.taken.append(box)
        return True


def _within_half_a_turn(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _path(lines: np.ndarray) -> str:
    counts = shapely.get_num_coordinates(lines).tolist()
    pattern = "".join("M" + " ".join(["%.1f %.1f"] * count) for count in counts)
    return pattern % tuple(shapely.get_coordinates(lines).ravel().tolist())
