"""Look for the prices that give the lowest bound, by cutting planes in a trust region.

Any tree with any timing gives a plane under the bound, whether it keeps the limits or not. Timing
a known tree again is far cheaper than a dual ascent, so most planes come from that.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.mip.highs import Envelope
from pipeplan.solver.steiner.bound.dual import Dual, Relaxation
from pipeplan.solver.steiner.bound.trees import best_timing, dual_tree
from pipeplan.solver.steiner.model import totals, unit_values

DOUBTFUL = 25  # tolerances
MOST_RETIMINGS = 25  # for each dual ascent
HIGHEST_WORTH = 1e4  # of a whole limit, in stakes; far beyond what proves that it cannot be kept


class Guess(NamedTuple):
    """Prices, and a spanning tree that does well at them."""

    prices: Floats
    tree: Ints
    doubt: float = 0.0  # how far the bound at these prices was above the best tree
    narrow_first: bool = False  # the kind of ascent that gave it


class _Plane(NamedTuple):
    value: float
    over: Floats  # [row]
    periods: Ints  # [node]

    def height(self, prices: Floats) -> float:
        return self.value - float(self.over @ prices)


class Pricing:
    """The search for prices, for the plans that keep some windows.

    A row's *worth* is its price times its size, as a share of the money at stake. The worths move
    by at most `radius` in a round.
    """

    def __init__(
        self, relaxation: Relaxation, windows: Ints, start: Guess, stake: float, radius: float
    ) -> None:
        self._relaxation, self._model, self._windows = relaxation, relaxation.model, windows
        self._stake, self._radius = stake, radius
        self._unit = stake / relaxation.sizes  # [row]: the price at a worth of 1
        self._planes: list[_Plane] = []
        self._shares = np.zeros(0)
        self._envelope = Envelope(len(self._unit))
        self.guess = start
        self.settled = self._overshot = False
        self._add_plane(start.prices, start.tree)

    def improve(self, tolerance: float) -> Dual:
        """Try the most promising prices. It is settled once a tolerance is all it can gain."""
        centre = prices = self.guess.prices
        for _ in range(MOST_RETIMINGS if self._planes else 0):
            if self._relaxation.must_stop():
                break
            prices, lowest = self._promising()
            self._add_plane(prices, self.guess.tree)
            enough = max(tolerance / 2, (self._height(centre) - lowest) / 10)
            if self._height(prices) - lowest <= enough:
                break
        dual, guess = self._ascend(prices, tolerance)
        if not self._planes:
            self.settled = True  # no tree that we can find keeps the windows
            return dual
        self._add_plane(centre, guess.tree)
        stride = self._stride(prices)
        # The truth lies between the planes and the bound, which may be far apart at odd prices.
        new, old = (self._height(each.prices) + each.doubt / 2 for each in (guess, self.guess))
        if new <= old + tolerance:
            self.guess = guess
            if stride > 0.99 * self._radius:
                self._radius *= 2 if self._overshot else 3
        else:
            self._radius, self._overshot = stride / 2, True
        prices, lowest = self._promising()
        held_back = not self._overshot and self._stride(prices) > 0.99 * self._radius
        gain = self._height(self.guess.prices) - lowest
        self.settled = gain <= (1e-3 if held_back else 1) * tolerance
        return dual

    def connected_by(self) -> Floats:
        """Return [node, period] for the mix of timed trees that keeps the limits best."""
        periods = np.arange(self._model.signs.shape[1])
        mix = np.zeros((len(self._windows), len(periods)))
        shares = self._shares
        if (shares > 1e-6).sum() < 2:  # the trust region holds the prices, and not other planes
            shares = np.full(len(self._planes), 1 / max(len(self._planes), 1))
        for share, plane in zip(shares, self._planes, strict=False):
            if share > 0:
                mix += share * (plane.periods[:, None] <= periods)
        return mix

    def _ascend(self, prices: Floats, tolerance: float) -> tuple[Dual, Guess]:
        """Ascend in the way that did best last time, and in the other too if much is in doubt."""
        relaxation, windows, tree = self._relaxation, self._windows, self.guess.tree
        best, tried = self._add_plane(prices, tree), []
        for narrow_first in (self.guess.narrow_first, not self.guess.narrow_first):
            dual = relaxation.dual(prices, windows, narrow_first=narrow_first)
            tried.append((dual, narrow_first))
            new = dual_tree(relaxation, dual, windows)
            if (height := self._add_plane(prices, new)) >= best:
                best, tree = height, new
            progress = self._height(self.guess.prices) - best if best > -np.inf else np.inf
            if dual.bound - best <= max(DOUBTFUL * tolerance, progress) or relaxation.must_stop():
                break
        dual, narrow_first = min(tried, key=lambda each: each[0].bound)
        doubt = dual.bound - best if best > -np.inf else self.guess.doubt
        return dual, Guess(prices, tree, doubt, narrow_first)

    def _stride(self, prices: Floats) -> float:
        return float((np.abs(prices - self.guess.prices) / self._unit).max(initial=0))

    def _height(self, prices: Floats) -> float:
        return max(plane.height(prices) for plane in self._planes)

    def _add_plane(self, prices: Floats, tree: Ints) -> float:
        """Time a tree at some prices, and return what it earns at them."""
        model, (earliest, latest) = self._model, self._windows.T
        periods = best_timing(model, tree, unit_values(model, prices), self._windows)
        never = model.signs.shape[1]
        if ((periods > latest) | (periods < earliest)).any():
            return -np.inf
        built = tree[periods[model.head[tree]] < never]
        plane = _Plane(*totals(model, built, periods[model.head[built]]), periods.astype(np.int16))
        self._planes.append(plane)
        self._envelope.add(plane.value / self._stake, plane.over * self._unit / self._stake)
        return plane.height(prices)

    def _promising(self) -> tuple[Floats, float]:
        centre = self.guess.prices / self._unit
        box = (np.clip(centre + side * self._radius, 0, HIGHEST_WORTH) for side in (-1, 1))
        worths, height, self._shares = self._envelope.lowest(*box)
        return worths * self._unit, height * self._stake
