"""What a tie-in may lead to, in short straight segments on the plane."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.geodesy import Plane, distance_km, whole_turns
from pipeplan.core.network.line_index import MOST_PIECES, PIECE_KM
from pipeplan.core.network.segments import ranks, segments_of
from pipeplan.solver.arrays import Floats, Ints

NONE = -1


class Target(NamedTuple):
    """A route, a line with a supply, or a single place, whose path then has no length."""

    path: Floats
    name: str
    start: int = NONE  # a line with a supply has no places at its ends
    end: int = NONE
    route: int = NONE


class Targets:
    """`first` and `last` are the ends of each segment, and `target` is its row in `table`."""

    def __init__(self, targets: Sequence[Target], plane: Plane) -> None:
        self.table = pd.DataFrame(targets, columns=list(Target._fields))
        paths = [each.path for each in targets]
        owner = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
        sides, starts = segments_of(np.concatenate(paths), owner)
        km, owner = distance_km(sides[:, 0], sides[:, 1]), owner[starts]
        self.metres = 1000 * np.bincount(owner, km)

        # A side is straight in degrees, and so bends on the plane.
        counts = np.ceil(km / max(PIECE_KM, km.sum() / MOST_PIECES)).clip(min=1).astype(np.int64)
        side = np.repeat(np.arange(len(km)), counts)
        steps = sides[:, 1] - sides[:, 0]
        steps[:, 0] -= whole_turns(steps[:, 0])
        self._step = (steps / counts[:, None])[side]
        self._lonlat = sides[side, 0] + ranks(counts)[:, None] * self._step
        self.target, self._metres = owner[side], (1000 * km / counts)[side]
        self._before = self._metres.cumsum() - self._metres
        self._before -= self._before[np.searchsorted(self.target, self.target)]
        ends = [plane.flatten(each) for each in (self._lonlat, self._lonlat + self._step)]
        self.first, self.last = map(as_complex, ends)
        self.shapes = np.asarray(shapely.linestrings(np.stack(ends, axis=1)))

    def along(self, segments: Ints, points: np.ndarray) -> Floats:
        """Return the share of each segment at which it is nearest to a point."""
        first = self.first[segments]
        step = self.last[segments] - first
        return np.asarray(((points - first) / np.where(step == 0, 1, step)).real.clip(0, 1))

    def spots(self, segments: Ints, along: Floats) -> np.ndarray:
        """Return the point at a share of each segment."""
        return np.asarray(self.first[segments] * (1 - along) + self.last[segments] * along)

    def lonlat(self, segments: Ints, along: Floats) -> Floats:
        """Do likewise, in degrees."""
        lonlat = self._lonlat[segments] + along[:, None] * self._step[segments]
        lonlat[:, 0] -= whole_turns(lonlat[:, 0])
        return np.asarray(lonlat)

    def from_start(self, segments: Ints, along: Floats) -> Floats:
        """Return the metres to those points from the start of their target."""
        return np.asarray(self._before[segments] + along * self._metres[segments])

    def ways(self, segments: Ints, along: Floats, to_place: Floats) -> Floats:
        """Return the metres from the supply to those points, given those to each place."""
        target, metres = self.target[segments], self.from_start(segments, along)
        to_place = np.append(to_place, 0)  # for NONE
        start, end = (to_place[self.table[key].to_numpy()[target]] for key in ("start", "end"))
        return np.asarray(np.minimum(start + metres, end + self.metres[target] - metres))


def as_complex(points: Floats) -> np.ndarray:
    """Turn [..., 2] into complex numbers, of which a table can hold a column."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def as_points(numbers: np.ndarray) -> Floats:
    """Turn them back."""
    return np.stack([numbers.real, numbers.imag], axis=-1)
