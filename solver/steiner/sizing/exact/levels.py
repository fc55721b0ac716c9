"""Cuts that join each large pipe to the supply by large pipes.

The arcs whose flow is above some level are a tree of their own. So for a set W without the root
and a node v in it: the options into W that can be above it >= the options into v that must be.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.mip.program import Rows
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.flow import MIN_VIOLATION
from pipeplan.solver.steiner.separation import FlowSeparator
from pipeplan.solver.steiner.sizing.exact.formulation import SizedFormulation
from pipeplan.solver.steiner.sizing.exact.matrices import grouped
from pipeplan.solver.steiner.tactics import Tactics


class LevelSeparator:
    """Looks for such sets by max-flow, at the capacity of each size."""

    def __init__(self, formulation: SizedFormulation, tactics: Tactics, clock: Clock) -> None:
        self._formulation, graph = formulation, formulation.graph
        at_once = replace(graph, allowed=np.ones((len(graph.tail), 1), dtype=bool))
        self._separator = FlowSeparator(at_once, tactics, clock)

    def cuts(self, values: Floats) -> list[Rows]:
        """Return some cuts that a solution breaks."""
        options, graph, z = self._formulation.options, self._formulation.graph, self._formulation.z
        chosen, found = z @ values, []
        levels = np.unique(options.sizing.capacity * (1 + LIMIT_TOLERANCE))
        for level in levels[levels <= options.above.max(initial=0, where=chosen > MIN_VIOLATION)]:
            can = grouped(options.arc, len(graph.tail), options.most > level)
            must = grouped(graph.head[options.arc], graph.root + 1, options.above >= level)
            if cuts := self._separator.cuts((can @ chosen).clip(min=0)[:, None]):
                into = cuts.inside[:, graph.head]
                entering = into - into * cuts.inside[:, graph.tail]
                neediest = (cuts.inside.toarray() * (1 + must @ chosen)).argmax(axis=1)
                rows = csr_array(entering @ can - must[neediest])
                if len(broken := np.flatnonzero(rows @ chosen < -MIN_VIOLATION)):
                    found.append(Rows(csr_array(rows[broken] @ z), lower=0))
        return found
