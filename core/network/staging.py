"""Cut routes that are too long for one period into stages that fit."""

import math

import numpy as np

from pipeplan.core.economics import Money
from pipeplan.core.geodesy import distance_km, unwrapped
from pipeplan.core.network.network import Network
from pipeplan.core.scenario import Scenario
from pipeplan.solver.arrays import Floats, Ints

MOST_STAGES = 100  # or a token limit in one period would cut every route to crumbs


def route_costs(network: Network, scenario: Scenario) -> Floats:
    """Return the cost of each route at today's prices."""
    per_km = np.array([route.cost_per_km for route in network.routes], dtype=float)
    weighted_km = np.array([route.km * route.cost_factor for route in network.routes], dtype=float)
    crossings = np.array([route.crossing_cost for route in network.routes], dtype=float)
    per_km = np.nan_to_num(per_km, nan=scenario.economics.cost_per_km)
    return np.asarray(weighted_km * per_km + crossings)


def stage_counts(network: Network, scenario: Scenario) -> Ints:
    """Count the equal stages that fit the tightest km limit and one-period budget.

    A limit of zero is a pause, which no stage could fit, so it does not count.
    """
    prices = Money(scenario.horizon, scenario.economics).spend_factor
    cash = [
        budget.limit / prices[budget.periods[0] - 1]
        for budget in scenario.budgets
        if len(set(budget.periods)) == 1
    ]
    least_km, least_cash = (
        min((limit for limit in limits if limit > 0), default=math.inf)
        for limits in (scenario.horizon.km_limits, cash)
    )
    km = np.array([route.km for route in network.routes], dtype=float)
    needed = np.maximum(km / least_km, route_costs(network, scenario) / least_cash)
    return np.asarray(np.ceil(needed - 1e-9).clip(1, MOST_STAGES), dtype=np.int64)


def stages(path: Floats, count: int) -> list[Floats]:
    """Cut a path into pieces of equal length."""
    if count == 1:
        return [path]
    path = unwrapped(path)
    along = np.concatenate([[0], distance_km(path[:-1], path[1:]).cumsum()])
    marks = np.linspace(0, along[-1], count + 1)
    points = np.column_stack([np.interp(marks, along, axis) for axis in path.T])
    return [
        np.vstack([points[k], path[(along > marks[k]) & (along < marks[k + 1])], points[k + 1]])
        for k in range(count)
    ]
