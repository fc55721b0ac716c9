"""The full links that leave demand behind even with every link open."""

import numpy as np

from pipeplan.core.transport.case import FlowCase
from pipeplan.solver.clock import Clock
from pipeplan.solver.flows.network import network_of
from pipeplan.solver.flows.routing import Router
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings


def bottlenecks(case: FlowCase, result: Result) -> dict[int, int]:
    """Return the positions of the links that lack room, each with the first year in which it does.

    With no cost but that of leaving demand behind, room has a price only where it holds some back.
    """
    if not (periods := sorted({each.period for each in result.shortfalls if each.has_route})):
        return {}
    network, calendar = network_of(case.instance), case.scenario.horizon.calendar
    untimed = Clock(Settings(work_limit=1))  # the solve has done as much within its time limit
    roomier = network.capacity * (1 + 1e-6)  # or a link that is exactly enough could get a price
    router = Router(network._replace(cost=np.zeros_like(network.cost), capacity=roomier), untimed)
    found: dict[int, int] = {}
    for period in periods:
        toll = router.route(period - 1, np.ones(len(case.links), bool)).toll
        for link in network.link[toll > 1e-6 * router.penalty].tolist():
            found.setdefault(link, calendar[period - 1])
    return found
