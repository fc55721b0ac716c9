"""A flat bound that sees the trunks: towns pay *levies* for the sizes that their loads will need.

A size's price is taken as a sum over scales, each of which grows with the load up to some most.
`moats` charges the towns at each scale. Whatever an arc may be offered above the price of a size
is its *rebate*. So in any plan the levies less the rebates are no more than the sizes cost.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.bound.dual import Dual, Relaxation
from pipeplan.solver.steiner.model import Model, resources, unit_values
from pipeplan.solver.steiner.sizing.catalogue import Catalogue
from pipeplan.solver.steiner.sizing.moats import Groups, moat_charges

FIRST_SCALE, NEXT_SCALE = 6.0, 2.0  # times the least capacity, and times the scale before
GROUPS_PER_SCALE = 24  # so many have the most load of a scale between them
SPUR = 2  # links, as a service line and a connection


def with_levies(flat: Relaxation, catalogue: Catalogue, clock: Clock) -> Relaxation:
    """Return the relaxation with levies if that is the tighter one, or else the flat one."""
    if not np.isfinite(catalogue.capacity).any():
        return flat
    levied, free = Levied(flat, catalogue, clock), np.zeros(len(flat.sizes))
    return min(flat, levied, key=lambda each: each.dual(free, flat.windows).bound)


class Levied(Relaxation):
    """The flat problem with levies and rebates. Its bounds hold at the catalogue's prices."""

    def __init__(self, flat: Relaxation, catalogue: Catalogue, clock: Clock | None = None) -> None:
        graph, sizing, model = catalogue.graph, catalogue.sizing, flat.model
        # The amounts of a unit of surcharge and of running cost, where every arc has the same.
        self._rates = np.zeros((2, *model.amounts.shape[1:]))
        self._rates[:, :, 0] = -sizing.cost_factor, -sizing.running_factor
        for column, limit in enumerate(resources(graph), start=1):
            if limit.rule.kind == "budget":
                self._rates[0, :, column] = sizing.spend_factor
        running = np.where(np.isfinite(catalogue.surcharge), catalogue.running, np.inf)
        amounts, weights = model.amounts.copy(), model.node_weights.copy()
        revenue, self._totals = graph.instance.revenue.copy(), np.zeros(2)
        for part, price in enumerate((catalogue.surcharge, running)):
            levy, rebate = levies(catalogue, model, price)
            amounts += (levy[model.head] - rebate)[:, None, None] * self._rates[part]
            revenue += np.outer(levy, self._rates[part, :, 0])
            weights[:, 1:] += np.outer(levy, self._rates[part, :, 1:].min(axis=0))
            self._totals[part] = levy.sum()
        levied = replace(graph, instance=replace(graph.instance, revenue=revenue))
        super().__init__(levied, model._replace(amounts=amounts, node_weights=weights), clock)
        self.windows = flat.windows

    def dual(self, prices: Floats, windows: Ints, *, narrow_first: bool = False) -> Dual:
        """Bound as the flat problem does, and give back what late towns may have paid too much.

        A town pays at the rate of its own period, but its pipes may be built in a cheaper one.
        """
        dual = super().dual(prices, windows, narrow_first=narrow_first)
        rate = -(self._rates * unit_values(self.model, prices)).sum(axis=2)
        rise = (rate - np.minimum.accumulate(rate, axis=1)).max(axis=1)
        return replace(dual, bound=dual.bound + float(rise @ self._totals))


def levies(catalogue: Catalogue, model: Model, price: Floats) -> tuple[Floats, Floats]:
    """Return the levy of each node and the rebate of each arc, for some [arc, size] prices."""
    load = np.append(catalogue.sizing.peak, 0) * catalogue.sizing.simultaneity
    capacity = (catalogue.capacity * (1 + 2 * LIMIT_TOLERANCE)).clip(max=load.sum())
    offered = np.where(np.isfinite(price), price, 0)
    length, mass = _without_spurs(model, offered.max(axis=1), load)
    levy, offers = np.zeros(len(load)), np.zeros(price.shape)
    if length.any() and capacity.min() > 0:
        usual = offered[length > 0].sum(axis=0) / length.sum()
        for most, slope in _scales(capacity, usual):
            groups = _groups(model, length, load, most / GROUPS_PER_SCALE)
            charge, by_a_unit, by_all = moat_charges(model, groups, length, mass, most)
            levy += slope * load * charge
            offers += slope * np.minimum(np.outer(by_a_unit, capacity), by_all[:, None])
    return levy[:-1], (offers - price).max(axis=1).clip(min=0)


def _without_spurs(model: Model, length: Floats, load: Floats) -> tuple[Floats, Floats]:
    """Give the last links to a dead end no length, and move its load to where they begin."""
    length, mass, left = length.copy(), load.copy(), np.ones(len(length), bool)
    ways_in = np.diff(model.first_in).clip(min=1)
    for _ in range(SPUR):
        is_end = np.bincount(model.tail[left], minlength=len(mass)) == 0
        last = left & is_end[model.head]
        moved = np.bincount(model.tail[last], (mass / ways_in)[model.head[last]], len(mass))
        mass, length[last], left = mass * ~is_end + moved, 0, left & ~last
    return length, mass


def _scales(capacity: Floats, price: Floats) -> Iterator[tuple[float, float]]:
    """Yield each scale's most load and slope. Their sum stays under the prices plus one rebate."""
    order, least = np.argsort(capacity), capacity.min()
    rebate = np.interp(FIRST_SCALE * least, capacity[order], price[order]) / (FIRST_SCALE - 1)
    low, high, height, slope = 0.0, FIRST_SCALE * least, 0.0, np.inf
    while low < capacity.max():
        above = capacity > low
        fits = (price[above] + rebate - height) / (capacity[above].clip(max=high) - low)
        steeper, slope = slope, max(min(slope, fits.min()), 0.0)
        if low and steeper > slope:
            yield low, steeper - slope
        low, high, height = high, high * NEXT_SCALE, height + slope * (high - low)
    yield low, slope


def _groups(model: Model, length: Floats, load: Floats, each: float) -> Groups:
    """Gather the nodes round one town for each so much load."""
    root = len(load) - 1
    centres = np.flatnonzero(np.diff(np.ceil(load.cumsum() / each), prepend=0))
    arcs = model.exits[: model.first_out[root]]
    parts = length[arcs], model.head[arcs], model.first_out[: root + 1]
    ways = csr_array(parts, shape=(root, root), dtype=np.float64)
    *_, centre = dijkstra(
        ways, directed=False, indices=centres, min_only=True, return_predecessors=True
    )
    group = np.append(np.where(centre < 0, -1, np.searchsorted(centres, centre)), -1)
    members = np.argsort(group, kind="stable")
    first = np.searchsorted(group[members], np.arange(len(centres) + 1))
    loads = np.bincount(group + 1, load, len(centres) + 1)[1:].astype(np.float64)
    return Groups(group, members, first, loads)
