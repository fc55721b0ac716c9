"""The sized model with the pressure of a gas or of water.

B[a] is the friction on the way to an arc and D[a] that within it, both 0 unless it is built. Each
column counts in shares of the most that there may be after the arc.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.hydraulics import Fluid
from pipeplan.solver.mip.program import Program, Rows
from pipeplan.solver.steiner.sizing.exact.formulation import SizedFormulation
from pipeplan.solver.steiner.sizing.exact.matrices import grouped, only, scaled, without_specks
from pipeplan.solver.steiner.sizing.exact.options import Options, friction_room
from pipeplan.solver.steiner.tactics import Tactics

FIRST_TANGENTS = (0.3, 0.7, 1.0)  # at these shares of each option's most flow
LEAST_VIOLATION = 2e-4  # of the most loss
STEP = 1e-5  # relative; a chord this short stands for the tangent


class PressureFormulation(SizedFormulation):
    """Adds the friction of each arc, which is convex in its flow, and sums it along each path."""

    def __init__(self, options: Options, fluid: Fluid) -> None:
        count = len(options.graph.tail)
        super().__init__(options, 2 * count)
        self._fluid = fluid
        least, most = friction_room(self.graph, options.sizing)
        self._least, self._most = least / fluid.most_loss, most / fluid.most_loss
        self._before = scaled(self._most, self._more[:count])
        self._drop = scaled(self._most, self._more[count:])

    def program(self, tactics: Tactics) -> Program:
        """Return the model, less the rows that are generated."""
        program, options = super().program(tactics), self.options
        pipes = np.flatnonzero(options.km > 0)
        first = [self._tangents_at(share * options.most, pipes) for share in FIRST_TANGENTS]
        rows = [
            part for each in (*self._friction_adds_up(), *first) for part in without_specks(each)
        ]
        return replace(program, rows=(*program.rows, *rows))

    def tangents(self, values: Floats) -> list[Rows]:
        """Return a tangent for each arc that has less friction than its flow causes."""
        options, count = self.options, len(self.graph.tail)
        z, flow = self.z @ values, self.flow @ values
        built = np.bincount(options.arc, z, count).clip(min=1e-9)
        mean = np.bincount(options.arc, flow, count) / built
        at = np.where(z > 1e-6, flow / z.clip(min=1e-6), mean[options.arc])
        rows = self._tangents_at(at, np.flatnonzero((options.km > 0) & (built > 1e-6))).matrix
        broken = np.flatnonzero(rows @ values < -LEAST_VIOLATION)
        return list(without_specks(Rows(rows[broken], lower=0)))

    def _friction_adds_up(self) -> Iterator[Rows]:
        """Keep the pressure: B[a] + D[a] <= most[a] * X[a, T], and B[ij] >= the sum into i.

        That holds if ij is built. Otherwise the row gives way by the most that there may be at i.
        """
        graph, after = self.graph, self._before + self._drop
        yield Rows(scaled(self._most, self.built) - after, lower=0)
        first = np.flatnonzero(self._least > 0)
        yield Rows((self._before - scaled(self._least, self.built))[first], lower=0)
        arcs = np.flatnonzero(graph.tail != graph.root)
        feeding = grouped(graph.head, graph.root)[graph.tail[arcs]].tocoo()
        onward = graph.tail[feeding.col] != graph.head[arcs[feeding.row]]
        feeds = only(feeding, onward)
        most = np.zeros(graph.root)
        most[graph.head] = self._most
        unused = scaled(most[graph.tail[arcs]], feeds @ self.built - self.built[arcs])
        yield Rows(self._before[arcs] - feeds @ after + unused, lower=0)

    def _tangents_at(self, flow: Floats, arcs: Ints) -> Rows:
        """Bound friction in perspective form: D[a] >= sum of slope[o] * F[o] + offset[o] * Z[o]."""
        options, arc = self.options, self.options.arc
        flow = flow.clip(options.least, options.most)
        bore, weight = (
            options.sizing.inner_mm[options.size],
            options.km[arc] / self._fluid.most_loss,
        )
        here, further = (
            weight * self._fluid.loss_per_km(bore, options.share[arc] * flow * stretch)
            for stretch in (1, 1 + STEP)
        )
        slope = (further - here) / np.where(flow > 0, flow * STEP, 1)
        # The curve is under its chord by less than this between the two points, even at its kink.
        offset = here - slope * flow - (further - here) / 4
        lines = scaled(slope, self.flow) + scaled(offset, self.z)
        return Rows(csr_array(self._drop - grouped(arc, len(options.km)) @ lines)[arcs], lower=0)
