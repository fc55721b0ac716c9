"""Our engines, and the two things that planners do today."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.solver.result import Plan
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.graph import directed
from pipeplan.solver.steiner.instance import Budget, Instance
from pipeplan.solver.steiner.schedule import schedule
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import Tactics

STEP_GAP = 0.002  # the baselines get our solver for each of their steps, and nearly exactly

Figures = dict[str, float | None]


def tree_then_order(instance: Instance, settings: Settings) -> Plan:
    """Design the best final tree for all the money and km, and build it by Horn's ratio."""
    limits = [budget.limit for budget in instance.budgets]
    design = _one_period(instance, 0, instance.length_limits.sum(), sum(limits) if limits else None)
    too_big = instance.length > instance.length_limits.max()
    too_big |= instance.spend[:, 0] > max(limits, default=np.inf)
    design = replace(design, cost=np.where(too_big[:, None], np.nan, design.cost))
    tree = _best(design, settings)
    richest = sorted(tree.nodes, key=lambda node: instance.revenue[instance.node_index[node], 0])
    graph = directed(instance)
    arcs = graph.arcs(Plan(dict.fromkeys(richest[-1:], 1), tree.links))
    return graph.plan(schedule(graph, list(arcs), np.zeros(graph.root)))


def year_by_year(instance: Instance, settings: Settings) -> Plan:
    """Take the best extension that each year can afford, with no thought for the next."""
    nodes: dict[str, int] = {}
    links: dict[str, int] = {}
    each = settings.model_copy(update={"time_limit_s": settings.time_limit_s / instance.periods})
    for period in range(1, instance.periods + 1):
        spent = [(t, instance.spend[instance.link_index[link], t - 1]) for link, t in links.items()]
        left = [
            max(budget.limit - sum(cash for t, cash in spent if t in budget.periods), 0)
            for budget in instance.budgets
            if period in budget.periods
        ]
        km = instance.length_limits[period - 1]
        year = _one_period(instance, period - 1, km, min(left, default=None))
        existing = instance.existing | np.isin(instance.node_ids, list(nodes))
        if period == 1 or existing.any():
            step = _best(replace(year, existing=existing), each)
            nodes |= dict.fromkeys(step.nodes, period)
            links |= dict.fromkeys(step.links, period)
    return Plan(nodes, links)


BASELINES: dict[str, Callable[[Instance, Settings], Plan]] = {
    "tree, then order": tree_then_order,
    "year by year": year_by_year,
}
METHODS = ("auto", "cbc", *BASELINES)


def measure(method: str, instance: Instance, seconds: float, threads: int) -> Figures:
    """Return a method's checked profit, and its bound and time if it has any."""
    settings = Settings(time_limit_s=seconds, gap=0, threads=threads)
    if method in BASELINES:
        verdict = check(instance, BASELINES[method](instance, settings))
        if not verdict.valid:
            raise RuntimeError(f"The plan of {method!r} is broken: {verdict.violations[0]}")
        return {"profit": verdict.profit}
    result = solve(Job(instance, settings.model_copy(update={"engine": method})))
    return {"profit": result.profit, "bound": result.bound, "seconds": result.seconds}


def attempt_proof(load: Callable[[], Benchmark], settings: Settings, tactics: Tactics) -> Figures:
    """Solve a benchmark, and return its objectives, its time, and whether it was proven."""
    benchmark = load()
    result = solve(Job(benchmark.instance, settings, tactics=tactics))
    figures = {"proven": result.status is Status.OPTIMAL, "seconds": result.seconds}
    return benchmark.objectives(result.profit, result.bound) | figures


def _one_period(instance: Instance, period: int, km: float, money: float | None) -> Instance:
    return replace(
        instance,
        revenue=instance.revenue[:, [period]],
        cost=instance.cost[:, [period]],
        spend=instance.spend[:, [period]],
        length_limits=np.array([km]),
        budgets=() if money is None else (Budget((1,), money),),
    )


def _best(instance: Instance, settings: Settings) -> Plan:
    plan = solve(Job(instance, settings.model_copy(update={"gap": STEP_GAP}))).plan
    if plan is None:
        raise RuntimeError("The baselines cannot keep requirements.")
    return plan
