"""Futures, and the instance that each makes. It is all that a worker needs, so it has no pandas."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from threading import Event
from typing import NamedTuple

import numpy as np

from pipeplan.core.batch.pool import Report
from pipeplan.core.scenario.ranges import Shape
from pipeplan.core.studies.stress.trucked import Trucked
from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.instance import Instance, Quota, Sizing
from pipeplan.solver.steiner.solve import Job, solve


class Future(NamedTuple):
    """What the forecast is multiplied by."""

    demand: float
    margin: float
    cost_per_km: float
    regions: Floats  # [region]
    towns: Floats  # [town]


@dataclass(frozen=True, eq=False)
class Lottery:
    """Draws futures. A draw depends on the seed and its number alone, not on how many there are."""

    overall: Floats  # [demand, margin and cost per km; low and high]
    regions: Floats  # [region, low and high]
    towns: Floats  # [town, low and high]
    shape: Shape
    seed: int
    points: Floats  # [draw, 3], evenly spread over the unit cube

    def future(self, draw: int) -> Future:
        """Return the future of a draw, counted from 1."""
        chance = np.random.default_rng([self.seed, draw])
        demand, margin, cost = self._within(self.overall, self.points[draw - 1]).tolist()
        regions, towns = (
            self._within(spans, chance.random(len(spans))) for spans in (self.regions, self.towns)
        )
        return Future(demand, margin, cost, regions, towns)

    def _within(self, spans: Floats, ranks: Floats) -> Floats:
        """Return for each span the factor that a share `rank` of all its draws stays under."""
        low, high = spans.T
        if self.shape == "ends":
            return np.asarray(np.where(ranks < 0.5, low, high))
        if self.shape == "even":
            return np.asarray(low + ranks * (high - low))
        peak, width = np.clip(1, low, high), high - low  # of a triangle
        rising = low + np.sqrt(ranks * width * (peak - low))
        falling = high - np.sqrt((1 - ranks) * width * (high - peak))
        return np.asarray(np.where(ranks * width < peak - low, rising, falling))


@dataclass(frozen=True, eq=False)
class Exposure:
    """The parts of an instance that follow demand, margin and the cost per km."""

    instance: Instance
    nodes: Ints  # [town]
    region: Ints  # [town]
    margins: Floats  # [town, period], the revenue without grants
    price: Floats  # [link], at today's prices
    pipe_price: Floats  # [link], the part of that which is paid by the km
    demand_price: Floats  # [link], the part which is paid by the demand of its town
    town: Ints  # [link], that town
    cost_factor: Floats  # [period]
    spend_factor: Floats  # [period]
    locked_demand: Mapping[int, tuple[float, Floats]]  # by quota: its limit, and what towns took
    money_quotas: frozenset[int]
    by_the_km: Bools  # [link], whether the surcharge of its size follows the cost per km
    purchases: Floats | None  # [link, period], the part of the cost that buys its town's supply
    capacities: Mapping[int, tuple[float, Floats]]  # of sources, like `locked_demand`
    trucked: Trucked | None

    def instance_in(self, future: Future) -> Instance:
        """Return the instance in a future, on the same graph."""
        instance = self.instance
        demand = future.demand * future.regions[self.region] * future.towns
        revenue = instance.revenue.copy()
        revenue[self.nodes] += (demand * future.margin - 1)[:, None] * self.margins
        extra = (future.cost_per_km - 1) * self.pipe_price
        extra += (demand[self.town] - 1) * self.demand_price
        cost = instance.cost + np.outer(extra, self.cost_factor)
        if self.purchases is not None:
            cost += (demand[self.town, None] - 1) * self.purchases
        scaled = replace(
            instance,
            revenue=revenue,
            cost=cost,
            spend=(instance.spend + np.outer(extra, self.spend_factor)).clip(min=0),
            quotas=tuple(self._quota(k, demand, extra) for k in range(len(instance.quotas))),
            sizing=instance.sizing and self._sizing(instance.sizing, demand, future.cost_per_km),
        )
        return self.trucked.in_future(scaled, demand, future.margin) if self.trucked else scaled

    def _sizing(self, sizing: Sizing, demand: Floats, cost_per_km: float) -> Sizing:
        peak = sizing.peak.copy()
        peak[self.nodes] *= demand
        dearer = np.where(self.by_the_km, cost_per_km, 1.0)[:, None]
        return replace(sizing, peak=peak, surcharge=sizing.surcharge * dearer)

    def _quota(self, index: int, demand: Floats, extra: Floats) -> Quota:
        instance, quota = self.instance, self.instance.quotas[index]
        if index in self.money_quotas:
            growth = 1 + np.divide(extra, self.price, np.zeros_like(extra), where=self.price > 0)
            return replace(quota, links=_scaled(quota.links, growth, instance.link_index))
        if index in self.capacities:
            limit, taken = self.capacities[index]
            links = _scaled(quota.links, demand[self.town], instance.link_index)
            return replace(quota, links=links, max=max(limit - float(taken @ demand), 0.0))
        if index not in self.locked_demand:
            return quota
        limit, taken = self.locked_demand[index]
        left = max(limit - float(taken @ demand), 0.0)
        growth = np.ones(len(instance.node_ids))
        growth[self.nodes] = demand
        quota = replace(quota, nodes=_scaled(quota.nodes, growth, instance.node_index))
        return replace(quota, min=left) if quota.max is None else replace(quota, max=left)


@dataclass(frozen=True, eq=False)
class Draws:
    """The work of a study: to solve any draw from its number."""

    exposure: Exposure
    lottery: Lottery
    plan: Plan
    settings: Settings

    def job(self, draw: int) -> Job:
        """Return the job of a draw, which starts from the chosen plan and has one thread."""
        instance = self.exposure.instance_in(self.lottery.future(draw))
        return Job(instance, self.settings.model_copy(update={"threads": 1}), (self.plan,))

    def __call__(self, draw: int, _: Report, stop: Event) -> Result:
        """Solve a draw."""
        return solve(self.job(draw), None, stop)


def _scaled(
    weights: Mapping[str, float], growth: Floats, index: Mapping[str, int]
) -> dict[str, float]:
    factors = growth.clip(min=0).tolist()
    return {key: weight * factors[index[key]] for key, weight in weights.items()}
