"""The model in HiGHS: whole, or within some windows."""

import math
from collections.abc import Callable

from pipeplan.solver.arrays import Bools, Ints
from pipeplan.solver.flows.formulation import formulate
from pipeplan.solver.flows.network import Windows
from pipeplan.solver.flows.task import Task
from pipeplan.solver.mip.highs import Highs


def prove(task: Task, windows: Windows, cutoff: float = math.inf) -> None:
    """Solve the model within windows outside of which nothing is cheaper than the cutoff."""

    def bounded(bound: float) -> None:
        task.incumbent.at_least(min(bound, cutoff))

    best_within(task, windows, cutoff, task.insist, on_bound=bounded)


def best_within(
    task: Task,
    windows: Windows,
    cutoff: float,
    on_schedule: Callable[[Ints], object],
    *,
    on_bound: Callable[[float], None] = lambda _: None,
    usable: Bools | None = None,
) -> None:
    """Tell ever cheaper schedules under a cutoff, and bounds on them, while time lasts."""
    clock = task.clock
    if clock.expired:
        return
    model = clock.wait_for(lambda: formulate(task.network, windows, usable))
    openings, constant = model.openings, model.openings.constant
    if not len(model.program.objective):
        on_schedule(windows.latest)  # there is nothing to carry, and nothing to decide
        return
    highs = clock.wait_for(lambda: Highs(model.program, clock, task.settings.seed), daemon=False)
    highs.on_solution = lambda values: on_schedule(openings.schedule(values))
    proven = constant - model.program.resolution
    answer = highs.solve(cutoff - constant, lambda bound: on_bound(bound + proven))
    if answer.values is not None:
        on_schedule(openings.schedule(answer.values))
    on_bound(min(answer.bound, cutoff - constant) + proven)
