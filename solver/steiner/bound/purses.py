"""What an ascent over all periods starts from: prizes, slack, and each node's steps on its own."""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.kernels import inner, kernel
from pipeplan.solver.steiner.model import Model


class Ledger(NamedTuple):
    """The money of an ascent, which changes it in place."""

    slack: Floats  # [arc, period], infinite where it cannot be built
    prize: Floats  # [node, period]: left to spend, with all that it has pooled; infinite if due
    own: Floats  # [node, period]: the most of that which is its own
    enclosed: Floats  # [node]: spent on sets that hold it, less its own prizes
    # Their number, and then in order: the place in `slack` of each arc that was saturated, and the
    # complement of the place in `prize` of each prize that ran out.
    events: Ints


def empty_ledger(arcs: int, nodes: int, periods: int) -> Ledger:
    """Make room for an ascent."""
    slack, (prize, own) = np.empty((arcs, periods)), np.empty((2, nodes, periods))
    events = np.empty(1 + slack.size + prize.size, np.int64)
    events[0] = 0
    return Ledger(slack, prize, own, np.empty(nodes), events)


@inner
def note(events: Ints, event: int) -> None:
    """Add an event to a ledger's."""
    events[0] += 1
    events[events[0]] = event


@kernel
def grant(model: Model, revenue: Floats, values: Floats, windows: Ints, ledger: Ledger) -> float:
    """Fill a ledger at some `values` of the resources, and return the sum of all prizes."""
    total = 0.0
    for node in range(len(windows)):
        total += _grant(model, revenue, values, windows, ledger, node)
    return total


@kernel
def first_steps(model: Model, ledger: Ledger) -> float:
    """Take the steps that need no set of several nodes, and return what they spend."""
    total, paid = 0.0, np.empty(ledger.slack.shape[1])
    for node in range(len(ledger.prize)):
        total += _hand_up(model, ledger, node, paid)
    for node in range(len(ledger.prize)):
        total += _spend_alone(model, ledger, node, paid)
    return total


@inner
def _grant(
    model: Model, revenue: Floats, values: Floats, windows: Ints, ledger: Ledger, node: int
) -> float:
    """Turn a node's revenues into a prize for each period, and its arcs' losses into slack.

    Its prizes from some period on may sum to any amount, since every arc in is charged the same.
    Its revenue suits the ascent best, but it takes more where a prize or a slack would be negative.
    """
    slack, (periods, resources), later = ledger.slack, values.shape, 0.0
    low, high, root = model.first_in[node], model.first_in[node + 1], len(windows)
    for period in range(periods - 1, -1, -1):
        worth, is_open = later, windows[node, 0] <= period <= windows[node, 1]
        if is_open:
            earned = revenue[node, period]
            for resource in range(1, resources):
                earned += values[period, resource] * model.node_weights[node, resource]
            worth = max(worth, earned)
        for arc in range(low, high):
            value = -np.inf
            if is_open and (model.rooted or model.tail[arc] != root):
                value = model.amounts[arc, period, 0]
                for resource in range(1, resources):
                    value += values[period, resource] * model.amounts[arc, period, resource]
            slack[arc, period], worth = -value, max(worth, value)
        for arc in range(low, high):
            slack[arc, period] += worth
        ledger.own[node, period], later = worth - later, worth
        ledger.prize[node, period] = (
            np.inf if period >= windows[node, 1] else ledger.own[node, period]
        )
    ledger.enclosed[node] = -later
    return later


@inner
def _hand_up(model: Model, ledger: Ledger, node: int, room: Floats) -> float:
    """For as long as there is one way in, pay for it and pass on the rest. Return what was paid."""
    prize, root, total = ledger.prize, len(ledger.prize), 0.0
    for _ in range(root):
        arc = model.first_in[node]
        if model.first_in[node + 1] != arc + 1 or model.tail[arc] == root:
            break
        parent, least, spent, handed = model.tail[arc], np.inf, 0.0, False
        for period in range(len(room)):
            room[period] = least = min(least, ledger.slack[arc, period])
        for period in range(len(room) - 1, -1, -1):
            paid = min(prize[node, period], max(room[period] - spent, 0.0))
            if paid < np.inf:
                spent, left, prize[node, period] = spent + paid, prize[node, period] - paid, 0.0
                ledger.own[parent, period] = min(ledger.own[parent, period], prize[parent, period])
                prize[parent, period] += left
                handed |= left > 0
            ledger.slack[arc, period] = _less(ledger.slack[arc, period], spent)
        ledger.enclosed[node] += spent
        total, node = total + spent, parent
        if not handed:
            break
    return total


@inner
def _spend_alone(model: Model, ledger: Ledger, node: int, paid: Floats) -> float:
    """Spend on the arcs into a node until one is saturated, which most prizes never get past."""
    slack, prize, periods, room, total = ledger.slack, ledger.prize[node], len(paid), np.inf, 0.0
    low, high = model.first_in[node], model.first_in[node + 1]
    for period in range(periods):
        for arc in range(low, high):
            room = min(room, slack[arc, period])
        paid[period] = min(room, prize[period])
        if paid[period] == np.inf:
            paid[period] = 0.0
        if 0 < paid[period] == prize[period]:
            note(ledger.events, ~(node * periods + period))
        prize[period], room = prize[period] - paid[period], room - paid[period]
    for period in range(periods - 1, -1, -1):
        total += paid[period]
        for arc in range(low, high):
            slack[arc, period] = _less(slack[arc, period], total)
            if slack[arc, period] == 0:
                note(ledger.events, arc * periods + period)
    ledger.enclosed[node] += total
    return total


@inner
def _less(slack: float, charge: float) -> float:
    """Subtract, and take a rest that is only rounding as nothing."""
    return slack - charge if slack - charge > 1e-13 * charge else 0.0
