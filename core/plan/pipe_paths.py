"""The course on the map of every pipe that a plan with sizes relies on."""

import numpy as np
import pandas as pd

from pipeplan.core.network.paths import PathIndex, cut
from pipeplan.core.plan.outcome import Outcome
from pipeplan.solver.arrays import Floats

_DECIMALS = 5  # of a degree: about a metre


def with_paths(outcome: Outcome) -> pd.DataFrame:
    """Return those of `outcome.pipes` that have a length, each with its `path` along the flow."""
    pipes, nodes = outcome.pipes[outcome.pipes["km"] > 0], outcome.case.layout.nodes
    paths = outcome.paths.to_dict()
    if len(laid := pipes[pipes["laid"]]):
        ends = [nodes.loc[laid[side], ["lon", "lat"]].to_numpy(float) for side in ("start", "end")]
        paths |= zip(laid.index, _laid_paths(outcome, np.stack(ends, axis=1)), strict=True)
    return pipes.assign(path=pd.Series(paths, dtype=object))


def locked_pipes(outcome: Outcome) -> pd.DataFrame:
    """Return those of locked years alone; a plan without sizes has none."""
    if (sizing := outcome.case.instance.sizing) and sizing.laid:
        return with_paths(outcome).query("laid")
    return pd.DataFrame(columns=["km", "size", "path"])


def _laid_paths(outcome: Outcome, pairs: Floats) -> list[Floats]:
    """Find the locked stretch, or the part of one, between each of some pairs of points."""
    scenario, network = outcome.case.scenario, outcome.case.network
    stretches = [np.array(each.path) for each in (scenario.built.routes if scenario.built else ())]
    whole = {_key(path[[0, -1]]): path for each in stretches for path in (each, each[::-1])}
    index = PathIndex(stretches, network.centre)

    def part(pair: Floats) -> Floats:
        near = (set(index.near(end, network.scale.leeway_m)[0].tolist()) for end in pair)
        if not (under := set.intersection(*near)):
            return pair
        number = min(under, key=lambda k: index.metres(k, pair).sum())
        first, last = (index.share(number, end) for end in pair)
        path = cut(stretches[number], [0, *sorted([first, last]), 1])[1]
        return path if first <= last else path[::-1]

    return [whole[key] if (key := _key(pair)) in whole else part(pair) for pair in pairs]


def _key(pair: Floats) -> tuple[float, ...]:
    return tuple(pair.round(_DECIMALS).ravel())
