"""Wong's dual ascent for one prize-collecting Steiner arborescence problem.

A node with a prize spends it on the set of nodes that reach it by saturated arcs: every arc into
that set gets cheaper by what is spent. It stops when the root joins the set, or the prize is gone.
No tree earns more than the prizes that are left. The smallest cut always grows next (Leitner et
al. 2018).

A node whose set takes in another spender waits for it, since they will reach the root together.
Nodes that reach each other have the same set, and pool their prizes.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import Records, inner, kernel

NOBODY = -1
PATIENCE = 1.25  # a set grows on until its cut is this many times the next one

NODE = np.dtype(
    [
        ("leader", np.int64),  # whom it waits for; the root, once it is reached
        ("follower", np.int64),  # the first of those who wait for it
        ("next", np.int64),  # the next of those who wait for its leader; itself, once it gives up
        ("seen", np.int64),  # the last turn in which it was in the set
        ("joined", np.float64),  # what had been spent in that turn before it joined
    ],
    align=True,
)


class Purses(NamedTuple):
    """The money of each node, which an ascent changes in place."""

    prize: Floats  # left to spend, with all that it has pooled; infinite for a required node
    own: Floats  # the most of that which is its own
    enclosed: Floats  # spent on sets that hold it


class _Ascent(NamedTuple):
    tail: Ints
    first_in: Ints
    slack: Floats
    prize: Floats
    own: Floats
    enclosed: Floats
    nodes: Records
    members: Ints
    cut: Records  # a heap of arcs, by the spending at which each is saturated
    queue: Records  # a heap of spenders, by the size of their cuts


@kernel
def ascend(tail: Ints, first_in: Ints, slack: Floats, purses: Purses, widest: float) -> float:
    """Spend prizes on the arcs' slack, in place, and return the total that was spent.

    An infinite slack marks an arc that is not there. A set of several nodes grows only while at
    most `widest` arcs lead into it.
    """
    prize, own, enclosed = purses
    root = len(prize)
    nodes: Records = np.empty(root + 1, NODE)
    for node in nodes:
        node.leader = node.follower = node.next = node.seen = NOBODY
    members = np.empty(root + 1, np.int64)
    heaps = np.empty(len(tail) + 1, ENTRY), np.empty(root + 1, ENTRY)
    return _take_turns(
        _Ascent(tail, first_in, slack, prize, own, enclosed, nodes, members, *heaps), widest
    )


@inner
def _take_turns(state: _Ascent, widest: float) -> float:
    queue, waiting, total, turn = state.queue, 0, 0.0, 0
    for node in range(len(state.prize)):
        if state.prize[node] > 0:
            total += _hand_up(state, node)
    for node in range(len(state.prize)):
        if state.prize[node] > 0:
            waiting = push(queue, waiting, state.first_in[node + 1] - state.first_in[node], node)
    while waiting and queue[0].key <= widest:
        spender = queue[0].value
        waiting = pop(queue, waiting)
        turn += 1
        rival = queue[0].key * PATIENCE if waiting else np.inf
        spent, width = _grow(state, spender, turn, rival, widest)
        total += spent
        if state.nodes[spender].leader != NOBODY:
            continue
        if width and state.prize[spender] > 0:
            waiting = push(queue, waiting, width, spender)
        else:
            waiting = _release(state, spender, waiting)
    return total


@inner
def _hand_up(state: _Ascent, node: int) -> float:
    """Take a node's first step, and pass on what is left for as long as there is one way in."""
    spent, root = _spend_alone(state, node), len(state.prize)
    for _ in range(root):
        arc = state.first_in[node]
        if state.first_in[node + 1] != arc + 1 or state.slack[arc] or state.tail[arc] == root:
            break
        parent = state.tail[arc]
        state.own[parent] = min(state.own[parent], state.prize[parent])
        state.prize[parent] += state.prize[node]
        state.prize[node], node = 0.0, parent
        spent += _spend_alone(state, node)
    return spent


@inner
def _spend_alone(state: _Ascent, node: int) -> float:
    """Take the first step, which for most nodes is the only one, without a queue."""
    spent = state.prize[node]
    for arc in range(state.first_in[node], state.first_in[node + 1]):
        spent = min(spent, state.slack[arc])
    if spent == np.inf:
        return 0.0
    for arc in range(state.first_in[node], state.first_in[node + 1]):
        state.slack[arc] -= spent
    state.prize[node] -= spent
    state.enclosed[node] += spent
    return float(spent)


