"""Split the plans of a graph with no supply by where they start, and cut each part down."""

from collections.abc import Iterator

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.bound.reduction import promising_part
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.model import model_of
from pipeplan.solver.steiner.proof import Part
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.tactics import Tactics

MOST_ROOTS = [30]  # with more, the parts are too much alike to be worth an LP each


def parts_of(
    graph: Graph, prices: Floats, profit: float, tactics: Tactics, clock: Clock
) -> list[Part]:
    """Return parts that hold every plan with at least some profit."""
    parts = []
    for rooted in _by_start(graph) if tactics.split_starts else [graph]:
        clock.check()
        part = Part(reachable_part(rooted) if tactics.reachability else rooted)
        if tactics.fixing and len(part.graph.tail):
            relaxation = Relaxation(part.graph, model_of(part.graph))
            dual = min(
                (relaxation.dual(each, relaxation.windows) for each in (prices, 0 * prices)),
                key=lambda each: each.bound,
            )
            part = Part(promising_part(part.graph, dual, profit), dual.bound)
        parts.append(part)
    return [part for part in parts if len(part.graph.tail)]


def _by_start(graph: Graph) -> Iterator[Graph]:
    """Yield a rooted graph for each start that earns something, and one for all the others.

    A plan starts by the first arc that it can, so the nodes of earlier ones wait for period 2.
    """
    starts = graph.starts
    earning = int((graph.instance.revenue[graph.head[starts]].max(axis=1, initial=0) > 0).sum())
    if not 0 < earning <= MOST_ROOTS[0]:
        yield graph
        return
    for index in range(earning + 1):
        later = starts[index + 1 :] if index < earning else starts[:0]
        yield graph.restricted_to(_without(graph, graph.head[starts[:index]], later))


def _without(graph: Graph, first_nodes: Ints, start_arcs: Ints) -> Bools:
    allowed = graph.allowed.copy()
    allowed[np.isin(graph.head, first_nodes), 0] = False
    allowed[start_arcs] = False
    return allowed
