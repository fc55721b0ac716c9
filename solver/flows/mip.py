"""The model in HiGHS: whole, or within some windows."""

import math
from collections.abc import Callable
from functools import partial

from pipeplan.solver.arrays import Bools, Floats
from pipeplan.solver.flows.cuts import Cuts
from pipeplan.solver.flows.explorer import rounded
from pipeplan.solver.flows.formulation import formulate
from pipeplan.solver.flows.network import Windows
from pipeplan.solver.flows.task import Task
from pipeplan.solver.mip.highs import Highs

TOLERANCE = 1e-7  # on a capacity: no more than the router allows


def prove(task: Task, windows: Windows, cutoff: float = math.inf, cuts: Cuts | None = None) -> None:
    """Solve the model within windows outside of which nothing is cheaper than the cutoff."""

    def bounded(bound: float) -> None:
        task.incumbent.at_least(min(bound, cutoff))

    best_within(task, windows, cutoff, on_bound=bounded, cuts=cuts)


def best_within(
    task: Task,
    windows: Windows,
    cutoff: float,
    *,
    on_bound: Callable[[float], None] = lambda _: None,
    usable: Bools | None = None,
    cuts: Cuts | None = None,
) -> None:
    """Offer ever cheaper designs under a cutoff, and tell bounds on them, while time lasts."""
    clock = task.clock
    if clock.expired:
        return
    model = clock.wait_for(lambda: formulate(task.network, windows, usable, cuts))
    openings, constant = model.openings, model.openings.constant
    if not len(model.program.objective):  # there is nothing to carry, and nothing to decide
        return

    def offer(values: Floats) -> None:
        if not task.offer(openings.schedule(values)):  # it fits only within the tolerance
            rounded(task, openings.shares(values))

    load = partial(Highs, model.program, clock, task.settings.seed, TOLERANCE)
    highs = clock.wait_for(load, daemon=False)
    highs.on_solution = offer
    proven = constant - model.program.resolution
    answer = highs.solve(cutoff - constant, lambda bound: on_bound(bound + proven))
    if answer.values is not None:
        offer(answer.values)
    on_bound(min(answer.bound, cutoff - constant) + proven)
