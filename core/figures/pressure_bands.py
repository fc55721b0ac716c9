"""A plan's pipes in bands of colour: by pressure, or else by the share of their capacity in use."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import amount
from pipeplan.core.network.paths import cut
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_paths import with_paths
from pipeplan.core.plan.pressures import bars_along
from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.hydraulics import Fluid

# From at ease to at the limit. They stay apart in colour blindness, as they do from the land.
COLOURS = "#0B2A6B", "#0072B2", "#56B4E9", "#E69F00", "#C8321E"
_USED = np.array([0.25, 0.5, 0.75, 0.9])
_LEAST_RANGE_BAR = 1e-3
_SHARES = np.linspace(0, 1, 33)


class Bands(NamedTuple):
    """What the colours mean, and what has which: `band` is a position among `COLOURS`."""

    title: str
    names: list[str]
    pipes: pd.DataFrame  # `path`, `size` and `band`; a pipe is cut where it changes band
    towns: pd.DataFrame  # those that the pipes feed, with `band`, `end_bar`, `load` and `spare`
    feeds: pd.DataFrame  # the nodes at which pipes leave the existing network, but for sources


def bands_of(outcome: Outcome) -> Bands:
    """Sort the pipes and the towns of a plan with sizes."""
    pipes, fluid = with_paths(outcome), outcome.fluid
    fed = outcome.pipes[outcome.pipes["end"].isin(outcome.towns.index)].set_index("end")
    towns = outcome.towns.join(fed[["end_bar", "load", "spare"]], how="inner")
    first = outcome.pipes[outcome.pipes["before"] == ""]
    feeds = outcome.case.layout.nodes.loc[first["start"][~first["end"].isin(fed.index)].unique()]
    feeds = feeds[~feeds["name"].isin(outcome.case.network.sources["name"])]
    if fluid is None:
        names = _names(100 * _USED, "%", tr("Capacity used: under"), tr("over"))
        pipes = pipes.assign(band=np.searchsorted(_USED, pipes["used"].fillna(0)))
        feeders = pipes["band"].reindex(fed["before"][towns.index], fill_value=0)
        return Bands(
            tr("Capacity used"), names, pipes, towns.assign(band=feeders.to_numpy()), feeds
        )
    edges = _edges(fluid, float(np.max(pipes["end_bar"].to_numpy(), initial=fluid.supply_bar)))
    names = _names(edges, "bar", tr("Pressure: over"), tr("under"))
    towns = towns.assign(band=_band(edges, towns["end_bar"].to_numpy()))
    return Bands(tr("Pressure"), names, _cut_at(edges, pipes, fluid), towns, feeds)


def _edges(fluid: Fluid, highest: float) -> Floats:
    """Return round pressures between the bands, the highest first."""
    step = max(highest - fluid.min_bar, _LEAST_RANGE_BAR) / len(COLOURS)
    edges = fluid.min_bar + step * np.arange(len(COLOURS) - 1, 0, -1)
    return np.asarray(edges.round(int(np.ceil(-np.log10(step / 2)))))


def _band(edges: Floats, bars: Floats) -> Ints:
    return np.searchsorted(-edges, -bars)


def _names(edges: Floats, unit: str, first: str, last: str) -> list[str]:
    between = ["\N{EN DASH}".join(map(amount, sorted(pair))) for pair in pairwise(edges)]
    texts = f"{first} {amount(edges[0])}", *between, f"{last} {amount(edges[-1])}"
    return [f"{text} {unit}" for text in texts]


def _cut_at(edges: Floats, pipes: pd.DataFrame, fluid: Fluid) -> pd.DataFrame:
    first, last = (_band(edges, pipes[key].to_numpy()) for key in ("start_bar", "end_bar"))
    rows = list(zip(pipes["path"], pipes["size"], first, strict=True))
    rows = [row for row, alike in zip(rows, first == last, strict=True) if alike]
    crossing = pipes.loc[first != last, ["path", "size", "start_bar", "end_bar"]]
    for path, size, start_bar, end_bar in crossing.itertuples(index=False):
        bars = bars_along(fluid, start_bar, end_bar, (_SHARES[1:] + _SHARES[:-1]) / 2)
        bands = _band(edges, bars)
        begins = np.append(0, np.flatnonzero(np.diff(bands)) + 1)
        parts = cut(path, [*_SHARES[begins], 1])
        rows += [(part, size, band) for part, band in zip(parts, bands[begins], strict=True)]
    return pd.DataFrame(rows, columns=["path", "size", "band"])