@inner
def _grow(
    state: _Ascent, spender: int, turn: int, rival: float, widest: float
) -> tuple[float, int]:
    """Spend on one node's set, and return how much, and how many arcs lead into it by then."""
    nodes, cut, members = state.nodes, state.cut, state.members
    spent, size, scanned, heaped = 0.0, 1, 0, 0
    members[0], nodes[spender].seen, nodes[spender].joined = spender, turn, 0.0
    while nodes[spender].leader == NOBODY:
        if scanned < size:
            size, heaped = _scan(state, members[scanned], spender, size, heaped, spent)
            scanned += 1
            continue
        while heaped and nodes[state.tail[cut[0].value]].seen == turn:
            heaped = pop(cut, heaped)
        if not heaped:
            if state.prize[spender] < np.inf:
                spent, state.prize[spender] = spent + state.prize[spender], 0.0
            break
        step = cut[0].key - spent
        if step > 0 and heaped > widest:
            return spent, max(_settle(state, size, turn, spent), heaped)
        if step > 0 and heaped > rival and spent > 0:
            break
        if step > state.prize[spender]:
            spent, state.prize[spender] = spent + state.prize[spender], 0.0
            break
        spent, state.prize[spender] = cut[0].key, state.prize[spender] - step
        size = _admit(state, state.tail[cut[0].value], spender, size, spent)
    return spent, _settle(state, size, turn, spent)


@inner
def _scan(
    state: _Ascent, node: int, spender: int, size: int, heaped: int, spent: float
) -> tuple[int, int]:
    """Follow the saturated arcs into a new member and heap the rest. Return both new sizes."""
    nodes = state.nodes
    for arc in range(state.first_in[node], state.first_in[node + 1]):
        if nodes[state.tail[arc]].seen != nodes[spender].seen and state.slack[arc] < np.inf:
            if state.slack[arc] > 0:
                heaped = push(state.cut, heaped, state.slack[arc] + spent, arc)
            elif nodes[spender].leader == NOBODY:
                size = _admit(state, state.tail[arc], spender, size, spent)
    return size, heaped


@inner
def _admit(state: _Ascent, node: int, spender: int, size: int, spent: float) -> int:
    """Take a node into the spender's set, and return the set's size."""
    nodes, root = state.nodes, len(state.prize)
    state.members[size], nodes[node].seen, nodes[node].joined = node, nodes[spender].seen, spent
    leader = node
    while nodes[leader].leader != NOBODY:
        leader = nodes[leader].leader
    if leader == root:
        nodes[spender].leader = root
        if node != root:
            nodes[node].leader = root
    elif leader == spender:
        state.own[spender] = min(state.own[spender], state.prize[spender])
        state.prize[spender] += state.prize[node]
        state.prize[node] = 0.0
    elif state.prize[leader] > 0 and nodes[leader].next != leader:
        nodes[spender].leader, nodes[spender].next = leader, nodes[leader].follower
        nodes[leader].follower = spender
    return size + 1


@inner
def _settle(state: _Ascent, size: int, turn: int, spent: float) -> int:
    """Charge each arc for the time that it led into the set, and count those that still do."""
    width = 0
    for node in state.members[:size]:
        joined = state.nodes[node].joined
        if joined < spent:
            state.enclosed[node] += spent - joined
        for arc in range(state.first_in[node], state.first_in[node + 1]):
            other = state.nodes[state.tail[arc]]
            until = other.joined if other.seen == turn else spent
            width += other.seen != turn and state.slack[arc] < np.inf
            if until > joined:
                # Summed as the heap's key was, so that a saturated arc is exactly zero.
                state.slack[arc] = max(state.slack[arc] + joined - until, 0.0)
    return width


@inner
def _release(state: _Ascent, spender: int, waiting: int) -> int:
    """Let those who waited for a node that can spend no more go on by themselves."""
    nodes, stack, depth = state.nodes, state.members, 1
    stack[0], nodes[spender].next = spender, spender
    while depth:
        depth -= 1
        leader = nodes[stack[depth]]
        follower, leader.follower = leader.follower, NOBODY
        while follower != NOBODY:
            nodes[follower].leader = NOBODY
            if state.prize[follower] > 0:
                waiting = push(state.queue, waiting, 0.0, follower)
            else:
                stack[depth] = follower
                depth += 1
            follower = nodes[follower].next
    return waiting
