"""The volume algorithm of Barahona and Anbil: a bound, and nearly the openings of the LP."""

import copy
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from typing import TypeVar

import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.flows.cuts import Cuts
from pipeplan.solver.flows.network import IN, OUT, ArcArrays, Windows, open_by
from pipeplan.solver.flows.paths import distances
from pipeplan.solver.flows.relaxation import Relaxed, appraise, imbalance
from pipeplan.solver.flows.ties import ties_of
from pipeplan.solver.kernels import kernel

Value = TypeVar("Value")

WORK_FOR_A_THREAD = 200_000  # flow variables; with fewer, handing over takes longer than the work
FIRST_STRIDE, LEAST_STRIDE, FRESH_STRIDE, ROUSED_STRIDE = 0.03, 1e-7, 1e-4, 3e-3
LONGER, SHORTER, MISSES = 1.1, 0.66, 15  # the stride shrinks after so many steps with no gain
# The most that a subgradient adds to the average. It is halved when the bound has stalled.
FIRST_SHARE, LEAST_SHARE, FRESH_SHARE = 0.1, 0.01, 0.05
STALL_STEPS, STALL_GAIN = 100, 0.01
RESCALING_STEPS, RENT_BORNE = 20, 0.1  # one commodity pays about so much of a rent


class Volume:
    """Raises the Lagrangian bound along an average of the subgradients."""

    def __init__(self, network: ArcArrays, windows: Windows, threads: int) -> None:
        self._network, self.windows = network, windows
        periods = len(network.weight)
        threads = min(threads, periods, 1 + network.cost.size * periods // WORK_FOR_A_THREAD)
        self._ranges = list(pairwise(np.linspace(0, periods, threads + 1).astype(int).tolist()))
        self._ties = ties = ties_of(network)
        self._amounts = np.hstack([network.demand * network.weight[:, None], ties.wanted])
        self._trips = np.hstack(
            [network.trips, [np.full_like(ties.places, ties.root), ties.places]]
        )
        self._point = np.zeros((periods, network.first.shape[1] - 1, self._trips.shape[1]))
        self.potentials[:] = _first_potentials(network)
        self._rescale()
        self._trial, self._lack, self._direction = (np.zeros_like(self._point) for _ in range(3))
        self._stride, self._share, self._misses = FIRST_STRIDE, FIRST_SHARE, 0
        self.cuts = Cuts.none(network)
        self.best = self._relax(self._point, self.cuts)
        self.shares = open_by(self.best.schedule, periods).astype(float)  # [period, link]
        self._square = self._subgradient(self._point, self.best)[0]
        self._direction[:] = self._lack
        self._steps, self._mark = 0, self.best.bound

    @property
    def potentials(self) -> Floats:
        """Those of the best bound, by period, node and commodity."""
        return self._point[:, :, : self._network.trips.shape[1]]

    @property
    def bytes(self) -> int:
        """About how much memory a fork takes."""
        return int(4 * self._point.nbytes + 2 * self._mass.nbytes + 3 * self.shares.nbytes)

    def fork(self) -> "Volume":
        """Return a copy that goes its own way, on one core."""
        other = copy.copy(self)
        for name in "_point", "_trial", "_lack", "_direction", "shares":
            setattr(other, name, getattr(self, name).copy())
        other._ranges = [(0, len(self.shares))]  # noqa: SLF001
        return other

    def narrow(self, windows: Windows) -> None:
        """Go on within other windows."""
        self.windows = windows
        self.best = self._relax(self._point, self.cuts)

    def charge(self, rent: Floats) -> None:
        """Go on with other rents, ready to move again."""
        self._network = self._network._replace(rent=rent)
        self.best = self._relax(self._point, self.cuts)
        self._stride, self._share = max(self._stride, FRESH_STRIDE), FRESH_SHARE

    def cut(self, random: np.random.Generator, clock: Clock) -> None:
        """Go on with the cuts that the openings break, too.

        Near the top, no step in one new price alone gains. So each starts above zero, and the
        bound may fall for a while.
        """
        known = self.cuts.renewed(self._network, self.shares, random, clock)
        self.cuts = known.with_first_prices(self.shares)
        self.best = self._relax(self._point, self.cuts)
        if (self.cuts.prices > known.prices).any():
            self.rouse()

    def rouse(self) -> None:
        """Get ready to move again, after the problem has changed."""
        self._stride, self._share = max(self._stride, ROUSED_STRIDE), max(self._share, FRESH_SHARE)

    def ascend(self, steps: int, target: float, clock: Clock) -> None:
        """Take some steps, of a length that suits the cost of a good design."""
        for _ in range(steps):
            if clock.expired:
                break
            self._step(max(target - self.best.bound, 1e-4 * target))
        clock.spend(1)

    def _step(self, room: float) -> None:
        cuts, lack = self.cuts, self.cuts.lack(self.shares)
        mass = cuts.mass(lack)
        square = self._square + float(mass @ lack**2)
        # Once the averaged flows balance, the direction has no length to divide by.
        length = self._stride * room / (max(square, 1e-12 * self._mass.sum()) or 1)
        cuts = replace(cuts, prices=np.maximum(cuts.prices + length * mass * lack, 0))
        relaxed = self._relax(self._trial, cuts, length)
        opened = open_by(relaxed.schedule, len(self.shares)).astype(float)
        own, mixed = self._subgradient(self._trial, relaxed)
        latest = cuts.lack(opened)
        own, mixed = own + float(mass @ latest**2), mixed + float(mass @ (latest * lack))
        apart = own - 2 * mixed + square
        shortest = (square - mixed) / apart if apart > 0 else 0
        share = min(max(shortest, self._share / 10), self._share)
        if self._steps % RESCALING_STEPS == 0:
            self._rescale()
        blend = partial(_blend, self._direction, self._lack, share, self._mass)
        self._square = sum(self._shared(blend))
        self.shares += share * (opened - self.shares)
        self._steps, self._misses = self._steps + 1, self._misses + 1
        if relaxed.bound > self.best.bound:
            self.best, self._point, self._trial = relaxed, self._trial, self._point
            self.cuts = cuts
            self._stride, self._misses = min(self._stride * (LONGER if mixed >= 0 else 1), 2), 0
        elif self._misses == MISSES:
            self._stride, self._misses = max(self._stride * SHORTER, LEAST_STRIDE), 0
        if self._steps % STALL_STEPS == 0:
            if self.best.bound - self._mark < STALL_GAIN * room:
                self._share = max(self._share / 2, LEAST_SHARE)
            self._mark = self.best.bound

    def _rescale(self) -> None:
        """Let each commodity's potentials move in proportion to their size."""
        net, each = self._network, np.arange(self._trips.shape[1])
        rise = self._point[:, self._trips[IN], each] - self._point[:, self._trips[OUT], each]
        unit_cost = net.cost.mean() * (each < net.trips.shape[1])
        unit_rent = net.rent.mean(axis=1)[:, None] / np.where(self._amounts, self._amounts, np.inf)
        self._scale = np.maximum(rise, 0) + unit_cost + RENT_BORNE * unit_rent
        self._mass = self._amounts * self._scale

    def _relax(self, potentials: Floats, cuts: Cuts, length: float | None = None) -> Relaxed:
        net_rent = np.empty_like(self._network.rent)

        def work(begin: int, end: int) -> float:
            if length is not None:
                steps = length * self._scale[begin:end, None]
                np.multiply(self._direction[begin:end], steps, out=potentials[begin:end])
                potentials[begin:end] += self._point[begin:end]
            return appraise(
                self._network, self._ties, potentials, self.windows.earliest, net_rent, begin, end
            )

        earned = sum(self._shared(work)) + float(cuts.prices @ cuts.least)
        net_rent -= cuts.rebates().reshape(net_rent.shape)
        return Relaxed.of(earned, net_rent, self.windows)

    def _subgradient(self, potentials: Floats, relaxed: Relaxed) -> tuple[float, float]:
        def work(begin: int, end: int) -> tuple[float, float]:
            imbalance(
                self._network, self._ties, potentials, relaxed.schedule, self._lack, begin, end
            )
            return _products(self._lack, self._direction, self._mass, begin, end)

        own, mixed = np.sum(self._shared(work), axis=0).tolist()
        return own, mixed

    def _shared(self, work: Callable[[int, int], Value]) -> list[Value]:
        others = [_pool().submit(work, *each) for each in self._ranges[1:]]
        return [work(*self._ranges[0]), *(each.result() for each in others)]


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor()


def _first_potentials(network: ArcArrays) -> Floats:
    """Return those that prove the cost of the cheapest paths."""
    far = distances(network, OUT, np.zeros(len(network.link)))
    whole = far[network.trips[IN], np.arange(far.shape[1])]
    potentials: Floats = np.minimum(far, np.nan_to_num(whole, posinf=0))
    return potentials


@kernel
def _products(
    lack: Floats, direction: Floats, mass: Floats, begin: int, end: int
) -> tuple[float, float]:
    """Return the subgradient times itself and times the direction, weighted by mass."""
    own = mixed = 0.0
    for t in range(begin, end):
        for node in range(lack.shape[1]):
            for k in range(lack.shape[2]):
                weighted = mass[t, k] * lack[t, node, k]
                own += weighted * lack[t, node, k]
                mixed += weighted * direction[t, node, k]
    return own, mixed


@kernel
def _blend(
    direction: Floats, lack: Floats, share: float, mass: Floats, begin: int, end: int
) -> float:
    """Move the direction towards the subgradient, and return its weighted square."""
    square = 0.0
    for t in range(begin, end):
        for node in range(lack.shape[1]):
            for k in range(lack.shape[2]):
                direction[t, node, k] += share * (lack[t, node, k] - direction[t, node, k])
                square += mass[t, k] * direction[t, node, k] ** 2
    return square
