"""Two heuristics that solve one period at a time: the myopic one, and select-and-time."""

from dataclasses import replace

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.flows.incumbent import Incumbent
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.flows.network import network_of
from pipeplan.solver.flows.portfolio import search_and_bound
from pipeplan.solver.flows.task import Task

STEP_GAP = 1e-4  # of one period's problem
SELECTING = 0.2  # of select-and-time's time


def myopic(task: Task) -> Ints:
    """Open in each period what is cheapest for that period alone."""
    instance = task.incumbent.instance
    return _in_order(task, instance, instance.opening_cost)


def select_and_time(task: Task) -> Ints:
    """Algorithm 1: choose links for the whole horizon, and then the period of each."""
    instance = task.incumbent.instance
    demand, opening, periods = instance.demand, instance.opening_cost, instance.periods
    to_come = demand.sum(axis=0)[::-1].cumsum()[::-1]
    weights = to_come / to_come.sum() if to_come.any() else np.full(periods, 1 / periods)
    peak, mean = demand.max(axis=1), demand.mean(axis=1)
    growth = np.divide(peak, mean, out=np.ones_like(mean), where=mean > 0)

    usual = _one_period(instance, demand[:, 0] * growth, opening @ weights, instance.weight.mean())
    worst = _one_period(instance, peak, np.zeros(len(opening)), 1)
    for_usual, for_worst = _links(task.part(SELECTING), usual), _links(task, worst)
    capacity = instance.capacity
    if for_worst is not None:  # if not, the peaks cannot all be carried at once: keep every link
        capacity = np.where(for_worst if for_usual is None else for_worst | for_usual, capacity, 0)

    later = np.column_stack([opening[:, min(t + 1, periods - 1) :].mean(1) for t in range(periods)])
    selected = replace(instance, capacity=capacity, unit_cost=instance.unit_cost * growth[:, None])
    return _in_order(task, selected, weights * opening + (1 - weights) * later)


def _in_order(task: Task, instance: FlowInstance, opening: Floats) -> Ints:
    """Solve each period with what is open by then for free."""
    schedule = np.where(instance.existing, 0, instance.periods)
    for t in range(instance.periods):
        built = replace(instance, existing=schedule <= t)
        one = _one_period(built, instance.demand[:, t], opening[:, t], instance.weight[t])
        needed = _links(task.part(1 / (instance.periods - t)), one)
        schedule[(schedule > t) & (True if needed is None else needed)] = t
    return schedule


def _one_period(
    instance: FlowInstance, demand: Floats, opening: Floats, weight: float
) -> FlowInstance:
    return replace(
        instance, demand=demand[:, None], opening_cost=opening[:, None], weight=np.array([weight])
    )


def _links(task: Task, one: FlowInstance) -> Bools | None:
    """Return what is open in a good design for one period, or None if it has no design."""
    settings = task.settings.model_copy(update={"gap": STEP_GAP, "threads": 1})
    own = Task.of(network_of(one), Incumbent(one), settings, task.clock, task.tactics)
    if not own.offer(np.zeros(len(one.link_ids), np.int64)):
        return None
    search_and_bound(own)
    if task.clock.stop_reason and not own.incumbent.within(STEP_GAP):
        task.clock.note_hurry()
    opened: Bools = own.incumbent.schedule == 0
    return opened
