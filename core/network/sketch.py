"""Rasters in few cells: all that a map shows, and all that a stored run keeps."""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from pipeplan.core.layers.raster import Placement, Raster

MOST_CELLS = 300_000  # about the pixels of a map

_made: WeakKeyDictionary[Raster, Raster] = WeakKeyDictionary()


def sketch_of(raster: Raster) -> Raster:
    """Return a raster with one cell for each block of cells. A small one stays as it is.

    A block is like its middle cell, but barred if any of it is, so that no thin wall is lost.
    """
    if raster.factors.size <= MOST_CELLS:
        return raster
    if raster not in _made:
        _made[raster] = _coarser(raster)
    return _made[raster]


def _coarser(raster: Raster) -> Raster:
    shape, side = np.array(raster.factors.shape), 2
    while math.prod(counts := -(-shape // side)) > MOST_CELLS:
        side += 1
    blocks = shape / counts
    barred, middles = np.isinf(raster.factors), []
    for axis, (count, block) in enumerate(zip(counts, blocks, strict=True)):
        barred = np.logical_or.reduceat(barred, (np.arange(count) * block).astype(int), axis)
        middles.append(((np.arange(count) + 0.5) * block).astype(int))
    cells, (crs, transform, _) = np.ix_(*middles), raster.placement
    rows, columns = counts.tolist()
    return replace(
        raster,
        placement=Placement(crs, transform * [*blocks[::-1], 1], (columns, rows)),
        factors=np.where(barred, np.float32(np.inf), raster.factors[cells].round(2)),
        kinds=raster.kinds[cells],
        heights=None if raster.heights is None else raster.heights[cells],
    )
