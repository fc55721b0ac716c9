"""Find the cheapest way between each pair of places, over the cells and along the corridors."""

import hashlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import KDTree

from pipeplan.core.base.language import tr
from pipeplan.core.base.progress import Stage, report, reported
from pipeplan.core.network.neighbours import pieces_of
from pipeplan.core.network.routing.cells import Frame, grid_of
from pipeplan.core.network.segments import segment_starts
from pipeplan.core.network.survey import survey
from pipeplan.core.network.terrain import Ground
from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.routing.preparation import KERNELS
from pipeplan.solver.routing.router import STRIDE, Extras, Router, line_costs

SITE_REACH = 4  # in cells: so far a straight line leads from a place, and no two ways part sooner
CORRIDOR_REACH = 1.2
SIMPLER_M = 0.5


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    cost: Floats


@lru_cache(maxsize=4)
def _recent_ways(_search: bytes) -> list[Ints]:
    """Return the list for a search's ways. Many edits, such as of a name, leave it the same."""
    return []


def _prepare_kernels() -> None:
    def goes_on_compiling() -> bool:
        report(Stage(tr("Preparing the router for this computer, the first time only")))
        return False

    KERNELS.compile_to_cache(must_stop=goes_on_compiling)  # apart, as a listener may raise
    KERNELS.prepare(must_stop=lambda: False)


