"""The directed-cut model with a size and a flow for each arc.

Z[o] is 1 if an arc is built with option o, and F[o] is then its flow. The binaries say "this option
or a later one", so that branching halves the catalogue. W[o, t] is Z[o] if the arc is built in t.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array

from pipeplan.solver.arrays import Floats
from pipeplan.solver.mip.program import Program, Rows
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.formulation import Formulation
from pipeplan.solver.steiner.limits import Limit
from pipeplan.solver.steiner.sizing.exact.matrices import grouped, only, scaled, without_specks
from pipeplan.solver.steiner.sizing.exact.options import ROUNDING, Options
from pipeplan.solver.steiner.tactics import Tactics


class SizedFormulation(Formulation):
    """The program for the options of one graph, as far as capacities go."""

    def __init__(self, options: Options, more_columns: int = 0) -> None:
        graph, later = options.graph, options.later
        self.options = options
        self._ranging = np.flatnonzero(options.most > options.least * (1 + ROUNDING))
        self._timed = np.nonzero(graph.allowed[options.arc[later]])  # (later option, period)
        if graph.instance.periods == 1:
            self._timed = (self._timed[0][:0], self._timed[1][:0])
        counts = [len(later), len(self._ranging), len(self._timed[0]), more_columns]
        super().__init__(graph, sum(counts))
        ends = self._binaries + np.cumsum([0, *counts])
        at_least, self._within, self._w, self._more = (
            csr_array(eye_array(count, self._width, k=first))
            for count, first in zip(counts, ends.tolist(), strict=False)
        )
        self._integers = int(ends[1])
        arcs, count = np.arange(len(graph.tail)), len(options.arc)
        self.built = self._at(self._x, arcs, self._periods - 1)  # [arc, column]
        self.connected = self._at(self._y, np.arange(graph.root), self._periods - 1)
        self.z = csr_array(
            grouped(options.first[:-1], count) @ self.built
            + (grouped(later, count) - grouped(later - 1, count)) @ at_least
        )
        spread = (options.most - options.least)[self._ranging]
        self.flow = csr_array(
            scaled(options.least, self.z) + grouped(self._ranging, count, spread) @ self._within
        )

    def program(self, tactics: Tactics) -> Program:
        """Return the model, less the rows that are generated."""
        flat, sizing = super().program(tactics), self.options.sizing
        objective = flat.objective + self._added(sizing.surcharge, sizing.cost_factor)
        objective += self._added(sizing.running, sizing.running_factor)
        rows = (
            *self._one_size(),
            *self._sized_when_built(),
            *without_specks(self._flows_add_up()),
            *self._never_grows(),
        )
        priority = flat.priority + (np.arange(self._width) < self._binaries)
        binary = np.arange(self._width) < self._integers
        return Program(objective, binary, (*flat.rows, *rows), priority, stalls=False)

    def plan(self, values: Floats) -> Plan:
        """Read an integer solution with its sizes. It need not be connected."""
        options, names = self.options, self.graph.instance.link_ids
        chosen = np.flatnonzero((self.z @ values > 0.5) & (options.km[options.arc] > 0))
        links, sizes = self.graph.link[options.arc[chosen]], options.size[chosen]
        named = {
            names[at]: options.sizing.sizes[size].name
            for at, size in zip(links, sizes, strict=True)
        }
        return replace(super().plan(values), sizes=named)

    def exclusion(self, values: Floats) -> Rows:
        """Forbid one integer solution, with its sizes, and nothing else."""
        signs = np.where(values > 0.5, 1.0, -1.0) * (np.arange(self._width) < self._integers)
        return Rows(csr_array(signs[None, :]), upper=float((signs > 0).sum() - 1))

    def tangents(self, values: Floats) -> list[Rows]:  # noqa: ARG002
        """Return the rows on pressure that a solution breaks."""
        return []

    def _one_size(self) -> Iterator[Rows]:
        """Give a built arc one option, and a flow in its range: least * Z <= F <= most * Z."""
        options = self.options
        yield Rows(self.z[self._ranging] - self._within, lower=0)
        yield Rows(self.z[np.setdiff1d(options.later - 1, self._ranging)], lower=0)

    def _sized_when_built(self) -> Iterator[Rows]:
        """Pay for a size with its arc: sum of W[o, t] over t = Z[o], and over o <= built in t."""
        if self._periods > 1:
            later, (option, period) = self.options.later, self._timed
            yield Rows(grouped(option, len(later)) @ self._w - self.z[later], lower=0, upper=0)
            slots = self.options.arc[later[option]] * self._periods + period
            slots, slot_of = np.unique(slots, return_inverse=True)
            yield Rows(self._built_in[slots] - grouped(slot_of, len(slots)) @ self._w, lower=0)

    def _flows_add_up(self) -> Rows:
        """Conserve the flow: sum of F into v - sum of F out of v = peak[v] * Y[v, T]."""
        graph, options = self.graph, self.options
        head, tail, count = graph.head[options.arc], graph.tail[options.arc], graph.root + 1
        kept = ((grouped(head, count) - grouped(tail, count)) @ self.flow)[:-1]
        unit = np.append(options.sizing.peak, 0)
        np.maximum.at(unit, np.stack([head, tail]), options.most[None, :].repeat(2, axis=0))
        nodes = np.flatnonzero(unit[:-1] > 0)
        rows = (kept - scaled(options.sizing.peak, self.connected))[nodes]
        return Rows(scaled(100 / unit[nodes], rows), lower=0, upper=0)

    def _never_grows(self) -> Iterator[Rows]:
        """Feed a flow that is above some level by an option that can be above it too."""
        graph, options = self.graph, self.options
        head, tail = graph.head[options.arc], graph.tail[options.arc]
        leads = np.flatnonzero((options.above > 0) & (tail != graph.root))
        feeding = grouped(head, graph.root + 1)[tail[leads]].tocoo()
        lead = leads[feeding.row]
        onward = tail[feeding.col] != head[lead]
        enough = onward & (options.most[feeding.col] > options.above[lead])
        binds = np.bincount(feeding.row, onward & ~enough, len(leads)) > 0
        supply = only(feeding, enough)
        own = grouped(options.arc, len(graph.tail))[options.arc[leads]].tocoo()
        as_much = options.above[own.col] >= options.above[leads[own.row]]
        need = only(own, as_much)
        yield Rows(csr_array((supply - need)[np.flatnonzero(binds)] @ self.z), lower=0)

    def _requirements(self) -> Iterator[Rows]:
        yield from super()._requirements()
        nodes = np.flatnonzero(self.options.due)
        yield Rows(self._at(self._y, nodes, self.options.due[nodes] - 1), lower=1)

    def _use(self, limit: Limit) -> Floats:
        if limit.surcharge_use is None:
            return super()._use(limit)
        rates = limit.surcharge_use[self.graph.link] * limit.periods
        return super()._use(limit) + self._added(self.options.sizing.surcharge, rates)

    def _added(self, by_size: Floats, rates: Floats) -> Floats:
        """Return by column what sizes add: an amount [link, size] times a rate [arc, period]."""
        options, rates = self.options, np.broadcast_to(rates, self.graph.allowed.shape)
        amount, later = options.of_sizes(by_size), options.later
        base, arc = amount[options.first[:-1]], options.arc[later]
        more = amount[later] - base[arc]
        of_first = (base[:, None] * rates).ravel() @ self._built_in
        if self._periods == 1:
            return np.asarray(of_first + (more * rates[arc, 0]) @ self.z[later])
        option, period = self._timed
        return np.asarray(of_first + (more[option] * rates[arc[option], period]) @ self._w)
