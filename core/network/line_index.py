"""Find where points meet lines, and cut the lines there."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.geodesy import Plane, distance_km, to_lonlat
from pipeplan.solver.arrays import Floats, Ints

PIECE_KM = 1.0  # a line that is straight in its own CRS bends on the plane; over 1 km, by cm


class LineIndex:
    """The lines of a layer, in short pieces on the plane.

    A *position* along the lines is a vertex number with a fraction: 7.5 lies half way between
    vertices 7 and 8. The vertices of all lines are numbered in one run.
    """

    def __init__(self, lines: gpd.GeoDataFrame, plane: Plane) -> None:
        if (crs := lines.crs) is None:
            raise TypeError("The lines have no CRS.")
        native, line_of = shapely.get_coordinates(lines.geometry.to_numpy(), return_index=True)
        self.vertices = to_lonlat(native, crs)
        self.first = np.searchsorted(line_of, np.arange(len(lines)))
        self.last = np.searchsorted(line_of, np.arange(len(lines)), side="right") - 1
        self._native = native

        starts = np.flatnonzero(line_of[:-1] == line_of[1:])
        km = distance_km(self.vertices[starts], self.vertices[starts + 1])
        counts = np.ceil(km / PIECE_KM).astype(np.int64)
        segment = np.repeat(starts, counts)
        self._span = np.repeat(1 / counts.clip(min=1), counts)
        along = (np.arange(len(segment)) - np.repeat(counts.cumsum() - counts, counts)) * self._span
        step = native[segment + 1] - native[segment]
        if crs.is_geographic:  # the short way, across the date line
            step[:, 0] -= 360 * np.round(step[:, 0] / 360)
        ends = [
            plane.flatten(to_lonlat(native[segment] + step * share[:, None], crs))
            for share in (along, along + self._span)
        ]
        self._position = segment + along
        self._line = line_of[segment]
        self._ends = np.stack(ends, axis=1)
        self._pieces = np.asarray(shapely.linestrings(self._ends))
        self._existing = lines["existing"].to_numpy(dtype=bool)[self._line]

    def joints(self) -> Floats:
        """Return where lines may join: the ends of each, then the vertices that lines share."""
        moved = (np.diff(self._native, axis=0, prepend=np.nan) != 0).any(axis=1)
        distinct = np.flatnonzero(moved)
        shared = distinct[pd.DataFrame(self._native[distinct]).duplicated().to_numpy()]
        return self.vertices.take(np.concatenate([self.first, self.last, shared]), axis=0)

    def nearest(self, points: Floats, *, existing: bool) -> Floats | None:
        """Return the nearest spot to each point on the existing lines, or on the candidates."""
        pieces = np.flatnonzero(self._existing == existing)
        if not len(pieces):
            return None
        tree = shapely.STRtree(self._pieces[pieces])
        _, found = tree.query_nearest(shapely.points(points), all_matches=False)
        return self._project(points, pieces[found])[0]

    def passes(self, points: Floats, radius: Floats) -> pd.DataFrame:
        """List each time a line passes a point, as `point`, `line` and `position`."""
        tree = shapely.STRtree(self._pieces)
        point, piece = tree.query(shapely.points(points), "dwithin", distance=radius)
        order = np.lexsort((piece, point))
        point, piece = point[order], piece[order]
        foot, share = self._project(points[point], piece)
        line = self._line[piece]
        # A line may come back to a point, as a loop does: each run of pieces is one pass.
        again = (np.diff(point, prepend=-1) != 0) | (np.diff(line, prepend=-1) != 0)
        run = (again | (np.diff(piece, prepend=-1) != 1)).cumsum()
        position = self._position[piece] + share * self._span[piece]
        found = pd.DataFrame({"point": point, "line": line, "position": position})
        distance = pd.Series(np.linalg.norm(foot - points[point], axis=1))
        return found.loc[distance.groupby(run).idxmin()]

    def between(self, start: float, end: float) -> Floats:
        """Return the vertices that lie strictly between two positions."""
        return self.vertices[int(start + 1e-6) + 1 : int(np.ceil(end - 1e-6))]

    def _project(self, points: Floats, pieces: Ints) -> tuple[Floats, Floats]:
        start, step = self._ends[pieces, 0], self._ends[pieces, 1] - self._ends[pieces, 0]
        share = ((points - start) * step).sum(axis=1) / (step**2).sum(axis=1).clip(min=1e-18)
        share = share.clip(0, 1)
        return start + step * share[:, None], share
