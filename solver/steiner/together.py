"""Solve related instances, each profiting from the plans of the others."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from threading import Event

from pipeplan.solver.result import Plan, Result, Standing
from pipeplan.solver.steiner.solve import Job, solve, with_best_of


def solve_together(
    jobs: Sequence[Job],
    on_progress: Callable[[int, Standing], None] | None = None,
    cancel: Event | None = None,
    known: Mapping[int, Result] | None = None,
) -> list[Result]:
    """Solve each job in its own time limit, and offer every plan to every job.

    So a scenario that allows all the plans of another never comes out worse, whatever the time.
    Those with the most budgets go first, as their plans are the likeliest to fit the rest.
    A job whose result is `known` only takes part in the exchange of plans.
    """
    results = dict(known or {})
    plans: list[Plan] = [result.plan for result in results.values() if result.plan is not None]
    for index in sorted(range(len(jobs)), key=lambda index: _looseness(jobs[index])):
        if index in results:
            continue
        job = replace(jobs[index], starts=(*jobs[index].starts, *plans))
        results[index] = solve(job, partial(on_progress, index) if on_progress else None, cancel)
        if (plan := results[index].plan) is not None:
            plans.append(plan)
    return [with_best_of(job.instance, results[index], plans) for index, job in enumerate(jobs)]


def _looseness(job: Job) -> tuple[int, float]:
    budgets = job.instance.budgets
    return -len(budgets), sum(budget.limit for budget in budgets)
