"""What closing and opening links would do to the cost of routing, with today's tolls held.

Without capacities the figures are exact. With them they are too hopeful, never too gloomy.
"""

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.flows.knapsack import worth
from pipeplan.solver.flows.network import IN, OUT, ArcArrays
from pipeplan.solver.flows.paths import distances
from pipeplan.solver.kernels import inner, kernel


@kernel
def estimate(
    net: ArcArrays,
    tolls: Floats,
    schedule: Ints,
    penalty: float,
    closing: int,
    floor: Floats,
    gain: Floats,
) -> None:
    """Fill in a `floor` under each period's routing cost, and each closed link's `gain` on it.

    A link that is `closing` counts as closed, and the periods before it opens are skipped.
    """
    count = net.trips.shape[1]
    saving, taken, chosen = np.empty(count), np.empty(count), np.empty(count, np.int64)
    toll, length = np.full(len(net.link), -1.0), np.empty(count)
    ahead = behind = np.empty((0, 0))
    for t in range(schedule[closing] if closing >= 0 else 0, len(tolls)):
        same, rented = len(ahead) > 0, 0.0
        for arc in range(len(toll)):
            now = np.inf if net.link[arc] == closing else tolls[t, arc]
            same &= now == toll[arc]
            toll[arc] = now
            rented += now * net.capacity[arc] if 0 < now < np.inf else 0
        if not same:
            behind, ahead = distances(net, OUT, toll), distances(net, IN, toll)
        floor[t] = -net.weight[t] * rented
        for k in range(count):
            length[k] = min(behind[net.trips[IN, k], k], penalty)
            floor[t] += net.weight[t] * net.demand[t, k] * length[k]
        for arc in range(len(toll)):
            if schedule[net.link[arc]] > t:
                before, after = behind[net.ends[OUT, arc]], ahead[net.ends[IN, arc]]
                _shortcut(length, before, net.cost[arc], after, saving)
                saved = worth(saving, net.demand[t], net.capacity[arc], chosen, taken)
                gain[t, net.link[arc]] += net.weight[t] * saved


@inner
def _shortcut(length: Floats, before: Floats, cost: Floats, after: Floats, saving: Floats) -> None:
    for k in range(len(saving)):
        saving[k] = length[k] - before[k] - cost[k] - after[k]
