"""Charge each town for the pipes near it that must be wide, at one scale of load.

Suppose that an arc costs its length times its load, up to some most load. Neighbours form a group,
whose *moat* takes in the nodes round it until they hold twice that load. Each unit of the group's
load offers an arc for how much nearer the arc brings it. Where that comes to more than the arc
costs, all offers are cut in proportion. A town is charged its cheapest way across the moat.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import Records, inner, kernel, record
from pipeplan.solver.steiner.model import Model

BREADTH = 2.2  # an arc leads towards half of the load round it
NODE = record("seen", "inside", real=("away", "paid"))  # the first two name a group


class Groups(NamedTuple):
    """Neighbouring nodes that share a moat."""

    of: Ints  # [vertex], negative for none
    members: Ints  # by group
    first: Ints  # [group + 1], in `members`
    load: Floats  # [group]


class _Ground(NamedTuple):
    model: Model
    groups: Groups
    length: Floats  # [arc]
    mass: Floats  # [vertex]: the load that a moat takes in with it
    nodes: Records
    moat: Ints
    heap: Records


@kernel
def moat_charges(
    model: Model, groups: Groups, length: Floats, mass: Floats, most: float
) -> tuple[Floats, Floats, Floats]:
    """Return each node's charge for a unit of load, and each arc's offers: by a unit, by all."""
    nodes: Records = np.empty(len(mass), NODE)
    heap = np.empty(2 * len(length) + len(mass), ENTRY)
    ground = _Ground(model, groups, length, mass, nodes, np.empty(len(mass), np.int64), heap)
    wanted, charge = np.zeros(len(length)), np.zeros(len(mass))
    _forget(nodes)
    for group in range(len(groups.load)):
        size, radius = _dig(ground, group, BREADTH * most)
        for node in ground.moat[:size]:
            for arc in range(model.first_in[node], model.first_in[node + 1]):
                wanted[arc] += groups.load[group] * _offer(ground, group, radius, arc)
    share = np.ones(len(length))
    for arc in range(len(length)):
        if wanted[arc] > most * length[arc]:
            share[arc] = most * length[arc] / wanted[arc]
    _forget(nodes)
    for group in range(len(groups.load)):
        size, radius = _dig(ground, group, BREADTH * most)
        _cross(ground, group, size, radius, share)
        for node in groups.members[groups.first[group] : groups.first[group + 1]]:
            charge[node] = nodes[node].paid if nodes[node].paid < np.inf else 0.0
    return charge, share * length, share * wanted


@inner
def _forget(nodes: Records) -> None:
    for node in nodes:
        node.seen = node.inside = -1


@inner
def _dig(ground: _Ground, group: int, enough: float) -> tuple[int, float]:
    """List a group and the nodes that are nearest to it. Return their number, and the radius."""
    model, groups, nodes, heap = ground.model, ground.groups, ground.nodes, ground.heap
    size, heaped, held, radius = 0, 0, 0.0, 0.0
    for node in groups.members[groups.first[group] : groups.first[group + 1]]:
        nodes[node].seen, nodes[node].away = group, 0.0
        heaped = push(heap, heaped, -1.0, node)  # ahead of the supply, however near that is
    while heaped:
        node, radius = heap[0].value, max(heap[0].key, 0.0)
        heaped = pop(heap, heaped)
        if nodes[node].inside == group:
            continue
        if node == len(nodes) - 1 or (held > enough and radius > 0):
            break
        nodes[node].inside, nodes[node].paid, ground.moat[size] = group, np.inf, node
        size, held = size + 1, held + ground.mass[node]
        for arc in range(model.first_in[node], model.first_in[node + 1]):
            tail, away = nodes[model.tail[arc]], radius + ground.length[arc]
            if tail.seen != group or away < tail.away:
                tail.seen, tail.away = group, away
                heaped = push(heap, heaped, away, model.tail[arc])
    return size, radius


@inner
def _offer(ground: _Ground, group: int, radius: float, arc: int) -> float:
    """Return what a unit of a group's load offers an arc in its moat: its length at most."""
    tail, head = ground.model.tail[arc], ground.model.head[arc]
    if ground.groups.of[tail] == group == ground.groups.of[head]:
        return float(ground.length[arc])
    nearer = min(ground.nodes[tail].away, radius) - ground.nodes[head].away
    return float(min(max(nearer, 0.0), ground.length[arc]))


@inner
def _cross(ground: _Ground, group: int, size: int, radius: float, share: Floats) -> None:
    """Find the least that is paid on a way to each node of a moat, from outside it."""
    model, nodes, heap, heaped = ground.model, ground.nodes, ground.heap, 0
    for node in ground.moat[:size]:
        for arc in range(model.first_in[node], model.first_in[node + 1]):
            if nodes[model.tail[arc]].inside != group:
                paid = share[arc] * _offer(ground, group, radius, arc)
                nodes[node].paid = min(nodes[node].paid, paid)
        if nodes[node].paid < np.inf:
            heaped = push(heap, heaped, nodes[node].paid, node)
    while heaped:
        node, so_far = heap[0].value, heap[0].key
        heaped = pop(heap, heaped)
        if so_far > nodes[node].paid:
            continue
        for arc in model.exits[model.first_out[node] : model.first_out[node + 1]]:
            head = nodes[model.head[arc]]
            if head.inside == group:
                paid = so_far + share[arc] * _offer(ground, group, radius, arc)
                if paid < head.paid:
                    head.paid, heaped = paid, push(heap, heaped, paid, model.head[arc])
