"""The kernels of the methods for transport flows. Run as a module, it compiles them."""

import gc

import numpy as np

from pipeplan.solver.clock import Clock
from pipeplan.solver.compilation import Kernels
from pipeplan.solver.flows.benders.subproblem import REGULAR, choose_cuts
from pipeplan.solver.flows.incumbent import Incumbent
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.flows.network import Windows, network_of
from pipeplan.solver.flows.search import Search
from pipeplan.solver.flows.task import Tactics, Task
from pipeplan.solver.flows.volume import Volume
from pipeplan.solver.settings import Settings


def _load() -> None:
    """Call every kernel, on a demand that needs both of two links."""
    instance = FlowInstance(
        node_ids=("here", "there"),
        link_ids=("near", "far"),
        ends=np.array([[0, 1], [0, 1]]),
        two_way=np.zeros(2, bool),
        existing=np.zeros(2, bool),
        capacity=np.full(2, 2.0),
        opening_cost=np.ones((2, 1)),
        unit_cost=np.array([1.0, 2.0]),
        commodity_ids=("goods",),
        trips=np.array([[0, 1]]),
        demand=np.array([[3.0]]),
        weight=np.ones(1),
    )
    network, settings = network_of(instance), Settings(work_limit=8)
    task = Task.of(network, Incumbent(instance), settings, Clock(settings), Tactics())
    Search(task, np.zeros(2, np.int64)).descend(np.arange(2))
    Volume(network, Windows.widest(network), 1).ascend(1, 10, Clock(settings))
    choose_cuts(network, REGULAR, np.ones(2), np.zeros(1), np.ones(1), np.ones(1, bool))


KERNELS = Kernels(__name__, _load)

if __name__ == "__main__":
    gc.set_threshold(50_000)  # or collecting garbage takes a tenth of the time of compiling
    KERNELS.load()
