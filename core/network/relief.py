"""The height of the ground anywhere, from the rasters of heights."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from pipeplan.core.base.geodesy import Plane, distance_km
from pipeplan.core.layers.raster import Raster
from pipeplan.core.network.segments import ranks
from pipeplan.solver.arrays import Floats

NEIGHBOURS = 3
MOST_RIM_CELLS = 100_000
MOST_SAMPLES = 500_000  # of all paths together, which a stored run holds


def of_heights(rasters: Sequence[Raster]) -> list[Raster]:
    """Return those that hold heights, the finest first."""
    return sorted((each for each in rasters if each.heights is not None), key=lambda r: r.cell_m)


def heights_at(rasters: Sequence[Raster], lonlat: Floats) -> Floats:
    """Return the height of each of [point, 2] on the finest raster that has one there, or NaN."""
    heights = np.full(len(lonlat), np.nan)
    for raster in of_heights(rasters):
        if (lacking := np.isnan(heights)).any():
            heights[lacking] = between_cells(raster, raster.placement.positions(lonlat[lacking]))
    return heights


def between_cells(raster: Raster, positions: Floats) -> Floats:
    """Interpolate between the four cells round each position. NaN where its own has no data."""
    if (cells := raster.heights) is None:
        raise ValueError("The raster holds no heights.")
    size = np.array(raster.placement.size)
    inside = np.asarray(((positions >= 0) & (positions <= size)).all(axis=1))
    positions = np.where(inside[:, None], positions, 0)
    low, share = np.divmod(positions - 0.5, 1)

    def cell(at: Floats) -> Floats:
        column, row = at.clip(0, size - 1).astype(np.int64).T
        return np.asarray(cells[row, column], dtype=float)

    total, weights = np.zeros((2, len(positions)))
    for corner in ((0, 0), (0, 1), (1, 0), (1, 1)):
        height = cell(low + corner)
        weight = np.where(corner, share, 1 - share).prod(axis=1) * ~np.isnan(height)
        total, weights = total + weight * np.nan_to_num(height), weights + weight
    return np.where(inside & ~np.isnan(cell(positions)), total / weights.clip(min=1e-9), np.nan)


def filled_heights(
    rasters: Sequence[Raster], lonlat: Floats, spots: Floats, stated: Floats
) -> Floats:
    """Do as `heights_at`, and fill the gaps from the nearest cells or spots that have a height."""
    heights = heights_at(rasters, lonlat)
    if (lacking := np.isnan(heights)).any():
        places, known = zip((spots, stated), *map(_rim, of_heights(rasters)), strict=True)
        heights[lacking] = from_nearest(np.vstack(places), np.concatenate(known), lonlat[lacking])
    return heights


def from_nearest(spots: Floats, heights: Floats, wanted: Floats) -> Floats:
    """Weigh the nearest few spots that have a height by their nearness to each wanted point."""
    known = ~np.isnan(heights)
    plane, nearest = Plane.around(spots), list(range(1, min(NEIGHBOURS, known.sum()) + 1))
    metres, which = KDTree(plane.flatten(spots[known])).query(plane.flatten(wanted), nearest)
    weights = 1 / np.maximum(metres, 1e-9)
    return np.asarray(np.average(heights[known][which], axis=1, weights=weights))


def _rim(raster: Raster) -> tuple[Floats, Floats]:
    """Return where the cells lie that border on no data, and their heights."""
    from scipy.ndimage import binary_erosion  # noqa: PLC0415  # most scenarios have no raster

    known = ~np.isnan(raster.factors)
    rim = np.argwhere(known & ~binary_erosion(known))
    middles = rim[:: 1 + len(rim) // MOST_RIM_CELLS, ::-1].astype(float) + 0.5
    return raster.placement.lonlat(middles), between_cells(raster, middles)


def evenly_along(paths: Sequence[Floats], step_m: float) -> tuple[Floats, list[int]]:
    """Return points at even steps from end to end of each path, and where each path's begin."""
    vertices = np.concatenate(paths)
    along = np.append(0, distance_km(vertices[:-1], vertices[1:]).cumsum()) * 1000
    last = np.cumsum([len(path) for path in paths]) - 1
    begins = along[np.append(0, last[:-1] + 1)]
    metres = along[last] - begins
    steps = np.ceil(metres / max(step_m, metres.sum() / MOST_SAMPLES)).clip(min=1).astype(np.int64)
    at = np.repeat(begins, steps + 1) + ranks(steps + 1) * np.repeat(metres / steps, steps + 1)
    lon = np.interp(at, along, np.unwrap(vertices[:, 0], period=360))
    points = np.column_stack([(lon + 180) % 360 - 180, np.interp(at, along, vertices[:, 1])])
    return points, np.append(0, np.cumsum(steps + 1)).tolist()
