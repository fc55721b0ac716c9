"""The best design and the best bound for a transport problem."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from pipeplan.solver.arrays import Ints
from pipeplan.solver.best import Best
from pipeplan.solver.flows.checker import check
from pipeplan.solver.flows.instance import Design, Flow, FlowInstance
from pipeplan.solver.flows.network import ArcArrays, rent_of
from pipeplan.solver.flows.routing import Routing
from pipeplan.solver.result import Plan
from pipeplan.solver.status import SolverError


class Incumbent(Best):
    """Takes what the checker passes. The methods speak to it in costs."""

    def __init__(
        self, instance: FlowInstance, on_change: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__(
            partial(check, instance), on_change, bound=0, largest_amount=0, whole=False
        )
        self.instance = instance

    @property
    def cost(self) -> float:
        """That of the best design; infinite while there is none."""
        return math.inf if self.profit is None else -self.profit

    @property
    def schedule(self) -> Ints:
        """That of the best design."""
        return schedule_in(self.instance, self.plan or Plan())

    def cutoff(self, gap: float) -> float:
        """Return a bound on the cost that would prove the gap."""
        return -self.enough(gap)

    def at_least(self, cost: float) -> None:
        """Take note that no design is cheaper."""
        self.tighten(-float(cost))

    def take(self, network: ArcArrays, routings: Sequence[Routing]) -> None:
        """Offer the design that opens what some routings use, if they carry everything."""
        if not all(routing.complete for routing in routings):
            return
        schedule = first_use(network, routings)
        if rent_of(network, schedule) + sum(each.cost for each in routings) >= self.cost:
            return
        design = _design(self.instance, network, schedule, routings)
        if self.offer(design) is None:
            fault = check(self.instance, design).violations[0]
            raise SolverError(f"A design failed its check. {fault} Please report this.")


def schedule_in(instance: FlowInstance, plan: Plan) -> Ints:
    """Return the schedule of a plan, leaving out what the instance does not have."""
    periods = [plan.links.get(link, math.inf) - 1 for link in instance.link_ids]
    return np.where(instance.existing, 0, np.clip(periods, 0, instance.periods)).astype(np.int64)


def first_use(network: ArcArrays, routings: Sequence[Routing]) -> Ints:
    """Return the latest schedule that some routings allow."""
    schedule = np.full(network.rent.shape[1], len(routings))
    for period in reversed(range(len(routings))):
        schedule[network.link[routings[period].load > 0]] = period
    return schedule


def _design(
    instance: FlowInstance, network: ArcArrays, schedule: Ints, routings: Sequence[Routing]
) -> Design:
    opened = {}
    for link in np.flatnonzero((schedule < instance.periods) & ~instance.existing):
        by_then = instance.opening_cost[link, : schedule[link] + 1]
        opened[instance.link_ids[link]] = len(by_then) - int(by_then[::-1].argmin())
    flows = (_flows(instance, network, t, routing) for t, routing in enumerate(routings, start=1))
    return Design({}, opened, tuple(flow for period in flows for flow in period))


def _flows(
    instance: FlowInstance, network: ArcArrays, period: int, routing: Routing
) -> Iterator[Flow]:
    path, step = np.nonzero(routing.paths >= 0)
    arcs, links = routing.paths[path, step], len(instance.link_ids)
    keys, at = np.unique(routing.commodity[path] * links + network.link[arcs], return_inverse=True)
    amounts = np.bincount(at, routing.amounts[path] * np.where(network.backward[arcs], -1, 1))
    for key, amount in zip(keys.tolist(), amounts.tolist(), strict=True):
        if amount:
            yield (
                period,
                instance.commodity_ids[key // links],
                instance.link_ids[key % links],
                amount,
            )
