"""Rule out the arcs and periods that cannot be in a plan as good as one we have."""

import numpy as np

from pipeplan.solver.steiner.bound.dual import Dual
from pipeplan.solver.steiner.graph import Graph


def promising_part(graph: Graph, dual: Dual, profit: float) -> Graph:
    """Return the part of a graph that holds every plan with at least some profit.

    A plan that builds an arc in a period loses, against the bound, that arc's loss and those of
    some path to it from the root, built no later.
    """
    own = np.where(graph.allowed, dual.losses(graph.head), np.inf)
    by_then = np.minimum.accumulate(own, axis=1)
    path = np.column_stack([graph.distances(weight)[graph.tail] for weight in by_then.T])
    rounding = 1e-7 * max(abs(dual.bound), np.abs(graph.instance.revenue).max(initial=1))
    loss = own + path
    return graph.restricted_to(np.isfinite(loss) & (loss <= dual.bound - profit + rounding))
