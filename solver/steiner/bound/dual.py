"""A bound on the profit for any prices on the limits.

With the limits priced, a node earns a prize for each period by which it is connected. That is one
prize-collecting tree on a graph with a layer for each period, which a dual ascent bounds.
"""

from dataclasses import dataclass

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.steiner.bound.layers import ascend_layers
from pipeplan.solver.steiner.bound.periods import (
    NARROW_FIRST,
    NARROW_ONLY,
    ONE_PASS,
    ascend_periods,
)
from pipeplan.solver.steiner.bound.purses import empty_ledger, first_steps, grant
from pipeplan.solver.steiner.bound.thinning import NONE, thinned
from pipeplan.solver.steiner.graph import START, Graph
from pipeplan.solver.steiner.model import Model, grains, unit_values

LONG_ASCENT = 200_000  # arcs; with more, one may take many seconds, and it cannot be interrupted
EFFORT = 40  # nodes in all the sets of an ascent in layers, for each node of the graph
LEAST_EFFORT, MOST_EFFORT = 100_000, 1_000_000
ROUNDING = 1e-11  # of the priced limits, which high prices make far larger than the bound


@dataclass(frozen=True)
class Dual:
    """A bound, and what each choice is proven to lose against it."""

    prices: Floats  # [row]
    bound: float
    slack: Floats  # [arc, period]: lost by building the arc in that period
    unspent: Floats  # [node, period]: lost by not having connected the node by that period
    ways: Ints | None  # [node]: its arc in a tree that loses little, if the ascent tells

    def losses(self, head: Ints) -> Floats:
        """Return [arc, period]: an arc's slack, and what its head misses in the periods before."""
        return np.asarray(self.slack + (self.unspent.cumsum(axis=1) - self.unspent)[head])


class Relaxation:
    """The problem of one graph without its limits. Once it must stop, its bounds are weak."""

    def __init__(self, graph: Graph, model: Model, clock: Clock | None = None) -> None:
        self.model, self._clock = model, clock
        self.starts = np.flatnonzero(graph.link == START)
        # The earliest and latest period of each node; the number of periods stands for never.
        self.windows = np.column_stack([(~graph.reachable).sum(axis=1), _deadlines(graph)])
        # A row's size is its limit, or what a typical arc takes of it if that is more.
        self.sizes = np.maximum(np.abs(model.limits), grains(model))
        self.cost = graph.cost.mean(axis=1)
        self._revenue = np.array(graph.instance.revenue, float, order="C")
        self._has_layers = True  # until an ascent in them takes too long

    def must_stop(self) -> bool:
        """Tell whether the clock has run out."""
        return bool(self._clock and self._clock.expired)

    def dual(self, prices: Floats, windows: Ints, *, narrow_first: bool = False) -> Dual:
        """Bound the plans that keep some windows, at prices of zero or more on the rows.

        Among very many like towns, it is tighter to take each period apart, narrow cuts first.
        """
        if self._clock and len(self.model.tail) > LONG_ASCENT:
            return self._clock.wait_for(lambda: self._dual(prices, windows, narrow_first))
        return self._dual(prices, windows, narrow_first)

    def _dual(self, prices: Floats, windows: Ints, narrow_first: bool) -> Dual:  # noqa: FBT001
        model, values = self.model, unit_values(self.model, prices)
        ledger = empty_ledger(len(model.tail), *self._revenue.shape)
        bound = grant(model, self._revenue, values, windows, ledger)
        if layered := self._has_layers and not narrow_first:
            effort = min(EFFORT * len(windows) + LEAST_EFFORT, MOST_EFFORT)
            bound -= first_steps(model, ledger)
            bound -= ascend_layers(model.tail, model.head, model.first_in, ledger, effort)
            if np.isnan(bound):
                self._has_layers = False
                return self._dual(prices, windows, narrow_first)
        else:
            narrow = NARROW_ONLY if len(model.tail) > LONG_ASCENT else NARROW_FIRST
            passes = narrow if narrow_first else ONE_PASS
            bound -= ascend_periods(model, ledger, passes, self.must_stop)
        slack, prize, own, enclosed, events = ledger
        # The one free start may lie inside any of the sets that were paid for.
        starts = self.starts[windows[model.head[self.starts], 0] == 0]
        gains = model.amounts[starts, 0] @ values[0] + enclosed[model.head[starts]]
        slack[starts, 0] = (best := gains.max(initial=0)) - gains
        bound += best + prices @ (model.limits + ROUNDING * np.abs(model.limits))
        start = starts[gains.argmax()] if len(starts) else NONE
        ways = thinned(model, slack, prize, events, start) if layered else None
        return Dual(prices, float(bound), slack, np.minimum(own, prize), ways)


def _deadlines(graph: Graph) -> Ints:
    """Return the period, from 0, by which each node must be connected for itself or a link."""
    instance = graph.instance
    due, link_due = (
        np.where(by > 0, by - 1, instance.periods)
        for by in (instance.node_required_by, instance.link_required_by)
    )
    np.minimum.at(due, instance.ends, link_due[:, None])
    return np.where(instance.existing, instance.periods, due)
