"""The tree that a search works on, with running totals, and changes that can be undone.

Every node in the tree has an arc in and a period, which is no earlier than its parent's. A node
outside has the number of periods as its period, so "later" and "never" compare alike.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.heap import ENTRY
from pipeplan.solver.kernels import Records, inner, record
from pipeplan.solver.steiner.model import Model

NONE = -1
MOST_CHANGES = 2048  # in one step of the search
MOST_LABELS = 1024  # in one search for a path

NODE = record(
    *("period", "arc", "parent", "child", "next", "previous"),
    *("size", "wish"),  # of its arc, and the one with which that is to begin
    "slot",  # its position among the members
    "unsaved",  # whether it has changed since the best tree was saved
    *("seen", "onward"),  # the last search for a path that reached it, and by which arc
    real=("distance",),
)
CHANGE = record("node", "arc", "period")
ROW = record(
    "firm",  # whether its price never falls
    real=(
        *("over", "kept"),  # by how much the tree exceeds it, now and before this step
        *("price", "below", "above"),  # per unit: the estimate, and what is charged on each side
        "grain",  # what a typical arc takes of it
    ),
)
TERM = record("row", "resource", real=("sign",))
TALLY = record(
    *("members", "changes", "unsaved", "searches"),
    "faults",  # pipes for which no size will do
    real=("value", "kept", "best"),
)


class State(NamedTuple):
    """One search's tree. The root is the last node, and the first member."""

    tail: Ints
    head: Ints
    first_in: Ints
    first_out: Ints
    exits: Ints
    amounts: Floats
    values: Floats  # [period, resource]: what a unit is worth at today's prices
    terms: Records  # [period, term]: the rows that count that period, ended by row NONE
    rows: Records
    nodes: Records
    members: Ints
    changes: Records  # what this step has overwritten
    tally: Records  # a single record
    random: Ints  # a single word
    heap: Records
    work: Ints
    best: Ints  # [node, 3]: the arc, period and size in the best tree that kept every limit
    unsaved: Ints  # the nodes that have changed since then
    targets: Ints  # the nodes that are worth reaching


def empty_state(model: Model, targets: Ints, seed: int) -> State:
    """Return a tree with nothing but the root."""
    vertices, (_, periods, resources) = len(model.first_in) - 1, model.amounts.shape
    nodes = np.zeros(vertices, NODE)
    nodes["period"] = periods
    nodes["period"][-1] = 0 if model.rooted else periods  # so no path leads to a second start
    nodes["arc"] = nodes["parent"] = nodes["child"] = nodes["size"] = nodes["wish"] = NONE
    rows = np.zeros(len(model.limits), ROW)
    # A hair inside the limits, since running totals drift.
    rows["over"] = rows["kept"] = 1e-10 * np.abs(model.limits) - model.limits
    terms = np.zeros((periods, len(rows) + 1), TERM)
    terms["row"] = NONE
    for period, signs in enumerate(model.signs.T):
        for at, row in enumerate(np.flatnonzero(signs)):
            terms[period, at] = signs[row], row, model.resource[row]
    tally = np.zeros(1, TALLY)
    tally["members"], tally["best"] = 1, -np.inf
    return State(
        *model[:6],
        values=np.zeros((periods, resources)),
        terms=terms,
        rows=rows,
        nodes=nodes,
        members=np.full(vertices, vertices - 1),
        changes=np.zeros(vertices + MOST_CHANGES, CHANGE),
        tally=tally,
        random=np.array([seed], dtype=np.int64),
        heap=np.zeros(MOST_LABELS, ENTRY),
        work=np.zeros(MOST_CHANGES, np.int64),
        best=np.full((vertices, 3), NONE),
        unsaved=np.zeros(vertices, np.int64),
        targets=targets,
    )


@inner
def chance(state: State) -> float:
    """Draw a number from 0 up to 1, by Knuth's 64-bit linear congruential generator."""
    word = np.uint64(state.random[0]) * np.uint64(6364136223846793005) + np.uint64(1)
    state.random[0] = np.int64(word)
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inner
def pick(state: State, low: int, high: int) -> int:
    """Draw a whole number from `low` up to, but not including, `high`."""
    return low + int(chance(state) * (high - low))


@inner
def never(state: State) -> int:
    """Return the period of a node that is not in the tree."""
    return len(state.values)


