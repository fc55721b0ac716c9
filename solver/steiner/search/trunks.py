"""Trees that gather their flows into few trunks, for the search to start from.

One more unit of load costs less the larger a pipe is. So each node has a *potential*: what that
unit costs on its cheapest way from the supply, along the trunks of the tree before. The next tree
is that of a flat problem, in which a town pays the potential for its peak, and an arc pays for a
branch's load where it is off those ways.
"""

from collections import deque

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.kernels import kernel
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.bound.trees import best_timing, dual_tree
from pipeplan.solver.steiner.model import Model, unit_values
from pipeplan.solver.steiner.search.runs import Start
from pipeplan.solver.steiner.sizing.catalogue import Catalogue

BRANCH = 10, 60  # the range of a branch's load, in mean peaks
NEW_TRUNK = 3  # the load, in branches, at which a way is priced that carries nothing yet
ECONOMY = 0.5  # a pipe's price grows with about this power of its load
NEARLY_FULL, CROWDING = 0.9, 4  # a load beyond that share of the largest size makes a way dear
AFRESH = 0.1  # the share of trees that know no trunks
ROUNDS = 3  # trees for one start
PRICE_NOISE = 0.05, 0.08  # the bound sees only a part of the sizes, so its prices are rough
FIRST_STARTS, LOYALTY = 5, 0.85  # after so many, this share of starts is of the better kind


class Trunks:
    """Makes one tree after another, each along the trunks of the last."""

    def __init__(self, catalogue: Catalogue, model: Model) -> None:
        self._catalogue, self._model = catalogue, model
        sizing = catalogue.sizing
        self._peak = np.append(sizing.peak, 0) * sizing.simultaneity
        self._mean_peak = self._peak.sum() / max(np.count_nonzero(self._peak), 1)
        self._loads, self._crowding = np.zeros(len(model.tail)), np.ones(len(model.tail))
        self._lately = {followed: deque([-np.inf], maxlen=6) for followed in (True, False)}
        self._starts = 0

    def are_worth_trying(self, random: np.random.Generator) -> bool:
        """Tell whether the next fresh search should follow trunks."""
        if np.count_nonzero(self._peak) <= BRANCH[1]:  # all the towns may be one branch
            return False
        is_better = max(self._lately[True]) >= max(self._lately[False])
        return self._starts < FIRST_STARTS or (random.random() < LOYALTY) == is_better

    def note(self, value: float, *, followed: bool) -> None:
        """Take note of what a fresh search has found, along trunks or not."""
        self._lately[followed].append(value)

    def start(self, prices: Floats, random: np.random.Generator, clock: Clock) -> Start:
        """Return a tree that pays at about some prices. It need not keep the limits."""
        prices, self._starts = prices * random.lognormal(*PRICE_NOISE), self._starts + 1
        for _ in range(ROUNDS if self._starts > 1 else 1):
            tree, periods = self._next_tree(prices, random, clock)
            clock.spend(1)
            if clock.expired:
                break
        when = periods[self._model.head[tree]]
        built = when < self._model.signs.shape[1]
        return Start(tree[built], when[built], prices, tree)

    def _next_tree(
        self, prices: Floats, random: np.random.Generator, clock: Clock
    ) -> tuple[Ints, Ints]:
        """Return a spanning tree, and the best period of each node, at some prices."""
        graph, model, values = self._catalogue.graph, self._model, unit_values(self._model, prices)
        branch = self._mean_peak * np.exp(random.uniform(*np.log(BRANCH))) + 1e-12
        loads = self._loads * (random.random() > AFRESH) + NEW_TRUNK * branch
        slope = self._slopes(loads, values) * self._crowding
        potential = np.nan_to_num(graph.distances(slope), posinf=0)
        detour = potential[model.tail] + slope - potential[model.head]
        amounts = model.amounts.copy()
        charge = branch * detour + (self._peak * potential)[model.head]
        amounts[:, :, 0] -= np.outer(charge, self._catalogue.sizing.cost_factor)
        flat = Relaxation(graph, model._replace(amounts=amounts), clock)
        tree = dual_tree(flat, flat.dual(prices, flat.windows), flat.windows)
        periods = best_timing(flat.model, tree, values, flat.windows)
        served = np.append(periods < len(values), False)
        self._loads = _loads(model, tree, self._peak * served)
        fullness = (self._loads / self._catalogue.capacity.max()).clip(NEARLY_FULL, 1.2)
        self._crowding += CROWDING * (fullness - NEARLY_FULL)
        return tree, periods

    def _slopes(self, loads: Floats, values: Floats) -> Floats:
        """Estimate what one more unit of load costs on each arc, at a cost factor of one."""
        catalogue, sizing = self._catalogue, self._catalogue.sizing
        factor = max(sizing.cost_factor.sum(), 1e-12)
        rate = -np.einsum("atr,tr->a", catalogue.rates[:, :, : values.shape[1]], values) / factor
        price = np.nan_to_num(catalogue.surcharge, posinf=0) * rate[:, None]
        price += catalogue.running * sizing.running_factor.sum() / factor
        price = np.maximum.accumulate(price.clip(min=0), axis=1)
        carries = catalogue.usual_capacity().clip(max=self._peak.sum())
        size = np.interp(loads, carries, np.arange(len(carries)))
        arcs, below = np.arange(len(loads)), size.astype(np.int64)
        low, high = price[arcs, below], price[arcs, np.ceil(size).astype(np.int64)]
        return np.asarray(ECONOMY * (low + (high - low) * (size - below)) / loads)


@kernel
def _loads(model: Model, tree: Ints, beyond: Floats) -> Floats:
    loads = np.zeros(len(model.tail))
    for arc in tree[::-1]:
        loads[arc] = beyond[model.head[arc]]
        beyond[model.tail[arc]] += loads[arc]
    return loads
