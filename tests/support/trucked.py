"""Tiny scenarios with trucks, and their best NPV by trying everything that a planner could do.

The search knows towns, routes and years, and nothing of nodes, links or the product's money rules.
"""

import math
import random
from itertools import product

from layers import TRUNK, case_from, line, town

from pipeplan.core.plan.outcome import Outcome
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.solve import Job, solve

SPOTS = {"supply": (0, 0), "A": (10, 0), "B": (20, 0), "C": (16, 8)}
ROUTES = [("supply", "A"), ("A", "B"), ("A", "C"), ("B", "C")]
TOWNS, PERIODS, YEARS, DETOUR = "ABC", (1, 2), 8, 1.25
SIZES = [
    {"name": "Small", "capacity": 100, "cost_per_km": 10},
    {"name": "Large", "capacity": 200, "cost_per_km": 16},
]


def optimum(case):
    result = solve(Job(case.instance, Settings(gap=0, threads=1)))
    return Outcome(case, result)


def drawn(seed, sized):
    """Return the demands and the tables of a scenario."""
    pick = random.Random(seed).choice
    tables = {
        "horizon": {"evaluation_years": YEARS, "km_per_period": pick([[0, 40], [11, 22], 40])},
        "network": {"detour": DETOUR},
        "economics": {
            "discount_rate": pick([0, 0.1]),
            "ramp_up_years": pick([1, 1, 3]),
            "commissioning_lag_years": pick([0, 0, 1]),
            "cost_per_town": pick([0, 15, 40]),
        },
        "trucks": {
            "station_cost": pick([5, 20, 60]),
            "price_per_demand": pick([0.1, 0.3]),
            "price_per_demand_km": pick([0.005, 0.02]),
            "range_km": pick([15, 22, 100, 100]),
        },
        "budgets": pick(
            [[], [], [{"periods": [1], "limit": 75}], [{"periods": [1, 2], "limit": 275}]]
        ),
        "supply_limits": pick([[], [], [], [{"year": pick([2030, 2031]), "demand": 155}]]),
        "targets": pick([[], [], [{"year": 2031, "towns": pick([2, 3])}]]),
        "town_edits": pick([{}, {}, {"C": {"required_by": 2031}}, {"B": {"grant": 30}}]),
    }
    if sized:
        tables |= {"pipe_sizes": SIZES, "sizing": {"by": "capacity"}}
    return {name: pick([4, 30, 60, 90, 140]) for name in TOWNS}, tables


def case_of_drawn(demands, tables):
    rows = [town(name, *SPOTS[name], demand) for name, demand in demands.items()]
    lines = [TRUNK, *(line("candidate", SPOTS[a], SPOTS[b]) for a, b in ROUTES)]
    return case_from(rows, lines, **tables)


def best_npv(demands, tables):
    """Return None if no plan keeps the rules."""
    found = []
    for years in product((0, *PERIODS), repeat=len(ROUTES)):
        laid = {route: t for route, t in zip(ROUTES, years, strict=True) if t}
        if (tree := _grown(laid)) is None or not _within_the_km(laid, tables):
            continue
        choices = [_ways(name, demands[name], tree, tables) for name in TOWNS]
        plans = (dict(zip(TOWNS, ways, strict=True)) for ways in product(*choices))
        found += [_npv(laid, tree, ways, demands, tables) for ways in plans]
    return max((npv for npv in found if npv is not None), default=None)


def _km(route):
    return math.dist(*(SPOTS[end] for end in route))


def _within_the_km(laid, tables):
    most = tables["horizon"]["km_per_period"]
    most = most if isinstance(most, list) else [most] * len(PERIODS)
    return all(sum(_km(r) for r in laid if laid[r] == t) <= most[t - 1] for t in PERIODS)


def _grown(laid):
    """Return when the pipe reaches each place, and by which routes; None if it is no tree."""
    tree, left = {"supply": (1, ())}, dict(laid)
    while ready := [route for route in left if sum(end in tree for end in route) == 1]:
        route = ready[0]
        near, far = route if route[0] in tree else route[::-1]
        if left[route] < tree[near][0]:
            return None
        tree[far] = left.pop(route), (*tree[near][1], route)
    return None if left else tree


def _ways(name, demand, tree, tables):
    """List a town's choices: the periods of its station and its pipe, and what it then earns."""
    trucks, economics = tables["trucks"], tables["economics"]
    edit, road_km = tables["town_edits"].get(name, {}), SPOTS[name][0] * DETOUR
    price = trucks["price_per_demand"] + trucks["price_per_demand_km"] * road_km

    def sold(since, year):
        steps = year - (since - 1) - economics["commissioning_lag_years"] + 1
        return demand * min(max(steps / economics["ramp_up_years"], 0), 1) if since else 0

    stations = [0, *PERIODS] if road_km <= trucks["range_km"] else [0]
    pipes = [0, *(t for t in PERIODS if name in tree and t >= tree[name][0])]
    ways = []
    for truck, pipe in product(stations, pipes):
        if (pipe and truck >= pipe) or ("required_by" in edit and not pipe):
            continue
        first = truck or pipe
        cash = [sold(first, y) - price * (sold(first, y) - sold(pipe, y)) for y in range(YEARS)]
        cash[first - 1] += edit.get("grant", 0) * bool(first)
        earned = sum(c / (1 + economics["discount_rate"]) ** y for y, c in enumerate(cash))
        ways.append((truck, pipe, earned))
    return ways


def _npv(laid, tree, ways, demands, tables):
    connection, spent = tables["economics"]["cost_per_town"], [0.0] * (len(PERIODS) + 1)
    for route, t in laid.items():
        load = sum(demands[k] for k, way in ways.items() if way[1] and route in tree[k][1])
        sizes = SIZES if "sizing" in tables else [{"capacity": math.inf, "cost_per_km": 10}]
        if not (prices := [size["cost_per_km"] for size in sizes if size["capacity"] >= load]):
            return None
        spent[t] += min(prices) * _km(route)
    again = [0.0] * len(spent)  # a town that changes to pipe needs room in the limits once more
    for truck, pipe, _ in ways.values():
        spent[truck or pipe] += connection + tables["trucks"]["station_cost"] * bool(truck)
        again[pipe] += connection * bool(truck)
    for budget in tables["budgets"]:
        if sum(spent[t] + again[t] for t in budget["periods"]) > budget["limit"]:
            return None
    for limit in tables["supply_limits"]:
        counted = (demands[k] for k in ways for t in ways[k][:2] if 0 < t <= limit["year"] - 2029)
        if sum(counted) > limit["demand"]:
            return None
    if any(
        sum(any(way[:2]) for way in ways.values()) < each["towns"] for each in tables["targets"]
    ):
        return None
    rate = tables["economics"]["discount_rate"]
    invested = sum(spent[t] / (1 + rate) ** (t - 1) for t in PERIODS)
    return sum(way[2] for way in ways.values()) - invested
