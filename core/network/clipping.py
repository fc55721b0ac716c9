"""Cut lines where they pass the borders of areas."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.geodesy import distance_km, to_lonlat, whole_turns
from pipeplan.core.network.segments import cross, ranks, segments_of
from pipeplan.solver.arrays import Bools, Floats, Ints

ON_BORDER_DEGREES = 1e-6  # about 0.1 m, which is more than a change of CRS moves a border
STEP_KM = 0.5  # a line that is straight in its own CRS bends in degrees; over this, by a cm


class Pieces(NamedTuple):
    """Parts of straight segments, in order, of which none passes a border."""

    segment: Ints
    start: Floats  # as a share of the segment
    end: Floats
    middle: Floats  # [piece, 2]


class Borders:
    """The borders of some areas."""

    def __init__(self, areas: np.ndarray) -> None:
        rings = shapely.get_rings(shapely.get_parts(areas))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        self._edges, _ = segments_of(points, ring)
        self._tree = shapely.STRtree(np.asarray(shapely.linestrings(self._edges)))

    def split(self, segments: Floats, tolerance: float) -> Pieces:
        """Cut [segment, 2, 2] where a border crosses, or has a corner within a tolerance."""
        low, high = segments.min(axis=1) - tolerance, segments.max(axis=1) + tolerance
        near, edge = self._tree.query(shapely.linestrings(np.stack([low, high], axis=1)))
        origin, step = segments[near, 0], segments[near, 1] - segments[near, 0]
        length = np.linalg.norm(step, axis=1)
        corners = self._edges[edge].swapaxes(0, 1) - origin
        with np.errstate(all="ignore"):  # parallel edges and segments of no length give NaN
            along, aside = (corners * step).sum(axis=2) / length**2, cross(step, corners) / length
            crossing = along[0] + (along[1] - along[0]) * aside[0] / (aside[0] - aside[1])
        shares = np.vstack([along, crossing])
        cut = np.vstack([np.abs(aside) <= tolerance, aside[0] * aside[1] < 0])
        cut &= (shares > 0) & (shares < 1)

        segment = np.concatenate([np.arange(len(segments)), near[cut.nonzero()[1]]])
        start = np.concatenate([np.zeros(len(segments)), shares[cut]])
        order = np.lexsort((start, segment))
        segment, start = segment[order], start[order]
        end = np.where(np.diff(segment, append=-1) == 0, np.roll(start, -1), 1)
        return Pieces(segment, start, end, _along(segments[segment], (start + end) / 2))

    def touch(self, points: Floats, tolerance: float) -> Bools:
        """Tell which of [point, 2] lie within a tolerance of a border."""
        near, _ = self._tree.query(shapely.points(points), "dwithin", distance=tolerance)
        return np.bincount(near, minlength=len(points)) > 0


def clip_lines(
    lines: gpd.GeoDataFrame, area: shapely.Geometry, *, keep_inside: bool
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Return the parts of single lines that are kept, and those that are removed.

    The area is in degrees, and the parts are in the lines' own CRS. They keep their vertices, and
    gain one only where they are cut. What runs along the border is always kept.
    """
    if lines.empty or (crs := lines.crs) is None:
        return lines.reset_index(drop=True), lines.iloc[:0].reset_index(drop=True)
    native, line_of = shapely.get_coordinates(lines.geometry.to_numpy(), return_index=True)
    whole, first = segments_of(native, line_of)
    degrees = to_lonlat(native, crs)
    km = distance_km(degrees[first], degrees[first + 1])

    # A position is a segment's number with a fraction, which holds in any CRS.
    counts = np.ceil(km / STEP_KM).astype(np.int64).clip(min=1)
    segment, span = np.repeat(np.arange(len(whole)), counts), np.repeat(1 / counts, counts)
    offset = ranks(counts) * span
    short_way = whole.copy()
    if crs.is_geographic:
        short_way[:, 1, 0] -= whole_turns(whole[:, 1, 0] - whole[:, 0, 0])
    ends = [to_lonlat(_along(short_way[segment], share), crs) for share in (offset, offset + span)]
    steps = np.stack(ends, axis=1)
    steps[:, 1, 0] -= whole_turns(steps[:, 1, 0] - steps[:, 0, 0])

    pieces, kept = _judged(steps, line_of[first][segment], area, keep_inside=keep_inside)
    share = offset[pieces.segment] + pieces.start * span[pieces.segment]
    segment = segment[pieces.segment]
    line = line_of[first][segment]
    begins = (np.diff(line, prepend=-1) != 0) | (kept != np.roll(kept, 1))
    finishes = np.roll(begins, -1)
    starts = _along(short_way[segment], share)
    to_vertex = np.diff(segment, append=-1) != 0
    stops = np.where(to_vertex[:, None], whole[segment, 1], np.roll(starts, -1, axis=0))
    used = np.column_stack([begins, to_vertex | finishes])
    part = np.repeat(begins.cumsum() - 1, used.sum(axis=1))
    shapes = shapely.linestrings(np.stack([starts, stops], axis=1)[used], indices=part)

    parts = lines.iloc[line[begins]].reset_index(drop=True)
    parts[lines.geometry.name] = gpd.GeoSeries(np.asarray(shapes), crs=crs)
    return parts[kept[begins]].reset_index(drop=True), parts[~kept[begins]].reset_index(drop=True)


def _judged(
    steps: Floats, line: Ints, area: shapely.Geometry, *, keep_inside: bool
) -> tuple[Pieces, Bools]:
    """Split [step, 2, 2] in degrees at an area's border, and tell which pieces are kept."""
    borders = Borders(np.array([area]))
    pieces = borders.split(steps, ON_BORDER_DEGREES)
    lon, lat = pieces.middle.T
    shapely.prepare(area)
    inside = shapely.intersects_xy(area, lon - whole_turns(lon), lat)
    on_border = borders.touch(pieces.middle, ON_BORDER_DEGREES)
    kept = pd.Series(on_border | (inside == keep_inside), dtype=float)
    # A crumb on the border goes with its neighbour, or a line that only touches would leave one.
    length = np.linalg.norm(steps[:, 1] - steps[:, 0], axis=1)[pieces.segment]
    crumb = on_border & (length * (pieces.end - pieces.start) < 4 * ON_BORDER_DEGREES)
    of_line = line[pieces.segment]
    kept = kept.mask(crumb).groupby(of_line).ffill().groupby(of_line).bfill()
    return pieces, kept.fillna(1).to_numpy(dtype=bool)


def _along(segments: Floats, share: Floats) -> Floats:
    return np.asarray(segments[:, 0] + (segments[:, 1] - segments[:, 0]) * share[:, None])
