"""Hand an instance of either problem to its own solver. A worker needs no more of the core."""

import math
from collections.abc import Callable, Iterable
from threading import Event
from typing import Any, NamedTuple

from pipeplan.core.base.language import marked
from pipeplan.solver.compilation import Kernels
from pipeplan.solver.flows import checker as flow_checker
from pipeplan.solver.flows import preparation as flow_preparation
from pipeplan.solver.flows import solve as flows
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.result import Plan, Result, Standing, Verdict
from pipeplan.solver.steiner import checker, preparation
from pipeplan.solver.steiner import solve as steiner
from pipeplan.solver.steiner.instance import Instance

AnyInstance = Instance | FlowInstance
AnyJob = steiner.Job | flows.Job
# The solver knows no languages. What it says to users goes through `tr` where it is shown.
SAID_BY_THE_SOLVER = (
    marked(
        "Preparing the solver for this computer. It takes up to half a minute, the first time only."
    ),
    marked(
        'The engine "scip" needs PySCIPOpt, which is not installed or cannot be loaded. '
        'Run "pip install pyscipopt", or use the engine "auto".'
    ),
    marked('The engine "gsec" cannot choose pipe sizes. Use another, such as "auto".'),
    marked(
        'The engine "benders" is for links with no capacity. Use "auto" or "lagrange", '
        "or set the capacities aside with --uncapacitated."
    ),
    marked(
        "Capacities and demands differ too little for the solver to tell them apart. "
        "Round the figures to six digits."
    ),
)


class Solver(NamedTuple):
    """`Any` stands for its own kind of instance or job."""

    job: Callable[..., AnyJob]
    solve: Callable[[Any, Callable[[Standing], None] | None, Event | None], Result]
    check: Callable[[Any, Plan], Verdict]
    with_best_of: Callable[[Any, Result, Iterable[Plan]], Result]
    kernels: Kernels
    kernels_for: Callable[[Any], Kernels]


TREES = Solver(
    steiner.Job,
    steiner.solve,
    checker.check,
    steiner.with_best_of,
    preparation.KERNELS,
    preparation.kernels_for,
)
FLOWS = Solver(
    flows.Job,
    flows.solve,
    flow_checker.check,
    flows.with_best_of,
    flow_preparation.KERNELS,
    lambda _: flow_preparation.KERNELS,
)


def solver_for(instance: AnyInstance) -> Solver:
    """Return the solver of an instance."""
    return FLOWS if isinstance(instance, FlowInstance) else TREES


def solve(
    job: AnyJob, on_progress: Callable[[Standing], None] | None, cancel: Event | None
) -> Result:
    """Solve one job."""
    return solver_for(job.instance).solve(job, on_progress, cancel)


def holds(instance: AnyInstance, result: Result) -> bool:
    """Tell whether a stored result has a valid plan, with the profit that it states."""
    if result.plan is None or result.profit is None or result.bound is None:
        return False
    verdict = solver_for(instance).check(instance, result.plan)
    same = math.isclose(verdict.profit or 0, result.profit, rel_tol=1e-6, abs_tol=1e-6)
    return verdict.valid and same and result.profit <= result.bound


def with_best_of(instance: AnyInstance, result: Result, plans: Iterable[Plan]) -> Result:
    """Return a result with its plan replaced, if one of these is valid and better."""
    return solver_for(instance).with_best_of(instance, result, plans)
