"""The tree that a bound points to, and its best timing when the limits are only priced."""

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import kernel
from pipeplan.solver.steiner.bound.dual import Dual, Relaxation
from pipeplan.solver.steiner.model import Model, unit_values

MOST_STAGES = 20  # of growing a tree, each of which times it over all the periods
KINDER = 0.7  # times the prices of the maximums


def dual_tree(relaxation: Relaxation, dual: Dual, windows: Ints) -> Ints:
    """Return a tree that spans all it can, and loses little against a bound."""
    model, values = relaxation.model, unit_values(relaxation.model, dual.prices)
    cost = 1e-6 * (relaxation.cost - model.amounts[:, -1, 1:] @ values[:, 1:].mean(axis=0))
    if dual.ways is None:
        return _grown(relaxation, dual, windows, cost)
    weight = _least(dual.slack) + cost
    weight[dual.ways[model.head] >= 0] = weight[relaxation.starts] = np.inf
    weight[dual.ways[dual.ways >= 0]] = -1e300
    return spanning_tree(model, weight)


def _grown(relaxation: Relaxation, dual: Dual, windows: Ints, cost: Floats) -> Ints:
    """Grow a tree period by period along that period's saturated arcs, the cheapest first.

    What is then best built by that period stays.
    """
    model, slack = relaxation.model, dual.slack.T.copy()
    values, usable = unit_values(model, dual.prices), np.isfinite(slack)
    total = slack.sum(axis=0, where=usable)
    last_resort = np.where(usable.any(axis=0), total + total.max(initial=0) + 1e-9, np.inf)
    if len(starts := relaxation.starts):
        last_resort[np.delete(starts, slack[0, starts].argmin())] = np.inf
    # Until the last period, the far more numerous arcs that no period saturates can wait.
    wanted = (slack == 0).any(axis=0)
    fixed, tree = np.zeros(len(model.first_in) - 1, bool), np.zeros(0, np.int64)
    for period in np.linspace(0, len(slack) - 1, min(len(slack), MOST_STAGES)).astype(int):
        if period < len(slack) - 1 and relaxation.must_stop():
            continue
        weight = (
            np.where(usable[period] & (last_resort < np.inf), slack[period], last_resort) + cost
        )
        weight[fixed[model.head] | ((period < len(slack) - 1) & ~wanted)] = np.inf
        weight[tree[fixed[model.head[tree]]]] = -1e300
        tree = spanning_tree(model, weight)
        fixed[:-1] = best_timing(model, tree, values, windows) <= period
    return tree


def trimmed(model: Model, tree: Ints, prices: Floats, windows: Ints) -> Ints:
    """Return the part of a tree that pays at some prices, or at kinder ones."""
    is_minimum = (model.signs < 0).any(axis=1)
    periods = np.minimum.reduce(
        [
            best_timing(model, tree, unit_values(model, each), windows)
            for each in (prices, prices * np.where(is_minimum, 1 / KINDER, KINDER))
        ]
    )
    return np.asarray(tree[periods[model.head[tree]] < model.signs.shape[1]])


@kernel
def _least(slack: Floats) -> Floats:
    least = np.full(len(slack), np.inf)
    for arc in range(len(slack)):
        for period in range(slack.shape[1]):
            least[arc] = min(least[arc], slack[arc, period])
    return least


@kernel
def spanning_tree(model: Model, weight: Floats) -> Ints:
    """Grow a tree from the root by the lightest arcs of finite weight, and list them in order."""
    root = len(model.first_in) - 2
    heap, size = np.empty(len(weight) + 1, ENTRY), 0
    lightest = np.full(root + 1, np.inf)
    tree, count, node = np.empty(root, np.int64), 0, root
    while True:
        lightest[node] = -np.inf
        for arc in model.exits[model.first_out[node] : model.first_out[node + 1]]:
            if weight[arc] < lightest[model.head[arc]]:
                lightest[model.head[arc]] = weight[arc]
                size = push(heap, size, weight[arc], arc)
        while size and lightest[model.head[heap[0].value]] == -np.inf:
            size = pop(heap, size)
        if not size:
            return tree[:count]
        tree[count], node = heap[0].value, model.head[heap[0].value]
        count += 1


@kernel
def best_timing(model: Model, tree: Ints, unit_values: Floats, windows: Ints) -> Ints:
    """Return the period of each node, such that a tree has its highest priced value.

    The tree lists parents first. A node that is best left out gets the number of periods.
    `windows[node]` is its earliest and latest period, which hold if the tree allows.
    """
    (periods, resources), root = unit_values.shape, len(windows)
    job_of = np.empty(root + 1, np.int64)
    job_of[root] = len(tree)
    for job in range(len(tree)):
        job_of[model.head[tree[job]]] = job
    # The best value of a job's children, if it is done in each period or never.
    below = np.zeros((len(tree) + 1, periods + 1))
    choice = np.empty((len(tree), periods), np.int16)
    for job in range(len(tree) - 1, -1, -1):
        arc, when, parent = tree[job], periods, job_of[model.tail[tree[job]]]
        earliest, latest = windows[model.head[arc], 0], windows[model.head[arc], 1]
        best = 0.0 if latest == periods and not below[job, periods] else -np.inf
        below[parent, periods] += best
        for period in range(periods - 1, -1, -1):
            value = below[job, period]
            for resource in range(resources):
                value += unit_values[period, resource] * model.amounts[arc, period, resource]
            if value > best and earliest <= period <= latest:
                best, when = value, period
            below[parent, period] += best
            choice[job, period] = when
    connected = np.full(root + 1, periods)
    connected[root] = 0
    for job in range(len(tree)):
        earliest = connected[model.tail[tree[job]]]
        if earliest < periods:
            connected[model.head[tree[job]]] = choice[job, earliest]
    return connected[:root]


@kernel
def totals(model: Model, tree: Ints, periods: Ints, windows: Ints) -> tuple[float, Floats]:
    """Return a timed tree's value, and by how much each row is over.

    The value is minus infinity if the periods, which are by node, break the windows.
    """
    amounts, over = np.zeros(model.amounts.shape[1:]), -model.limits
    for node in range(len(periods)):
        if not windows[node, 0] <= periods[node] <= windows[node, 1]:
            return -np.inf, over
    for arc in tree:
        period = periods[model.head[arc]]
        for resource in range(model.amounts.shape[2] if period < len(amounts) else 0):
            amounts[period, resource] += model.amounts[arc, period, resource]
    value = 0.0
    for period in range(len(amounts)):
        value += amounts[period, 0]
        for row in range(len(over)):
            over[row] += model.signs[row, period] * amounts[period, model.resource[row]]
    return value, over