@inner
def rooted(state: State) -> bool:
    """Tell whether the root is a real one, from which any number of arcs may leave."""
    return bool(state.nodes[len(state.nodes) - 1].period == 0)


@inner
def worth(state: State, arc: int, period: int) -> float:
    """Return the value of building an arc, less the price of what it takes from the limits."""
    total = 0.0
    if period < never(state):
        for resource in range(state.values.shape[1]):
            total += state.values[period, resource] * state.amounts[arc, period, resource]
    return total


@inner
def descends(state: State, node: int, ancestor: int) -> bool:
    """Tell whether a node of the tree is another, or lies below it."""
    nodes = state.nodes
    if nodes[ancestor].child == NONE:
        return node == ancestor
    while node not in (ancestor, NONE) and nodes[node].period >= nodes[ancestor].period:
        node = nodes[node].parent
    return node == ancestor


@inner
def put(state: State, node: int, arc: int, period: int) -> None:
    """Connect a node by an arc in a period, which may be never."""
    tally, old = state.tally[0], state.nodes[node]
    if tally.changes == len(state.changes):
        tally.value = -np.inf  # so the step is undone
        return
    change = state.changes[tally.changes]
    change.node, change.arc, change.period = node, old.arc, old.period
    tally.changes += 1
    if old.arc != NONE:
        count_in(state, old.arc, old.period, -1.0)
    if period < never(state):
        count_in(state, arc, period, 1.0)
    _link(state, node, arc if period < never(state) else NONE, period)


@inner
def keep(state: State) -> None:
    """Make the changes so far final, and save the tree if it is the best to keep every limit."""
    tally, nodes = state.tally[0], state.nodes
    valid = not tally.faults
    for at in range(tally.changes):
        mark_unsaved(state, state.changes[at].node)
    tally.changes, tally.kept = 0, tally.value
    for row in range(len(state.rows)):
        state.rows[row].kept = state.rows[row].over
        valid &= state.rows[row].over <= 0
    if valid and tally.value > tally.best:
        for at in range(tally.unsaved):
            node = state.unsaved[at]
            state.best[node, 0], state.best[node, 1] = nodes[node].arc, nodes[node].period
            state.best[node, 2], nodes[node].unsaved = nodes[node].size, 0
        tally.best, tally.unsaved = tally.value, 0


@inner
def undo(state: State) -> None:
    """Go back to the tree that was last kept."""
    tally = state.tally[0]
    for at in range(tally.changes - 1, -1, -1):
        change = state.changes[at]
        _link(state, change.node, change.arc, change.period)
    tally.changes, tally.value = 0, tally.kept
    for row in range(len(state.rows)):
        state.rows[row].over = state.rows[row].kept


@inner
def mark_unsaved(state: State, node: int) -> None:
    """Take note that a node may differ from the best tree."""
    if not state.nodes[node].unsaved:
        state.nodes[node].unsaved, state.unsaved[state.tally[0].unsaved] = 1, node
        state.tally[0].unsaved += 1


@inner
def count_in(state: State, arc: int, period: int, times: float) -> None:
    """Add an arc's amounts to the totals, or take them off."""
    state.tally[0].value += times * state.amounts[arc, period, 0]
    at = 0
    while state.terms[period, at].row != NONE:
        term = state.terms[period, at]
        state.rows[term.row].over += times * term.sign * state.amounts[arc, period, term.resource]
        at += 1


@inner
def _link(state: State, index: int, arc: int, period: int) -> None:
    nodes, tally = state.nodes, state.tally[0]
    node = nodes[index]
    node.period = period
    if node.arc == arc:
        return
    if node.arc == NONE:
        node.slot, state.members[tally.members] = tally.members, index
        tally.members += 1
    else:
        if node.previous == NONE:
            nodes[node.parent].child = node.next
        else:
            nodes[node.previous].next = node.next
        if node.next != NONE:
            nodes[node.next].previous = node.previous
    node.arc = arc
    if arc == NONE:
        tally.members -= 1
        last = state.members[tally.members]
        state.members[node.slot], nodes[last].slot, node.parent = last, node.slot, NONE
    else:
        node.parent = state.tail[arc]
        node.previous, node.next = NONE, nodes[node.parent].child
        nodes[node.parent].child = index
        if node.next != NONE:
            nodes[node.next].previous = index
