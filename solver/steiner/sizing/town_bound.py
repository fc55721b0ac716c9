"""The bound that sees sizes: by ever wider circles, and then by splitting the plans."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.sizing.catalogue import Catalogue
from pipeplan.solver.steiner.sizing.descent import Descent, Pace, Point, towns_of
from pipeplan.solver.steiner.sizing.tolls import Market

FIRST_ROWS_PER_TOWN, FEWEST_ROWS = 5, 3000
MOST_CROSSINGS = 3e6
FEW_TOLLS, MOST_TOLLS = 1e5, 3e6  # rows times periods; few are widened more quickly
STEPS = 80, 200, 400  # in the first descents, and in all later ones
SHARE_OF_THE_CLOCK = 0.8  # for one descent
BRANCH_PACE = Pace(50, stride=(0.3, 0.03), heat=(0.006, 0.002))
SIZE_WEIGHT = 5  # a doubtful size is worth a split sooner than a doubtful year
HOPELESS = 1.0  # gaps above the flat bound
MOST_STORED = 2e7  # tolls, in all open branches


class _Decision(NamedTuple):
    """A node is connected within a window; by a pipe of at least some size, or by none such."""

    node: int
    earliest: int
    latest: int
    size: int = 0
    reaches_it: bool = True


@dataclass(order=True)
class _Branch:
    """The plans that keep some decisions. The highest bound sorts first."""

    negated_bound: float
    decisions: tuple[_Decision, ...] = field(compare=False)
    point: Point = field(compare=False)
    split: tuple[_Decision, ...] = field(compare=False)


class TownBound:
    """Tells the incumbent each bound, and `on_guess` the prices and the arcs that it points to."""

    def __init__(
        self,
        catalogue: Catalogue,
        relaxation: Relaxation,
        incumbent: Incumbent,
        on_guess: Callable[[Floats, Floats], None],
    ) -> None:
        self._catalogue, self._relaxation = catalogue, relaxation
        self._incumbent, self._on_guess = incumbent, on_guess
        graph = catalogue.graph
        towns = len(towns_of(graph))
        ways_in = len(graph.tail) / max(graph.root, 1)
        self._most_rows = int(
            min(MOST_TOLLS / graph.instance.periods, MOST_CROSSINGS / (1 + ways_in))
        )
        self._rows = min(max(FIRST_ROWS_PER_TOWN * towns, FEWEST_ROWS), self._most_rows)
        capped = np.isfinite(catalogue.capacity).any()
        self._by_pressure = [True, *[False] * int(capped)] if catalogue.sizing.fluid else [False]
        self._gain = np.abs(np.diff(graph.instance.revenue, append=0))
        self._descent: Descent | None = None
        self._open: list[_Branch] = []
        self.is_widest, self._descents = not towns, 0
        self.bound = np.inf  # that of all plans, before any split
        self.rival = np.inf  # the flat bound; a point above it is a poor guide
        self.prices = np.zeros(len(relaxation.model.limits))

    @property
    def stuck(self) -> bool:
        """Whether there is no branch to split, or no room for one."""
        if not self._open or not self._open[0].split:
            return True
        return len(self._open) * self._open[0].point.tolls.size > MOST_STORED

    def branch(self, clock: Clock) -> None:
        """Split the branch with the highest bound."""
        if self._descent is None:
            raise RuntimeError("There is no bound to split yet.")
        parent = heapq.heappop(self._open)
        for decision in parent.split:
            decisions = (*parent.decisions, decision)
            market = self._market(self._descent.market, decisions)
            point = self._descent.descend(parent.point, market, BRANCH_PACE, clock, self._closes)
            heapq.heappush(self._open, self._branch(decisions, point))
            if point.bound > self._to_beat:
                self._suggest(point)
        self._incumbent.tighten(-self._open[0].negated_bound)

    def widen(self, clock: Clock) -> None:
        """Descend afresh, in wider circles. At first, try both pressures and capacities."""
        pace, tried = Pace(STEPS[min(self._descents, len(STEPS) - 1)]), []
        for by_pressure in self._by_pressure:
            descent = Descent(
                self._catalogue, self._relaxation, self.prices, self._rows, by_pressure=by_pressure
            )
            own = clock.part(SHARE_OF_THE_CLOCK)
            point = descent.descend(descent.start(), descent.market, pace, own, self._lowers)
            tried.append((point, descent, by_pressure))
        point, self._descent, by_pressure = min(tried, key=lambda each: each[0].bound)
        self._by_pressure, self._descents = [by_pressure], self._descents + 1
        is_whole, is_large = self._descent.is_whole, point.tolls.size > FEW_TOLLS
        self.is_widest = pace.steps == STEPS[-1] and (is_whole or self._rows == self._most_rows)
        self._rows = min(self._rows * (2 if is_large else 4), self._most_rows)
        self._open = [self._branch((), point)]
        if point.bound > self.rival and is_large and not is_whole:
            # Where paths are long beside the circles, as in a city, the flat bound is the better.
            if point.bound - self.rival > HOPELESS * (self.rival - self._to_beat):
                self.is_widest, self._open = True, []
        elif point.bound < self.bound:
            self.bound, self.prices = point.bound, point.prices
            self._suggest(point)

    def _suggest(self, point: Point) -> None:
        if point.bound < self.rival:
            self._on_guess(point.prices, point.built)

    def _lowers(self, bound: float) -> bool:
        """Take a bound on all plans, and tell whether it is as low as need be."""
        self._incumbent.tighten(bound)
        return self._closes(bound)

    def _closes(self, bound: float) -> bool:
        return bound <= self._to_beat

    @property
    def _to_beat(self) -> float:
        return -np.inf if self._incumbent.profit is None else self._incumbent.profit

    def _branch(self, decisions: tuple[_Decision, ...], point: Point) -> _Branch:
        split = self._split(point) if point.bound > self._to_beat else ()
        return _Branch(
            -point.bound,
            decisions,
            Point(point.prices, point.tolls, point.urgency, point.bound),
            split,
        )

    def _market(self, market: Market, decisions: tuple[_Decision, ...]) -> Market:
        windows, surcharge = market.windows.copy(), market.surcharge.copy()
        for node, earliest, latest, size, reaches_it in decisions:
            windows[node] = max(windows[node, 0], earliest), min(windows[node, 1], latest)
            arcs = slice(market.first_in[node], market.first_in[node + 1])
            surcharge[arcs, slice(size) if reaches_it else slice(size, None)] = np.inf
        return market._replace(windows=windows, surcharge=surcharge)

    def _split(self, point: Point) -> tuple[_Decision, ...]:
        """Split on the timing or the size that is in most doubt for the money that rides on it."""
        catalogue, (nodes, periods) = self._catalogue, self._gain.shape
        head = catalogue.graph.head
        by_then, that_wide = np.zeros((nodes, periods)), np.zeros((nodes, len(catalogue.capacity)))
        np.add.at(by_then, head, point.built.cumsum(axis=1))
        np.add.at(that_wide, head, point.sizes[:, ::-1].cumsum(axis=1)[:, ::-1])
        step = np.diff(np.nan_to_num(catalogue.surcharge, posinf=0), prepend=0).clip(min=0)
        outlay = np.zeros(that_wide.shape)
        np.add.at(outlay, head, step * point.sizes.sum(axis=1, keepdims=True))
        outlay[:, 0] = 0
        in_time = (by_then * (1 - by_then)).round(3) * self._gain
        in_size = (that_wide * (1 - that_wide)).round(3) * outlay * SIZE_WEIGHT
        if max(in_time.max(initial=0), in_size.max(initial=0)) <= 0:
            return ()
        if in_size.max() > in_time.sum(axis=1).max():
            node, size = divmod(int(in_size.argmax()), in_size.shape[1])
            wide = _Decision(node, 0, periods - 1, size)
            return wide, _Decision(node, 0, periods, size, reaches_it=False)
        node = int(in_time.sum(axis=1).argmax())
        period = int(in_time[node].argmax())
        return _Decision(node, 0, period), _Decision(node, period + 1, periods)
