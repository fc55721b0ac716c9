"""The height of the ground along the pipes of a plan, and the pressure that it leaves them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import amount, counted, examples, length
from pipeplan.core.case.rules.built import route_under
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_paths import locked_pipes
from pipeplan.core.plan.pressures import bars_along
from pipeplan.core.scenario.rules import BuiltRoute
from pipeplan.solver.arrays import Floats

TELLING_BAR = 0.05  # under the minimum; a raster's heights are no better
_LEAST_POINTS = 9  # of a pipe; a gas loses pressure ever faster along it


class Level(NamedTuple):
    """Points along a pipe, in the direction of the flow."""

    shares: Floats
    heights: Floats
    bars: Floats


def levels_of(outcome: Outcome, pipes: pd.DataFrame) -> list[Level]:
    """Return those of some rows of `outcome.pipes`. Where no ground is known, the slope is even."""
    instance = outcome.case.instance
    if (sizing := instance.sizing) is None or (fluid := sizing.fluid) is None:
        raise ValueError("Only a plan that is sized by pressure has heights.")
    parts, levels = _parts(outcome, pipes), []
    for link, start, end, *bars in pipes[["start", "end", "start_bar", "end_bar"]].itertuples():
        ends = sizing.height[[instance.node_index[start], instance.node_index[end]]]
        shares = np.linspace(0, 1, _LEAST_POINTS)
        heights = np.interp(shares, [0, 1], ends)
        if link in parts:
            ground, first, last = parts[link]
            inner = (np.linspace(0, 1, len(ground)) - first) / (last - first)
            inside = (inner > 1e-9) & (inner < 1 - 1e-9)
            order = slice(None, None, 1 if first < last else -1)
            known = np.r_[0, inner[inside][order], 1]
            shares = np.union1d(shares, known)
            heights = np.interp(shares, known, np.r_[ends[0], ground[inside][order], ends[1]])
        levels.append(Level(shares, heights, bars_along(fluid, bars[0], bars[1], shares, heights)))
    return levels


def _parts(outcome: Outcome, pipes: pd.DataFrame) -> dict[str, tuple[Floats, float, float]]:
    """Return the heights of each pipe's route, and the shares of it from and to which it flows."""
    case, parts = outcome.case, []
    network = case.network
    if not network.has_relief:
        return {}
    links = case.layout.links
    links = links[links.index.isin(pipes.index) & (links["km"] > 0)]
    shares, onward = (
        links[["route", "begins", "ends"]],
        links["start"] == pipes["start"][links.index],
    )
    for (link, route, *ends), is_onward in zip(shares.itertuples(), onward, strict=True):
        parts.append((link, route, *(ends if is_onward else ends[::-1])))
    locked = locked_pipes(outcome)["path"] if pipes["laid"].any() else pd.Series()
    for link, path in locked[locked.index.isin(pipes.index)].items():
        stretch = BuiltRoute.model_construct(path=path.tolist(), year=0, spend=0)
        if (route := route_under(network, stretch)) is not None:
            parts.append(
                (link, route, *(network.route_index.share(route, path[k]) for k in (0, -1)))
            )
    return {
        link: (heights, first, last)
        for link, route, first, last in parts
        if (heights := network.routes[route].heights) is not None
        and len(heights) > 2
        and first != last
    }


def dips_in_words(outcome: Outcome) -> str:
    """Warn of the pipes whose pressure is under the minimum between their ends; or else give ""."""
    if (fluid := outcome.fluid) is None or not outcome.case.network.has_relief:
        return ""
    pipes = outcome.pipes[outcome.pipes["km"] > 0]
    ends = pipes[["start_bar", "end_bar"]].min(axis=1)
    pipes = pipes[pipes.index.isin(list(_parts(outcome, pipes)))]
    levels = dict(zip(pipes.index, levels_of(outcome, pipes), strict=True))
    least = pd.Series({link: level.bars.min() for link, level in levels.items()}, dtype=float)
    low = least[least < ends[least.index].clip(upper=fluid.min_bar) - TELLING_BAR].sort_values()
    if low.empty:
        return ""
    worst, names = low.index[0], outcome.case.layout.nodes["name"]
    km = levels[worst].shares[levels[worst].bars.argmin()] * pipes["km"][worst]
    return tr(
        "On high ground between their ends, the pressure is under the minimum in {pipes} "
        "({names}). It is least {distance} after {place}, at {bar} bar. Allow for that in the "
        "least pressure, or lay the pipe deeper there.",
        pipes=counted(len(low), "pipe"),
        names=examples(low.index),
        distance=length(km),
        place=names[pipes["start"][worst]],
        bar=amount(low.iloc[0]),
    )
