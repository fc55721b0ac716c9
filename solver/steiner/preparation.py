"""The kernels of the tree solvers. Run as a module, it compiles them.

Each group calls its kernels on a source with one town.
"""

from dataclasses import replace

import numpy as np

from pipeplan.solver.clock import Clock
from pipeplan.solver.compilation import Kernels
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.bound.branching import Branching
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.graph import directed
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance, Size, Sizing
from pipeplan.solver.steiner.model import model_of
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.search.runs import NOTHING, Run, Start
from pipeplan.solver.steiner.search.terrain import Terrain
from pipeplan.solver.steiner.search.trunks import Trunks
from pipeplan.solver.steiner.separation import FlowSeparator
from pipeplan.solver.steiner.single.framework import load_kernels
from pipeplan.solver.steiner.sizing.catalogue import Catalogue
from pipeplan.solver.steiner.sizing.moats import Groups, moat_charges
from pipeplan.solver.steiner.sizing.town_bound import TownBound
from pipeplan.solver.steiner.tactics import Tactics


def kernels_for(instance: Instance) -> Kernels:
    """Return those that a solve of an instance may call."""
    kernels = KERNELS if instance.sizing else KERNELS.without(_sizes)
    return kernels if instance.periods == 1 else kernels.without(_single_period)


def _search() -> None:
    graph = directed(_one_town())
    terrain = Terrain(graph, Relaxation(graph, model_of(graph)))
    start = Start(NOTHING, NOTHING, 0 * terrain.grains, NOTHING)
    Run(terrain, start, 0, Incumbent(graph.instance), _clock())


def _bound() -> None:
    graph = reachable_part(directed(_one_town()))
    relaxation = Relaxation(graph, model_of(graph))
    list(Branching(graph, relaxation, Incumbent(graph.instance), lambda *_: None).price(_clock()))
    relaxation.dual(0 * relaxation.sizes, relaxation.windows, narrow_first=True)


def _sizes() -> None:
    one, free = np.ones(1), np.zeros((1, 1))
    sizing = Sizing((Size("only"),), np.ones(2), np.zeros(2), one, free, free, one, one, one)
    graph = directed(replace(_one_town(), sizing=sizing))
    catalogue, flat = Catalogue(graph, sizing), Relaxation(graph, model_of(graph))
    TownBound(catalogue, flat, Incumbent(graph.instance), lambda *_: None).widen(_clock())
    Trunks(catalogue, flat.model).start(0 * flat.sizes, np.random.default_rng(0), _clock())
    nobody = Groups(NOTHING, NOTHING, NOTHING, np.zeros(0))
    moat_charges(flat.model, nobody, one, np.zeros(2), 1.0)


def _single_period() -> None:
    load_kernels(_clock())


def _cuts() -> None:
    FlowSeparator(directed(_one_town()), Tactics(), _clock()).cuts(np.ones((1, 1)))


def _one_town() -> Instance:
    return Instance(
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


def _clock() -> Clock:
    return Clock(Settings(work_limit=8))


KERNELS: Kernels = Kernels(__name__, _search, _bound, _sizes, _single_period, _cuts)
USUAL_KERNELS = KERNELS.without(_single_period)  # a planner seldom has only one period

if __name__ == "__main__":
    KERNELS.main()
