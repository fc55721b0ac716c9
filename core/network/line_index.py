"""Find where points meet lines, and where lines meet each other."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.geodesy import Plane, distance_km, to_lonlat, whole_turns
from pipeplan.core.base.language import tr
from pipeplan.core.network.neighbours import SKEW
from pipeplan.core.network.segments import cross, ranks, segment_starts
from pipeplan.solver.arrays import Bools, Floats, Ints

PIECE_KM = 1.0  # a line that is straight in its own CRS bends on the plane; over 1 km, by cm
MOST_PIECES = 200_000  # beyond the vertices; a whole world's pipelines get longer pieces
MOST_PAIRS = 50_000_000  # of pieces that may cross
LEAST_SINE = 1e-3  # at a smaller angle, lines run along each other
_BATCH = 512


class LineIndex:
    """The lines of a layer, in short pieces on the plane.

    A *position* along the lines is a vertex number with a fraction: 7.5 lies half way between
    vertices 7 and 8. The vertices of all lines are numbered in one run. A schematic line's course
    is not known, so only its two ends can be met. So it is with a bridge or a tunnel.
    """

    def __init__(self, lines: gpd.GeoDataFrame, plane: Plane) -> None:
        if (crs := lines.crs) is None:
            raise TypeError("The lines have no CRS.")
        native, line_of = shapely.get_coordinates(lines.geometry.to_numpy(), return_index=True)
        self.vertices = to_lonlat(native, crs)
        self.first = np.searchsorted(line_of, np.arange(len(lines)))
        self.last = np.searchsorted(line_of, np.arange(len(lines)), side="right") - 1
        self._native = native

        aloft = lines["aloft"].to_numpy(dtype=bool)
        self._mid_air = KDTree(plane.flatten(self.vertices[self._joints_aloft(aloft[line_of])]))

        starts = segment_starts(line_of)
        km = distance_km(self.vertices[starts], self.vertices[starts + 1])
        self.km = np.bincount(line_of[starts], km, len(lines))
        starts, km = (each[~aloft[line_of[starts]]] for each in (starts, km))
        schematic = lines["schematic"].to_numpy(dtype=bool)[line_of[starts]]
        piece_km = max(PIECE_KM, km.sum() / MOST_PIECES)
        counts = np.where(schematic, 2, np.ceil(km / piece_km)).astype(np.int64)
        segment = np.repeat(starts, counts)
        stride = np.repeat(np.where(schematic, 1, 1 / counts.clip(min=1)), counts)
        along = ranks(counts) * stride
        self._span = stride * np.repeat(~schematic, counts)
        step = native[segment + 1] - native[segment]
        if crs.is_geographic:  # the short way, across the date line
            step[:, 0] -= whole_turns(step[:, 0])
        ends = [
            plane.flatten(to_lonlat(native[segment] + step * share[:, None], crs))
            for share in (along, along + self._span)
        ]
        self._position = segment + along
        self._line = line_of[segment]
        self._ends = np.stack(ends, axis=1)
        self._pieces = np.asarray(shapely.linestrings(self._ends))
        self._tree = shapely.STRtree(self._pieces)

    def joints(self) -> tuple[Floats, Ints]:
        """Return where lines may join, and how many lines have a vertex at each.

        These are the first ends, the last ends, and then the vertices that lines share.
        """
        moved = (np.diff(self._native, axis=0, prepend=np.nan) != 0).any(axis=1)
        moved[self.first] = True
        spots = pd.DataFrame(self._native).groupby([0, 1], sort=False).ngroup().to_numpy()
        distinct = np.flatnonzero(moved)
        shared = distinct[pd.Series(spots[distinct]).duplicated().to_numpy()]
        chosen = np.concatenate([self.first, self.last, shared])
        return self.vertices[chosen], np.bincount(spots[distinct])[spots[chosen]]

    def in_mid_air(self, points: Floats) -> Bools:
        """Tell the points at which bridges or tunnels meet each other, and nothing else."""
        return np.asarray(self._mid_air.query(points, distance_upper_bound=1e-4)[0] < np.inf)

    def crossings(self) -> pd.DataFrame:
        """List where lines meet, joined or not, as `x`, `y`, `line` and `other`."""
        batches, pairs = [self._meetings(*np.zeros((2, 0), dtype=np.int64))], 0
        for start in range(0, len(self._pieces), _BATCH):
            one, other = self._tree.query(self._pieces[start : start + _BATCH])
            one += start
            if (pairs := pairs + len(one)) > MOST_PAIRS + 10 * len(self._pieces):
                cause = tr("Thousands of the pipelines lie on top of each other.")
                raise InputError(Fault("", "", cause, tr("Remove the repeats from the layer.")))
            apart = other > one + (self._line[one] == self._line[other])
            batches.append(self._meetings(one[apart], other[apart]))
        table = pd.DataFrame(np.vstack(batches), columns=["x", "y", "line", "other"])
        return table.astype({"line": int, "other": int})

    def nearest(self, points: Floats, among: Bools) -> Floats | None:
        """Return the nearest spot to each point on some of the lines."""
        pieces = np.flatnonzero(among[self._line])
        if not len(pieces):
            return None
        tree = shapely.STRtree(self._pieces[pieces])
        nudged = shapely.points(points + 1e-4 * SKEW)
        _, found = tree.query_nearest(nudged, all_matches=False)
        return self._project(points, pieces[found])[0]

    def passes(self, points: Floats, radius: Floats) -> pd.DataFrame:
        """List each time a line passes a point, as `point`, `line`, `position` and `gap`."""
        point, piece = self._tree.query(shapely.box(*(points.T - radius), *(points.T + radius)))
        order = np.lexsort((piece, point))
        point, piece = point[order], piece[order]
        foot, share = self._project(points[point], piece)
        gap = np.linalg.norm(foot - points[point], axis=1)
        near = (gap <= radius[point]) & ~self.in_mid_air(points)[point]
        point, piece, share, gap = point[near], piece[near], share[near], gap[near]
        line = self._line[piece]
        # A line may come back to a point, as a loop does: each run of pieces is one pass.
        again = (np.diff(point, prepend=-1) != 0) | (np.diff(line, prepend=-1) != 0)
        run = (again | (np.diff(piece, prepend=-1) != 1)).cumsum()
        position = self._position[piece] + share * self._span[piece]
        found = pd.DataFrame({"point": point, "line": line, "position": position, "gap": gap})
        return found.loc[found["gap"].groupby(run).idxmin()]

    def between(self, start: float, end: float) -> Floats:
        """Return the vertices that lie strictly between two positions."""
        return self.vertices[int(start + 1e-6) + 1 : int(np.ceil(end - 1e-6))]

    def paths(self, among: Bools) -> tuple[Floats, ...]:
        """Return the vertices of some of the lines."""
        spans = zip(self.first[among], self.last[among], strict=True)
        return tuple(self.vertices[first : last + 1] for first, last in spans)

    def _joints_aloft(self, aloft: Bools) -> Ints:
        ends = np.concatenate([self.first, self.last])
        if not len(ends := ends[aloft[ends]]):
            return np.zeros(0, dtype=np.int64)
        spots = self._native @ [1, 1j]
        shared = pd.Series(spots[ends]).duplicated().to_numpy()
        return np.asarray(ends[shared & ~np.isin(spots[ends], spots[~aloft])])

    def _meetings(self, one: Ints, other: Ints) -> Floats:
        a, b = (self._ends[each, 1] - self._ends[each, 0] for each in (one, other))
        offset = self._ends[other, 0] - self._ends[one, 0]
        turn = cross(a, b)
        angled = np.abs(turn) > LEAST_SINE * np.hypot(*a.T) * np.hypot(*b.T)
        shares = np.array([cross(offset, b), cross(offset, a)]) / np.where(angled, turn, 1)
        met = angled & (np.abs(shares - 0.5) <= 0.5 + 1e-9).all(axis=0)
        spots = self._ends[one, 0] + a * shares[0, :, None]
        rows = np.column_stack([spots, self._line[one], self._line[other]])[met]
        return np.asarray(rows[np.unique(rows[:, :2].round(4), axis=0, return_index=True)[1]])

    def _project(self, points: Floats, pieces: Ints) -> tuple[Floats, Floats]:
        start, step = self._ends[pieces, 0], self._ends[pieces, 1] - self._ends[pieces, 0]
        share = ((points - start) * step).sum(axis=1) / (step**2).sum(axis=1).clip(min=1e-18)
        share = share.clip(0, 1)
        return start + step * share[:, None], share
