"""The map of the printed report: the plan by year, with its projects and towns named."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
import shapely
from markupsafe import Markup
from plotly.colors import sample_colorscale

from pipeplan.core.base.geodesy import EARTH_RADIUS_M
from pipeplan.core.base.words import length
from pipeplan.core.case.staging import stages
from pipeplan.core.figures.base_map import DARK, GREY
from pipeplan.core.figures.map_style import ROAD, country_outlines
from pipeplan.core.figures.svg_drawing import LETTER, Drawing, legend_places
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.solver.arrays import Floats

WIDTH, MOST_HEIGHT, LEAST_HEIGHT = 700, 580, 380
MOST_NAMED = 60
_SEA, _LAND, _BORDER, _NO_GO, _OLD = "#DDE9F1", "#FAF8F3", "#C4C0B6", "#EFC9C6", "#7A7A7A"
_REACHES = 5, 13, 24, 36  # from a place to its name, in pixels
_SIDES = (1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)
_YEARS = ["#0B2A6B", "#0072B2", "#009E73", "#E69F00", "#C8321E"]


def plan_svg(appraisal: Appraisal) -> Markup:
    """Draw the plan, framed on what it builds."""
    outcome = appraisal.outcome
    links, towns, network = outcome.links, outcome.towns, outcome.case.network
    new = towns[towns["period"] > 0].sort_values("demand", ascending=False)
    periods = sorted({*links["period"], *new["period"]})
    shades = sample_colorscale(_YEARS, np.linspace(0, 1, max(len(periods), 2)).tolist())
    colours = dict(zip(periods, shades, strict=False))
    legend = {outcome.case.scenario.horizon.label(t): colour for t, colour in colours.items()}
    legend |= {"Existing": _OLD} if network.existing_lines or towns["served"].any() else {}
    legend |= {"Left out": "#CFCFCF"} | ({"Source": DARK} if len(network.sources) else {})
    legend |= {"No-go area": _NO_GO} if network.terrain["no_go"].any() else {}
    sheet = _Sheet(np.vstack([_lonlat(new if len(new) else towns), *links["path"]]), legend)

    if network.scale.has_roads:
        sheet.ground(_LAND)
        sheet.lines((r.path for r in network.routes if r.kind == "candidate line"), ROAD, 4)
    else:
        sheet.ground(_SEA)
        sheet.areas(country_outlines(), _LAND, _BORDER)
    sheet.areas(
        network.terrain.geometry.to_numpy()[network.terrain["no_go"].to_numpy(bool)], _NO_GO
    )
    sheet.lines(network.dry_lines, GREY, 1.2)
    crowded = len(new) > 120
    dot = 2 if len(towns) > 1500 else 4
    sheet.dots(towns[(towns["period"] == 0) & ~towns["served"]], "#CFCFCF", dot)
    sheet.dots(towns[towns["served"]], _OLD, dot)
    sheet.lines(network.existing_lines, _OLD, 1.2)
    service = links["kind"].isin(network.scale.service_kinds)
    for period, colour in colours.items():
        now = links["period"] == period
        sheet.lines(links["path"][now & service], colour, 1)
        sheet.lines(links["path"][now & ~service], colour, 2.2 if crowded else 3)
    for period, colour in colours.items():
        sheet.dots(new[new["period"] == period], colour, 4 if crowded else 7)
    sheet.dots(network.sources, DARK, 11 if len(network.sources) < 100 else 4)
    sheet.scale_bar()
    sheet.keep_clear([*links["path"], *network.existing_lines], new[:0] if crowded else new)
    _name(sheet, appraisal, new)
    return sheet.finished()


def _name(sheet: "_Sheet", appraisal: Appraisal, new: pd.DataFrame) -> None:
    """Name the largest projects and towns first, and others while there is room."""
    network = appraisal.outcome.case.network
    spots = branch_spots(appraisal).head(MOST_NAMED)
    named = new[new["name"] != new.index].head(network.scale.names_in_print)
    places = pd.concat([network.sources.head(10), named])
    for few in (slice(0, 8), slice(8, None)):
        sheet.labels(spots[few], bold=True)
        sheet.labels(places[few], bold=False)


def branch_spots(appraisal: Appraisal) -> pd.DataFrame:
    """Return a point half way along each branch, with its id as `name`; the costliest first."""
    links, spots = appraisal.links, {}
    for branch in (each for each in appraisal.branches if each.main):
        along = links["km"][branch.main].cumsum()
        middle = (along >= along.iloc[-1] / 2).idxmax()
        spots[branch.id] = [branch.id, *stages(links["path"][middle], 2)[1][0]]
    order = appraisal.figures["investment"].sort_values(ascending=False).index
    return pd.DataFrame([spots[k] for k in order if k in spots], columns=["name", "lon", "lat"])


def _lonlat(places: pd.DataFrame) -> Floats:
    return places[["lon", "lat"]].to_numpy(dtype=float)


class _Sheet:
    """A drawing on which degrees have a place."""

    def __init__(self, points: Floats, legend: dict[str, str]) -> None:
        first = points[0, 0]
        points = np.column_stack([first + _within_half_a_turn(points[:, 0] - first), points[:, 1]])
        low, high = points.min(axis=0), points.max(axis=0)
        self.centre = (low + high) / 2
        squeeze = np.array([max(np.cos(np.radians(self.centre[1])), 0.01), 1])
        across, down = np.maximum((high - low) * squeeze, 1e-3)
        self.per_degree = min((WIDTH - 130) / across, (MOST_HEIGHT - 70) / down)
        self.scale = self.per_degree * squeeze * [1, -1]
        self.size = np.array([WIDTH, round(max(down * self.per_degree + 70, LEAST_HEIGHT))])
        self.legend, rows = legend, legend_places(list(legend), WIDTH)[-1][1] + 1
        self.drawing = Drawing(WIDTH, self.size[1] + 8 + 16 * rows, "Map of the plan by year")
        self.taken: list[tuple[float, float, float, float]] = []  # by text
        self.pipes = shapely.STRtree([])

    def ground(self, colour: str) -> None:
        self.drawing.add("rect", width=WIDTH, height=self.size[1], fill=colour)

    def areas(self, shapes: np.ndarray, fill: str, stroke: str = "none") -> None:
        reach = np.minimum(np.abs(self.size / self.scale) / 1.9, 170)
        near = shapely.clip_by_rect(shapes, *(self.centre - reach), *(self.centre + reach))
        rings = shapely.get_rings(shapely.get_parts(shapely.transform(near, self._placed)))
        path = _path(shapely.simplify(rings, 0.3))
        self.drawing.add("path", d=path, fill=fill, stroke=stroke, fill_rule="evenodd")

    def lines(self, paths: Iterable[Floats], colour: str, width: float) -> None:
        shapes = np.array([shapely.LineString(self._placed(path)) for path in paths], dtype=object)
        seen = shapes[shapely.intersects(shapes, shapely.box(0, 0, *self.size))]
        self._stroke(_path(shapely.simplify(seen, 0.3)), colour, width)

    def dots(self, places: pd.DataFrame, colour: str, size: float) -> None:
        points = self._placed(_lonlat(places))
        points = points[((points > 0) & (points < self.size)).all(axis=1)]
        self._stroke("".join(f"M{x:.1f} {y:.1f}h.01" for x, y in points), colour, size)

    def labels(self, places: pd.DataFrame, *, bold: bool) -> None:
        """Write each name beside its place, clear of pipes and other names, if there is room.

        A bold one is needed to read the tables, so where pipes leave no room it goes over them.
        """
        halo = {"stroke": "white", "stroke_width": 2.5, "stroke_linejoin": "round"}
        look = {"font_weight": 700 if bold else 400, "text_anchor": "middle"}
        for name, place in zip(places["name"], self._placed(_lonlat(places)), strict=True):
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
        self.pipes = shapely.STRtree([shapely.LineString(self._placed(path)) for path in pipes])
        self.taken += [(x - 2, y - 2, x + 2, y + 2) for x, y in self._placed(_lonlat(places))]

    def scale_bar(self) -> None:
        km_per_pixel = np.radians(EARTH_RADIUS_M / 1000) / self.per_degree
        power = 10 ** np.floor(np.log10(120 * km_per_pixel))
        km = power * max((n for n in (2, 5) if n * power <= 120 * km_per_pixel), default=1)
        y = float(self.size[1] - 10)
        self._stroke(f"M12 {y - 4}v4h{km / km_per_pixel:.1f}v-4", DARK, 1)
        self.drawing.write(16, y - 4, length(km), 10)
        self.taken.append((0, y - 16, 135, y + 10))

    def finished(self) -> Markup:
        """Cover whatever has run off the map's foot, and put the legend there."""
        self.drawing.add(
            "rect", y=self.size[1], width=WIDTH, height=self.drawing.height, fill="white"
        )
        self.drawing.legend(self.legend, self.size[1] + 8)
        return self.drawing.markup()

    def _placed(self, points: Floats) -> Floats:
        east, north = (points - self.centre).T
        degrees = np.column_stack([_within_half_a_turn(east), north])
        return np.asarray(degrees * self.scale + self.size / 2)

    def _stroke(self, path: str, colour: str, width: float) -> None:
        ends = {"stroke_linecap": "round", "stroke_linejoin": "round"}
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
    return "".join(
        "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in shapely.get_coordinates(line))
        for line in lines
    )
