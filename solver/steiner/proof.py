"""Prove the best plan of a graph, by an exact engine."""

from pipeplan.solver.clock import Clock
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.row_generation import row_generation
from pipeplan.solver.steiner.tactics import Tactics


def prove(
    graph: Graph, incumbent: Incumbent, settings: Settings, tactics: Tactics, clock: Clock
) -> None:
    """Improve the incumbent until the gap is reached or the clock runs out.

    The graph must hold a best plan, unless the incumbent is one.
    """
    del tactics
    row_generation(graph, incumbent, settings, clock)
