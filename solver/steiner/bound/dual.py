"""A bound on the profit for any prices on the limits.

With the limits priced, profit is a sum over periods of what it adds to have a node or an arc by
that period, and not only by the next. Each period is then a plain prize-collecting tree. They
are bounded from the last to the first, and share each arc's slack: whatever is built early is still
there later, so an early period may use what the later ones leave.
"""

from dataclasses import dataclass

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.kernels import kernel
from pipeplan.solver.steiner.bound.ascent import Purses, ascend
from pipeplan.solver.steiner.graph import START, Graph
from pipeplan.solver.steiner.model import Model, grains, unit_values

# The widest cuts to spend on, in each pass over the periods.
ONE_PASS, NARROW_FIRST = (np.inf,), (10.0, 20.0, 40.0, 80.0, 160.0, np.inf)
LONG_ASCENT = 200_000  # arcs; with more, one may take many seconds, and it cannot be interrupted
ROUNDING = 1e-11  # of the priced limits, which high prices make far larger than the bound


@dataclass(frozen=True)
class Dual:
    """A bound, and what each choice is proven to lose against it."""

    prices: Floats  # [row]
    bound: float
    slack: Floats  # [period, arc]: lost by building the arc in that period
    unspent: Floats  # [period, node]: lost by not having connected the node by that period

    def losses(self, head: Ints) -> Floats:
        """Return [period, arc]: an arc's slack, and what its head misses in the periods before."""
        return np.asarray(self.slack + (self.unspent.cumsum(axis=0) - self.unspent)[:, head])


class Relaxation:
    """The problem of one graph without its limits. Once it must stop, its bounds are weak."""

    def __init__(self, graph: Graph, model: Model, clock: Clock | None = None) -> None:
        instance = graph.instance
        self.model, self._clock = model, clock
        self.starts = np.flatnonzero(graph.link == START)
        # The earliest and latest period of each node; the number of periods stands for never.
        self.windows = np.column_stack([(~graph.reachable).sum(axis=1), _deadlines(graph)])
        # A row's size is its limit, or what a typical arc takes of it if that is more.
        self.sizes = np.maximum(np.abs(model.limits), grains(model))
        self.cost = graph.cost.mean(axis=1)
        self._revenue = np.ascontiguousarray(instance.revenue.T)
        # An arc may still be there in a banned period, and is then priced as in the one before.
        allowed = graph.allowed & (graph.link != START)[:, None]
        latest = np.maximum.accumulate(np.where(allowed, np.arange(instance.periods), -1), axis=1)
        amounts = np.take_along_axis(model.amounts, latest[:, :, None], axis=1)
        amounts[latest < 0, 0] = -np.inf
        self._amounts = np.ascontiguousarray(amounts.transpose(1, 2, 0))

    def must_stop(self) -> bool:
        """Tell whether the clock has run out."""
        return bool(self._clock and self._clock.expired)

    def dual(self, prices: Floats, windows: Ints, *, narrow_first: bool = False) -> Dual:
        """Bound the plans that keep some windows, at prices of zero or more on the rows.

        One pass is tighter while later periods would build more than earlier ones. Where a quota
        or a deadline upsets that, the narrow cuts of all periods should go first.
        """
        if self._clock and len(self.model.tail) > LONG_ASCENT:
            return self._clock.wait_for(lambda: self._dual(prices, windows, narrow_first))
        return self._dual(prices, windows, narrow_first)

    def _dual(self, prices: Floats, windows: Ints, narrow_first: bool) -> Dual:  # noqa: FBT001
        model, values = self.model, unit_values(self.model, prices)
        slack = np.einsum("tr,tra->ta", -values, self._amounts, order="C")
        unspent = self._revenue + np.einsum("tr,nr->tn", values, model.node_weights, order="C")
        # For each node: what is spent on sets that hold it, less its own prizes.
        prizes, enclosed = np.empty(unspent.shape), np.empty(len(windows))
        bound = _grant(model.first_in, windows, slack, unspent, prizes, enclosed)
        for widest in NARROW_FIRST if narrow_first else ONE_PASS:
            # What a period spends on an arc is spent for all the periods before it too.
            shared, spent = _least_so_far(slack), np.zeros(len(model.tail))
            for period in reversed(range(len(slack))):
                purses = Purses(prizes[period], unspent[period], enclosed)
                arrays = slack[period], shared[period], spent, purses
                bound -= _ascend_in_period(model, *arrays, 0.0 if self.must_stop() else widest)
        unspent = np.minimum(unspent, prizes)
        # The one free start may lie inside any of the sets that were paid for.
        starts = self.starts[windows[model.head[self.starts], 0] == 0]
        gains = model.amounts[starts, 0] @ values[0] + enclosed[model.head[starts]]
        slack[0, starts] = (best := gains.max(initial=0)) - gains
        bound += best + prices @ (model.limits + ROUNDING * np.abs(model.limits))
        return Dual(prices, float(bound), slack, unspent)


def _deadlines(graph: Graph) -> Ints:
    """Return the period, from 0, by which each node must be connected for itself or a link."""
    instance = graph.instance
    due, link_due = (
        np.where(by > 0, by - 1, instance.periods)
        for by in (instance.node_required_by, instance.link_required_by)
    )
    np.minimum.at(due, instance.ends, link_due[:, None])
    return np.where(instance.existing, instance.periods, due)


@kernel
def _ascend_in_period(
    model: Model, slack: Floats, shared: Floats, spent: Floats, purses: Purses, widest: float
) -> float:
    """Spend one period's prizes on what the later periods have left of the shared slack."""
    room = np.empty(len(slack))
    for arc in range(len(slack)):
        left = shared[arc] - spent[arc]
        room[arc] = left if left > ROUNDING * spent[arc] else 0.0
    total = ascend(model.tail, model.first_in, room, purses, widest) if widest else 0.0
    for arc in range(len(slack)):
        if room[arc] < np.inf:
            spent[arc] = shared[arc] - room[arc]
            slack[arc] = slack[arc] - shared[arc] + room[arc]
    return total


@kernel
def _least_so_far(slack: Floats) -> Floats:
    least = slack.copy()
    for period in range(1, len(slack)):
        for arc in range(slack.shape[1]):
            least[period, arc] = min(least[period, arc], least[period - 1, arc])
    return least


@kernel
def _grant(
    first_in: Ints, windows: Ints, loss: Floats, revenue: Floats, prizes: Floats, owed: Floats
) -> float:
    """Turn revenues into a prize for each period and losses into slack, and return all the prizes.

    A node's prizes from some period on may sum to any amount, since every arc in is charged the
    same. Its revenue suits the ascent best, but it takes more where a prize or a slack would be
    negative.
    """
    total = 0.0
    for node in range(len(owed)):
        later = 0.0
        for period in range(len(loss) - 1, -1, -1):
            is_open = period >= windows[node, 0]
            worth = max(later, revenue[period, node]) if is_open else later
            for arc in range(first_in[node], first_in[node + 1] if is_open else 0):
                worth = max(worth, -loss[period, arc])
            for arc in range(first_in[node], first_in[node + 1]):
                loss[period, arc] = loss[period, arc] + worth if is_open else np.inf
            revenue[period, node], later = worth - later, worth
            prizes[period, node] = revenue[period, node] if period < windows[node, 1] else np.inf
        total, owed[node] = total + later, -later
    return total
