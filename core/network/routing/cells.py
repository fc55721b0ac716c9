"""All the terrain on one grid of square cells, for the search for ways."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from rasterio import features, warp
from rasterio.transform import Affine

from pipeplan.core.layers.raster import Raster
from pipeplan.core.network.terrain import Ground
from pipeplan.solver.arrays import Floats
from pipeplan.solver.routing.router import STRIDE, Cells, Grid

MOST_CELLS = 6_000_000
CELLS_A_ROUTE = 250  # along one of the usual length, unless a raster asks for more
CELLS_A_RASTER_CELL = 4
# The searches see about as many cells as the squares on their routes hold. These bound that number.
WORK, WORK_A_ROUTE = 3_000_000, 1_200
ON_A_LINE = 1.5  # times the cost, in the cells of a line to cross: a way is to leave them at once
_BEYOND = -1


@dataclass(frozen=True)
class Frame:
    """Where the cells lie on the plane."""

    corner: Floats
    cell_m: float
    shape: tuple[int, int]

    @classmethod
    def around(cls, ends: Floats, finest_m: float) -> "Frame":
        """Lay cells round [route, 2, 2], as fine as is of use and as time and memory allow."""
        metres = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        low, high = ends.min(axis=(0, 1)), ends.max(axis=(0, 1))
        margin = max(np.quantile(metres, 0.9), np.linalg.norm(high - low) / 20)
        size = high - low + 2 * margin
        cell_m = max(
            min(np.median(metres) / CELLS_A_ROUTE, finest_m / CELLS_A_RASTER_CELL),
            math.sqrt(size.prod() / MOST_CELLS),
            math.sqrt((metres**2).sum() / (WORK + WORK_A_ROUTE * len(ends))),
        )
        rim = 3 * STRIDE
        columns, rows = np.ceil(size / cell_m).astype(int) + 2 * rim
        return cls(low - margin - rim * cell_m, float(cell_m), (int(rows), int(columns)))

    @property
    def transform(self) -> Affine:
        """From a column and a row to the plane."""
        return Affine(self.cell_m, 0, self.corner[0], 0, self.cell_m, self.corner[1])

    def in_cells(self, flat: Floats) -> Floats:
        """Convert [point, 2] from the plane."""
        return (flat - self.corner) / self.cell_m

    def on_plane(self, cells: Floats) -> Floats:
        """Convert [point, 2] to the plane."""
        return cells * self.cell_m + self.corner


def grid_of(ground: Ground, frame: Frame, sites: Floats, cost_per_km: float) -> Grid:
    """Price each cell, in cells of ordinary ground. `sites` are the ends of routes, in degrees.

    A cell that touches dear or barred ground counts as that, so that no way clips a corner of it.
    """
    weight = _burnt(ground.areas, frame, 1)
    barred = _burnt(pd.DataFrame({"shape": ground.walls, "value": 1.0}), frame, 0) > 0
    for raster in ground.rasters:
        factors = _resampled(raster, ground, frame)
        # No way leaves a raster that covers the study, or it would slip round the end of a ridge.
        barred |= np.isinf(factors) | ((factors == _BEYOND) & raster.cells_at(sites)[1].all())
        weight *= np.where(np.isinf(factors) | (factors == _BEYOND), 1, factors)
    toll = _burnt(ground.lines_to_cross, frame, 0)
    weight[toll > 0] *= ON_A_LINE
    toll /= np.float32(max(cost_per_km, 1e-9) * frame.cell_m / 1000)
    weight /= _stretch(ground, frame)
    inner = np.zeros(frame.shape, dtype=bool)
    inner[STRIDE:-STRIDE, STRIDE:-STRIDE] = True
    weight[barred | ~inner] = np.inf
    return Grid(weight, toll)


def _burnt(shapes: pd.DataFrame, frame: Frame, elsewhere: float) -> Cells:
    """Give each cell the value of the last shape that touches it."""
    cells = np.full(frame.shape, elsewhere, np.float32)
    if len(drawn := shapes[~shapely.is_empty(shapes["shape"].to_numpy())]):
        pairs = zip(drawn["shape"], drawn["value"], strict=True)
        features.rasterize(pairs, out=cells, transform=frame.transform, all_touched=True)
    return cells


def _resampled(raster: Raster, ground: Ground, frame: Frame) -> Cells:
    def onto_frame(values: Cells, resampling: warp.Resampling) -> Cells:
        cells = np.full(frame.shape, _BEYOND, np.float32)
        warp.reproject(
            values,
            cells,
            src_transform=Affine(*raster.placement.transform.ravel()),
            src_crs=raster.placement.crs.to_wkt(),
            dst_transform=frame.transform,
            dst_crs=ground.plane.crs.to_wkt(),
            dst_nodata=_BEYOND,
            resampling=resampling,
        )
        return cells

    barred, factors = np.isinf(raster.factors), np.nan_to_num(raster.factors, nan=1, posinf=1)
    if raster.heights is not None:  # slopes change gently
        blend = warp.Resampling.bilinear
    else:
        blend = warp.Resampling.max if frame.cell_m < raster.cell_m else warp.Resampling.average
    cells = onto_frame(factors, blend)
    if barred.any():
        cells[onto_frame(barred.astype(np.float32), warp.Resampling.max) > 0] = np.inf
    return cells


def _stretch(ground: Ground, frame: Frame) -> Cells:
    """Return the plane's scale in each cell. It grows with the square of the distance."""
    x, y = (
        ground.plane.stretched(1, (start + np.arange(count)[:, None] * frame.cell_m))
        for start, count in zip(frame.corner, frame.shape[::-1], strict=True)
    )
    return np.add.outer(y.astype(np.float32), x.astype(np.float32) - 1)
