"""The kernels of the tree solvers. Run as a module, it compiles them."""

import gc
from dataclasses import replace

import numpy as np

from pipeplan.solver.clock import Clock
from pipeplan.solver.compilation import Kernels
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.graph import directed
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance, Size, Sizing
from pipeplan.solver.steiner.model import model_of
from pipeplan.solver.steiner.portfolio import search_and_bound
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.separation import FlowSeparator
from pipeplan.solver.steiner.single.framework import load_kernels
from pipeplan.solver.steiner.sizing.catalogue import Catalogue
from pipeplan.solver.steiner.sizing.town_bound import TownBound
from pipeplan.solver.steiner.tactics import Tactics


def _load() -> None:
    """Call every kernel, by solving a source with one town."""
    instance = Instance(
        node_ids=("source", "town"),
        revenue=np.array([[0.0], [2.0]]),
        existing=np.array([True, False]),
        can_start=np.array([True, True]),
        node_required_by=np.zeros(2, np.int64),
        link_ids=("link",),
        ends=np.array([[0, 1]]),
        length=np.ones(1),
        cost=np.ones((1, 1)),
        spend=np.ones((1, 1)),
        link_required_by=np.zeros(1, np.int64),
        length_limits=np.ones(1),
    )
    settings = Settings(engine="search", work_limit=8)
    graph = reachable_part(directed(instance))
    search_and_bound(graph, Incumbent(instance), settings, Clock(settings))
    FlowSeparator(graph, Tactics(), Clock(settings)).cuts(np.ones((1, 1)))
    load_kernels(Clock(settings))

    one, free = np.ones(1), np.zeros((1, 1))
    sizing = Sizing((Size("only"),), np.ones(2), np.zeros(2), one, free, free, one, one, one)
    graph = directed(replace(instance, sizing=sizing))
    parts = Catalogue(graph, sizing), Relaxation(graph, model_of(graph)), Incumbent(graph.instance)
    TownBound(*parts, lambda *_: None).widen(Clock(settings))


KERNELS: Kernels = Kernels(__name__, _load)

if __name__ == "__main__":
    gc.set_threshold(50_000)  # or collecting garbage takes a tenth of the time of compiling
    KERNELS.load()
