"""A raster of terrain, in its own coordinate system."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from pipeplan.core.base.geodesy import WGS84, distance_km, to_lonlat, whole_turns
from pipeplan.solver.arrays import Bools, Floats, Ints


class Placement(NamedTuple):
    """Where the cells of a raster lie. A position is a column and a row, with fractions."""

    crs: CRS
    transform: Floats  # [2, 3]: from a column, a row and 1, to x and y
    size: tuple[int, int]  # in columns and rows

    def window(self, low: Ints, high: Ints) -> "Placement":
        """Return the placement of the cells between two positions."""
        corner = self.transform @ np.append(low, 1)
        columns, rows = (high - low).tolist()
        return Placement(
            self.crs, np.column_stack([self.transform[:, :2], corner]), (columns, rows)
        )

    def positions(self, lonlat: Floats) -> Floats:
        """Convert [point, 2] from degrees. A point that the CRS cannot place is not finite."""
        transformer = Transformer.from_crs(WGS84, self.crs, always_xy=True)
        native = np.column_stack(transformer.transform(*lonlat.T.tolist())) - self.transform[:, 2]
        with np.errstate(invalid="ignore"):
            if self.crs.is_geographic:  # it may count from 0 to 360, or go past the date line
                native[:, 0] -= whole_turns(native[:, 0] - self.transform[0, :2] @ self.size / 2)
            return np.asarray(native @ np.linalg.inv(self.transform[:, :2]).T)

    def lonlat(self, positions: Floats) -> Floats:
        """Convert [point, 2] to degrees."""
        return to_lonlat(positions @ self.transform[:, :2].T + self.transform[:, 2], self.crs)

    def cell_sides_m(self, positions: Floats) -> Floats:
        """Return [point, 2]: the width and the height of the cells at some positions."""
        here = self.lonlat(positions)
        sides = [distance_km(here, self.lonlat(positions + step)) for step in np.eye(2) / 10]
        return 10 * 1000 * np.column_stack(sides)


@dataclass(frozen=True, eq=False, repr=False)
class Raster:
    """What each cell does to the cost of pipe. Beyond the cells there is no data."""

    name: str
    placement: Placement
    factors: NDArray[np.float32]  # [row, column]; infinite where barred, NaN with no data
    kinds: NDArray[np.uint8]  # [row, column]: which of the labels
    labels: tuple[str, ...]  # the kinds of ground, in words; "" for ordinary ground
    heights: NDArray[np.float32] | None = None  # [row, column] in metres, NaN with no data
    classes: tuple[str, ...] = ()  # the code of each label, in a raster of classes

    @property
    def cell_m(self) -> float:
        """The shorter side of a cell in the middle."""
        return float(self.placement.cell_sides_m(np.array([self.placement.size]) / 2).min())

    def cells_at(self, lonlat: Floats) -> tuple[Ints, Bools]:
        """Return the cell of each of [point, 2], counted row by row, and whether it has one."""
        positions, (rows, columns) = self.placement.positions(lonlat), self.factors.shape
        inside = np.asarray(((positions >= 0) & (positions <= [columns, rows])).all(axis=1))
        column, row = np.where(inside[:, None], positions, 0).astype(np.int64).T
        return row.clip(max=rows - 1) * columns + column.clip(max=columns - 1), inside
