"""Small transport problems, and their optimum by exhaustive search."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog

from pipeplan.solver.flows.instance import FlowInstance


def transport(links, demands, weight=None):
    """Links are (from, to, unit cost, capacity, opening costs, marks); demands (from, to, each)."""
    nodes = sorted({node for each in (*links, *demands) for node in each[:2]})
    marks = [link[5:] for link in links]
    demand = np.array([each[2] for each in demands], float)
    return FlowInstance(
        node_ids=tuple(nodes),
        link_ids=tuple(f"L{number}" for number in range(1, len(links) + 1)),
        ends=np.array([[*map(nodes.index, each[:2])] for each in links], int).reshape(-1, 2),
        two_way=np.array(["two-way" in each for each in marks], bool),
        existing=np.array(["existing" in each for each in marks], bool),
        capacity=np.array([each[3] for each in links], float),
        opening_cost=np.array([each[4] for each in links], float).reshape(-1, demand.shape[1]),
        unit_cost=np.array([each[2] for each in links], float),
        commodity_ids=tuple(each[0] + each[1] for each in demands),
        trips=np.array([[*map(nodes.index, each[:2])] for each in demands]),
        demand=demand,
        weight=np.ones(demand.shape[1]) if weight is None else np.array(weight, float),
    )


def random_transport(seed, *, nodes=4, links=6, commodities=3, periods=3):
    """With parallel, two-way and existing links, loops, zeros, and costs that rise or fall."""
    random = np.random.default_rng(seed)
    ring = np.column_stack([np.arange(nodes), np.roll(np.arange(nodes), 1)])
    opening = random.integers(0, 40, (links, periods))
    if seed % 3:
        opening = opening[:, ::-1].cumsum(axis=1)[:, ::-1]
    own_costs = (commodities, links) if seed % 4 == 0 else links
    demand = random.integers(0, 7, (commodities, periods)) * random.choice([1, 0.7])
    return FlowInstance(
        node_ids=tuple(f"N{each}" for each in range(nodes)),
        link_ids=tuple(f"L{each}" for each in range(links)),
        ends=np.concatenate([ring, random.integers(0, nodes, (links - nodes, 2))]),
        two_way=random.random(links) < 0.4,
        existing=random.random(links) < 0.1,
        capacity=random.choice([0, 1, 1.5, 2, 3, np.inf], links, p=[0.04, *[0.21] * 4, 0.12]) * 4,
        opening_cost=opening.astype(float),
        unit_cost=random.integers(0, 6, own_costs) * float(seed % 7 > 0),
        commodity_ids=tuple(f"K{each}" for each in range(commodities)),
        trips=random.integers(0, nodes, (commodities, 2)),
        demand=demand.astype(float),
        weight=random.choice([1, 0.9]) ** np.arange(periods, dtype=float),
    )


def least_cost(instance):
    """Try every growing sequence of sets of links. It is infinite if none carries the demand."""
    candidates = np.flatnonzero(~instance.existing).tolist()
    sets = [
        frozenset(chosen)
        for size in reversed(range(len(candidates) + 1))
        for chosen in itertools.combinations(candidates, size)
    ]
    best = {frozenset(): 0.0}
    for period in range(instance.periods):
        now, too_few = {}, []
        for opened in sets:
            routing = math.inf
            if not any(opened <= each for each in too_few):
                routing = routing_cost(instance, period, opened)
            if routing == math.inf:
                too_few.append(opened)
                continue
            ways = [
                cost + instance.opening_cost[list(opened - before), period].sum()
                for before, cost in best.items()
                if before <= opened
            ]
            now[opened] = routing + min(ways, default=math.inf)
        best = now
    return min(best.values(), default=math.inf)


def routing_cost(instance, period, opened):
    """Solve the arc form of one period's flows over the existing links and some more."""
    nodes, count = len(instance.node_ids), len(instance.commodity_ids)
    links = [*opened, *np.flatnonzero(instance.existing)]
    arcs = [(link, 1) for link in links] + [(link, -1) for link in links if instance.two_way[link]]
    at = np.eye(nodes)
    supply = (at[instance.trips[:, 0]] - at[instance.trips[:, 1]]) * instance.demand[:, [period]]
    if not arcs:
        return math.inf if supply.any() else 0.0
    link, sense = np.array(arcs).T
    outflow = (at[instance.ends[link, 0]] - at[instance.ends[link, 1]]).T * sense
    costs = np.broadcast_to(instance.unit_cost, (count, len(instance.link_ids)))[:, link]
    answer = linprog(
        costs.ravel(),
        A_ub=np.tile(np.eye(len(arcs)), count),
        b_ub=np.minimum(instance.capacity[link], instance.demand.sum()),
        A_eq=np.kron(np.eye(count), outflow),
        b_eq=supply.ravel(),
    )
    return instance.weight[period] * answer.fun if answer.success else math.inf
