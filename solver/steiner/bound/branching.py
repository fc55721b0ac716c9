"""Tighten the bound by splitting the plans on when a valuable node is connected.

Prices alone let a plan build half of a long line and earn half of the city at its end. In each
branch that city is connected by some period, or it is not, and the limits are priced anew.
"""

import heapq
import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.status import LibraryError
from pipeplan.solver.steiner.bound.dual import Dual, Relaxation
from pipeplan.solver.steiner.bound.pricing import Guess, Pricing
from pipeplan.solver.steiner.bound.trees import dual_tree
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.incumbent import Incumbent

ROOT_ROUNDS, BRANCH_ROUNDS = 30, 5
ROOT_RADIUS, BRANCH_RADIUS = 0.03, 0.003
TRIED = 12  # splits, before one is made
TRIAL = 60  # arcs; trying a split costs as much as timing so many more
TOLERANCE = 0.02  # of a branch's gap, in pricing it
MOST_STORED = 3e7  # arcs in the trees of all open branches
EARLIEST, LATEST = 0, 1  # the columns of a window

Decision = tuple[int, int, int]  # a node, an end of its window, and that end's new period
Split = tuple[int, int]  # a node, and the period by which it is connected or not
_Half = tuple[tuple[Decision, ...], Pricing]

_log = logging.getLogger(__name__)


@dataclass(order=True)
class _Branch:
    """The plans that keep some decisions. The highest bound sorts first."""

    negated_bound: float
    decisions: tuple[Decision, ...] = field(compare=False)
    guess: Guess = field(compare=False)
    splits: list[Split] = field(compare=False)  # worth trying, the likeliest first


