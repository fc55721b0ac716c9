"""The way from the supply to one town: the size of each stretch, and its pressure or its load."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.plan.ground_levels import levels_of
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_tables import load_unit
from pipeplan.core.plan.pressures import path_to
from pipeplan.solver.arrays import Floats


class Stretch(NamedTuple):
    """Some pipes of one size, one after the other."""

    size: str
    begins: float
    ends: float


class Profile(NamedTuple):
    """A curve and its limit against the distance, which is in km or m as the network's scale is."""

    title: str
    curve_name: str
    limit_name: str
    unit: str
    distance_unit: str
    distance: Floats
    curve: Floats
    limit: Floats
    stretches: list[Stretch]
    stops: pd.DataFrame  # the towns on the way and at the end: `name`, `distance` and `value`
    ground: Floats | None = None  # its height in metres at each distance, if heights count


def profile_of(outcome: Outcome, town: str) -> Profile | None:
    """Return the profile to a town; None if no pipe of the plan or of locked years leads to it."""
    case, path = outcome.case, path_to(outcome.pipes, town)
    if not path["km"].any():
        return None
    scale, fluid, name = case.network.scale, outcome.fluid, case.network.titles[town]
    ends = path["km_from_supply"] * scale.per_km
    path = path.assign(begins=ends - path["km"] * scale.per_km, ends=ends)
    pipes, ground = path[path["km"] > 0], np.zeros(0)
    if fluid:  # a link of length zero may still climb
        names = tr("Pressure"), tr("Least allowed"), "bar"
        title = tr("Pressure and pipe size from the supply to {name}", name=name)
        shares, heights, bars = zip(*levels_of(outcome, path), strict=True)
        spans = zip(shares, path[["begins", "ends"]].to_numpy(), strict=True)
        distance = np.concatenate([np.interp(each, [0, 1], span) for each, span in spans])
        curve, ground = np.concatenate(bars), np.concatenate(heights)
        limit = np.full(len(curve), fluid.min_bar)
    else:
        names = tr("Load"), tr("Capacity"), tr(load_unit(case))
        title = tr("Load and pipe size from the supply to {name}", name=name)
        distance = pipes[["begins", "ends"]].to_numpy().ravel()
        curve, limit = (np.repeat(pipes[key].to_numpy(), 2) for key in ("load", "capacity"))
    stops = _stops(outcome, path, float(curve[-1]))
    lines = distance, curve, limit
    relief = ground if ground.any() else None
    return Profile(title, *names, scale.length_unit, *lines, _stretches(pipes), stops, relief)


def _stretches(pipes: pd.DataFrame) -> list[Stretch]:
    rows = map(Stretch, pipes["size"], pipes["begins"], pipes["ends"])
    runs = (list(run) for _, run in groupby(rows, lambda row: row.size))
    return [run[0]._replace(ends=run[-1].ends) for run in runs]


def _stops(outcome: Outcome, path: pd.DataFrame, last_value: float) -> pd.DataFrame:
    """List the towns that hang straight on the path, and the one at its end."""
    pipes, titles = outcome.pipes, outcome.case.network.titles
    hanging = pipes[(pipes["km"] == 0) & pipes["end"].isin(titles) & ~pipes.index.isin(path.index)]
    at = path.loc[hanging["before"][hanging["before"].isin(path.index)]]
    towns = hanging["end"][hanging["before"].isin(path.index)]
    return pd.DataFrame(
        {
            "name": [titles[town] for town in (*towns, path["end"].iloc[-1])],
            "distance": [*at["ends"], path["ends"].iloc[-1]],
            "value": [*at["end_bar" if outcome.fluid else "load"], last_value],
        }
    )
