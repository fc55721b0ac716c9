"""An MPCSTB instance.

Array axes count periods from 0. Every period that is a *value* counts from 1, as in the files.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.digest import digest_of


@dataclass(frozen=True)
class Budget:
    """A limit on the cash spent in some periods."""

    periods: tuple[int, ...]
    limit: float


@dataclass(frozen=True)
class Quota:
    """A range for the summed weights of what is connected or built in some periods."""

    name: str
    periods: tuple[int, ...]
    nodes: Mapping[str, float]
    links: Mapping[str, float]
    min: float | None = None
    max: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A graph with money by period, and the limits on what may be built."""

    node_ids: tuple[str, ...]
    revenue: Floats  # [node, period]
    existing: Bools  # [node]
    can_start: Bools  # [node]
    node_required_by: Ints  # [node], 0 where not required
    link_ids: tuple[str, ...]
    ends: Ints  # [link, 2]
    length: Floats  # [link]
    cost: Floats  # [link, period], NaN where building is forbidden
    spend: Floats  # [link, period], NaN where building is forbidden
    link_required_by: Ints  # [link], 0 where not required
    length_limits: Floats  # [period], infinite where there is none
    budgets: tuple[Budget, ...] = ()
    quotas: tuple[Quota, ...] = ()

    def __getstate__(self) -> dict[str, object]:
        # Without the cached properties, which another thread may be adding meanwhile.
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def periods(self) -> int:
        """The number of periods."""
        return len(self.length_limits)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the graph, the rules and the figures, which must never change."""
        quotas = [
            (q.periods, [*q.nodes], [*q.links], q.min is None, q.max is None) for q in self.quotas
        ]
        marks = (
            self.ends,
            self.existing,
            self.can_start,
            self.node_required_by,
            self.link_required_by,
        )
        figures = [self.revenue, self.cost, self.spend, self.length, self.length_limits]
        figures += [np.array([budget.limit]) for budget in self.budgets]
        for quota in self.quotas:
            figures += [np.array([*part.values()]) for part in (quota.nodes, quota.links)]
            figures += [np.array([end or 0]) for end in (quota.min, quota.max)]
        shape = self.node_ids, self.link_ids, [each.periods for each in self.budgets], quotas
        return digest_of(shape, (*marks, *map(np.isfinite, figures)), figures)

    @cached_property
    def node_index(self) -> dict[str, int]:
        """The position of each node id."""
        return {node: index for index, node in enumerate(self.node_ids)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        """The position of each link id."""
        return {link: index for index, link in enumerate(self.link_ids)}
