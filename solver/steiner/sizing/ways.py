"""The ways from the supply that carry a peak best, and the required nodes that even those fail."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from pipeplan.solver.result import Plan
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.instance import Instance, Sizing
from pipeplan.solver.steiner.size_checker import pipes_of

MOST_SEARCHES = 6  # each finds a node or clears some; a solve finds any others
_NONE = -1  # in place of a link that is laid already, and of the node before a supply

_Arc = tuple[int, int, float, float, float]  # head, link, km, load over capacity, loss
# How a way fares, in the order that matters: its worst load over capacity, whether the pressure
# gives out anywhere on it, its loss and its km.
_Label = tuple[float, bool, float, float]


class Ways:
    """For one peak, the way to each node that comes nearest to carrying it, at the largest sizes.

    If any way carries the peak, this one does.
    """

    def __init__(self, instance: Instance, sizing: Sizing, peak: float) -> None:
        self._instance = instance
        self._size, self._arcs = _arcs(instance, sizing, peak)
        self._labels: dict[int, _Label] = {}
        self._feed: dict[int, tuple[int, int]] = {}  # from where, and by which link
        most = sizing.fluid.most_loss * (1 + LIMIT_TOLERANCE) if sizing.fluid else math.inf
        is_supply = instance.existing.copy()
        is_supply[[instance.node_index[pipe.end] for pipe in sizing.laid]] = False
        # Ways are ranked without the climb to their end, which is the same for all.
        lift, supplies = sizing.lifts(is_supply).tolist(), np.flatnonzero(is_supply).tolist()
        waiting = sorted(((0.0, False, -lift[k], 0.0), k, _NONE, _NONE) for k in supplies)
        while waiting:
            label, node, tail, link = heapq.heappop(waiting)
            if node in self._labels:
                continue
            self._labels[node] = label
            self._feed[node] = tail, link
            excess, is_low, loss, km = label
            for head, by, its_km, its_excess, its_loss in self._arcs[node]:
                if head not in self._labels:
                    lost = loss + its_loss
                    fails = max(excess, its_excess), is_low or lost + lift[head] > most
                    heapq.heappush(waiting, ((*fails, lost, km + its_km), head, node, by))

    def fails(self, node: int) -> bool:
        """Tell whether a node has a way, but none that carries the peak."""
        return node in self._labels and any(self._labels[node][:2])

    def joining(self, nodes: Collection[int]) -> Plan:
        """Return the tree of the ways to some nodes, all in the first period."""
        instance, reached, links, sizes = self._instance, {}, {}, {}
        for node in nodes:
            here = node
            while here in self._feed and instance.node_ids[here] not in reached:
                tail, link = self._feed[here]
                if link == _NONE:
                    break
                reached[instance.node_ids[here]] = links[instance.link_ids[link]] = 1
                if size := self._size[link]:
                    sizes[instance.link_ids[link]] = size
                here = tail
        return Plan(reached, links, sizes=sizes)


def _arcs(
    instance: Instance, sizing: Sizing, peak: float
) -> tuple[list[str], dict[int, list[_Arc]]]:
    """Return each link's best size for a peak, and the arcs that leave each node."""
    laid, capacity = pipes_of(instance, sizing, Plan()), sizing.capacity
    own = np.arange(len(capacity)) == np.reshape([pipe.size or 0 for pipe in laid], (-1, 1))
    offered = np.vstack([np.isfinite(sizing.surcharge), own])
    km = sizing.level_km(sizing.km, instance.ends)
    km = np.append(km, [pipe.level_km if sizing.fluid else pipe.km for pipe in laid])
    # The least that a laid pipe can come to carry: more nodes may lower the simultaneity.
    peaks, largest = np.array([(pipe.peaks, pipe.largest) for pipe in laid]).reshape(-1, 2).T
    through = np.maximum((peaks + peak) * sizing.simultaneity, largest.clip(min=peak))
    load = np.append(np.full(len(sizing.km), peak), through)
    excess = np.where(offered, (load[:, None] - capacity * (1 + LIMIT_TOLERANCE)).clip(0), np.inf)
    width = sizing.inner_mm if sizing.fluid else capacity
    size = np.where(excess == excess.min(axis=1, keepdims=True), width, -1).argmax(axis=1)
    loss = sizing.fluid.loss_per_km(width[size], load) * km if sizing.fluid else 0 * km
    figures: list[tuple[float, float, float]] = np.column_stack(
        [km, excess.min(axis=1) * (km > 0), loss]
    ).tolist()

    arcs: dict[int, list[_Arc]] = defaultdict(list)
    ends, existing = instance.ends.tolist(), instance.existing.tolist()
    for link in np.flatnonzero(np.isfinite(instance.cost).any(axis=1)).tolist():
        for tail, head in (ends[link], ends[link][::-1])[: 1 + instance.two_way[link]]:
            if not existing[head]:
                arcs[tail].append((head, link, *figures[link]))
    for pipe, each in zip(laid, figures[len(ends) :], strict=True):
        arcs[pipe.start].append((pipe.end, _NONE, *each))
    return [sizing.sizes[k].name if x else "" for k, x in zip(size, km, strict=True)], arcs


def required_nodes(instance: Instance) -> list[int]:
    """List the nodes that a plan must connect."""
    return list(np.flatnonzero((instance.node_required_by > 0) & ~instance.existing).tolist())


def beyond_any_size(instance: Instance) -> Iterator[tuple[int, Plan]]:
    """Yield the largest required nodes that no plan can serve, each with its best way."""
    if (sizing := instance.sizing) is None:
        return
    doubtful = sorted(required_nodes(instance), key=lambda node: -sizing.peak[node])
    for _ in range(MOST_SEARCHES):
        if not doubtful or not _could_fail(sizing, peak := float(sizing.peak[doubtful[0]])):
            return
        ways, (largest, *others) = Ways(instance, sizing, peak), doubtful
        doubtful = list(filter(ways.fails, others))  # what carries this peak carries a smaller one
        if ways.fails(largest):
            yield largest, ways.joining([largest])


def _could_fail(sizing: Sizing, peak: float) -> bool:
    largest = np.where(np.isfinite(sizing.surcharge), sizing.capacity, 0).max(axis=1)
    return bool(sizing.fluid or sizing.laid or (largest[sizing.km > 0] < peak).any())
