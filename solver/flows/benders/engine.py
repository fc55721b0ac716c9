"""The engine "benders": a start, and then the decomposition."""

import math

from pipeplan.solver.flows.benders.method import benders
from pipeplan.solver.flows.dual import Dual
from pipeplan.solver.flows.explorer import improved
from pipeplan.solver.flows.periodwise import select_and_time
from pipeplan.solver.flows.task import Task

STEPS = 1000  # of the volume algorithm


def decompose(task: Task) -> None:
    """Start from Lagrangian cuts, since a large master takes minutes to find as good ones."""
    if task.tactics.lagrangian_start:
        dual = Dual(task)
        dual.raise_bound(task.part(0.3), STEPS)
        improved(task.part(0.3), dual.volume.shares, dual.volume.shares)
        dual.narrow()
        benders(task, dual.volume.windows, dual.cutoff, dual.volume.potentials)
    else:
        task.offer(select_and_time(task.part(0.1)))
        benders(task, task.windows, math.inf)
