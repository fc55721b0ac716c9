"""The instance as the methods see it: directed arcs, and a rent for each period open.

A schedule gives each link's first open period, from 0; the number of periods means never.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.flows.instance import FlowInstance

OUT, IN = 0, 1  # the two ways to follow arcs, and the two ends of an arc or a trip


class ArcArrays(NamedTuple):
    """Plain arrays, for kernels."""

    ends: Ints  # [2, arc]: tail, head
    link: Ints  # [arc]
    backward: Bools  # [arc]: against its link's direction
    capacity: Floats  # [arc], infinite where it can never bind
    first: Ints  # [2, node + 1]: where a node's arcs begin in `around`
    around: Ints  # [2, arc]: arcs by tail, and by head
    cost: Floats  # [arc, commodity]
    trips: Ints  # [2, commodity]: origin, destination
    order: Ints  # [2, commodity]: so that those with the same tree of cheapest paths are together
    tree: Ints  # [2, commodity]: equal for the same costs and the same end
    demand: Floats  # [period, commodity]
    weight: Floats  # [period]
    rent: Floats  # [period, link]: what opening by then costs more than opening by the next


@dataclass(frozen=True)
class Windows:
    """The earliest and the latest entry that a schedule may have, for each link."""

    earliest: Ints
    latest: Ints

    @classmethod
    def widest(cls, network: ArcArrays) -> "Windows":
        """Allow everything, but have the links that cost nothing open."""
        periods, links = network.rent.shape
        return cls(np.zeros(links, np.int64), np.where(network.rent.any(axis=0), periods, 0))

    def undecided(self, periods: int) -> Bools:
        """Tell, by period and link, where both open and closed are allowed."""
        return open_by(self.earliest, periods) & ~open_by(self.latest, periods)


def network_of(instance: FlowInstance) -> ArcArrays:
    """Return the arcs of the links that can carry something."""
    usable = (instance.capacity > 0) & (instance.ends[:, 0] != instance.ends[:, 1])
    forth, back = np.flatnonzero(usable), np.flatnonzero(usable & instance.two_way)
    link = np.concatenate([forth, back])
    ends = np.concatenate([instance.ends[forth], instance.ends[back, ::-1]]).T
    trips = instance.trips.T
    demand = instance.demand.T * (trips[OUT] != trips[IN])
    capacity = instance.capacity[link]
    costs = np.broadcast_to(instance.unit_cost, (trips.shape[1], len(instance.link_ids)))
    kinds: dict[bytes, int] = {}
    kind = np.array([kinds.setdefault(each.tobytes(), len(kinds)) for each in costs], np.int64)
    nodes = len(instance.node_ids)
    tree = kind * nodes + trips
    # Opening early never hurts, so a period costs no more than the cheapest before it.
    by_then = np.minimum.accumulate(instance.opening_cost.T * ~instance.existing)
    return ArcArrays(
        ends=_whole(ends),
        link=_whole(link),
        backward=np.arange(len(link)) >= len(forth),
        capacity=_real(np.where(capacity < demand.sum(axis=1).max(), capacity, np.inf)),
        first=_whole(np.array([np.searchsorted(np.sort(end), range(nodes + 1)) for end in ends])),
        around=_whole(np.argsort(ends, kind="stable")),
        cost=_real(costs.T[link]),
        trips=_whole(trips),
        order=_whole(np.argsort(tree, kind="stable")),
        tree=_whole(tree),
        demand=_real(demand),
        weight=_real(instance.weight),
        rent=_real(np.abs(np.diff(by_then, axis=0, append=0))),
    )


def is_capacitated(network: ArcArrays) -> bool:
    """Tell whether any capacity can bind."""
    return bool(np.isfinite(network.capacity).any())


def open_by(schedule: Ints, periods: int) -> Bools:
    """Tell, by period and link, what a schedule has open."""
    return schedule <= np.arange(periods)[:, None]


def rent_of(network: ArcArrays, schedule: Ints) -> float:
    """Return the cost of a schedule's openings."""
    return float(network.rent[open_by(schedule, len(network.weight))].sum())


def schedule_of(opened: Floats) -> Ints:
    """Round the shares, by period and link, in which links are open."""
    schedule: Ints = (opened < 0.5).sum(axis=0)
    return schedule


# Kernels are compiled for one type and layout of each array.
def _whole(values: Ints) -> Ints:
    return np.array(values, np.int64, order="C")


def _real(values: Floats) -> Floats:
    return np.array(values, np.float64, order="C")
