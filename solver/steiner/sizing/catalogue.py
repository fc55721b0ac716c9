"""The sizes of an instance by arc, the narrowest first, for the search and the bound."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.result import Plan
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.instance import Sizing
from pipeplan.solver.steiner.model import resources


class Catalogue:
    """Losses are shares of what the fluid can bear, and no `lift` is negative.

    For that, they are counted from the highest supply. A lower supply starts with a loss, and a
    lower node has more `room`.
    """

    def __init__(self, graph: Graph, sizing: Sizing) -> None:
        self.graph, self.sizing = graph, sizing
        fluid, link = sizing.fluid, graph.link
        self._order = order = np.argsort(sizing.inner_mm if fluid else sizing.capacity)
        self.capacity = sizing.capacity[order]
        self.km = sizing.level_km(sizing.km, graph.instance.ends)[link]
        piped = (self.km > 0)[:, None]
        surcharge = np.nan_to_num(sizing.surcharge[:, order], nan=np.inf)[link]
        self.surcharge = np.ascontiguousarray(np.where(piped, surcharge, 0))
        self.running = np.ascontiguousarray(sizing.running[:, order][link] * piped)
        self.lift, self.room = np.zeros(len(link)), np.ones(graph.root)
        if fluid:
            lifts = sizing.lifts(graph.instance.existing)
            depth = (lifts[graph.instance.existing].max() - lifts) / fluid.most_loss
            self.lift = depth[graph.origin] * (graph.tail == graph.root)
            self.room += depth
        # The amounts of a unit of surcharge, as [arc, period, resource] like those of the model.
        self.rates = np.zeros(
            (*graph.allowed.shape, 2 + len(resources(graph)))
        )  # a deadline's is last
        self.rates[:, :, 0] = -sizing.cost_factor
        for column, limit in enumerate(resources(graph), start=1):
            if limit.surcharge_use is not None:
                self.rates[:, :, column] = limit.surcharge_use[link]

    def loss_per_km(self, loads: Floats) -> Floats:
        """Return [load, size], which is zero where only capacities count."""
        if (fluid := self.sizing.fluid) is None:
            return np.zeros((len(loads), len(self.capacity)))
        bores = self.sizing.inner_mm[self._order]
        return fluid.loss_per_km(bores, loads[:, None]) / fluid.most_loss

    def usual_capacity(self) -> Floats:
        """Return what each size carries, if the pressure must last for most of the ways."""
        if (fluid := self.sizing.fluid) is None:
            return self.capacity
        ways = self.graph.distances(self.km)
        km = max(np.quantile(ways[np.isfinite(ways)], 0.8), 1e-9)
        most = fluid.most_flow(self.sizing.inner_mm[self._order], np.array(fluid.most_loss / km))
        return np.maximum.accumulate(np.minimum(most, self.capacity))

    def least_drag(self) -> Floats:
        """Return [arc, size]: the loss over the load squared, at the most that the arc can carry.

        Friction falls as the flow grows, so at any smaller load that ratio is higher.
        """
        if (fluid := self.sizing.fluid) is None:
            return np.zeros(self.surcharge.shape)
        bores, km = self.sizing.inner_mm[self._order], self.km[:, None]
        room = (self.room[self.graph.head, None] + LIMIT_TOLERANCE).clip(min=0) * fluid.most_loss
        most = np.minimum(fluid.most_flow(bores, room / km.clip(min=1e-9)), self.capacity)
        most = 1.001 * most.clip(max=self.sizing.peak.sum()) + 1e-9
        return np.asarray(km * fluid.loss_per_km(bores, most) / fluid.most_loss / most**2)

    def named(self, plan: Plan, sizes: Mapping[int, int]) -> Plan:
        """Return a plan with the sizes of its arcs."""
        ids = self.graph.instance.link_ids
        names = [self.sizing.sizes[size].name for size in self._order]
        columns = self.graph.link[[*sizes]].tolist(), self.km[[*sizes]].tolist(), sizes.values()
        named = {ids[link]: names[size] for link, km, size in zip(*columns, strict=True) if km > 0}
        return replace(plan, sizes={link: named[link] for link in plan.links if link in named})

    def numbered(self, plan: Plan, arcs: list[int]) -> list[int]:
        """Return the size that a plan gives each of some arcs, or -1."""
        number = {self.sizing.sizes[size].name: at for at, size in enumerate(self._order.tolist())}
        links = (self.graph.instance.link_ids[link] for link in self.graph.link[arcs].tolist())
        return [number.get(plan.sizes.get(link, ""), -1) for link in links]
