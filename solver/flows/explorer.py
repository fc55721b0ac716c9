"""Designs from the relaxation's openings, and from shaking the best of them."""

import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.flows.network import open_by
from pipeplan.solver.flows.search import Search
from pipeplan.solver.flows.task import Task
from pipeplan.solver.flows.volume import Volume

OPEN_ENOUGH = 0.2  # a link too many is dropped more easily than a missing path is found
ROUNDS, STEPS = 20, 40  # of a dive
STEEPEST, SOFTNESS = 1.2, 0.3  # of a dive's surcharge
NOISE = 0.07  # on the rents of every dive but the first
SHAKES = 4  # after each dive


def rounded(task: Task, shares: Floats) -> Search:
    """Offer the design that opens what is open enough, and whatever else it then needs."""
    search = Search(task, (shares < OPEN_ENOUGH).sum(axis=0))
    search.mend()
    search.submit()
    return search


def improved(task: Task, shares: Floats, guide: Floats) -> Search:
    """Round some openings and descend, first trying the links that a guide has least use for."""
    search = rounded(task, shares)
    doubt = (task.network.rent * (open_by(search.schedule, len(guide)) - guide)).sum(axis=0)
    search.descend(np.argsort(-doubt))
    return search


def dive(task: Task, volume: Volume, noise: Floats) -> Search:
    """Surcharge the links that are hardly open, ever more, until the relaxation has chosen.

    Unlike fixing them, that can never cut off a demand.
    """
    rent, fork, clock = task.network.rent, volume.fork(), task.clock.part(0.4)
    factor = np.ones_like(rent)
    for done in np.arange(1, ROUNDS + 1) / ROUNDS:
        if clock.expired:
            break
        surcharge = ((1 + SOFTNESS) / (fork.shares + SOFTNESS)) ** (STEEPEST * done)
        factor = (factor + surcharge * noise ** (1 - done)) / 2
        fork.charge(rent * factor)
        fork.ascend(STEPS, fork.best.bound + 0.05 * task.incumbent.cost, clock)
    return improved(task, fork.shares, volume.shares)


def explore(task: Task, volume: Volume, random: np.random.Generator) -> None:
    """Dive once under noisy rents, and shake the best design a few times."""
    dive(task, volume, random.lognormal(0, NOISE, task.network.rent.shape[1:]))
    if not task.clock.expired:
        best = Search(task, task.incumbent.schedule)
        for _ in range(SHAKES):
            best = min(best, best.shaken(random), key=lambda each: each.cost)
