"""Wong's dual ascent for all periods at once, on a graph with a layer for each period.

A node's copy in a layer stands for "connected by that period". It is reached from its copy in the
layer before, for free, or by an arc that is built in that period. So a set of copies is a *level*
for each node, its latest layer, and the arcs into it are those built after the level of their tail
and by that of their head. Each node spends its prizes in turn, the first period's first.

Waiting and pooling are as in `ascent`, among the copies whose turn it is.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import Records, inner, kernel, record
from pipeplan.solver.steiner.bound.purses import Ledger, note

NOBODY = OUTSIDE = -1
PATIENCE = 1.5  # a set grows on until its cut is this many times the next one

NODE = record(
    "stage",  # the period whose prize it is spending
    "leader",  # whom it waits for; the root, once it is reached
    *("follower", "next"),  # the first who waits for it, and the next who waits for its leader
    "level",  # its latest layer in the set
    "scanned",  # the level up to which its arcs are in the heap
)
TALLY = record("members", "pending", "heaped", "waiting", "width", real=("spent",))


class _Ascent(NamedTuple):
    tail: Ints
    head: Ints
    first_in: Ints
    slack: Floats
    prize: Floats
    own: Floats
    enclosed: Floats
    events: Ints
    nodes: Records
    joined: Floats  # [node, period]: what had been spent in this turn before that copy joined
    due: Floats  # [arc]: its key in the heap; other entries are out of date
    members: Ints
    pending: Ints  # the members whose level has risen since they were scanned
    cut: Records  # a heap of arcs, by the spending at which each is saturated
    queue: Records  # a heap of spenders, by the size of their cuts
    tally: Records  # a single record


@kernel
def ascend_layers(tail: Ints, head: Ints, first_in: Ints, ledger: Ledger, effort: int) -> float:
    """Spend prizes on the arcs' slack, in place, and return the total that was spent.

    It gives up, with NaN, once the sets of all its turns have held more than `effort` nodes.
    """
    slack, prize, own, enclosed, events = ledger
    root, periods = prize.shape
    nodes: Records = np.empty(root + 1, NODE)
    for node in nodes:
        node.leader = node.follower = node.next = NOBODY
        node.stage, node.level, node.scanned = 0, OUTSIDE, OUTSIDE
    state = _Ascent(
        *(tail, head, first_in, slack, prize, own, enclosed, events, nodes),
        np.empty((root + 1, periods)),
        np.full(len(tail), np.inf),
        np.empty(root + 1, np.int64),
        np.empty(root + 1, np.int64),
        np.empty(slack.size + 1, ENTRY),
        np.empty(root + 1, ENTRY),
        np.zeros(1, TALLY),
    )
    return _take_turns(state, effort)


@inner
def _take_turns(state: _Ascent, effort: int) -> float:
    tally, total = state.tally[0], 0.0
    for node in range(len(state.prize)):
        _enqueue(state, node, float(state.first_in[node + 1] - state.first_in[node]))
    while tally.waiting:
        spender = state.queue[0].value
        tally.waiting = pop(state.queue, tally.waiting)
        _grow(state, spender, state.queue[0].key * PATIENCE if tally.waiting else np.inf)
        total += tally.spent
        effort -= tally.members
        if effort < 0:
            return np.nan
        _settle(state)
        if state.nodes[spender].leader == NOBODY:
            _enqueue(state, spender, float(tally.width))
    return total


@inner
def _next_stage(state: _Ascent, index: int) -> bool:
    """Go on to a node's first prize that is left, and tell whether there is one."""
    node, periods = state.nodes[index], state.prize.shape[1]
    while node.stage < periods and state.prize[index, node.stage] == 0:
        node.stage += 1
    return bool(node.stage < periods)


@inner
def _enqueue(state: _Ascent, node: int, width: float) -> None:
    if _next_stage(state, node):
        state.tally[0].waiting = push(state.queue, state.tally[0].waiting, width, node)


@inner
def _grow(state: _Ascent, spender: int, rival: float) -> None:
    """Spend on one node's set, until it must wait or its cut is wider than a rival's."""
    tally, node, prize, cut = state.tally[0], state.nodes[spender], state.prize[spender], state.cut
    tally.spent, tally.members, tally.pending, tally.heaped, tally.width = 0.0, 0, 0, 0, 0
    _raise(state, spender, node.stage)
    while node.leader == NOBODY:
        if tally.pending:
            tally.pending -= 1
            _scan(state, state.pending[tally.pending], spender)
            continue
        if tally.heaped:
            arc, due = cut[0].value, cut[0].key
            if due != state.due[arc]:
                tally.heaped = pop(cut, tally.heaped)
                continue
            _follow(state, arc, spender)  # it may be saturated, or its tail may have joined since
            if due != state.due[arc]:
                continue
        step = cut[0].key - tally.spent if tally.heaped else np.inf
        if step > 0 and tally.spent > 0 and tally.width > rival:
            return
        if step > prize[node.stage]:
            tally.spent, prize[node.stage] = tally.spent + prize[node.stage], 0.0
            note(state.events, ~(spender * len(prize) + node.stage))
            _release(state, spender)
            if not _next_stage(state, spender):
                return
            _raise(state, spender, node.stage)
        elif not tally.heaped:  # it is required, and there is no way in
            node.stage = len(prize)
            _release(state, spender)
            return
        else:
            tally.spent, prize[node.stage] = cut[0].key, prize[node.stage] - step


