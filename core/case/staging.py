"""Cut routes that are too long for one period into stages that fit."""

import math
from typing import NamedTuple

import numpy as np

from pipeplan.core.base.geodesy import length_km
from pipeplan.core.case.economics import Money
from pipeplan.core.case.rules.regions import Regions
from pipeplan.core.case.rules.streets import service_lines
from pipeplan.core.network.network import Network, Route
from pipeplan.core.network.paths import SAME_SPOT_M, cut
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Floats, Ints

MOST_STAGES = 100  # or a token limit in one period would cut every route to crumbs


def route_costs(network: Network, scenario: Scenario) -> Floats:
    """Return the cost of each route at today's prices; with sizes, at its cheapest."""
    by_the_km, fixed = _cost_parts(network, scenario)
    return by_the_km + fixed


def pipe_shares(network: Network, scenario: Scenario) -> Floats:
    """Return the share of each route's cost that is paid by the km."""
    by_the_km, fixed = _cost_parts(network, scenario)
    shares = np.divide(by_the_km, by_the_km + fixed, np.zeros(len(fixed)), where=by_the_km > 0)
    return np.asarray(shares)


def _cost_parts(network: Network, scenario: Scenario) -> tuple[Floats, Floats]:
    """Return what each route costs by the km, and for crossings or as the planner has stated."""
    if scenario.sizing:
        pipe_km, fixed = sized_parts(network, scenario)
        return pipe_km * np.nanmin(size_prices(network, scenario), axis=1), fixed
    return _flat_parts(network, scenario)


def size_prices(network: Network, scenario: Scenario) -> Floats:
    """Return [route, size]: the size's price per km, or NaN if the route is fixed to another."""
    names = np.array([size.name for size in scenario.pipe_sizes], dtype=object)
    fixed = np.array([(route.edit and route.edit.size) or "" for route in network.routes], object)
    offered = (fixed[:, None] == "") | (fixed[:, None] == names)
    return np.where(offered, [size.cost_per_km for size in scenario.pipe_sizes], np.nan)


def sized_parts(network: Network, scenario: Scenario) -> tuple[Floats, Floats]:
    """Return the km for which each route pays its size's price, and what it costs besides.

    Terrain, a route's own price and its stated cost count as their ratio to the scenario's price.
    Where that is zero there is no ratio, and they stand as they are. The price of service lines
    is that of the cheapest size.
    """
    by_the_km, fixed = _flat_parts(network, scenario)
    km = np.array([route.km * route.cost_factor for route in network.routes], dtype=float)
    stated = np.array([bool(r.edit and r.edit.cost is not None) for r in network.routes], bool)
    own = np.isfinite(np.array([route.cost_per_km for route in network.routes], dtype=float))
    usual = np.full(len(km), float(scenario.economics.cost_per_km))
    if scenario.economics.service_cost_per_km is not None:
        cheapest = min(size.cost_per_km for size in scenario.pipe_sizes)
        usual[service_lines(network) & own] = cheapest
    has_ratio, scales = usual > 0, stated & (km > 0)
    pipe_km = np.divide(by_the_km + fixed * scales, usual, km * ~(own | stated), where=has_ratio)
    return pipe_km, np.where(has_ratio, fixed * ~scales, by_the_km + fixed)


def _flat_parts(network: Network, scenario: Scenario) -> tuple[Floats, Floats]:
    per_km = np.array([route.cost_per_km for route in network.routes], dtype=float)
    weighted_km = np.array([route.km * route.cost_factor for route in network.routes], dtype=float)
    crossings = np.array([route.crossing_cost for route in network.routes], dtype=float)
    per_km = np.nan_to_num(per_km, nan=scenario.economics.cost_per_km)
    stated = np.array([route.edit and route.edit.cost for route in network.routes], dtype=float)
    worked_out = np.isnan(stated)
    return weighted_km * per_km * worked_out, np.where(worked_out, crossings, stated)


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
    costs, regions = route_costs(network, scenario), Regions(network)
    if scenario.sizing:  # a stage must fit at any size
        pipe_km, fixed = sized_parts(network, scenario)
        costs = fixed + pipe_km * np.nanmax(size_prices(network, scenario), axis=1)
    needed = np.maximum(km / least_km, costs / least_cash)
    for budget in scenario.regional_budgets:
        if len(set(budget.periods)) == 1 and budget.limit > 0:
            charged = costs * regions.route_shares(budget.regions) * prices[budget.periods[0] - 1]
            needed = np.maximum(needed, charged / budget.limit)
    return np.asarray(np.ceil(needed - 1e-9).clip(1, MOST_STAGES), dtype=np.int64)


def stages(path: Floats, count: int) -> list[Floats]:
    """Cut a path into pieces of equal length."""
    return cut(path, [stage / count for stage in range(count + 1)])


class Stop(NamedTuple):
    """Where one link of a route ends and the next begins."""

    position: float  # in stages from the start
    place: int | None = None


def stops_of(route: Route, count: int) -> list[Stop]:
    """List the ends of a route's equal stages, its joints, and the ends of what is laid."""
    stops = [Stop(0, route.start), *map(Stop, range(1, count)), Stop(count, route.end)]
    others = [Stop(share * count, place) for share, place in route.joints]
    others += [Stop(share * count) for stretch in route.laid for share in stretch]
    stage_m = length_km(route.path) * 1000 / count if others else 0
    for other in others:
        nearest = min(stops, key=lambda stop: abs(stop.position - other.position))
        metres = abs(nearest.position - other.position) * stage_m
        if other.place is not None or metres > SAME_SPOT_M:
            if metres <= SAME_SPOT_M and nearest.place is None:
                stops.remove(nearest)
            stops.append(other)
    return sorted(stops, key=lambda stop: stop.position) if others else stops
