"""The kernels of the methods for transport flows. Run as a module, it compiles them."""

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


def _search() -> None:
    instance, settings = _two_links(), Settings(work_limit=8)
    task = Task.of(network_of(instance), Incumbent(instance), settings, Clock(settings), Tactics())
    Search(task, np.zeros(2, np.int64)).descend(np.arange(2))


def _bound() -> None:
    network = network_of(_two_links())
    volume, clock = Volume(network, Windows.widest(network), 1), Clock(Settings(work_limit=8))
    volume.ascend(1, 10, clock)
    volume.cut(np.random.default_rng(0), clock)


def _cuts() -> None:
    network = network_of(_two_links())
    choose_cuts(network, REGULAR, np.ones(2), np.zeros(1), np.ones(1), np.ones(1, bool))


def _two_links() -> FlowInstance:
    """Return a demand that needs both of two links."""
    return FlowInstance(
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


KERNELS = Kernels(__name__, _search, _bound, _cuts)

if __name__ == "__main__":
    KERNELS.main()
