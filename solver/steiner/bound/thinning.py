"""Thin the arcs that an ascent has saturated down to a tree, by undoing its events from the last.

An arc goes unless some node needs it to be in time. A node must be in time for a prize that it has
left, and for one that ran out if the arcs that remain at that event still reach it. That is the
reverse deletion of primal-dual methods: the tree seldom enters a set twice.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.kernels import inner, kernel
from pipeplan.solver.steiner.model import Model

NONE = -1
LARGEST = 1000  # nodes behind an arc; one that feeds more stays without a test


class _Reach(NamedTuple):
    """How early the arcs that remain reach each node."""

    remains: Bools  # [arc, period]
    first: Ints  # [vertex]: its earliest period; the number of periods stands for never
    way: Ints  # [vertex]: the arc by which it is reached then
    due: Ints  # [vertex]
    behind: Ints  # [place, 3]: the nodes behind the arc under test, with their periods and ways
    queue: Ints  # a ring of the vertices whose arcs out are to be tried
    queued: Bools  # [vertex]


@kernel
def thinned(model: Model, slack: Floats, prize: Floats, events: Ints, start: int) -> Ints:
    """Return the arc into each node of the tree, or NONE. With no supply, it takes one `start`."""
    root, periods = prize.shape
    reach = _Reach(
        slack == 0,
        np.full(root + 1, periods),
        np.full(root + 1, NONE),
        np.full(root + 1, periods),
        np.empty((LARGEST, 3), np.int64),
        np.empty(root + 2, np.int64),
        np.zeros(root + 1, np.bool_),
    )
    if start != NONE:
        for at in range(model.first_out[root], model.first_out[root + 1]):
            reach.remains[model.exits[at], 0] = model.exits[at] == start
        reach.due[model.head[start]] = 0
    reach.first[root], reach.queue[0] = 0, root
    _spread(model, reach, 1)
    for node in range(root):
        for period in range(periods - 1, reach.first[node] - 1, -1):
            if prize[node, period] > 0:
                reach.due[node] = min(reach.due[node], period)
    for at in range(events[0], 0, -1):
        item, period = divmod(max(events[at], ~events[at]), periods)
        if events[at] >= 0:
            _drop(model, reach, item, period)
        elif reach.first[item] <= period:
            reach.due[item] = min(reach.due[item], period)
    return reach.way[:root]


@inner
def _drop(model: Model, reach: _Reach, arc: int, period: int) -> None:
    """Take an arc out of one period, unless a node would then be late."""
    node, behind, never = model.head[arc], reach.behind, reach.remains.shape[1]
    if reach.way[node] != arc or reach.first[node] != period:
        reach.remains[arc, period] = False
        return
    count = _list_behind(model, reach, node)
    reach.remains[arc, period] = count == 0
    for at in range(count):
        reach.first[behind[at, 0]], reach.way[behind[at, 0]] = never, NONE
    waiting = 0
    for at in range(count):
        node = behind[at, 0]
        for other in range(model.first_in[node], model.first_in[node + 1]):
            _try(model, reach, other)
        if reach.first[node] < never:
            reach.queue[waiting], reach.queued[node] = node, True
            waiting += 1
    _spread(model, reach, waiting)
    for at in range(count):
        if reach.first[behind[at, 0]] > reach.due[behind[at, 0]]:
            reach.remains[arc, period] = True
    for at in range(count if reach.remains[arc, period] else 0):
        reach.first[behind[at, 0]], reach.way[behind[at, 0]] = behind[at, 1], behind[at, 2]


@inner
def _list_behind(model: Model, reach: _Reach, top: int) -> int:
    """List a node and those that are reached through it. Return how many, or 0 if too many."""
    behind, count, done = reach.behind, 1, 0
    behind[0, 0] = top
    while done < count:
        node = behind[done, 0]
        behind[done, 1], behind[done, 2] = reach.first[node], reach.way[node]
        done += 1
        for at in range(model.first_out[node], model.first_out[node + 1]):
            if reach.way[model.head[model.exits[at]]] == model.exits[at]:
                if count == len(behind):
                    return 0
                behind[count, 0] = model.head[model.exits[at]]
                count += 1
    return count


@inner
def _spread(model: Model, reach: _Reach, end: int) -> None:
    """Reach all that can be reached earlier from the vertices at the start of the queue."""
    queue, start = reach.queue, 0
    while start != end:
        node, start = queue[start], (start + 1) % len(queue)
        reach.queued[node] = False
        for at in range(model.first_out[node], model.first_out[node + 1]):
            head = model.head[model.exits[at]]
            if _try(model, reach, model.exits[at]) and not reach.queued[head]:
                queue[end], reach.queued[head], end = head, True, (end + 1) % len(queue)


@inner
def _try(model: Model, reach: _Reach, arc: int) -> bool:
    """Reach an arc's head by it, if that is earlier than so far, and tell whether it is."""
    head = model.head[arc]
    for period in range(reach.first[model.tail[arc]], reach.first[head]):
        if reach.remains[arc, period]:
            reach.first[head], reach.way[head] = period, arc
            return True
    return False
