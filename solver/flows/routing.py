"""The cheapest routing of one period over the links that are open.

Cheapest paths are the answer while they fit. Otherwise a linear program shares each commodity
among paths, and its prices on the full arcs lead to further paths.
"""

from dataclasses import dataclass

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.flows.network import ArcArrays
from pipeplan.solver.flows.paths import cheapest, loads, totals
from pipeplan.solver.mip.columns import Columns

NOTHING = 2e-7  # of a demand: just above the linear program's tolerance
MOST_PATHS = 8  # for each commodity on average, before the idle ones are dropped


@dataclass(frozen=True)
class Routing:
    """Paths with their amounts."""

    cost: float  # weighted, with the penalty for what is unmet
    floor: float  # no routing costs less, whatever the linear program's tolerances
    commodity: Ints  # [path]
    paths: Ints  # [path, step]
    amounts: Floats  # [path]
    unmet: Floats  # [commodity]
    load: Floats  # [arc]
    toll: Floats  # [arc]: what a unit of its capacity is worth; infinite if it is closed

    @property
    def complete(self) -> bool:
        """Whether all the demand is carried."""
        return not self.unmet.any()


class Router:
    """Routes any period, remembering its paths. One thread may use it at a time."""

    def __init__(self, network: ArcArrays, clock: Clock, urgency: float = 1) -> None:
        self.network, self._clock = network, clock
        dearest = np.sort(network.cost.max(axis=1, initial=0))[-network.first.shape[1] :].sum()
        self.penalty = urgency * (float(dearest) or 1.0) * 10  # for a unit that is not carried
        self._programs: dict[int, _PathProgram] = {}

    def route(self, period: int, opened: Bools) -> Routing:
        """Carry one period's demand, or as much as is worth the penalty."""
        self._clock.check()
        net = self.network
        demand, toll = net.demand[period], np.where(opened[net.link], 0, np.inf)
        lengths, paths = cheapest(net, toll)
        load = loads(paths, demand, len(toll))
        if (load <= net.capacity).all():
            unmet = np.where(np.isinf(lengths), demand, 0)
            cost = net.weight[period] * float(demand @ np.minimum(lengths, self.penalty))
            return Routing(cost, cost, np.arange(len(demand)), paths, demand, unmet, load, toll)
        if period not in self._programs:
            self._programs[period] = _PathProgram(net, period, self.penalty, paths)
        return self._programs[period].solve(toll, self._clock)

    def route_all(self, schedule: Ints) -> list[Routing]:
        """Route every period."""
        return [self.route(t, schedule <= t) for t in range(len(self.network.weight))]


class _PathProgram:
    """Rows are the commodities, then the arcs. Both count in shares, to suit the tolerances.

    The first column of each commodity has no arcs, and stands for what is unmet.
    """

    def __init__(self, network: ArcArrays, period: int, penalty: float, paths: Ints) -> None:
        self._net, self._period, self._penalty = network, period, penalty
        self._demand = demand = network.demand[period]
        self._scale = 1e5 / (penalty * demand.max())
        count, arcs = len(demand), len(network.link)
        lower = np.concatenate([np.ones(count), np.full(arcs, -np.inf)])
        self._lp = Columns(lower, np.ones(count + arcs))
        self._commodity, self._paths = np.empty(0, np.int64), paths[:0]
        self._unit_cost, self._allowed = np.empty(0), np.empty(0, bool)
        self._add(np.arange(count), np.full_like(paths, -1))
        self._add(first := np.flatnonzero((paths[:, 0] >= 0) & (demand > 0)), paths[first])

    def solve(self, closed: Floats, clock: Clock) -> Routing:
        net, demand, count = self._net, self._demand, len(self._demand)
        allowed = totals(self._paths, closed) == 0
        changed = np.flatnonzero(allowed != self._allowed)
        self._lp.allow(changed, allowed[changed])
        self._allowed = allowed
        while True:
            shares, duals = self._lp.solve()
            toll = closed + np.maximum(-duals[count:], 0) / (self._scale * net.capacity)
            lengths, paths = cheapest(net, toll)
            # Against the best path there is, not the dual: so none is ever added twice.
            known = np.full(count, np.inf)
            np.minimum.at(known, self._commodity, self._unit_cost + totals(self._paths, toll))
            better = np.flatnonzero((lengths < known * (1 - 1e-9)) & (demand > 0))
            if not len(better):
                break
            self._add(better, paths[better])
            clock.check()
        priced = (toll > 0) & (toll < np.inf)
        floor = demand @ np.minimum(lengths, self._penalty) - toll[priced] @ net.capacity[priced]
        routing = self._routing(shares, toll, float(net.weight[self._period] * floor))
        if len(shares) > MOST_PATHS * count:
            self._drop_idle(shares, toll, known)
        return routing

    def _routing(self, shares: Floats, toll: Floats, floor: float) -> Routing:
        count = len(self._demand)
        shares = np.where(self._allowed & (shares > 1e-12), shares, 0)
        shares[:count] *= shares[:count] > NOTHING
        amounts = shares * self._demand[self._commodity]
        cost = self._net.weight[self._period] * float(amounts @ self._unit_cost)
        used = count + np.flatnonzero(amounts[count:])
        paths, carried = self._paths[used], amounts[used]
        load, unmet = loads(paths, carried, len(toll)), amounts[:count].copy()
        return Routing(cost, floor, self._commodity[used], paths, carried, unmet, load, toll)

    def _add(self, commodity: Ints, paths: Ints) -> None:
        net, count = self._net, len(self._demand)
        real, demand = paths >= 0, self._demand[commodity]
        unit_cost = (net.cost[paths, commodity[:, None]] * real).sum(axis=1)
        unit_cost[~real[:, 0]] = self._penalty
        rows = np.column_stack([commodity, count + paths])
        values = np.column_stack(
            [np.ones(len(paths)), demand[:, None] / net.capacity[paths] * real]
        )
        there = values > 0
        starts = there.sum(axis=1).cumsum() - there.sum(axis=1)
        self._lp.add(unit_cost * demand * self._scale, starts, rows[there], values[there])
        self._commodity = np.concatenate([self._commodity, commodity])
        self._paths = _stacked(self._paths, paths)
        self._unit_cost = np.concatenate([self._unit_cost, unit_cost])
        self._allowed = np.concatenate([self._allowed, np.ones(len(paths), bool)])

    def _drop_idle(self, shares: Floats, toll: Floats, known: Floats) -> None:
        lengths = self._unit_cost + totals(self._paths, toll)
        keep = (shares > 0) | (lengths <= known[self._commodity] * (1 + 1e-6))
        keep[: len(known)] = True
        self._lp.remove(np.flatnonzero(~keep))
        self._commodity, self._paths = self._commodity[keep], self._paths[keep]
        self._unit_cost, self._allowed = self._unit_cost[keep], self._allowed[keep]


def _stacked(above: Ints, below: Ints) -> Ints:
    paths = np.full((len(above) + len(below), max(above.shape[1], below.shape[1])), -1)
    paths[: len(above), : above.shape[1]], paths[len(above) :, : below.shape[1]] = above, below
    return paths
