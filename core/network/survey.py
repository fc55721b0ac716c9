"""Go along paths, and note the ground under them and the lines that they cross."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.language import marked, tr
from pipeplan.core.network.clipping import Borders
from pipeplan.core.network.detours import ON_BORDER_M
from pipeplan.core.network.network import Crossing, Route, Stretch
from pipeplan.core.network.segments import cross, ranks, segments_of
from pipeplan.core.network.terrain import Ground, holding
from pipeplan.solver.arrays import Floats, Ints

SAMPLES_A_CELL = 16
LEAST_SAMPLES = 10_000
MOST_SAMPLES = 1_500_000  # beyond them they lie farther apart, but never by half a cell
CORRIDOR_SAMPLES = 200_000  # at the most. A path that leaves a corridor mostly has a vertex there
MOST_SINE = 0.25  # at a larger angle, a path crosses a corridor and does not follow it
NO_DATA = marked("no data")


class Course(NamedTuple):
    """What the ground does to one path. The factor is infinite if it enters barred ground."""

    cost_factor: float = 1.0
    crossing_cost: float = 0.0
    stretches: tuple[Stretch, ...] = ()
    crossings: tuple[Crossing, ...] = ()


class _Pieces(NamedTuple):
    """Straight pieces of all the paths, in order."""

    ends: Floats  # [piece, 2, 2] on the plane
    path: Ints

    @property
    def steps(self) -> Floats:
        return np.asarray(self.ends[:, 1] - self.ends[:, 0])

    @property
    def metres(self) -> Floats:
        return np.asarray(np.hypot(*self.steps.T))

    @property
    def middles(self) -> Floats:
        return np.asarray(self.ends.mean(axis=1))

    @property
    def until(self) -> Floats:
        """The share of its path at which each ends."""
        metres = self.metres
        so_far = pd.Series(metres).groupby(self.path).cumsum().to_numpy()
        return np.asarray(so_far / np.bincount(self.path, metres)[self.path].clip(min=1e-9))

    def parts(self, piece: Ints, start: Floats, end: Floats) -> "_Pieces":
        shares = np.column_stack([start, end])[..., None]
        return _Pieces(self.ends[piece, :1] + shares * self.steps[piece, None], self.path[piece])


def priced(ground: Ground, routes: Sequence[Route]) -> list[Route]:
    """Give routes the cost of their ground. An existing line costs nothing, wherever it lies."""
    courses = survey(ground, [route.path for route in routes])
    return [
        route
        if route.kind == "existing line" or not (course.stretches or course.crossings)
        else route._replace(**course._asdict())
        for route, course in zip(routes, courses, strict=True)
    ]


def survey(ground: Ground, paths: Sequence[Floats]) -> list[Course]:
    """Return the course of each path.

    Where areas overlap, the highest counts, and of corridors the lowest. Those two and the rasters
    are multiplied. An area includes its border.
    """
    courses = [Course()] * len(paths)
    if not (len(paths) and ground.has_prices):
        return courses
    path_of = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    segments, first = segments_of(ground.plane.flatten(np.concatenate(paths)), path_of)
    pieces = _Pieces(segments, path_of[first])
    for path, (factor, stretches) in _stretches(ground, pieces).items():
        courses[path] = Course(factor, stretches=stretches)
    for path, crossings in _crossings(ground, pieces).items():
        cost = sum(crossing.cost for crossing in crossings)
        courses[path] = courses[path]._replace(crossing_cost=cost, crossings=crossings)
    return courses


def _stretches(ground: Ground, pieces: _Pieces) -> dict[int, tuple[float, tuple[Stretch, ...]]]:
    """Return the mean factor and the stretches of each path that leaves ordinary ground."""
    areas = ground.areas
    if len(areas):
        pieces = pieces.parts(
            *Borders(areas["shape"].to_numpy()).split(pieces.ends, ON_BORDER_M)[:3]
        )
    pieces = _sampled(ground, pieces)
    middles, metres = pieces.middles, pieces.metres
    layers = [_in_areas(areas, middles), *_on_rasters(ground, middles)]
    layers.append(_along_corridors(ground, pieces))
    factor, kind, names = np.ones(len(metres)), np.zeros(len(metres), np.int64), [""]
    for factors, codes, labels in layers:
        factor = np.where(np.isinf(factor) | np.isinf(factors), np.inf, factor * factors)
        kind, both = pd.factorize(kind * len(labels) + codes)
        pairs = ((names[each // len(labels)], labels[each % len(labels)]) for each in both)
        names = [", ".join(filter(None, pair)) for pair in pairs]

    begins = np.flatnonzero(np.diff(pieces.path, prepend=-1) | np.diff(kind, prepend=-1))
    weighted = np.add.reduceat(factor * metres.clip(min=1e-9), begins)
    length, path = np.add.reduceat(metres.clip(min=1e-9), begins), pieces.path[begins]
    until = pieces.until[np.append(begins[1:], len(kind)) - 1]
    stretches = list(
        map(Stretch, until.tolist(), (names[k] for k in kind[begins]), (weighted / length).tolist())
    )
    whole = np.bincount(path, length)
    means = (np.bincount(path, weighted) / whole).tolist()
    spans = pairwise(np.searchsorted(path, np.arange(len(means) + 1)).tolist())
    return {
        number: (means[number], tuple(stretches[start:end]))
        for number, (start, end) in enumerate(spans)
        if whole[number] > 1e-6
        and any(each.ground or each.factor != 1 for each in stretches[start:end])
    }


def _sampled(ground: Ground, pieces: _Pieces) -> _Pieces:
    """Cut pieces so short that the ground under the middle of each can stand for all of it."""
    if not ground.is_mapped:
        return pieces
    metres = pieces.metres
    cell_m = min((raster.cell_m for raster in ground.rasters), default=np.inf)
    step = min(cell_m / SAMPLES_A_CELL, max(metres.sum() / LEAST_SAMPLES, 0.1))
    step = min(cell_m / 2, max(step, metres.sum() / MOST_SAMPLES))
    if len(ground.corridors):
        step = min(step, max(ground.corridors["within_m"].min(), metres.sum() / CORRIDOR_SAMPLES))
    counts = np.ceil(metres / step).clip(min=1).astype(np.int64)
    piece, rank = np.repeat(np.arange(len(counts)), counts), ranks(counts)
    return pieces.parts(piece, rank / counts[piece], (rank + 1) / counts[piece])


_Layer = tuple[Floats, Ints, Sequence[str]]  # each piece's factor and kind, and the kinds in words


def _in_areas(areas: pd.DataFrame, points: Floats) -> _Layer:
    area = _highest(areas, points, ON_BORDER_M)
    return np.append(1, areas["value"])[area + 1], area + 1, ["", *areas["name"]]


def _on_rasters(ground: Ground, points: Floats) -> list[_Layer]:
    layers: list[_Layer] = []
    lonlat = ground.plane.lonlat(points) if ground.rasters else points
    for raster in ground.rasters:
        cell, inside = raster.cells_at(lonlat)
        factors = raster.factors.ravel()[cell].astype(float)
        known = inside & ~np.isnan(factors)
        kinds = np.where(known, raster.kinds.ravel()[cell], len(raster.labels)).astype(np.int64)
        layers.append((np.where(known, factors, 1), kinds, [*raster.labels, tr(NO_DATA)]))
    return layers


def _along_corridors(ground: Ground, pieces: _Pieces) -> _Layer:
    corridors, (sides, owner, tree) = ground.corridors, ground.corridor_sides
    lowest = np.full(len(pieces.path), len(corridors))
    if len(corridors):
        middles, within_m = pieces.middles, corridors["within_m"].to_numpy()
        piece, side = tree.query(shapely.points(middles), "dwithin", distance=within_m.max())
        own, theirs = pieces.steps[piece], sides[side, 1] - sides[side, 0]
        length = np.hypot(*theirs.T)
        along = np.abs(cross(own, theirs)) <= MOST_SINE * np.hypot(*own.T) * length
        aside = np.abs(cross(middles[piece] - sides[side, 0], theirs))
        along &= aside <= within_m[owner[side]] * length
        np.minimum.at(lowest, piece[along], owner[side[along]])
    names = [tr("along {name}", name=name) for name in corridors["name"]]
    return np.append(corridors["value"], 1)[lowest], lowest, [*names, ""]


def _crossings(ground: Ground, pieces: _Pieces) -> dict[int, tuple[Crossing, ...]]:
    """Return what each path crosses.

    A path pays half where it comes onto a line and half where it leaves, so the sum is the same
    however a route is split, and however long it follows the line.
    """
    lines = ground.lines_to_cross
    if lines.empty:
        return {}
    bands = lines.assign(shape=shapely.buffer(lines["shape"].to_numpy(), ON_BORDER_M, quad_segs=2))
    pieces = pieces.parts(*Borders(bands["shape"].to_numpy()).split(pieces.ends, 0)[:3])
    line = _highest(bands, pieces.middles, 0)
    change = np.diff(np.append(0, lines["value"])[line + 1]) * (np.diff(pieces.path) == 0)
    until, names = pieces.until, lines["name"].tolist()
    found: dict[int, list[Crossing]] = {}
    for piece in np.flatnonzero(change).tolist():
        own, cost = found.setdefault(int(pieces.path[piece]), []), abs(float(change[piece])) / 2
        name = names[line[piece + (change[piece] > 0)]]
        if change[piece] < 0 and own and own[-1].name == name:
            own[-1] = own[-1]._replace(cost=own[-1].cost + cost)
        else:
            own.append(Crossing(float(until[piece]), name, cost))
    return {path: tuple(crossings) for path, crossings in found.items()}


def _highest(features: pd.DataFrame, points: Floats, margin_m: float) -> Ints:
    """Return the last of some features that holds each point, or -1."""
    highest = np.full(len(points), -1)
    if len(features):
        feature, point = holding(features["shape"].to_numpy(), points, margin_m)
        np.maximum.at(highest, point, feature)
    return highest
