"""An MPCSTB instance.

Array axes count periods from 0. Every period that is a *value* counts from 1, as in the files.
"""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, fields
from functools import cached_property

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.digest import digest_of
from pipeplan.solver.hydraulics import Fluid
from pipeplan.solver.result import Plan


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
    # What each unit of a link's surcharge weighs, where the quota is one of money.
    surcharges: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Size:
    """A size of pipe. Its capacity is in the unit of the peaks."""

    name: str
    capacity: float = math.inf
    inner_mm: float | None = None


@dataclass(frozen=True)
class Laid:
    """A pipe that exists, and is all that feeds its end. Both its nodes are existing ones."""

    start: str
    end: str
    km: float
    size: str | None  # None for a length of zero


@dataclass(frozen=True, eq=False, repr=False)
class Sizing:
    """The sizes that links may have, and what they must carry.

    A link's cost and spend are those of its cheapest size. Its size adds `surcharge` times the
    period's factor to each, and `running` times the period's factor to the cost.
    """

    sizes: tuple[Size, ...]
    peak: Floats  # [node]
    height: Floats  # [node], in metres
    km: Floats  # [link]: its length to the fluid; with none, it has no size
    surcharge: Floats  # [link, size], NaN where the size is not to be had
    running: Floats  # [link, size], a year
    cost_factor: Floats  # [period]
    spend_factor: Floats  # [period]
    running_factor: Floats  # [period]
    simultaneity: float = 1.0  # n peaks draw s + (1 - s) / n of their sum, or else the largest
    fluid: Fluid | None = None  # with none, only the capacities count
    laid: tuple[Laid, ...] = ()  # any other existing node is at the supply's pressure
    own_bar: Floats | None = None  # [node]: of a supply, in place of the fluid's; or else NaN

    @property
    def size_index(self) -> dict[str, int]:
        """The position of each size's name."""
        return {size.name: index for index, size in enumerate(self.sizes)}

    @property
    def capacity(self) -> Floats:
        """That of each size."""
        return np.array([size.capacity for size in self.sizes], dtype=float)

    @property
    def inner_mm(self) -> Floats:
        """The bore of each size."""
        return np.array([size.inner_mm for size in self.sizes], dtype=float)

    @property
    def supply_bars(self) -> Floats:
        """[node]: its pressure if it is a supply. NaN with no fluid."""
        usual = np.full(len(self.height), self.fluid.supply_bar if self.fluid else np.nan)
        return usual if self.own_bar is None else np.where(self.own_bar > 0, self.own_bar, usual)

    def lifts(self, supplies: Bools) -> Floats:
        """Return [node]: the loss by climbing from a supply to a node is their difference."""
        if (fluid := self.fluid) is None:
            return np.zeros(len(self.height))
        return np.where(
            supplies, fluid.head(self.height, self.supply_bars), fluid.lift(self.height)
        )

    def level_km(self, km: Floats, ends: Ints) -> Floats:
        """Return the lengths at height 0 that lose as much as some pipes between [pipe, 2]."""
        return km * self.fluid.stretch(*self.height[ends].T) if self.fluid else km


@dataclass(slots=True)
class Extra:
    """What a size adds to a link: at today's prices, in cash, and in present cost."""

    surcharge: float
    spend: float
    cost: float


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
    sizing: Sizing | None = None  # only with an existing node, where the pressure comes from
    # The links that are fed only from their first end. No plan can start beyond one of them.
    one_way: tuple[str, ...] = ()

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
        shape = [self.node_ids, self.link_ids, [each.periods for each in self.budgets], quotas]
        shape += [self.one_way] if self.one_way else []
        if sizing := self.sizing:
            parts = vars(sizing).values()
            figures += [part.ravel() for part in parts if isinstance(part, np.ndarray)]
            figures += [np.array([*quota.surcharges.values()]) for quota in self.quotas]
            figures += [sizing.capacity, sizing.inner_mm, np.array([sizing.simultaneity])]
            figures += [np.array(astuple(sizing.fluid)[1:] if sizing.fluid else [])]
            figures += [np.array([pipe.km for pipe in sizing.laid])]
            laid = [(pipe.start, pipe.end, pipe.size) for pipe in sizing.laid]
            shape += [[*sizing.size_index], [sizing.fluid.kind] if sizing.fluid else [], laid]
            shape += [[*quota.surcharges] for quota in self.quotas if quota.surcharges]
        return digest_of(shape, (*marks, *map(np.isfinite, figures)), figures)

    def extras(self, plan: Plan) -> dict[str, Extra]:
        """Return what the size of each link of a plan adds to it."""
        if (sizing := self.sizing) is None:
            return {}
        sizes = sizing.size_index
        at = [self.link_index[name] for name in plan.sizes], [sizes[s] for s in plan.sizes.values()]
        period = [plan.links[name] - 1 for name in plan.sizes]
        surcharge = sizing.surcharge[at]
        cost = surcharge * sizing.cost_factor[period]
        cost += sizing.running[at] * sizing.running_factor[period]
        columns = surcharge, surcharge * sizing.spend_factor[period], cost
        return dict(zip(plan.sizes, map(Extra, *(each.tolist() for each in columns)), strict=True))

    @cached_property
    def two_way(self) -> Bools:
        """Whether each link may be fed from either end."""
        one_way = set(self.one_way)
        return np.array([link not in one_way for link in self.link_ids], dtype=bool)

    @cached_property
    def node_index(self) -> dict[str, int]:
        """The position of each node id."""
        return {node: index for index, node in enumerate(self.node_ids)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        """The position of each link id."""
        return {link: index for index, link in enumerate(self.link_ids)}
