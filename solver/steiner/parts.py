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

MOST_ROOTS = 50
MOST_GROWTH = 2  # parts that are larger than this together overlap too much to be worth it


def parts_of(
    graph: Graph, prices: Floats, profit: float, tactics: Tactics, clock: Clock
) -> list[Part]:
    """Return parts that hold every plan with at least some profit."""

    def cut_down(graph: Graph) -> Part:
        clock.check()
        graph = reachable_part(graph) if tactics.reachability else graph
        if not (tactics.fixing and len(graph.tail)):
            return Part(graph)
        relaxation = Relaxation(graph, model_of(graph), clock)
        duals = (relaxation.dual(each, relaxation.windows) for each in (prices, 0 * prices))
        dual = min(duals, key=lambda each: each.bound)
        return Part(promising_part(graph, dual, profit), dual.bound)

    whole = cut_down(graph)
    if not (tactics.split_starts and 0 < _earning_starts(whole.graph) <= MOST_ROOTS):
        return [whole]
    parts, room = [], MOST_GROWTH * whole.columns
    for part in map(cut_down, by_start(whole.graph)):
        parts.append(part)
        if (room := room - part.columns) < 0:
            return [whole]
    return parts


def by_start(graph: Graph) -> Iterator[Graph]:
    """Yield a rooted graph for each start that earns something, and one for all the others.

    A plan starts by the first arc that it can, so the nodes of earlier ones wait for period 2.
    """
    starts, count = graph.starts, _earning_starts(graph)
    for index in range(count + 1):
        later = starts[index + 1 :] if index < count else starts[:0]
        yield graph.restricted_to(_without(graph, graph.head[starts[:index]], later))


def _earning_starts(graph: Graph) -> int:
    return int((graph.instance.revenue[graph.head[graph.starts]] > 0).any(axis=1).sum())


def _without(graph: Graph, first_nodes: Ints, start_arcs: Ints) -> Bools:
    allowed = graph.allowed.copy()
    allowed[np.isin(graph.head, first_nodes), 0] = False
    allowed[start_arcs] = False
    return allowed
