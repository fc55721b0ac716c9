"""A transport problem, and a design for it.

Array axes count periods from 0. Every period that is a *value* counts from 1, as in the files.
"""

import hashlib
import json
import math
from dataclasses import dataclass, field, replace

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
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
        """A digest of the graph and the figures. Stored runs hold it: never change it.

        The figures count to ten digits of their sums, since computers differ in the last digits.
        """
        names = self.node_ids, self.link_ids, self.commodity_ids, self.periods
        digest = hashlib.sha256(json.dumps(names).encode())
        for marks in self.ends, self.two_way, self.existing, self.trips, np.isinf(self.capacity):
            digest.update(marks.astype("<i8").tobytes())
        for part in self.capacity, self.opening_cost, self.unit_cost, self.demand, self.weight:
            values = part[np.isfinite(part)]
            digest.update(f"{math.fsum(values * np.linspace(1, 2, len(values))):.9e}".encode())
        return digest.hexdigest()

    def uncapacitated(self) -> "FlowInstance":
        """Return the same problem with no limit on any link."""
        return replace(self, capacity=np.full(len(self.link_ids), np.inf))


@dataclass(frozen=True)
class Design(Plan):
    """The period in which each new link opens, and the routing. It connects no `nodes`."""

    flows: tuple[Flow, ...] = field(default=(), repr=False)
