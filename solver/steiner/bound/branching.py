"""Tighten the bound by splitting the plans on when a valuable node is connected.

Prices alone let a plan build half of a long line and earn half of the city at its end. In each
branch that city is connected by some period, or it is not, and the limits are priced anew.
"""

import heapq
import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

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
MOST_STORED = 3e7  # arcs in the trees of all open branches
EARLIEST, LATEST = 0, 1  # the columns of a window

Decision = tuple[int, int, int]  # a node, an end of its window, and that end's new period

_log = logging.getLogger(__name__)


@dataclass(order=True)
class _Branch:
    """The plans that keep some decisions. The highest bound sorts first."""

    negated_bound: float
    decisions: tuple[Decision, ...] = field(compare=False)
    guess: Guess = field(compare=False)
    split: tuple[int, int] | None = field(compare=False)  # the node and period to split on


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
            if (dual := _improved(pricing, tolerance=2e-4 * abs(self.root.bound))) is None:
                return
            clock.spend(1)
            self.root = min(self.root, dual, key=lambda each: each.bound)
            self._tell(self.root.bound)
            if clock.expired or self._incumbent.bound is None:
                return
            self._on_guess(pricing.guess, windows)
            if pricing.settled:
                break
            yield
        self._open = [_Branch(-self.root.bound, (), pricing.guess, self._split(pricing))]
        self.prices = pricing.guess.prices

    @property
    def stuck(self) -> bool:
        """Whether there is no branch that would lower the bound by a split, or no room for one."""
        if not self._open or self._open[0].split is None:
            return True
        return len(self._open) * len(self._guess.tree) > MOST_STORED

    def branch(self, clock: Clock) -> None:
        """Split the branch with the highest bound."""
        parent = heapq.heappop(self._open)
        if parent.split is None:
            raise RuntimeError("The branching is stuck.")
        node, period = parent.split
        self._on_guess(parent.guess, self._windows(parent.decisions))
        for decision in ((node, EARLIEST, period + 1), (node, LATEST, period)):
            heapq.heappush(self._open, self._child(parent, decision, clock))
        self._tell(-self._open[0].negated_bound)

    def _child(self, parent: _Branch, decision: Decision, clock: Clock) -> _Branch:
        decisions, bound = (*parent.decisions, decision), -parent.negated_bound
        windows = self._windows(decisions)
        pricing = Pricing(self._relaxation, windows, parent.guess, self._stake, BRANCH_RADIUS)
        for rounds in range(ROOT_ROUNDS):
            if clock.expired or pricing.settled or bound <= self._to_beat:
                break
            if rounds >= BRANCH_ROUNDS and self._split(pricing):
                break
            tolerance = min(0.02 * (bound - self._to_beat), 1e-3 * self._stake)
            if (dual := _improved(pricing, tolerance)) is None:
                return _Branch(-bound, decisions, pricing.guess, None)
            bound = min(bound, dual.bound)
            clock.spend(1)
        split = self._split(pricing) if bound > self._to_beat else None
        return _Branch(-bound, decisions, pricing.guess, split)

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

    def _split(self, pricing: Pricing) -> tuple[int, int] | None:
        """Choose the node whose mixed timing earns most, and its most doubtful period."""
        mix = pricing.connected_by()
        doubt = (mix * (1 - mix)).round(5).clip(min=0)
        if not doubt.any():
            return None
        node = int((doubt * self._gain).sum(axis=1).argmax())
        return node, int(np.flatnonzero(doubt[node] == doubt[node].max())[-1])


def _improved(pricing: Pricing, tolerance: float) -> Dual | None:
    """Price once more, unless the LP fails. It only proposes prices, so every bound stands."""
    try:
        return pricing.improve(tolerance)
    except LibraryError as error:
        _log.warning("%s The solve goes on with the bound that it has.", error)
        return None
