"""The moves of the search. Each leaves a growing tree, which may be over its limits."""

import numpy as np

from pipeplan.solver.heap import pop, push
from pipeplan.solver.kernels import inner
from pipeplan.solver.steiner.search.state import (
    NONE,
    State,
    chance,
    descends,
    never,
    pick,
    put,
    worth,
)


@inner
def connect(state: State, node: int, period: int, reach: int) -> int:
    """Connect a node by a period no later than its own, along a new or earlier path.

    The path may bring later nodes forward, and turn the node's own subtree round. It is sought
    among at most `reach` nodes. Return its number of arcs, which `state.work` then lists.
    """
    arc, count = _cheap_path(state, node, period, min(reach, len(state.work) // 2)), 0
    while arc != NONE:
        head = state.head[arc]
        state.work[2 * count], state.work[2 * count + 1] = head, state.nodes[head].parent
        count += 1
        put(state, head, arc, period)
        arc = state.nodes[head].onward
    for at in range(count):
        tidy(state, state.work[2 * at + 1])
    return count


@inner
def _cheap_path(state: State, goal: int, period: int, reach: int) -> int:
    """Search back from a node under noisy weights, and return the first arc of a path, or NONE."""
    nodes, heap, tally = state.nodes, state.heap, state.tally[0]
    tally.searches += 1
    stamp, noise = tally.searches, chance(state) ** 2 * 2
    barred = nodes[goal].arc if nodes[goal].period == period else NONE
    nodes[goal].seen, nodes[goal].distance, nodes[goal].onward = -stamp, 0.0, NONE
    first, least, size, node = NONE, np.inf, 0, goal
    for _ in range(reach):
        now = worth(state, nodes[node].arc, nodes[node].period)
        if node == goal:  # its own revenue must not hide the differences between its arcs
            now = _best_worth(state, node, period)
        low, high = state.first_in[node], state.first_in[node + 1]
        arc = pick(state, low, high)
        for _ in range(high - low):
            arc = arc + 1 if arc + 1 < high else low
            tail = nodes[state.tail[arc]]
            if tail.seen == -stamp or arc == barred:
                continue
            loss = max(now - worth(state, arc, period), 0.0)
            distance = nodes[node].distance + loss * (1 + noise * chance(state))
            if not distance < least or (tail.seen == stamp and distance >= tail.distance):
                continue
            if tail.period <= period and not descends(state, state.tail[arc], goal):
                first, least = arc, distance
            elif size < len(heap):
                tail.seen, tail.distance, tail.onward = stamp, distance, arc
                size = push(heap, size, distance, state.tail[arc])
        while size and nodes[heap[0].value].seen == -stamp:
            size = pop(heap, size)
        if not size or heap[0].key >= least or (first != NONE and chance(state) < 0.5):
            break
        node = heap[0].value
        nodes[node].seen = -stamp
    return first


@inner
def _best_worth(state: State, node: int, period: int) -> float:
    best = -np.inf
    for arc in range(state.first_in[node], state.first_in[node + 1]):
        best = max(best, worth(state, arc, period))
    return best


@inner
def attract(state: State, index: int, greed: float) -> int:
    """Hang on a node each neighbour that gains by it, with some chance. Return the last one."""
    nodes, last = state.nodes, NONE
    for at in range(state.first_out[index], state.first_out[index + 1]):
        arc = state.exits[at]
        head = state.head[arc]
        other, period = nodes[head], nodes[index].period
        if other.period < period or head == nodes[index].parent:
            continue
        now, when = worth(state, other.arc, other.period), other.period
        if when > period and worth(state, arc, period) > worth(state, arc, when):
            when = period
        gains = when < never(state) and worth(state, arc, when) >= now
        if gains and chance(state) < greed and not descends(state, index, head):
            parent, last = other.parent, head
            put(state, head, arc, when)
            if parent != index:
                tidy(state, parent)
    return last


@inner
def postpone(state: State, top: int, period: int, most: int) -> None:
    """Move a node to a later period, or never. Its children find other parents, or go along."""
    nodes, going, count, done = state.nodes, state.work, 1, 0
    going[0], parent = top, nodes[top].parent
    loyal = chance(state) < 0.15
    while done < count:
        child = nodes[going[done]].child
        done += 1
        while child != NONE:
            node, following = nodes[child], nodes[child].next
            if node.period < period:
                arc = NONE if loyal else _way_in(state, child, node.period, top)
                if arc != NONE and (
                    node.child != NONE
                    or worth(state, arc, node.period) > worth(state, node.arc, period)
                ):
                    put(state, child, arc, node.period)
                elif count == most:
                    state.tally[0].value = -np.inf
                    return
                else:
                    going[count] = child
                    count += 1
            child = following
    for at in range(count - 1, 0, -1):
        put(state, going[at], nodes[going[at]].arc, period)
    arc = NONE if loyal or period == never(state) else _way_in(state, top, period, top)
    put(state, top, nodes[top].arc if arc == NONE else arc, period)
    tidy(state, parent)


@inner
def _way_in(state: State, node: int, period: int, avoided: int) -> int:
    """Return the best arc into a node, in some period, from outside a subtree."""
    best, most = NONE, -np.inf
    low, high = state.first_in[node], state.first_in[node + 1]
    arc = pick(state, low, high)
    for _ in range(high - low):
        arc = arc + 1 if arc + 1 < high else low
        tail = state.tail[arc]
        if state.nodes[tail].period <= period:
            value = worth(state, arc, period)
            if value > most and not descends(state, tail, avoided):
                best, most = arc, value
    return best


@inner
def tidy(state: State, index: int) -> None:
    """Put off a node that was built for a child that has gone, and then its parents."""
    nodes = state.nodes
    while index != NONE and nodes[index].arc != NONE:
        node, needed = nodes[index], never(state)
        child = node.child
        while child != NONE and needed > node.period:
            needed, child = min(needed, nodes[child].period), nodes[child].next
        if needed <= node.period:
            return
        if worth(state, node.arc, needed) < worth(state, node.arc, node.period):
            return
        later = state.amounts[node.arc, needed, 0] if needed < never(state) else 0.0
        if later < state.amounts[node.arc, node.period, 0] and chance(state) < 0.3:
            return  # the prices are only a guess, and it does earn
        parent = node.parent
        put(state, index, node.arc, needed)
        index = parent


@inner
def restart_at(state: State, start: int) -> None:
    """Turn an unrooted tree round, so that it starts at another node of the first period."""
    nodes, root = state.nodes, len(state.nodes) - 1
    node, parent, count = start, root, 0
    while node != root and count < len(state.work):
        state.work[count] = NONE
        for arc in range(state.first_in[node], state.first_in[node + 1]):
            if state.tail[arc] == parent and (
                state.work[count] == NONE
                or worth(state, arc, 0) > worth(state, state.work[count], 0)
            ):
                state.work[count] = arc
        if state.work[count] == NONE:
            return
        node, parent, count = nodes[node].parent, node, count + 1
    if node == root:
        for at in range(count):
            put(state, state.head[state.work[at]], state.work[at], 0)
        tidy(state, parent)
