"""Rule out the arcs and periods that no path from the root can afford (Faria's thesis, 4.1).

Only arcs that are in no valid plan are removed, so every plan survives.
"""

import heapq
from collections.abc import Sequence

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.kernels import kernel
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.limits import Limit


def reachable_part(graph: Graph) -> Graph:
    """Return the graph without what lies beyond the limits, or could only be entered twice."""
    resources: dict[int, list[Limit]] = {}
    for limit in graph.limits:
        if np.isfinite(limit.upper) and limit.only_fills:
            resources.setdefault(limit.resource, []).append(limit)
    unlimited = np.full(graph.instance.periods, np.inf)
    graph = graph.restricted_to(_within_periods(graph, np.zeros(graph.allowed.shape), unlimited))
    for limits in resources.values():
        use = graph.by_arc(limits[0].link_use) + limits[0].node_use[graph.head, None]
        room = np.min([np.where(limit.periods, limit.upper, np.inf) for limit in limits], axis=0)
        graph = graph.restricted_to(
            _within_periods(graph, use, room) & _within_totals(graph, use, limits)
        )
    return without_dead_ends(graph)


def without_dead_ends(graph: Graph) -> Graph:
    """Drop each arc that leads back to the only node from which its tail can be fed."""
    kept = _not_back(*graph.exits, graph.tail, graph.head)
    return graph.restricted_to(graph.allowed & kept[:, None])


@kernel
def _not_back(first_out: Ints, exits: Ints, tail: Ints, head: Ints) -> Bools:
    kept = np.ones(len(tail), np.bool_)
    ways_in, feeders = np.zeros((2, len(first_out) - 1), np.int64)
    for arc in range(len(tail)):
        ways_in[head[arc]] += 1
        feeders[head[arc]] += tail[arc]  # a sum, which names the last that is left
    waiting = list(np.flatnonzero(ways_in == 1))
    while waiting:
        node = waiting.pop()
        for arc in exits[first_out[node] : first_out[node + 1]]:
            if kept[arc] and ways_in[node] == 1 and head[arc] == feeders[node]:
                kept[arc] = False
                ways_in[head[arc]] -= 1
                feeders[head[arc]] -= node
                if ways_in[head[arc]] == 1:
                    waiting.append(head[arc])
    return kept


def _within_periods(graph: Graph, use: Floats, room: Floats) -> Bools:
    """Allow an arc from the period in which the fastest path gets through it.

    The path fills each period's room in turn, and an arc cannot straddle two periods. A label is
    (period, use so far in it). An earlier label never does worse later, so Dijkstra's order holds.
    """
    fits = np.ascontiguousarray(graph.allowed & (use <= room))
    earliest = _earliest(*graph.exits, graph.head, np.ascontiguousarray(use), fits, room)
    return fits & (np.arange(len(room)) >= earliest[:, None])


@kernel
def _earliest(
    first_out: Ints, exits: Ints, head: Ints, use: Floats, fits: Bools, room: Floats
) -> Ints:
    earliest = np.full(len(head), len(room))
    settled = np.zeros(len(first_out) - 1, np.bool_)
    labels = [(0, 0.0, len(settled) - 1)]
    while labels:
        now, used, vertex = heapq.heappop(labels)
        if settled[vertex]:
            continue
        settled[vertex] = True
        for arc in exits[first_out[vertex] : first_out[vertex + 1]]:
            for period in range(now, len(room)):
                total = use[arc, period] + (used if period == now else 0.0)
                if fits[arc, period] and total <= room[period]:
                    earliest[arc] = period
                    heapq.heappush(labels, (period, total, head[arc]))
                    break
    return earliest


def _within_totals(graph: Graph, use: Floats, limits: Sequence[Limit]) -> Bools:
    """Allow an arc in a period only if the cheapest path through it fits all the room by then."""
    least = np.where(graph.allowed, use, np.inf).min(axis=1, initial=np.inf)
    distance = graph.distances(least)
    return np.asarray(distance[graph.tail, None] + use <= _room_by(limits))


def _room_by(limits: Sequence[Limit]) -> Floats:
    """Bound what the periods up to each can use: a limit on the last few, plus the room before."""
    covers, uppers = np.array([each.periods for each in limits]), [each.upper for each in limits]
    count = covers.shape[1]
    before = np.maximum.accumulate(np.where(covers, 0, np.arange(1, count + 1)), axis=1)
    room = np.zeros(count + 1)  # by the number of periods
    for period in range(count):
        ways = uppers + room[before[:, period]]
        room[period + 1] = ways.min(initial=np.inf, where=covers[:, period])
    return room[1:]