class Branching:
    """Best-bound branching. It tells the incumbent each bound, and `on_guess` each good tree."""

    def __init__(
        self,
        graph: Graph,
        relaxation: Relaxation,
        incumbent: Incumbent,
        on_guess: Callable[[Guess, Ints], None],
    ) -> None:
        self._relaxation, self._incumbent, self._on_guess = relaxation, incumbent, on_guess
        model, revenue = relaxation.model, graph.instance.revenue
        gain = np.abs(np.diff(revenue, append=0))
        self._gain = gain + 1e-3 * max(gain.mean(), 1e-9)
        values = model.amounts[:, :, 0]
        worst = np.zeros(graph.root)
        np.minimum.at(worst, model.head, values.min(axis=1, initial=0, where=graph.allowed))
        self._worst_profit = 1.001 * worst.sum() - 1e-6
        self._open: list[_Branch] = []
        self.prices: Floats | None = None

        self.root: Dual = relaxation.dual(np.zeros(len(model.limits)), relaxation.windows)
        amounts = abs(self.root.bound), np.abs(revenue).max(initial=0), -1e-6 * worst.sum()
        self._stake = float(max(amounts)) or 1.0
        self._guess = Guess(
            self.root.prices, dual_tree(relaxation, self.root, relaxation.windows), np.inf
        )
        self._tell(self.root.bound)
        on_guess(self._guess, relaxation.windows)

    def price(self, clock: Clock) -> Iterator[None]:
        """Price the limits for all plans, pausing after each round. It sets `prices` at the end."""
        windows = self._relaxation.windows
        pricing = Pricing(self._relaxation, windows, self._guess, self._stake, ROOT_RADIUS)
        for _ in range(ROOT_ROUNDS):
            if clock.expired:
                return
            try:
                dual = pricing.improve(tolerance=2e-4 * abs(self.root.bound))
            except LibraryError as error:
                _warn(error)
                return
            clock.spend(1)
            self.root = min(self.root, dual, key=lambda each: each.bound)
            self._tell(self.root.bound)
            if clock.expired or self._incumbent.bound is None:
                return
            self._on_guess(pricing.suggestion(), windows)
            if pricing.settled:
                break
            yield
        self._open = [_Branch(-self.root.bound, (), pricing.guess, self._splits(pricing))]
        self.prices = pricing.guess.prices

    @property
    def stuck(self) -> bool:
        """Whether there is no branch that would lower the bound by a split, or no room for one."""
        if not self._open or not self._open[0].splits:
            return True
        return len(self._open) * len(self._guess.tree) > MOST_STORED

    def branch(self, clock: Clock) -> None:
        """Split the branch with the highest bound."""
        parent = heapq.heappop(self._open)
        if not parent.splits:
            raise RuntimeError("The branching is stuck.")
        try:
            halves = self._best_halves(parent, clock)
            children = [self._child(-parent.negated_bound, *half, clock) for half in halves]
        except LibraryError as error:
            _warn(error)
            children = [replace(parent, splits=[])]
        for child in children:
            heapq.heappush(self._open, child)
        self._tell(-self._open[0].negated_bound)

    def _best_halves(self, parent: _Branch, clock: Clock) -> list[_Half]:
        """Try some splits on the known trees alone, and take that which lowers both halves most."""
        best: list[_Half] = []
        bound, most = -parent.negated_bound, 0.0
        gap, tolerance = bound - self._to_beat, self._tolerance(bound)
        for node, period in parent.splits:
            halves, score = [], 1.0
            for decision in ((node, EARLIEST, period + 1), (node, LATEST, period)):
                decisions = (*parent.decisions, decision)
                start = self._windows(decisions), parent.guess, self._stake, BRANCH_RADIUS
                halves.append((decisions, pricing := Pricing(self._relaxation, *start)))
                if len(parent.splits) > 1:
                    fall = bound - parent.guess.doubt - pricing.foresee(tolerance)[1]
                    score *= min(max(fall, tolerance / 4), gap)
            if not best or score > most:
                best, most = halves, score
            if clock.expired:
                break
        return best

    def _child(
        self, bound: float, decisions: tuple[Decision, ...], pricing: Pricing, clock: Clock
    ) -> _Branch:
        for rounds in range(ROOT_ROUNDS):
            if clock.expired or pricing.settled or bound <= self._to_beat:
                break
            if rounds >= BRANCH_ROUNDS and self._splits(pricing):
                break
            bound = min(bound, pricing.improve(self._tolerance(bound)).bound)
            clock.spend(1)
        if bound <= self._to_beat:
            return _Branch(-bound, decisions, pricing.guess, [])
        self._on_guess(pricing.suggestion(), pricing.windows)
        return _Branch(-bound, decisions, pricing.guess, self._splits(pricing))

    def _tolerance(self, bound: float) -> float:
        return min(TOLERANCE * (bound - self._to_beat), 1e-3 * self._stake)

    @property
    def _to_beat(self) -> float:
        profit = self._incumbent.profit
        return self._worst_profit if profit is None else profit

    def _tell(self, bound: float) -> None:
        """Pass on a bound on all the branches; one below any plan's profit means there is none."""
        self._incumbent.tighten(bound if bound > self._worst_profit else -np.inf)

    def _windows(self, decisions: tuple[Decision, ...]) -> Ints:
        windows = self._relaxation.windows.copy()
        for node, end, period in decisions:
            windows[node, end] = period
        return windows

    def _splits(self, pricing: Pricing) -> list[Split]:
        """List the nodes whose mixed timing earns most, each with its most doubtful period."""
        mix = pricing.planes.connected_by()
        doubt = (mix * (1 - mix)).round(5).clip(min=0)
        score, splits, seen = (doubt * self._gain).sum(axis=1), [], set()
        size = sum(map(len, pricing.guess.cores)) + TRIAL
        tried = min(len(self._relaxation.model.tail) // size, TRIED)
        for node in np.argsort(-score, kind="stable")[: np.count_nonzero(score)].tolist():
            period = int(np.flatnonzero(doubt[node] == doubt[node].max())[-1])
            # Nodes with the same share are nearly always in the same trees.
            if (share := round(mix[node, period], 5)) not in seen:
                seen.add(share)
                splits.append((node, period))
            if len(splits) >= tried:
                break
        return splits


def _warn(error: LibraryError) -> None:
    # The LP only proposes prices, so every bound stands if it fails.
    _log.warning("%s The solve goes on with the bound that it has.", error)
