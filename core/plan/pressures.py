"""The load, the pressure and the spare capacity of each pipe of a plan with sizes."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.solver.arrays import Floats
from pipeplan.solver.hydraulics import ATMOSPHERE_BAR, Fluid, air_bar
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.instance import Instance, Sizing
from pipeplan.solver.steiner.size_checker import SUPPLY, Pipe, pipes_of

_STEP = 1.1  # from one trial load to the next; between them, a line errs by about 0.1 %
_MOST_TRIALS = 200
_ROWS_AT_ONCE = 500


def pipes_table(instance: Instance, plan: Plan) -> pd.DataFrame:
    """List a plan's links and the pipes of locked years, each after the one that feeds it.

    The index is the link's id; for a pipe that is `laid` already, "laid:" and its end's id.

    - `start` and `end` are node ids, in the direction of the flow. `before` is the pipe that feeds
      it, or "" at the supply, and `km_from_supply` runs to its end.
    - `size` is "" for a length of zero. `inner_mm` and `capacity` are NaN where it has none.
    - `load` is at the peak of the finished plan, and `used` is its share of the capacity.
    - `spare` is how much more its end could draw before a capacity on the way, or the least
      pressure anywhere in its branch, is reached. It is NaN where nothing limits it.
    - `start_bar`, `end_bar` and `speed` (m/s, at its end) are NaN unless there is a fluid.
    """
    if (sizing := instance.sizing) is None:
        raise ValueError("Only an instance with sizes has loads and pressures.")
    pipes, nodes = _without_loops(instance, sizing, plan), instance.node_ids
    ids = [f"laid:{nodes[p.end]}" if p.link is None else instance.link_ids[p.link] for p in pipes]
    size = np.array([-1 if pipe.size is None else pipe.size for pipe in pipes], dtype=int)
    bore = np.append(sizing.inner_mm, np.nan)[size]
    capacity = np.append(sizing.capacity, np.inf)[size]
    km, load = np.reshape([(pipe.km, pipe.load) for pipe in pipes], (-1, 2)).T
    texts = {
        "start": [nodes[pipe.start] for pipe in pipes],
        "end": [nodes[pipe.end] for pipe in pipes],
        "before": ["" if pipe.before == SUPPLY else ids[pipe.before] for pipe in pipes],
        "size": ["" if pipe.size is None else sizing.sizes[pipe.size].name for pipe in pipes],
    }
    table = pd.DataFrame(texts, pd.Index(ids, dtype=str), dtype=str).assign(
        laid=np.array([pipe.link is None for pipe in pipes], dtype=bool),
        km=km,
        km_from_supply=_along(pipes, km, np.add),
        inner_mm=bore,
        load=load,
        capacity=np.where(np.isfinite(capacity), capacity, np.nan),
        spare=_spare(sizing, pipes, bore, capacity - load),
        **_pressures(sizing, pipes, bore),
    )
    return table.assign(used=table["load"] / table["capacity"])


def path_to(pipes: pd.DataFrame, node: str) -> pd.DataFrame:
    """Return the rows of `pipes_table` from the supply to a node; none if it is not reached."""
    before, path = pipes["before"].to_dict(), list(pipes.index[pipes["end"] == node][:1])
    while path and before[path[-1]]:
        path.append(before[path[-1]])
    return pipes.loc[path[::-1]]


def bars_along(
    fluid: Fluid, start_bar: float, end_bar: float, shares: Floats, heights: Floats | None = None
) -> Floats:
    """Return the pressure at some shares of a pipe's length.

    `heights` are those at the shares, which then run from 0 to 1. With none, any slope is even.
    """
    if heights is None:
        heights = np.zeros(len(shares))
    else:
        level = np.append(0, (np.diff(shares) * fluid.stretch(heights[:-1], heights[1:])).cumsum())
        shares = level / level[-1]
    first, last = fluid.potential([start_bar, end_bar], heights[[0, -1]])
    return fluid.bar_at(first * (1 - shares) + last * shares, heights)


def _without_loops(instance: Instance, sizing: Sizing, plan: Plan) -> list[Pipe]:
    """Take a link that closes a loop, as a planner's own plan may have, to be shut off."""
    pipes = pipes_of(instance, sizing, plan)
    feeders = {pipe.end: pipe.link for pipe in reversed(pipes)}
    if len(feeders) == len(pipes):
        return pipes
    kept = {instance.link_ids[link] for link in feeders.values() if link is not None}
    links = {link: period for link, period in plan.links.items() if link in kept}
    return pipes_of(instance, sizing, replace(plan, links=links))


