"""Cheapest paths. A toll adds to an arc's unit cost; an infinite one closes it."""

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.flows.network import IN, OUT, ArcArrays
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import Records, inner, kernel


@inner
def _grow(
    net: ArcArrays, side: int, commodity: int, toll: Floats, far: Floats, via: Ints, heap: Records
) -> None:
    """Dijkstra's algorithm, from a commodity's origin or towards its destination."""
    for node in range(len(far)):
        far[node], via[node] = np.inf, -1
    far[net.trips[side, commodity]] = 0
    size = push(heap, 0, 0.0, net.trips[side, commodity])
    while size:
        distance, node = heap[0].key, heap[0].value
        size = pop(heap, size)
        if distance > far[node]:
            continue
        for at in range(net.first[side, node], net.first[side, node + 1]):
            arc = net.around[side, at]
            if toll[arc] < np.inf:
                other = net.ends[1 - side, arc]
                further = distance + toll[arc] + net.cost[arc, commodity]
                if further < far[other]:
                    far[other], via[other] = further, arc
                    size = push(heap, size, further, other)


@kernel
def distances(net: ArcArrays, side: int, toll: Floats) -> Floats:
    """Return, by node and commodity, the distance from its origin or to its destination."""
    nodes = net.first.shape[1] - 1
    far, via, heap = np.empty(nodes), np.empty(nodes, np.int64), np.empty(len(toll) + 1, ENTRY)
    table, grown = np.empty((nodes, net.trips.shape[1])), -1
    for commodity in net.order[side]:
        if net.tree[side, commodity] != grown:
            grown = net.tree[side, commodity]
            _grow(net, side, commodity, toll, far, via, heap)
        for node in range(nodes):
            table[node, commodity] = far[node]
    return table


@kernel
def cheapest(net: ArcArrays, toll: Floats) -> tuple[Floats, Ints]:
    """Return each commodity's distance, and its arcs from the destination back, padded with -1."""
    nodes, count = net.first.shape[1] - 1, net.trips.shape[1]
    far, via, heap = np.empty(nodes), np.empty(nodes, np.int64), np.empty(len(toll) + 1, ENTRY)
    lengths, steps = np.empty(count), np.empty((nodes, count), np.int64)
    grown, longest = -1, 1
    for commodity in net.order[OUT]:
        if net.tree[OUT, commodity] != grown:
            grown = net.tree[OUT, commodity]
            _grow(net, OUT, commodity, toll, far, via, heap)
        lengths[commodity] = far[net.trips[IN, commodity]]
        steps[0, commodity], step = via[net.trips[IN, commodity]], 0
        while steps[step, commodity] >= 0:
            steps[step + 1, commodity] = via[net.ends[OUT, steps[step, commodity]]]
            step += 1
        longest = max(longest, step)
    paths = np.empty((count, longest), np.int64)
    for commodity in range(count):
        arc = 0
        for step in range(longest):
            arc = paths[commodity, step] = steps[step, commodity] if arc >= 0 else -1
    return lengths, paths


@kernel
def loads(paths: Ints, amounts: Floats, arcs: int) -> Floats:
    """Return what some paths put on each arc."""
    load = np.zeros(arcs)
    for path in range(len(amounts)):
        for arc in paths[path]:
            if arc < 0:
                break
            load[arc] += amounts[path]
    return load


@kernel
def totals(paths: Ints, toll: Floats) -> Floats:
    """Return the tolls on each path."""
    total = np.zeros(len(paths))
    for path in range(len(paths)):
        for arc in paths[path]:
            if arc < 0:
                break
            total[path] += toll[arc]
    return total
