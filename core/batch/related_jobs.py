"""Solve related jobs, each profiting from the plans of the others."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from threading import Event

from pipeplan.core.batch.pool import Pool
from pipeplan.core.batch.solvers import AnyJob, solve, with_best_of
from pipeplan.core.case.truck_plans import fitted
from pipeplan.solver.result import Plan, Result, Standing
from pipeplan.solver.steiner.instance import Instance


def solve_related(
    jobs: Sequence[AnyJob],
    pool: Pool,
    stop: Event | None = None,
    known: Mapping[int, Result] | None = None,
    on_news: Callable[[int, Standing], None] | None = None,
    on_solved: Callable[[int, Result], None] = lambda *_: None,
) -> list[Result]:
    """Solve each job whose result is not `known`, and offer every plan to every job.

    So a scenario that allows all the plans of another never comes out worse, whatever the time.
    Transport jobs get only the plans of those after them: the last one, a yardstick for the
    first, must stay what its own method made.
    """
    stop, results = stop or Event(), dict(known or {})

    def plans_for(index: int) -> tuple[Plan, ...]:
        instance = jobs[index].instance
        tree = instance if isinstance(instance, Instance) else None
        others = (results[k].plan for k in sorted(results) if tree or k > index)
        plans = *jobs[index].starts, *(plan for plan in others if plan is not None)
        return tuple(fitted(tree, plan) for plan in plans) if tree else plans

    def tasks(missing: Iterable[int]) -> Iterator[tuple[int, AnyJob]]:
        for index in missing:
            job = jobs[index]
            if not job.settings.work_limit:  # which plans are in by now is a matter of timing
                job = replace(job, starts=plans_for(index))
            threads = pool.threads or job.settings.threads
            yield index, replace(job, settings=job.settings.model_copy(update={"threads": threads}))

    order = [index for index in _in_order(jobs) if index not in results]
    for index, result in pool.run(solve, tasks(order), stop, on_news):
        results[index] = result
        on_solved(index, result)
    for index in order:
        if index not in results:  # stopped before its turn, so this returns at once
            results[index] = solve(jobs[index], None, stop)
    return [with_best_of(job.instance, results[k], plans_for(k)) for k, job in enumerate(jobs)]


def _in_order(jobs: Sequence[AnyJob]) -> list[int]:
    """Put first the jobs whose plans are the likeliest to serve the rest."""

    def looseness(index: int) -> tuple[float, ...]:
        if not isinstance(instance := jobs[index].instance, Instance):
            return (-index,)
        money = sum(budget.limit for budget in instance.budgets)
        return -len(instance.budgets), money, -int((instance.node_required_by > 0).sum())

    return sorted(range(len(jobs)), key=looseness)