class Ways:
    """The ways between pairs of sites, in `found`. Each is a list of nodes, or empty if none is."""

    def __init__(self, ground: Ground, sites: Floats, pairs: Ints, cost_per_km: float) -> None:
        _prepare_kernels()
        self._ground, flat = ground, ground.plane.flatten(sites)
        finest_m = min((raster.cell_m for raster in ground.rasters), default=np.inf)
        self.frame = Frame.around(flat[pairs], finest_m)
        self._grid = grid_of(ground, self.frame, sites, cost_per_km)
        self.first_site = self._grid.weight.size
        on_corridors, sides, factors = self._corridors()
        self._points = np.vstack([self.frame.in_cells(flat), on_corridors])
        free = self.first_site + np.arange(len(self._points))
        along = self._arcs(*free[len(sites) + sides].T)
        parts = (
            self._from_sites(free[: len(sites)]),
            self._arcs(*self._cells_near(free[len(sites) :], CORRIDOR_REACH)),
            along._replace(cost=along.cost * factors.clip(min=1e-9)),
        )
        arcs = _Arcs._make(map(np.concatenate, zip(*parts, strict=True)))
        arcs = _Arcs._make(part[np.isfinite(arcs.cost)] for part in arcs)
        least = float(self._grid.weight.min() * factors.min(initial=1))
        self._router = Router(self._grid, self._extras(arcs), least)

        digest = hashlib.blake2b(repr(self.frame.shape).encode())
        for array in (*self._grid, self._points, *arcs, pairs):
            digest.update(np.ascontiguousarray(array).data)
        if not (found := _recent_ways(digest.digest())):
            found[:] = self._sought(arcs, pairs)
        self.found = found

    def _sought(self, arcs: _Arcs, pairs: Ints) -> list[Ints]:
        # Where there is no way, a search would go through every cell.
        piece, none = self._pieces(arcs), np.zeros(0, np.int64)
        return [
            self._router.way(*(self.first_site + pair)) if np.ptp(piece[pair]) == 0 else none
            for pair in reported(tr("Routing over the ground"), list(pairs))
        ]

    def paths(self, ways: list[Ints]) -> list[Floats]:
        """Return some ways, or parts of them, straightened and in degrees."""
        paths = [self._router.straightened(way) for way in ways]
        line = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
        lines = shapely.linestrings(self.frame.on_plane(np.vstack(paths)), indices=line)
        simpler = shapely.simplify(lines, SIMPLER_M, preserve_topology=False)
        flat, line = shapely.get_coordinates(simpler, return_index=True)
        return np.split(self._ground.plane.lonlat(flat), np.flatnonzero(np.diff(line)) + 1)

    def _corridors(self) -> tuple[Floats, Ints, Floats]:
        """Return points along the corridors, pairs of them that are joined, and their factors."""
        frame, corridors = self.frame, self._ground.corridors
        rim = np.full(2, 2 * STRIDE)
        inner = frame.on_plane(np.array([rim, frame.shape[::-1] - rim]))
        clipped = shapely.clip_by_rect(corridors["shape"].to_numpy(), *inner.ravel())
        lines, owner = shapely.get_parts(clipped, return_index=True)
        flat, line = shapely.get_coordinates(
            shapely.segmentize(lines, frame.cell_m), return_index=True
        )
        points, point = np.unique(flat.round(2), axis=0, return_inverse=True)
        first = segment_starts(line)
        sides = np.column_stack([point[first], point[first + 1]])
        return frame.in_cells(points), sides, corridors["value"].to_numpy()[owner[line[first]]]

    def _from_sites(self, sites: Ints) -> _Arcs:
        """Join sites to the cells and the free points near them."""
        tail, head = self._cells_near(sites, SITE_REACH)
        near = KDTree(self._points[: len(sites)]).sparse_distance_matrix(
            KDTree(self._points), SITE_REACH, output_type="ndarray"
        )
        tail = np.append(tail, self.first_site + near["i"])
        arcs = self._arcs(tail, np.append(head, self.first_site + near["j"]))

        # A site beside barred ground may lie in a barred cell. The true ground then decides.
        doubtful = np.flatnonzero(np.isinf(arcs.cost))
        ends = np.stack([self._positions(arcs.tail), self._positions(arcs.head)], axis=1)[doubtful]
        column, row = ends[:, 1].astype(np.int64).T
        is_open = np.isfinite(self._grid.weight[row, column])
        doubtful, ends = doubtful[is_open], ends[is_open]
        lonlat = self._ground.plane.lonlat(self.frame.on_plane(ends.reshape(-1, 2)))
        lonlat = lonlat.reshape(-1, 2, 2)
        factors = np.array([course.cost_factor for course in survey(self._ground, list(lonlat))])
        costs = factors * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        arcs.cost[doubtful] = np.where(self._ground.obstructed(lonlat), np.inf, costs)
        return arcs

    def _cells_near(self, nodes: Ints, reach: float) -> tuple[Ints, Ints]:
        """Pair some free points with each cell whose middle is within reach."""
        points, span = self._positions(nodes), np.arange(-round(reach), round(reach) + 1)
        cells = points.astype(np.int64)[:, None] + np.dstack(np.meshgrid(span, span)).reshape(-1, 2)
        point, k = np.nonzero(np.linalg.norm(cells + 0.5 - points[:, None], axis=2) <= reach)
        return nodes[point], cells[point, k] @ np.array([1, self.frame.shape[1]])

    def _arcs(self, tail: Ints, head: Ints) -> _Arcs:
        return _Arcs(tail, head, line_costs(self._grid, *map(self._positions, (tail, head))))

    def _positions(self, nodes: Ints) -> Floats:
        positions = np.column_stack(np.divmod(nodes, self.frame.shape[1])[::-1]) + 0.5
        free = nodes >= self.first_site
        positions[free] = self._points[nodes[free] - self.first_site]
        return np.asarray(positions)

    def _extras(self, arcs: _Arcs) -> Extras:
        tail, head = np.append(arcs.tail, arcs.head), np.append(arcs.head, arcs.tail)
        order = np.argsort(tail, kind="stable")
        counts = np.bincount(tail + 1, minlength=self.first_site + len(self._points) + 1)
        first = counts.cumsum(dtype=np.int32)
        return Extras(self._points, first, head[order], np.tile(arcs.cost, 2)[order])

    def _pieces(self, arcs: _Arcs) -> Ints:
        """Label the free points, so that those between which a way may exist share a label."""
        cells, count = ndimage.label(np.isfinite(self._grid.weight), np.ones((3, 3)))
        label = np.append(cells, count + 1 + np.arange(len(self._points), dtype=np.int32))
        links = np.column_stack([label[arcs.tail], label[arcs.head]]).astype(np.int64)
        return pieces_of(count + 1 + len(self._points), links)[count + 1 :]
