"""What cannot be carried even with every link open."""

from collections.abc import Iterator

import numpy as np

from pipeplan.solver.clock import Clock
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.flows.network import ArcArrays
from pipeplan.solver.flows.paths import cheapest
from pipeplan.solver.flows.routing import Router
from pipeplan.solver.result import Shortfall


def shortfalls(instance: FlowInstance, network: ArcArrays, clock: Clock) -> Iterator[Shortfall]:
    """Yield the least demand that each period must leave behind."""
    everything, no_toll = np.ones(len(instance.link_ids), bool), np.zeros(len(network.link))
    has_route = np.isfinite(cheapest(network, no_toll)[0])
    # With no other cost, the penalty is all that counts.
    router = Router(network._replace(cost=np.zeros_like(network.cost)), clock)
    for period in range(instance.periods):
        routing = router.route(period, everything)
        for k in np.flatnonzero(routing.unmet * (~has_route | (routing.floor > 0))):
            amount = float(f"{routing.unmet[k]:.9g}")
            yield Shortfall(instance.commodity_ids[k], period + 1, amount, bool(has_route[k]))
