"""Planes under the bound, as a function of the prices.

Any tree with any timing gives one, whether it keeps the limits or not. Timing a known tree again is
far cheaper than a dual ascent, so most planes come from that.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.mip.highs import Envelope
from pipeplan.solver.steiner.bound.trees import best_timing, totals
from pipeplan.solver.steiner.model import Model, unit_values

HIGHEST_WORTH = 1e4  # of a whole limit, in stakes; far beyond what proves that it cannot be kept
MENDING = 3  # times its price, for what a tree is over a limit


class _Timed(NamedTuple):
    tree: Ints
    periods: Ints  # of its arcs


class Planes:
    """The planes of the plans that keep some windows. `unit` is the prices at a worth of 1."""

    def __init__(self, model: Model, windows: Ints, stake: float, unit: Floats) -> None:
        self._model, self._windows, self._stake, self._unit = model, windows, stake, unit
        self._timed: list[_Timed] = []
        self._values, self._slopes = np.zeros(0), np.zeros((0, len(unit)))
        self._shares = np.zeros(0)  # in holding up the lowest point
        self._envelope = Envelope(len(unit))

    def __len__(self) -> int:
        return len(self._timed)

    def add(self, prices: Floats, trees: list[Ints]) -> tuple[float, Ints]:
        """Time some trees at some prices. Keep the best plane, and return its height and tree."""
        model, values, found = self._model, unit_values(self._model, prices), []
        for tree in trees:
            periods = best_timing(model, tree, values, self._windows)
            value, over = totals(model, tree, periods, self._windows)
            found.append((value - float(over @ prices), value, over, tree, periods))
        height, value, over, tree, periods = max(found, key=lambda each: each[0])
        if height > -np.inf:
            self._timed.append(_Timed(tree, periods[model.head[tree]].astype(np.int16)))
            self._values = np.append(self._values, value)
            self._slopes = np.concatenate([self._slopes, over[None]])
            self._envelope.add(value / self._stake, over * self._unit / self._stake)
        return height, tree

    def height(self, prices: Floats) -> float:
        """Return the height of the highest plane."""
        return float((self._values - self._slopes @ prices).max(initial=-np.inf))

    def lowest(self, centre: Floats, radius: float) -> tuple[Floats, float]:
        """Return the prices of the lowest point within some worth of a centre, and its height."""
        box = (np.clip(centre / self._unit + side * radius, 0, HIGHEST_WORTH) for side in (-1, 1))
        worths, height, self._shares = self._envelope.lowest(*box)
        return worths * self._unit, height * self._stake

    def nearest(self, prices: Floats) -> tuple[Ints, Ints]:
        """Return the arcs and periods of the tree that should earn most within the limits."""
        mended = self._values - MENDING * self._slopes.clip(min=0) @ prices
        tree, periods = self._timed[int(mended.argmax())]
        built = periods < self._model.signs.shape[1]
        return tree[built], periods[built].astype(np.int64)

    def trees(self) -> list[Ints]:
        """Return the trees that hold up the lowest point, the one with the largest share first."""
        shares: dict[int, tuple[float, Ints]] = {}
        for share, (tree, _) in zip(self._shares, self._timed, strict=False):
            if share > 0:
                shares[id(tree)] = shares.get(id(tree), (0,))[0] + share, tree
        return [tree for _, tree in sorted(shares.values(), key=lambda each: -each[0])]

    def connected_by(self) -> Floats:
        """Return [node, period] for the mix of timed trees that keeps the limits best."""
        mix, shares = np.zeros((len(self._windows), self._model.signs.shape[1] + 1)), self._shares
        if (shares > 1e-6).sum() < 2:  # the trust region holds the prices, and not other planes
            shares = np.full(len(self), 1 / max(len(self), 1))
        for share, (tree, periods) in zip(shares, self._timed, strict=False):
            if share > 0:
                mix[self._model.head[tree], periods] += share
        return mix[:, :-1].cumsum(axis=1)
