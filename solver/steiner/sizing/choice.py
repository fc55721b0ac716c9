"""The cheapest sizes for a given tree.

From the leaves inwards, each pipe keeps a *front*: for every loss that may have been incurred
before it, the least that it and all beyond it cost.
"""

from dataclasses import dataclass, replace

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.result import Plan
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.instance import Instance, Sizing
from pipeplan.solver.steiner.size_checker import SUPPLY, Pipe, pipes_of

MOST_POINTS = 400  # in a front; a longer one is thinned, which costs a little money and no pressure
_LEEWAY = 1 + LIMIT_TOLERANCE / 2


@dataclass(frozen=True)
class _Front:
    room: Floats  # the loss that may come before; ascending, and so is the cost
    cost: Floats
    size: Ints

    def point_for(self, loss: float) -> int:
        return min(int(np.searchsorted(self.room, loss)), len(self.room) - 1)


def with_sizes(instance: Instance, plan: Plan, cash_price: Floats | float = 0.0) -> Plan:
    """Give each pipe of a tree that has no size yet the one that makes the whole cheapest.

    Where no sizes will do, it gives those that come nearest, for the checker to name what is
    short. `cash_price` is what a unit of each period's spend costs beside its present value.
    """
    if (sizing := instance.sizing) is None:
        return plan
    pipes = pipes_of(instance, sizing, plan)
    costs = _costs(instance, sizing, plan, pipes, cash_price)
    chosen = costs.argmin(axis=1)
    if sizing.fluid and pipes:
        _keep_the_pressure(sizing, pipes, costs, chosen)
    sizes = {
        instance.link_ids[pipe.link]: sizing.sizes[size].name
        for pipe, size in zip(pipes, chosen.tolist(), strict=True)
        if pipe.link is not None and pipe.km > 0
    }
    return replace(plan, sizes={link: sizes[link] for link in plan.links if link in sizes})


def _costs(
    instance: Instance, sizing: Sizing, plan: Plan, pipes: list[Pipe], cash_price: Floats | float
) -> Floats:
    """Return [pipe, size], which is infinite for a size that is not to be had or too small."""
    costs = np.full((len(pipes), len(sizing.sizes)), np.inf)
    factor = sizing.cost_factor + cash_price * sizing.spend_factor
    for row, pipe in zip(costs, pipes, strict=True):
        if pipe.size is not None or pipe.link is None or pipe.km == 0:
            row[pipe.size or 0] = 0
        else:
            period = plan.links[instance.link_ids[pipe.link]] - 1
            running = sizing.running[pipe.link] * sizing.running_factor[period]
            row[:] = sizing.surcharge[pipe.link] * factor[period] + running
    costs[np.isnan(costs).all(axis=1)] = 0  # with none to be had, the checker names any
    offered = np.isfinite(costs)
    largest = np.where(offered, sizing.capacity, 0).max(axis=1, keepdims=True)
    needed = np.minimum(np.array([pipe.load / _LEEWAY for pipe in pipes])[:, None], largest)
    return np.where(offered & (sizing.capacity >= needed), costs, np.inf)


def _keep_the_pressure(sizing: Sizing, pipes: list[Pipe], costs: Floats, chosen: Ints) -> None:
    """Choose anew in each branch whose cheapest sizes lose too much."""
    if (fluid := sizing.fluid) is None:
        return
    load, km, climb = np.array([(p.load, p.level_km, p.climb) for p in pipes]).T[:, :, None]
    losses = km * fluid.loss_per_km(sizing.inner_mm, load) + climb
    most = fluid.most_loss * _LEEWAY
    so_far = _along(pipes, losses[np.arange(len(pipes)), chosen])
    short = {pipe.first for pipe, loss in zip(pipes, so_far, strict=True) if loss > most}
    least = _along(pipes, np.where(np.isfinite(costs), losses, np.inf).min(axis=1))
    doubtful = [at for at, pipe in enumerate(pipes) if pipe.first in short]
    fronts: dict[int, _Front] = {}
    beyond: dict[int, list[_Front]] = {}
    for at in reversed(doubtful):
        # A place that no sizes can serve gets all the pressure that there can be.
        room, cost = _joined(beyond.pop(at, []), max(most, least[at] + 1e-9 * most))
        before = pipes[at].before
        floor = (0.0 if before == SUPPLY else least[before]) - 1e-9 * most
        fronts[at] = _through(room, cost, losses[at], costs[at], floor)
        beyond.setdefault(before, []).append(fronts[at])
    for at in doubtful:
        loss = 0.0 if pipes[at].before == SUPPLY else so_far[pipes[at].before]
        chosen[at] = fronts[at].size[fronts[at].point_for(loss)]
        so_far[at] = loss + losses[at, chosen[at]]


def _along(pipes: list[Pipe], own: Floats) -> list[float]:
    """Sum from the supply to the end of each pipe."""
    sums: list[float] = []
    for pipe, each in zip(pipes, own.tolist(), strict=True):
        sums.append(each + (0.0 if pipe.before == SUPPLY else sums[pipe.before]))
    return sums


def _joined(fronts: list[_Front], most: float) -> tuple[Floats, Floats]:
    """Return the rooms and costs of a place from which some pipes leave."""
    most = min([most, *(front.room[-1] for front in fronts)])
    room = np.unique(np.concatenate([[most], *(front.room for front in fronts)]).clip(max=most))
    cost = np.zeros(len(room))
    for front in fronts:
        cost += front.cost[np.searchsorted(front.room, room)]
    return room, cost


def _through(room: Floats, cost: Floats, losses: Floats, costs: Floats, floor: float) -> _Front:
    """Put a pipe of each size before a place, and keep the points that no other beats."""
    sizes = np.flatnonzero(np.isfinite(costs))
    rooms, totals = (room - losses[sizes, None]).ravel(), (cost + costs[sizes, None]).ravel()
    order = np.lexsort((totals, -rooms))
    order = order[: max(int((rooms >= floor).sum()), 1)]
    order = order[totals[order] < np.append(np.inf, np.minimum.accumulate(totals[order])[:-1])]
    if len(order) > MOST_POINTS:
        steps = np.linspace(totals[order[-1]], totals[order[0]], MOST_POINTS)
        order = order[np.unique(np.searchsorted(-totals[order], -steps))]
    order = order[::-1]
    return _Front(rooms[order], totals[order], sizes[order // len(room)])
