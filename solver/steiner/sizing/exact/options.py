"""The sizes that each arc may need, each with the range of flows for which it may be the best.

A *flow* is the plain sum of the peaks beyond an arc. Its load is that, less simultaneity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.instance import Sizing
from pipeplan.solver.steiner.sizing.exact.beyond import Dominators, Peaks, deadlines, within_reach

ROUNDING = 1e-11  # by which two sums of the same peaks may differ, relative to either


@dataclass(frozen=True)
class Options:
    """Pairs of an arc and a size, in order of arc and then of the most flow.

    A best plan has only these. An arc of length zero has one, whose size means nothing.
    """

    graph: Graph  # without the arcs that have none
    sizing: Sizing
    due: Ints  # [node], as `deadlines` gives it
    share: Floats  # [arc]: its load is at least this share of its flow
    arc: Ints  # [option]
    size: Ints  # [option]
    least: Floats  # [option], of the flow
    most: Floats  # [option]
    above: Floats  # [option]: the flow is strictly more than this

    @cached_property
    def first(self) -> Ints:
        """The first option of each arc, and at the end their number."""
        return np.searchsorted(self.arc, np.arange(len(self.graph.tail) + 1))

    @cached_property
    def later(self) -> Ints:
        """The options that are not the first of their arc."""
        return np.setdiff1d(np.arange(len(self.arc)), self.first)

    @cached_property
    def km(self) -> Floats:
        """The length of each arc to the fluid."""
        return _level_km(self.graph, self.sizing)

    def of_sizes(self, by_size: Floats) -> Floats:
        """Return the entry of a [link, size] array for each option; 0 where it has no size."""
        return np.where(self.km[self.arc] > 0, by_size[self.graph.link[self.arc], self.size], 0)


def options_of(graph: Graph, sizing: Sizing) -> Options:
    """List the options of a graph, and leave out the arcs that no plan can use."""
    peak = np.append(sizing.peak * graph.reachable[:, -1], 0)
    dominators = Dominators(graph)
    graph = graph.restricted_to(graph.allowed & dominators.useful(graph)[:, None])
    due = deadlines(graph)
    sure = dominators.gathered(peak, np.append(due > 0, False)).at(graph.head)
    possible = within_reach(graph, peak).at(graph.head)
    share = _together(sizing, possible.count)
    most = _most_flow(graph, sizing, sure, share)
    offered = np.isfinite(sizing.surcharge[graph.link]) & (most >= sure.total[:, None])
    above = _carried_by_better(graph, sizing, offered, _surely_carried(sizing, sure, possible))
    most = np.minimum(most, possible.total[:, None])
    offered &= above < most
    pipe = sizing.km[graph.link] > 0
    before, after = friction_room(graph, sizing)
    offered[~pipe] = False
    offered[~pipe & (before <= after), 0] = True
    most[~pipe], above[~pipe] = possible.total[~pipe, None], -np.inf
    least = np.maximum(above, sure.total[:, None]).clip(max=most)
    above = np.maximum(above, np.where(sure.total > 0, sure.total * (1 - ROUNDING), -1)[:, None])

    kept = np.asarray(offered.any(axis=1))
    arc, size = np.nonzero(offered)
    order = np.lexsort((least[arc, size], most[arc, size], arc))
    at = arc[order], size[order]
    smaller = graph.restricted_to(graph.allowed & kept[:, None])
    ranges = least[at], most[at], above[at]
    return Options(smaller, sizing, due, share[kept], kept.cumsum()[at[0]] - 1, at[1], *ranges)


def friction_room(graph: Graph, sizing: Sizing) -> tuple[Floats, Floats]:
    """Return for each arc the least friction before it, and the most that there may be after it.

    Friction only grows along a path, whichever way the ground slopes. It counts from the highest
    supply, so a lower one starts with some.
    """
    if (fluid := sizing.fluid) is None:
        return np.zeros(len(graph.tail)), np.full(len(graph.tail), np.inf)
    lifts = sizing.lifts(graph.instance.existing)
    depth = lifts[graph.instance.existing].max() - lifts
    before = np.where(graph.tail == graph.root, depth[graph.origin], 0)
    return before, fluid.most_loss * (1 + LIMIT_TOLERANCE) + depth[graph.head]


def _level_km(graph: Graph, sizing: Sizing) -> Floats:
    return sizing.level_km(sizing.km, graph.instance.ends)[graph.link]


def _together(sizing: Sizing, count: Floats) -> Floats:
    return sizing.simultaneity + (1 - sizing.simultaneity) / np.maximum(count, 1.0)


def _most_flow(graph: Graph, sizing: Sizing, sure: Peaks, share: Floats) -> Floats:
    """Return [arc, size]: the most flow that passes the checker; negative if none does."""
    load = np.tile(sizing.capacity * (1 + LIMIT_TOLERANCE), (len(share), 1))
    if fluid := sizing.fluid:
        before, after = friction_room(graph, sizing)
        room, km = (after - before)[:, None], _level_km(graph, sizing)[:, None]
        gradient = room.clip(min=0) / np.where(km > 0, km, 1)
        by_pressure = fluid.most_flow(sizing.inner_mm, gradient) * (1 + 1e-9)
        load = np.where(room >= 0, np.minimum(load, by_pressure), -1)
    # The mean peak is no less than the least, however many there are.
    smallest = sizing.peak.min(where=sizing.peak > 0, initial=sizing.peak.max())
    by_mean = (load - (1 - sizing.simultaneity) * smallest).clip(min=0) / sizing.simultaneity
    most = np.minimum(load / share[:, None], by_mean)
    return np.where(load >= sure.largest[:, None], most, -1)


def _surely_carried(sizing: Sizing, sure: Peaks, possible: Peaks) -> Floats:
    """Return [arc, size]: a flow up to which the load is within the capacity."""
    capacity = sizing.capacity * (1 + LIMIT_TOLERANCE)
    relieved = possible.largest[:, None] <= capacity
    return capacity / np.where(relieved, _together(sizing, sure.count)[:, None], 1)


def _carried_by_better(graph: Graph, sizing: Sizing, offered: Bools, carried: Floats) -> Floats:
    """Return [arc, size]: the most flow that another size carries, which is as good in all else."""
    surcharge, running = sizing.surcharge[graph.link], sizing.running[graph.link]
    bore = sizing.inner_mm if sizing.fluid else np.zeros(len(sizing.sizes))
    rank = np.argsort(np.argsort(-sizing.capacity, kind="stable"))  # among equals
    above = np.full(offered.shape, -np.inf)
    for size in range(len(bore)):
        own_surcharge, own_running = surcharge[:, [size]], running[:, [size]]
        no_worse = (surcharge <= own_surcharge) & (running <= own_running) & (bore >= bore[size])
        differs = (surcharge < own_surcharge) | (running < own_running) | (bore > bore[size])
        better = offered & no_worse & (differs | (rank < rank[size]))
        above[:, size] = carried.max(axis=1, where=better, initial=-np.inf)
    return above
