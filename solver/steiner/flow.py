"""Find node sets that get too little flow from the root (algorithm 1 of Ljubić et al.).

A library's max-flow starts afresh on each call, and costs more to call than these take to run.
Here a flow stops once it is enough, and goes on from where it was after each nested cut.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.kernels import allocating, inner, kernel

MIN_VIOLATION = 1e-3
CREEP = 1e-6  # added to every capacity, so that of equal cuts the one with fewest arcs is least
EMPTY = 1e-9
NOWHERE = -1


class CapacityGraph(NamedTuple):
    """The arcs that can be there by some period, and how much of each is."""

    tail: Ints  # [arc]
    head: Ints  # [arc], ascending
    first_in: Ints  # [vertex + 1]; the root is the last vertex
    first_out: Ints  # [vertex + 1], as positions in `exits`
    exits: Ints  # [arc]: the arcs in order of tail
    built: Floats  # [arc]


class Variant(NamedTuple):
    """Which cuts to look for."""

    depth: int  # the most nested cuts for one node
    back: bool  # nearest the node, and not the root
    fewest_arcs: bool


class _Flow(NamedTuple):
    spare: Floats  # [arc]
    carried: Floats  # [arc]
    seen: Bools  # [vertex]
    via: Ints  # [vertex]: the arc by which a search came to it
    queue: Ints  # [vertex]


@kernel
def settled_vertices(network: CapacityGraph) -> Bools:
    """Mark those that need no max-flow: a node with one arc in gets enough if its tail does."""
    flow = _new_flow(network)
    _reset(network, flow)
    _search(network, flow, len(flow.seen) - 1, NOWHERE)
    for arc in range(len(network.tail)):
        if network.built[arc] > EMPTY and arc != flow.via[network.head[arc]]:
            flow.seen[network.head[arc]] = False
    return flow.seen


@kernel
def starved_sets(
    network: CapacityGraph, sinks: Ints, variant: Variant, settled: Bools, found: Bools
) -> int:
    """Write the sets into the rows of `found`, until it is full, and return their number."""
    flow, root, count = _new_flow(network), len(settled) - 1, 0
    for sink in sinks:
        if count < len(found) and not settled[sink]:
            first, count = count, _cut_off(network, flow, sink, variant, found, count)
            for vertex in range(root if count > first and variant.back else 0):
                settled[vertex] |= found[first, vertex]
    return count


@allocating
def _new_flow(network: CapacityGraph) -> _Flow:
    arcs, vertices = len(network.tail), len(network.first_in) - 1
    via, queue = np.empty(vertices, np.int64), np.empty(vertices, np.int64)
    return _Flow(np.empty(arcs), np.empty(arcs), np.empty(vertices, np.bool_), via, queue)


@inner
def _cut_off(
    network: CapacityGraph, flow: _Flow, sink: int, variant: Variant, found: Bools, count: int
) -> int:
    """Add the nested cuts of one node, and return the new number of sets."""
    root, missing = len(flow.seen) - 1, -MIN_VIOLATION
    for arc in range(network.first_in[sink], network.first_in[sink + 1]):
        missing += network.built[arc]
    _reset(network, flow)
    missing = _fill(network, flow, sink, missing)
    if missing > 0 and variant.fewest_arcs:
        for arc in range(len(flow.spare)):
            flow.spare[arc] += CREEP
        _fill(network, flow, sink, np.inf)
    last = min(count + variant.depth, len(found))
    while missing > 0 and count < last:
        if not variant.back:
            _search(network, flow, root, sink)
        for vertex in range(root + 1):
            found[count, vertex] = flow.seen[vertex] == variant.back
        for arc in range(len(flow.spare)):
            if found[count, network.head[arc]] and not found[count, network.tail[arc]]:
                flow.spare[arc] = 1.0
        count += 1
        missing = _fill(network, flow, sink, missing)
    return count


@inner
def _reset(network: CapacityGraph, flow: _Flow) -> None:
    for arc in range(len(flow.spare)):
        flow.spare[arc], flow.carried[arc] = network.built[arc], 0.0


@inner
def _fill(network: CapacityGraph, flow: _Flow, sink: int, missing: float) -> float:
    """Send flow along shortest paths, and return what is still missing.

    If any is, `seen` is left holding the vertices that can send more to the sink.
    """
    root = len(flow.seen) - 1
    while missing > 0 and _search(network, flow, sink, root):
        amount, vertex = np.inf, root
        while vertex != sink:
            arc = flow.via[vertex]
            along = network.tail[arc] == vertex
            amount = min(amount, flow.spare[arc] if along else flow.carried[arc])
            vertex = network.head[arc] if along else network.tail[arc]
        missing, vertex = missing - amount, root
        while vertex != sink:
            arc = flow.via[vertex]
            along = network.tail[arc] == vertex
            flow.spare[arc] -= amount if along else -amount
            flow.carried[arc] += amount if along else -amount
            vertex = network.head[arc] if along else network.tail[arc]
    return missing


@inner
def _search(network: CapacityGraph, flow: _Flow, origin: int, goal: int) -> bool:
    """Search where more flow can pass, with it from the root and against it from a sink."""
    seen, queue = flow.seen, flow.queue
    from_root = origin == len(seen) - 1
    entering, leaving = (flow.carried, flow.spare) if from_root else (flow.spare, flow.carried)
    for vertex in range(len(seen)):
        seen[vertex] = False
    seen[origin], queue[0], done, size = True, origin, 0, 1
    while done < size:
        vertex = queue[done]
        if vertex == goal:
            return True
        done += 1
        for arc in range(network.first_in[vertex], network.first_in[vertex + 1]):
            other = network.tail[arc]
            if entering[arc] > EMPTY and not seen[other]:
                seen[other], flow.via[other], queue[size] = True, arc, other
                size += 1
        for arc in network.exits[network.first_out[vertex] : network.first_out[vertex + 1]]:
            other = network.head[arc]
            if leaving[arc] > EMPTY and not seen[other]:
                seen[other], flow.via[other], queue[size] = True, arc, other
                size += 1
    return False
