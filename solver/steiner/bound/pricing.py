"""Look for the prices that give the lowest bound, by cutting planes in a trust region."""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.steiner.bound.dual import Dual, Relaxation
from pipeplan.solver.steiner.bound.planes import Planes
from pipeplan.solver.steiner.bound.trees import dual_tree, trimmed

DOUBTFUL, NEGLIGIBLE = 25, 3e-3  # in tolerances, and as a share of the bound
MOST_RETIMINGS = 25  # for each dual ascent
MOST_TREES = 3  # that are timed again


class Guess(NamedTuple):
    """Prices, and a spanning tree that does well at them."""

    prices: Floats
    tree: Ints
    doubt: float = 0.0  # how far the bound at these prices was above the best tree
    narrow_first: bool = False  # the kind of ascent that gave it
    cores: tuple[Ints, ...] = ()  # the parts that matter, of this and other good trees
    nearest: tuple[Ints, Ints] | None = None  # the arcs and periods that are nearest to a plan


class Pricing:
    """The search for prices, for the plans that keep some windows.

    A row's *worth* is its price times its size, as a share of the money at stake. The worths move
    by at most `radius` in a round.
    """

    def __init__(
        self, relaxation: Relaxation, windows: Ints, start: Guess, stake: float, radius: float
    ) -> None:
        self._relaxation, self._model, self.windows = relaxation, relaxation.model, windows
        self._radius, self._unit = radius, stake / relaxation.sizes
        self.planes = Planes(self._model, windows, stake, self._unit)
        self._cores = list(start.cores) or [trimmed(self._model, start.tree, start.prices, windows)]
        self.guess = start
        self.settled = self._overshot = False
        self.planes.add(start.prices, self._cores)

    def suggestion(self) -> Guess:
        """Return the guess, with the timed tree that is nearest to a plan."""
        guess = self.guess
        return guess._replace(nearest=self.planes.nearest(guess.prices)) if self.planes else guess

    def foresee(self, tolerance: float) -> tuple[Floats, float]:
        """Return the prices that are best against the known trees, and what those earn there."""
        centre = prices = self.guess.prices
        for _ in range(MOST_RETIMINGS if self.planes else 0):
            if self._relaxation.must_stop():
                break
            prices, lowest = self.planes.lowest(centre, self._radius)
            enough = max(tolerance / 2, (self.planes.height(centre) - lowest) / 10)
            if self.planes.add(prices, self._cores)[0] - lowest <= enough:
                break
        return prices, self.planes.height(prices)

    def improve(self, tolerance: float) -> Dual:
        """Try the most promising prices. It is settled once a tolerance is all it can gain."""
        centre, (prices, _), planes = self.guess.prices, self.foresee(tolerance), self.planes
        dual, guess = self._ascend(prices, tolerance)
        if not planes:
            self.settled = True  # no tree that we can find keeps the windows
            return dual
        planes.add(centre, self._cores)
        stride = self._stride(prices)
        # The truth lies between the planes and the bound, which may be far apart at odd prices.
        new, old = (planes.height(each.prices) + each.doubt / 2 for each in (guess, self.guess))
        if new <= old + tolerance:
            self.guess = guess
            if stride > 0.99 * self._radius:
                self._radius *= 2 if self._overshot else 3
        else:
            self._radius, self._overshot = stride / 2, True
        prices, lowest = planes.lowest(self.guess.prices, self._radius)
        held_back = not self._overshot and self._stride(prices) > 0.99 * self._radius
        gain = planes.height(self.guess.prices) - lowest
        self.settled = gain <= (1e-3 if held_back else 1) * tolerance
        others = [each for each in planes.trees() if each is not self._cores[0]]
        self._cores = [self._cores[0], *others][:MOST_TREES]
        self.guess = self.guess._replace(cores=tuple(self._cores))
        return dual

    def _ascend(self, prices: Floats, tolerance: float) -> tuple[Dual, Guess]:
        """Ascend in the way that did best last time, and in the other too if much is in doubt."""
        relaxation, windows, tree, tried = self._relaxation, self.windows, self.guess.tree, []
        for narrow_first in (self.guess.narrow_first, not self.guess.narrow_first):
            dual = relaxation.dual(prices, windows, narrow_first=narrow_first)
            tried.append((dual, narrow_first))
            new = dual_tree(relaxation, dual, windows)
            core = trimmed(self._model, new, prices, windows)
            best, winner = self.planes.add(prices, [core, *self._cores])
            self._cores.insert(0 if winner is core else 1, core)
            tree = new if winner is core else tree
            progress = self.planes.height(self.guess.prices) - best if best > -np.inf else np.inf
            doubtful = max(DOUBTFUL * tolerance, progress, NEGLIGIBLE * abs(dual.bound))
            if dual.bound - best <= doubtful or relaxation.must_stop():
                break
        dual, narrow_first = min(tried, key=lambda each: each[0].bound)
        doubt = dual.bound - best if best > -np.inf else self.guess.doubt
        return dual, Guess(prices, tree, doubt, narrow_first)

    def _stride(self, prices: Floats) -> float:
        return float((np.abs(prices - self.guess.prices) / self._unit).max(initial=0))
