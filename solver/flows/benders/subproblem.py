"""One commodity in one period: a cheapest flow within the openings, and its potentials.

Any potentials give a valid cut, so the variants differ only in which they choose. `room` is how
far each arc is open: infinite if it is open for certain, and negative if it cannot be.
"""

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.flows.network import IN, OUT, ArcArrays
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import Records, allocating, inner, kernel

NO_CUT, FEASIBILITY, OPTIMALITY = range(3)
REGULAR, TWO_SOLVES, ONE_SOLVE, NORMALISED = range(4)
EPSILON = 0.01  # between the openings and the core point
NOISE = 1e-9
MOST_SOLVES = 12


@kernel
def choose_cuts(
    net: ArcArrays, method: int, room: Floats, claimed: Floats, demand: Floats, wanted: Bools
) -> tuple[Ints, Floats]:
    """Return a kind of cut and its potentials for the wanted commodities, given their distances."""
    kinds = np.zeros(len(claimed), np.int64)
    potentials = np.zeros((len(claimed), net.first.shape[1] - 1))
    for k in range(len(claimed)):
        level = potentials[k]
        if not wanted[k]:
            continue
        if method == ONE_SOLVE and _near_core(net, k, room, 1.0, level):
            kinds[k] = OPTIMALITY
            continue
        kinds[k] = _flow(net, k, room, 1.0, level)
        value = _cut(net, k, kinds[k], room, level)[0]
        if kinds[k] == OPTIMALITY and value <= claimed[k] * (1 + NOISE):
            kinds[k] = NO_CUT
        elif method == NORMALISED:
            kinds[k] = _normalised(net, k, kinds[k], room, claimed[k], demand[k], level)
        elif method == TWO_SOLVES and kinds[k] == OPTIMALITY:
            _pareto_optimal(net, k, room, value, level)
    return kinds, potentials


@allocating
def _pareto_optimal(net: ArcArrays, k: int, room: Floats, value: float, level: Floats) -> None:
    """Solve (32) to (35) by its dual, raising the price of (34) until that holds."""
    trial = np.empty(len(level))
    for solves in range(MOST_SOLVES):
        if not _near_core(net, k, room, 4.0 ** (solves - 1), trial):
            return
        if _cut(net, k, OPTIMALITY, room, trial)[0] >= value * (1 - NOISE):
            for node in range(len(level)):
                level[node] = trial[node]
            return


@allocating
def _near_core(net: ArcArrays, k: int, room: Floats, factor: float, level: Floats) -> bool:
    """Solve (36) to (38), with a multiple of the price that Magnanti, Mireault and Wong fix."""
    mixed, price = np.empty(len(room)), 0.0
    for arc in range(len(room)):
        mixed[arc] = EPSILON + (1 - 2 * EPSILON) * room[arc]
        price += factor * mixed[arc] if 0 <= room[arc] < np.inf else 0
    for arc in range(len(room)):
        mixed[arc] = mixed[arc] + price * room[arc] if 0 <= room[arc] < np.inf else room[arc]
    return _flow(net, k, mixed, 1 + price, level) == OPTIMALITY


@allocating
def _normalised(
    net: ArcArrays, k: int, kind: int, room: Floats, claimed: float, demand: float, level: Floats
) -> int:
    """Solve (28) to (31) by Newton's method, from the regular cut.

    Its dual asks how much wider every arc, and how much higher the claim, would have to be.
    """
    trial, wider = np.empty(len(level)), np.empty(len(room))
    depth = _depth(net, k, kind, room, claimed, demand, level)
    for _ in range(MOST_SOLVES):
        for arc in range(len(room)):
            wider[arc] = room[arc] + depth if room[arc] >= 0 else room[arc]
        found = _flow(net, k, wider, 1.0, trial)
        deeper = _depth(net, k, found, room, claimed, demand, trial)
        if not deeper > depth * (1 + 1e-6):
            break
        kind, depth = found, deeper
        for node in range(len(level)):
            level[node] = trial[node]
    return kind


@inner
def _depth(
    net: ArcArrays, k: int, kind: int, room: Floats, claimed: float, demand: float, level: Floats
) -> float:
    """Return a cut's violation, over the sum of its multipliers."""
    value, weights = _cut(net, k, kind, room, level)
    return (value - claimed) / (weights + 1 / demand) if kind == OPTIMALITY else value / weights


@inner
def _cut(net: ArcArrays, k: int, kind: int, room: Floats, level: Floats) -> tuple[float, float]:
    """Return the dual's objective at some potentials, and the sum of the arcs' multipliers."""
    value, weights = level[net.trips[IN, k]] - level[net.trips[OUT, k]], 0.0
    for arc in range(len(room)):
        rise = level[net.ends[IN, arc]] - level[net.ends[OUT, arc]]
        rise -= net.cost[arc, k] if kind == OPTIMALITY else 0
        if rise > 0 and 0 <= room[arc] < np.inf:
            value, weights = value - rise * room[arc], weights + rise
    return value, weights


@allocating
def _flow(net: ArcArrays, k: int, room: Floats, supply: float, level: Floats) -> int:
    """Send a supply by successive cheapest paths, or else mark the far side of a narrow cut."""
    destination, nodes = net.trips[IN, k], len(level)
    flow, far, via = np.zeros(len(room)), np.empty(nodes), np.empty(nodes, np.int64)
    heap, left = np.empty(2 * len(room) + 1, ENTRY), supply
    for node in range(nodes):
        level[node] = 0
    while left > supply * 1e-7:
        _explore(net, k, room, flow, level, (far, via), heap)
        cut_off = far[destination] == np.inf
        for node in range(nodes):
            raised = level[node] + min(far[node], far[destination])
            level[node] = far[node] == np.inf if cut_off else raised
        if cut_off:
            return FEASIBILITY
        left -= _augment(net, k, room, left, via, flow)
    return OPTIMALITY


@inner
def _explore(
    net: ArcArrays,
    k: int,
    room: Floats,
    flow: Floats,
    level: Floats,
    tree: tuple[Floats, Ints],
    heap: Records,
) -> None:
    """Run Dijkstra's algorithm on what is left of the arcs, by their reduced costs."""
    far, via = tree
    for node in range(len(far)):
        far[node] = np.inf
    far[net.trips[OUT, k]], size = 0, push(heap, 0, 0.0, net.trips[OUT, k])
    while size and heap[0].value != net.trips[IN, k]:
        distance, node = heap[0].key, heap[0].value
        size = pop(heap, size)
        for side in range(2 if distance <= far[node] else 0):
            for at in range(net.first[side, node], net.first[side, node + 1]):
                arc = net.around[side, at]
                if (flow[arc] if side else room[arc] - flow[arc]) > NOISE:
                    other = net.ends[1 - side, arc]
                    step = (1 - 2 * side) * net.cost[arc, k] + level[node] - level[other]
                    if distance + max(step, 0) < far[other]:
                        far[other], via[other] = distance + max(step, 0), 2 * arc + side
                        size = push(heap, size, far[other], other)


@inner
def _augment(net: ArcArrays, k: int, room: Floats, most: float, via: Ints, flow: Floats) -> float:
    for sending in range(2):
        node = net.trips[IN, k]
        while node != net.trips[OUT, k]:
            arc, side = via[node] // 2, via[node] % 2
            if sending:
                flow[arc] += (1 - 2 * side) * most
            else:
                most = min(most, flow[arc] if side else room[arc] - flow[arc])
            node = net.ends[side, arc]
    return most
