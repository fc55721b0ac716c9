"""For each town, the nodes round it that it may be charged for crossing."""

import heapq
from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.kernels import kernel
from pipeplan.solver.steiner.model import Model

OUTSIDE = 0  # the row of every node that is not in a town's circle, and of the root
STRETCH = 1.6  # a circle ends at this many times the town's distance from the supply


class Circles(NamedTuple):
    """A *row* is a town and a node of its circle. A *crossing* is an arc into a row."""

    town: Ints  # [row]
    nearness: Floats  # [row]: 1 at the town, and 0 at the rim or as far away as the supply
    radius: Floats  # [town]
    own_row: Ints  # [node]: that of a town at itself; OUTSIDE for other nodes
    first_crossing: Ints  # [arc + 1]
    head_row: Ints  # [crossing]
    tail_row: Ints  # [crossing]


def circles_of(model: Model, cost: Floats, distance: Floats, towns: Ints, most: Ints) -> Circles:
    """Give each town at most some nodes, the nearest by the arcs' costs."""
    rows, away, radius, crossings = _grow(model.first_in, model.tail, cost, distance, towns, most)
    arcs, head_row, tail_row = crossings[np.argsort(crossings[:, 0], kind="stable")].T.copy()
    own_row = np.full(len(model.first_in) - 2, OUTSIDE)
    own_row[towns] = 1 + np.searchsorted(rows[1:], np.arange(len(towns)))
    nearness = (1 - away / np.maximum(radius[rows], 1e-300)).clip(min=0)
    nearness[OUTSIDE] = 0
    first = np.searchsorted(arcs, np.arange(len(cost) + 1))
    return Circles(rows, nearness, radius, own_row, first, head_row, tail_row)


@kernel
def _grow(
    first_in: Ints, tail: Ints, cost: Floats, distance: Floats, towns: Ints, most: Ints
) -> tuple[Ints, Floats, Floats, Ints]:
    root, room = len(first_in) - 2, most.sum() + 1
    town_of, node_of, away = np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros(room)
    row_of, radius, rows = np.zeros(root + 1, np.int64), distance[towns], 1
    crossings = [(0, 0, 0)][:0]
    for town, centre in enumerate(towns):
        first, heap = rows, [(0.0, centre)]
        while heap:
            far, node = heapq.heappop(heap)
            if node == root or row_of[node] >= first:
                continue
            if rows - first == most[town] or far > STRETCH * distance[centre]:
                radius[town] = min(radius[town], far)
                break
            town_of[rows], node_of[rows], away[rows], row_of[node] = town, node, far, rows
            rows += 1
            for arc in range(first_in[node], first_in[node + 1]):
                heapq.heappush(heap, (far + cost[arc], tail[arc]))
        for row in range(first, rows):
            for arc in range(first_in[node_of[row]], first_in[node_of[row] + 1]):
                if tail[arc] != centre:
                    inside = row_of[tail[arc]] >= first
                    crossings.append((arc, row, row_of[tail[arc]] if inside else OUTSIDE))
    table = np.empty((len(crossings), 3), np.int64)
    for at, crossing in enumerate(crossings):
        table[at, 0], table[at, 1], table[at, 2] = crossing
    return town_of[:rows], away[:rows], radius, table
