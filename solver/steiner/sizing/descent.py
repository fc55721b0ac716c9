"""Look for the tolls and prices that give the lowest bound, by steps down its smoothed slope.

The bound is valid at every step, whatever the tolls, so nothing here needs to converge.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.kernels import kernel
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.model import grains, unit_values
from pipeplan.solver.steiner.sizing.catalogue import Catalogue
from pipeplan.solver.steiner.sizing.circles import circles_of
from pipeplan.solver.steiner.sizing.tolls import TOWN, Market, Picks, bound_at

MOMENTUM, MEMORY = 0.85, 0.99  # of Adam's means of the slope and of its square
FAINT = 0.05  # a slope under this, in whole towns or whole limits, takes a shorter step
CROSSINGS_PER_STEP = 600_000  # times the periods, in a step of work
ROUNDING = 1e-10


class Pace(NamedTuple):
    """How many steps to take, and how long and how smooth the first and the last are."""

    steps: int
    stride: tuple[float, float] = 1.0, 0.03
    heat: tuple[float, float] = 0.02, 0.002  # as shares of a typical arc's cost


@dataclass(frozen=True)
class Point:
    """Where a descent has come to."""

    prices: Floats  # [row of the model]
    tolls: Floats  # [row of the circles, period]
    urgency: Floats  # [town]: the cube root of the price of its loss, for each unit of peak
    bound: float = np.inf
    built: Floats = field(default_factory=lambda: np.zeros(0))  # [arc, period], in shares
    sizes: Floats = field(default_factory=lambda: np.zeros(0))  # [arc, size], in shares


def towns_of(graph: Graph) -> Ints:
    """Return the nodes that pay tolls: those that are worth reaching, and that a path leads to."""
    joined = np.isfinite(graph.distances(np.ones(len(graph.tail))))[:-1]
    return np.flatnonzero(~graph.dispensable & joined)


class Descent:
    """The tolls of circles of some total size. It prices either pressures or capacities."""

    def __init__(
        self,
        catalogue: Catalogue,
        relaxation: Relaxation,
        prices: Floats,
        rows: int,
        *,
        by_pressure: bool,
    ) -> None:
        graph, self._model = catalogue.graph, relaxation.model
        model, sizing = self._model, catalogue.sizing
        self._by_pressure = by_pressure
        self._towns = towns = towns_of(graph)
        cost = np.where(graph.allowed, graph.cost, np.inf).min(axis=1).clip(min=0)
        self._typical = typical = 2 * float(np.median(cost[cost > 0])) if cost.any() else 1.0
        distance, values = graph.distances(cost), unit_values(model, prices)
        worth = graph.instance.revenue[towns] + model.node_weights[towns] @ values.T
        required = relaxation.windows[towns, 1] < len(values)
        worth += (2 * distance[towns] * required)[:, None]  # it pays whatever its path costs
        self._stake = stake = np.maximum(worth.max(axis=1), 1e-3 * typical)
        self._gain = (-np.diff(worth, append=0)).clip(min=1e-2 * stake[:, None] / len(values))
        share = stake**1.2 / (stake**1.2).sum()
        most = np.clip(rows * share, 2, graph.root).astype(np.int64)
        self._circles = circles = circles_of(model, cost, distance, towns, most)
        cut_short = np.bincount(circles.town[1:]) == most
        self.is_whole = not (cut_short & (most < graph.root)).any()
        self._peak, self._room = sizing.peak[towns], catalogue.room[towns] + LIMIT_TOLERANCE
        self._load = np.maximum(sizing.simultaneity * self._peak, 1e-12 * self._peak.max() + 1e-99)
        self._heat = np.full(graph.root, typical)
        self._heat[towns] = np.minimum(stake, typical)
        self.market = Market(
            model.first_in,
            model.amounts,
            catalogue.rates,
            catalogue.surcharge,
            catalogue.running,
            np.array(sizing.running_factor),
            catalogue.km,
            catalogue.least_drag() * by_pressure,
            catalogue.capacity * (1 + 2 * LIMIT_TOLERANCE),
            relaxation.windows,
        )
        self._prices = prices

    def start(self) -> Point:
        """Return tolls that fall evenly from each town to the rim of its circle."""
        circles = self._circles
        height = np.minimum(0.7, 2 * circles.radius / self._stake)[circles.town] * circles.nearness
        tolls = self._gain[circles.town] * height[:, None]
        tolls[circles.own_row[self._towns]] = 2 * self._gain
        return Point(self._prices, tolls, np.cbrt(0.1 * self._stake / self._load))

    def descend(
        self,
        point: Point,
        market: Market,
        pace: Pace,
        clock: Clock,
        will_do: Callable[[float], bool],
    ) -> Point:
        """Take some steps, or fewer if the clock runs short or a bound will do."""
        model, circles, towns = self._model, self._circles, self._towns
        prices, tolls, urgency, best = point.prices, point.tolls.copy(), point.urgency, np.inf
        periods, table = tolls.shape[1], np.zeros(len(towns), TOWN)
        table["peak"], scale = self._peak, self._heat[towns]
        by_period = np.sqrt(self._gain.sum(axis=0) / self._gain.sum() / periods)
        usual = np.cbrt(self._stake / self._load)
        sizes = np.maximum(np.abs(model.limits), grains(model))
        slopes, means = np.zeros(tolls.shape), np.zeros((2, *tolls.shape))
        of_prices, of_urgency, of_scales = _Adam(), _Adam(), _Adam()
        mean_built, mean_sizes = np.zeros(model.amounts.shape[:2]), np.zeros(market.surcharge.shape)
        allowance, work, noted = max(clock.left, 1e-9), 0.0, 0
        for step in range(pace.steps):
            done = min(max(step / pace.steps, 1 - clock.left / allowance), 1.0)
            stride, heat = (first * (last / first) ** done for first, last in pace[1:])
            table["weight"] = self._load * (urgency if self._by_pressure else 1)
            table["credit"] = self._load * urgency**3 * self._room * self._by_pressure
            table["sharpness"], table["pull"] = periods / (0.1 * stride * scale), 0
            values = unit_values(model, prices)
            picks = Picks(slopes, 0 * mean_built, 0 * mean_sizes, np.zeros(values.shape))
            earned = bound_at(market, circles, table, tolls, values, heat * self._heat, picks)
            rounding = ROUNDING * (prices @ sizes + tolls[circles.own_row[towns]].sum())
            best = min(best, float(earned + prices @ model.limits + rounding))
            noted = noted + 1 if done > 0.6 else 1
            mean_built += (picks.built - mean_built) / noted
            mean_sizes += (picks.sizes - mean_sizes) / noted
            work += len(circles.head_row) * periods / CROSSINGS_PER_STEP + 0.02
            clock.spend(int(work))
            work %= 1
            if will_do(best) or clock.expired:
                break
            lengths = 0.05 * stride * np.outer(scale, by_period)
            by_scale = _move_tolls(tolls, slopes, means, circles.town, lengths)
            by_scale /= tolls[circles.own_row[towns]] + 1e-9 * scale[:, None]
            tolls *= np.exp(-0.05 * stride * of_scales.step(by_scale))[circles.town]
            room = model.limits - (model.signs * picks.taken.T[model.resource]).sum(axis=1)
            unit = 0.015 * stride * self._typical / grains(model)
            prices = (prices - unit * of_prices.step(room / sizes)).clip(min=0)
            if self._by_pressure:
                served = np.bincount(model.head, picks.built.sum(axis=1), len(self._heat))[towns]
                slope = table["pull"] + 3 * served * urgency**2 * self._room
                slope = (slope / (3 * urgency**2 + 1e-3 * usual**2)).clip(-3, 3)
                urgency = urgency - 0.05 * stride**0.5 * usual * of_urgency.step(slope)
                urgency = np.maximum(urgency, 1e-3 * usual)
        return Point(prices, tolls, urgency, min(best, point.bound), mean_built, mean_sizes)


class _Adam:
    """Steps of about one, along a slope's recent mean (Kingma and Ba, with Nesterov's momentum)."""

    def __init__(self) -> None:
        self._mean: Floats | float = 0.0
        self._square: Floats | float = 0.0

    def step(self, slope: Floats) -> Floats:
        self._mean = MOMENTUM * self._mean + (1 - MOMENTUM) * slope
        self._square = MEMORY * self._square + (1 - MEMORY) * slope**2
        return (MOMENTUM * self._mean + (1 - MOMENTUM) * slope) / (np.sqrt(self._square) + FAINT)


@kernel
def _move_tolls(
    tolls: Floats, slopes: Floats, means: Floats, town: Ints, lengths: Floats
) -> Floats:
    """Step as `_Adam` does, in place. Return the slope by a factor on each town's tolls."""
    by_scale = np.zeros(lengths.shape)
    for row in range(1, len(tolls)):
        for period in range(tolls.shape[1]):
            slope, slopes[row, period] = slopes[row, period], 0.0
            by_scale[town[row], period] += slope * tolls[row, period]
            mean = MOMENTUM * means[0, row, period] + (1 - MOMENTUM) * slope
            square = MEMORY * means[1, row, period] + (1 - MEMORY) * slope * slope
            means[0, row, period], means[1, row, period] = mean, square
            step = (MOMENTUM * mean + (1 - MOMENTUM) * slope) / (np.sqrt(square) + FAINT)
            tolls[row, period] = max(tolls[row, period] - lengths[town[row], period] * step, 0.0)
    return by_scale