def _pressures(sizing: Sizing, pipes: list[Pipe], bore: Floats) -> dict[str, Floats]:
    if (fluid := sizing.fluid) is None:
        return dict.fromkeys(["start_bar", "end_bar", "speed"], np.full(len(pipes), np.nan))
    heights = sizing.height[[pipe.end for pipe in pipes]]
    bars = fluid.bars_after([pipe.loss for pipe in pipes], heights)
    before = np.array([pipe.before for pipe in pipes], dtype=int)
    at_supply = sizing.supply_bars[[pipe.start for pipe in pipes]]
    as_at_sea = (bars + air_bar(heights)) - ATMOSPHERE_BAR
    per_m_s = [fluid.flow_at(mm, 1, bar) for mm, bar in zip(bore, as_at_sea, strict=True)]
    return {
        "start_bar": np.where(before == SUPPLY, at_supply, bars[before]),
        "end_bar": bars,
        # A gas that has run out of pressure has no speed.
        "speed": np.array([p.load / (f or math.nan) for p, f in zip(pipes, per_m_s, strict=True)]),
    }


def _spare(sizing: Sizing, pipes: list[Pipe], bore: Floats, room: Floats) -> Floats:
    if sizing.fluid and np.isfinite(bore).any():
        room = np.minimum(room, _room_by_pressure(sizing.fluid, pipes, bore))
    spare = _along(pipes, room, np.minimum).clip(min=0)
    return np.where(np.isfinite(spare), spare, np.nan)


def _room_by_pressure(fluid: Fluid, pipes: list[Pipe], bore: Floats) -> Floats:
    """Return what more may flow as far as each pipe's end, until a place beyond is at the minimum.

    The loss that this adds is summed outwards for some trial loads, so that the work grows only
    with the number of pipes. It is convex, so a line between two trials never promises too much.
    """
    worst = [pipe.loss for pipe in pipes]
    for at, pipe in reversed(list(enumerate(pipes))):
        if pipe.before != SUPPLY:
            worst[pipe.before] = max(worst[pipe.before], worst[at])
    slack = np.maximum(fluid.most_loss - np.array(worst), 0)
    km, load = np.array([(pipe.level_km, pipe.load) for pipe in pipes]).T
    real = np.flatnonzero(np.isfinite(bore))
    now = fluid.loss_per_km(bore[real], load[real])
    alone = fluid.most_flow(bore[real], now + slack[real] / km[real])
    trials = _trials(min(alone.min(), load[load > 0].min(initial=np.inf)) / 100, alone.max())
    added = np.zeros((len(pipes), len(trials)))
    for first in range(0, len(real), _ROWS_AT_ONCE):
        rows = real[first : first + _ROWS_AT_ONCE]
        losses = fluid.loss_per_km(bore[rows, None], load[rows, None] + trials)
        added[rows] = (losses - losses[:, :1]) * km[rows, None]
    added = _along(pipes, added, np.add)
    room = np.array([np.interp(s, row, trials) for s, row in zip(slack, added, strict=True)])
    return np.where(added[:, -1] > 0, room, np.inf)


def _trials(least: float, most: float) -> Floats:
    count = min(math.ceil(math.log(most / least, _STEP)) + 1, _MOST_TRIALS)
    return np.append(0, np.geomspace(least, most, count))


def _along(pipes: list[Pipe], own: Floats, join: np.ufunc) -> Floats:
    """Join each pipe's figures with those of all the pipes before it."""
    joined = own.copy()
    for at, pipe in enumerate(pipes):
        if pipe.before != SUPPLY:
            joined[at] = join(joined[at], joined[pipe.before])
    return joined
