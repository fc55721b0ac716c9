"""A transport problem, and a design for it.

Array axes count periods from 0. Every period that is a *value* counts from 1, as in the files.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.digest import digest_of
from pipeplan.solver.result import Plan

# Period, commodity, link and amount. The amount is negative against the link's direction.
Flow = tuple[int, str, str, float]


@dataclass(frozen=True, eq=False, repr=False)
class FlowInstance:
    """Links that can be opened, and what must be carried over them. No figure is negative."""

    node_ids: tuple[str, ...]
    link_ids: tuple[str, ...]
    ends: Ints  # [link, 2]: from, to
    two_way: Bools  # [link]: opened once, with its capacity in each direction
    existing: Bools  # [link]: open from the start, for nothing
    capacity: Floats  # [link]: in each period; infinite where there is no limit
    opening_cost: Floats  # [link, period]: paid once, to have it from that period on
    unit_cost: Floats  # [link], or [commodity, link]
    commodity_ids: tuple[str, ...]
    trips: Ints  # [commodity, 2]: origin, destination
    demand: Floats  # [commodity, period]
    weight: Floats  # [period]: multiplies the unit costs, as by discounting; above 0

    @property
    def periods(self) -> int:
        """The number of periods."""
        return len(self.weight)

    @property
    def fingerprint(self) -> str:
        """A digest of the graph and the figures, which must never change."""
        names = self.node_ids, self.link_ids, self.commodity_ids, self.periods
        marks = self.ends, self.two_way, self.existing, self.trips, np.isinf(self.capacity)
        figures = self.capacity, self.opening_cost, self.unit_cost, self.demand, self.weight
        return digest_of(names, marks, figures)

    def uncapacitated(self) -> "FlowInstance":
        """Return the same problem with no limit on any link."""
        return replace(self, capacity=np.full(len(self.link_ids), np.inf))


@dataclass(frozen=True)
class Design(Plan):
    """The period in which each new link opens, and the routing. It connects no `nodes`."""

    flows: tuple[Flow, ...] = field(default=(), repr=False)