@inner
def _scan(state: _Ascent, index: int, spender: int) -> None:
    state.nodes[index].scanned = state.nodes[index].level
    for arc in range(state.first_in[index], state.first_in[index + 1]):
        if state.nodes[spender].leader == NOBODY:
            _follow(state, arc, spender)


@inner
def _follow(state: _Ascent, arc: int, spender: int) -> None:
    """Follow an arc in the latest layer where it is saturated, and heap it for the later ones."""
    tally, tail, head, least = state.tally[0], state.tail[arc], state.head[arc], np.inf
    for period in range(state.nodes[head].level, state.nodes[tail].level, -1):
        due = state.slack[arc, period] + state.joined[head, period]
        if due <= tally.spent:
            if state.slack[arc, period] > 0:
                note(state.events, arc * state.slack.shape[1] + period)
            _admit(state, tail, period, spender)
            break
        least = min(least, due)
    if least != state.due[arc]:
        tally.width += (least < np.inf) - (state.due[arc] < np.inf)
        state.due[arc] = least
        if least < np.inf:
            tally.heaped = push(state.cut, tally.heaped, least, arc)


@inner
def _raise(state: _Ascent, index: int, level: int) -> None:
    tally, node = state.tally[0], state.nodes[index]
    if node.level == OUTSIDE:
        state.members[tally.members] = index
        tally.members += 1
    if node.level == node.scanned:
        state.pending[tally.pending] = index
        tally.pending += 1
    for period in range(node.level + 1, level + 1):
        state.joined[index, period] = tally.spent
    node.level = level


@inner
def _admit(state: _Ascent, index: int, level: int, spender: int) -> None:
    """Take a node's copies up to some layer into the spender's set."""
    nodes, root, leader = state.nodes, len(state.prize), index
    _raise(state, index, level)
    if level < nodes[index].stage:
        return
    while nodes[leader].leader != NOBODY:
        leader = nodes[leader].leader
    if leader == root:
        nodes[spender].leader = root
        if index != root:
            nodes[index].leader = root
    elif leader == spender:
        stage = nodes[spender].stage
        if state.prize[index, stage] == 0:
            return
        note(state.events, ~(index * state.prize.shape[1] + stage))
        state.own[spender, stage] = min(state.own[spender, stage], state.prize[spender, stage])
        state.prize[spender, stage] += state.prize[index, stage]
        state.prize[index, stage] = 0.0
    else:
        nodes[spender].leader, nodes[spender].next = leader, nodes[leader].follower
        nodes[leader].follower = spender


@inner
def _settle(state: _Ascent) -> None:
    """Charge each arc for the time that it led into the set. Then empty the set."""
    nodes, joined, spent = state.nodes, state.joined, state.tally[0].spent
    members = state.members[: state.tally[0].members]
    for node in members:
        if joined[node, 0] < spent:
            state.enclosed[node] += spent - joined[node, 0]
        for arc in range(state.first_in[node], state.first_in[node + 1]):
            tail = state.tail[arc]
            state.due[arc] = np.inf
            for period in range(nodes[node].level + 1 if joined[node, 0] < spent else 0):
                until = joined[tail, period] if period <= nodes[tail].level else spent
                if until > joined[node, period]:
                    # Summed as the heap's key was, so that a saturated arc is exactly zero.
                    left = state.slack[arc, period] + joined[node, period] - until
                    state.slack[arc, period] = max(left, 0.0)
    for node in members:
        nodes[node].level = nodes[node].scanned = OUTSIDE


@inner
def _release(state: _Ascent, spender: int) -> None:
    """Let those who waited for a prize that is spent go on by themselves."""
    nodes = state.nodes
    follower, nodes[spender].follower = nodes[spender].follower, NOBODY
    while follower != NOBODY:
        node, following = nodes[follower], nodes[follower].next
        if state.prize[follower, node.stage] == 0:  # it was pooled, so its own followers go too
            while node.follower != NOBODY:
                moved = node.follower
                node.follower, nodes[moved].next, following = nodes[moved].next, following, moved
        node.leader = NOBODY
        _enqueue(state, follower, 0.0)
        follower = following
