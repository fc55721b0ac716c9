"""A graph as flat arrays, with every rule as one kind of row, for the search and the bound."""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.result import Rule
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.limits import Limit


class Model(NamedTuple):
    """Maximise the value of a growing tree, with `signs @ amounts <= limits` in every row.

    An arc built in a period has an amount of each resource. Resource 0 is its value: the
    revenue of its head less its cost, or minus infinity where it is not allowed.
    """

    tail: Ints  # [arc]
    head: Ints  # [arc], ascending
    first_in: Ints  # [vertex + 1]: the arcs into v are first_in[v] to first_in[v + 1]
    first_out: Ints  # [vertex + 1]: likewise, as positions in `exits`
    exits: Ints  # [arc]: the arcs in order of tail
    amounts: Floats  # [arc, period, resource]
    resource: Ints  # [row]
    signs: Floats  # [row, period]: 1 under a maximum, -1 over a minimum, 0 in other periods
    limits: Floats  # [row]
    rooted: bool
    node_weights: Floats  # [node, resource]: the part of the amounts that is the head's, in a quota


def model_of(graph: Graph) -> Model:
    """Flatten a graph. Its rows are the ends of its limits in order, then the requirements."""
    instance = graph.instance
    columns = [np.where(graph.allowed, instance.revenue[graph.head] - graph.cost, -np.inf)]
    weights = [np.zeros(graph.root)]
    known: dict[int, int] = {}
    for limit in resources(graph):
        known[limit.resource] = len(columns)
        weights.append(limit.node_use)
        columns.append(graph.by_arc(limit.link_use) + limit.node_use[graph.head, None])
    rows: list[tuple[int, Floats, float]] = []
    for limit in graph.limits:
        rows += [
            (known[limit.resource], np.where(limit.periods, sign, 0.0), sign * end)
            for _, sign, end in limit.ends
        ]
    if required := requirements(graph):
        rows.append((len(columns), np.full(instance.periods, -1.0), 1e-6 - required))
        weights.append(weights[0])
        columns.append(_deadlines_met(graph))
    first_out, exits = graph.exits
    return Model(
        tail=graph.tail,
        head=graph.head,
        first_in=np.searchsorted(graph.head, np.arange(graph.root + 2)),
        first_out=first_out,
        exits=exits,
        amounts=np.ascontiguousarray(np.stack(columns, axis=2)),
        resource=np.array([row[0] for row in rows], dtype=np.int64),
        signs=np.array([row[1] for row in rows], dtype=float).reshape(-1, instance.periods),
        limits=np.array([row[2] for row in rows], dtype=float),
        rooted=bool(instance.existing.any()),
        node_weights=np.ascontiguousarray(np.column_stack(weights)),
    )


def resources(graph: Graph) -> list[Limit]:
    """Return a limit for each resource, from the second on, but that of the requirements."""
    return list({limit.resource: limit for limit in graph.limits}.values())


def row_rules(graph: Graph) -> list[Rule]:
    """Return the rule behind each row but that of the requirements."""
    return [rule for limit in graph.limits for rule, _, _ in limit.ends]


def requirements(graph: Graph) -> int:
    """Count the required nodes and links."""
    instance = graph.instance
    nodes = instance.node_required_by[~instance.existing]
    return int(np.count_nonzero(nodes) + np.count_nonzero(instance.link_required_by))


def unit_values(model: Model, prices: Floats) -> Floats:
    """Return [period, resource]: what one unit adds to the value, at some prices on the rows."""
    values = np.zeros(model.amounts.shape[1:])
    values[:, 0] = 1
    np.subtract.at(values.T, model.resource, prices[:, None] * model.signs)
    return values


def grains(model: Model) -> Floats:
    """Return for each row what a typical arc takes of it, of those that take any."""
    taken = np.abs(model.amounts[:, :, 1:]).max(axis=1).T
    typical = [np.median(each[each > 0]) if each.any() else 1.0 for each in taken]
    return np.array([np.nan, *typical])[model.resource]


def _deadlines_met(graph: Graph) -> Floats:
    instance = graph.instance
    period = np.arange(instance.periods)
    link_due = np.append(instance.link_required_by, 0)[graph.link]
    node_due = instance.node_required_by[graph.head]
    return np.add(period < link_due[:, None], period < node_due[:, None], dtype=np.float64)
