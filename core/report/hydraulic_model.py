"""A plan's gas or water network as junctions and pipes, for the engineer's own program."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.date_line import side_by_side
from pipeplan.core.base.geodesy import whole_turns
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_paths import with_paths
from pipeplan.solver.arrays import Bools
from pipeplan.solver.hydraulics import Fluid

STUB_KM = 1e-5  # stands for a link of length zero that climbs, or that leaves the supply
LEVEL_M = 1e-3  # a rise that is less is none
SMOOTHEST_MM = 1e-6  # neither program takes a roughness of zero


class HydraulicModel(NamedTuple):
    """The finished network at its peak. Junctions are numbered from 0, and flows are in m³/h.

    With simultaneity a pipe carries less than the sum of what leaves its end. The `relief` of a
    junction is that difference, and is fed in there, so that each pipe has the plan's load.
    """

    fluid: Fluid
    junctions: pd.DataFrame  # `name`, `lon`, `lat`, `height`, `is_supply`, `supply_bar`, `relief`
    pipes: pd.DataFrame  # by link id: `start`, `end`, `km`, `inner_mm`, `size`, `path`
    draws: pd.DataFrame  # by town id: `name`, `junction`, `peak`

    @property
    def roughness_mm(self) -> float:
        """That of every pipe."""
        return max(self.fluid.roughness_mm, SMOOTHEST_MM)


def model_of(outcome: Outcome) -> HydraulicModel:
    """Return the pipes of a plan and of its locked years. The existing network is a supply."""
    instance, pipes = outcome.case.instance, outcome.pipes
    if (sizing := instance.sizing) is None or sizing.fluid is None:
        raise ValueError("Only a plan that is sized by pressure has a hydraulic model.")
    nodes = outcome.case.layout.nodes.assign(
        height=sizing.height, peak=sizing.peak, supply_bar=sizing.supply_bars
    )
    stands = _is_a_pipe(pipes, nodes["height"])
    supplies = pipes["start"][pipes["before"] == ""].unique().tolist()
    junctions = nodes.loc[
        [*supplies, *pipes["end"][stands]], ["name", "lon", "lat", "height", "supply_bar"]
    ]
    number = {node: k for k, node in enumerate(junctions.index)}
    for start, end in pipes.loc[~stands, ["start", "end"]].to_numpy():  # from the supply outwards
        number[end] = number[start]
    towns = nodes.loc[pipes["end"]].query("peak > 0")
    draws = towns[["name", "peak"]].assign(junction=[number[town] for town in towns.index])
    kept = pipes[stands].assign(path=with_paths(outcome)["path"])
    kept = kept.assign(
        **{side: np.array([number[n] for n in kept[side]], dtype=int) for side in ("start", "end")},
        km=kept["km"].mask(kept["km"] == 0, STUB_KM),
        inner_mm=kept["inner_mm"].fillna(sizing.inner_mm.max()),
    )
    # These programs draw on a plane, and a pipe is one line, so longitudes run past the date line.
    spots = side_by_side(junctions[["lon", "lat"]].to_numpy(dtype=float))
    junctions = junctions.assign(lon=spots[:, 0])
    paths = [
        path - whole_turns(path - spots[start])
        if isinstance(path, np.ndarray)
        else spots[[start, end]]
        for path, start, end in kept[["path", "start", "end"]].itertuples(index=False)
    ]
    is_supply = np.arange(len(junctions)) < len(supplies)
    relief = _relief(len(junctions), kept, draws).mask(is_supply, 0.0)
    return HydraulicModel(
        sizing.fluid,
        junctions.reset_index(drop=True).assign(is_supply=is_supply, relief=relief),
        kept.assign(path=pd.Series(paths, kept.index, dtype=object)),
        draws,
    )


def _is_a_pipe(pipes: pd.DataFrame, height: "pd.Series[float]") -> "pd.Series[bool]":
    """Tell the links whose ends are two junctions. In EPANET, nothing can draw at a supply."""
    climbs: Bools = (
        abs(height[pipes["start"]].to_numpy() - height[pipes["end"]].to_numpy()) > LEVEL_M
    )
    return (pipes["km"] > 0) | climbs | (pipes["before"] == "")


def _relief(count: int, pipes: pd.DataFrame, draws: pd.DataFrame) -> "pd.Series[float]":
    arriving = np.bincount(pipes["end"], pipes["load"], count)
    leaving = np.bincount(pipes["start"], pipes["load"], count)
    relief = leaving + np.bincount(draws["junction"].astype(int), draws["peak"], count) - arriving
    return pd.Series(np.where(relief > 1e-9 * arriving, relief, 0.0))
