"""Two heuristics that solve one period at a time: the myopic one, and select-and-time."""

import numpy as np

from pipeplan.solver.arrays import Ints
from pipeplan.solver.flows.mip import best_within
from pipeplan.solver.flows.network import Windows
from pipeplan.solver.flows.task import Task


def myopic(task: Task) -> Ints:
    """Open in each period what is best for that period alone."""
    net = task.network
    periods, links = net.rent.shape
    opening = net.rent[::-1].cumsum(axis=0)[::-1]
    schedule = np.full(links, periods)
    for t in range(periods):
        one = net._replace(
            demand=net.demand[[t]], weight=net.weight[[t]], rent=opening[[t]] * (schedule > t)
        )
        found = [np.zeros(links, np.int64)]
        best_within(task.part(1 / (periods - t)), one, Windows.widest(one), np.inf, found.append)
        schedule[(found[-1] == 0) & (schedule > t)] = t
    return schedule


select_and_time = myopic
