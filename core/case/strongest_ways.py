"""The ways from the supply that carry a peak best, and the required towns that even those fail."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from pipeplan.core.base.findings import Finding, Item
from pipeplan.core.case.shortfalls import Shortfall, SizeWords, shortfalls, widths
from pipeplan.solver.result import Plan
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.instance import Instance, Sizing
from pipeplan.solver.steiner.size_checker import pipes_of

TOPIC = "No size will do"
MOST_SEARCHES = 6  # each names a town or clears all that are left; a solve finds any others
CURE = (
    "Add a larger size or another route, check the peak and the pressures, or lift the requirement."
)


class _Arc(NamedTuple):
    head: int
    link: int | None  # None for a locked pipe
    km: float
    excess: float  # of its load over its capacity
    loss: float


class _Label(NamedTuple):
    """How a way fares, in the order that matters."""

    excess: float
    is_low: bool  # anywhere on it
    loss: float
    km: float


class Ways:
    """For one peak, the way to each node that comes nearest to carrying it, at the largest sizes.

    If any way carries the peak, this one does.
    """

    def __init__(self, instance: Instance, sizing: Sizing, peak: float) -> None:
        self._instance = instance
        self._size, self._arcs = _arcs(instance, sizing, peak)
        self._labels: dict[int, _Label] = {}
        self._feed: dict[int, tuple[int, int | None]] = {}  # from where, and by which link
        most = sizing.fluid.most_loss * (1 + LIMIT_TOLERANCE) if sizing.fluid else math.inf
        # Ways are ranked without the climb to their end, which is the same for all.
        lift = (sizing.fluid.lift(sizing.height) if sizing.fluid else 0 * sizing.height).tolist()
        fed = {instance.node_index[pipe.end] for pipe in sizing.laid}
        supplies = set(np.flatnonzero(instance.existing).tolist()) - fed
        waiting = sorted((_Label(0, False, -lift[k], 0), k, -1, -1) for k in supplies)  # noqa: FBT003
        while waiting:
            label, node, tail, link = heapq.heappop(waiting)
            if node in self._labels:
                continue
            self._labels[node] = label
            if tail >= 0:
                self._feed[node] = tail, None if link < 0 else link
            for arc in (arc for arc in self._arcs[node] if arc.head not in self._labels):
                loss = label.loss + arc.loss
                is_low = label.is_low or loss + lift[arc.head] > most
                onward = _Label(max(label.excess, arc.excess), is_low, loss, label.km + arc.km)
                heapq.heappush(
                    waiting, (onward, arc.head, node, -1 if arc.link is None else arc.link)
                )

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
                if link is None:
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
    km = np.append(sizing.km, [pipe.km for pipe in laid])
    together = sizing.simultaneity + (1 - sizing.simultaneity) / np.array(
        [pipe.count + 1 for pipe in laid], dtype=float
    )
    beside = np.array([(pipe.peaks, pipe.largest) for pipe in laid]).reshape(-1, 2).T
    through = np.maximum((beside[0] + peak) * together, beside[1].clip(min=peak))
    load = np.append(np.full(len(sizing.km), peak), through)
    excess = np.where(offered, (load[:, None] - capacity * (1 + LIMIT_TOLERANCE)).clip(0), np.inf)
    width = widths(sizing)
    size = np.where(excess == excess.min(axis=1, keepdims=True), width, -1).argmax(axis=1)
    loss = sizing.fluid.loss_per_km(width[size], load) * km if sizing.fluid else 0 * km
    figures = np.column_stack([km, excess.min(axis=1) * (km > 0), loss]).tolist()

    arcs: dict[int, list[_Arc]] = defaultdict(list)
    ends, existing = instance.ends.tolist(), instance.existing.tolist()
    for link in np.flatnonzero(np.isfinite(instance.cost).any(axis=1)).tolist():
        for tail, head in (ends[link], ends[link][::-1]):
            if not existing[head]:
                arcs[tail].append(_Arc(head, link, *figures[link]))
    for pipe, each in zip(laid, figures[len(ends) :], strict=True):
        arcs[pipe.start].append(_Arc(pipe.end, None, *each))
    return [sizing.sizes[k].name if x else "" for k, x in zip(size, km, strict=True)], arcs


def required_nodes(instance: Instance) -> list[int]:
    """List the nodes that a plan must connect."""
    return list(np.flatnonzero((instance.node_required_by > 0) & ~instance.existing).tolist())


def short_together(instance: Instance, nodes: Collection[int]) -> list[Shortfall]:
    """Join some nodes by the ways that suit the largest of them, and list what is still short."""
    if (sizing := instance.sizing) is None or not nodes:
        return []
    plan = Ways(instance, sizing, float(sizing.peak[list(nodes)].max())).joining(nodes)
    return [each for each in shortfalls(instance, plan) if each.is_added_to]


def short_alone(instance: Instance) -> Iterator[tuple[str, Shortfall]]:
    """Yield the largest required towns that no way can serve, even if it serves no other."""
    if (sizing := instance.sizing) is None:
        return
    doubtful = sorted(required_nodes(instance), key=lambda node: -sizing.peak[node])
    for _ in range(MOST_SEARCHES):
        if not doubtful or not _could_fail(sizing, peak := float(sizing.peak[doubtful[0]])):
            return
        ways, (largest, *others) = Ways(instance, sizing, peak), doubtful
        doubtful = list(filter(ways.fails, others))  # what carries this peak carries a smaller one
        found = shortfalls(instance, ways.joining([largest])) if ways.fails(largest) else []
        for short in [each for each in found if each.is_added_to][:1]:
            yield instance.node_ids[largest], short


def _could_fail(sizing: Sizing, peak: float) -> bool:
    largest = np.where(np.isfinite(sizing.surcharge), sizing.capacity, 0).max(axis=1)
    return bool(sizing.fluid or sizing.laid or (largest[sizing.km > 0] < peak).any())


def describe_unserved(instance: Instance, words: SizeWords) -> Iterator[Finding]:
    """Warn of each required town that no size can serve."""
    for town, short in short_alone(instance):
        name, lon, lat = words.layout.nodes.loc[[town], ["name", "lon", "lat"]].to_numpy()[0]
        text = f"{name} is required. {words.unserved(town, short)} {CURE}"
        yield Finding(text, warning=True, topic=TOPIC, items=(Item(name, lon, lat),))
