"""Trace each town that a plan connects back to the source that feeds it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.core.base.language import marked
from pipeplan.core.base.words import in_words
from pipeplan.core.case.case import Case
from pipeplan.core.case.supply.feeds import source_groups
from pipeplan.core.network.neighbours import pieces_of
from pipeplan.core.network.network import Network
from pipeplan.core.network.paths import SAME_SPOT_M, PathIndex
from pipeplan.solver.arrays import Floats

if TYPE_CHECKING:
    from pipeplan.core.plan.outcome import Outcome

FREE_START = marked("Start of the network")


class Feeds:
    """What supplies a network: the sources on a piece of the lines as one, or else the line tapped.

    `capacities` has each by name, with NaN unless all of its sources have a capacity. `groups` has
    that name for each line and source.
    """

    def __init__(self, network: Network) -> None:
        self._network, lines, sources = network, network.supply_lines, network.sources
        now = [line for line in lines if not line.later]
        spots = sources[["lon", "lat"]].to_numpy(dtype=float)
        groups = source_groups(network)
        names = {key: in_words(sources["name"].iloc[rows].tolist()) for key, rows in groups.items()}
        of_source = {row: names[key] for key, rows in groups.items() for row in rows}
        self._names = [names.get(line.piece, line.name) for line in now]
        self._names += [of_source[row] for row in range(len(spots))]
        own = [*(line.name for line in now), *sources["name"]]
        self.groups = dict(zip(own, self._names, strict=True))
        paths = [*(line.path for line in now), *(np.array([spot, spot]) for spot in spots)]
        self._index = PathIndex(paths, network.centre)
        stated = sources["capacity"].groupby(self._names[len(now) :], sort=False)
        self.capacities = stated.sum(skipna=False)

    def of(self, spots: Floats, case: Case) -> list[str]:
        """Name what feeds each of some spots of the existing network, locked years included."""
        outlets = self._network.places[self._network.places["supply"]]
        built = case.scenario.built.routes if case.scenario.built else []
        ends = np.reshape([[each.path[0], each.path[-1]] for each in built], (-1, 2))
        points = np.vstack([ends, spots, outlets[["lon", "lat"]]])
        meeting = KDTree(self._index.flat(points)).query_pairs(SAME_SPOT_M, output_type="ndarray")
        piece = pieces_of(len(points), np.vstack([meeting, np.arange(len(ends)).reshape(-1, 2)]))
        first_outlet = len(ends) + len(spots)
        outlet_of = dict(zip(piece[first_outlet:], range(len(outlets)), strict=True))

        def name(outlet: int | None) -> str:
            if outlet is None:
                return FREE_START
            if later := outlets["later"].iloc[outlet]:
                return str(later)
            nearest = self._index.nearest(points[first_outlet + outlet])
            return str(outlets["name"].iloc[outlet]) if nearest is None else self._names[nearest]

        own = [outlet_of.get(each) for each in piece[len(ends) : first_outlet]]
        names = {outlet: name(outlet) for outlet in set(own)}
        return [names[outlet] for outlet in own]


def link_sources(case: Case, links: pd.DataFrame) -> "pd.Series[str]":
    """Return the key of the feed of each of an outcome's `links`; "" if sources have no terms."""
    if not case.supply.feeds:
        return pd.Series("", links.index)
    return links["end"].map(_roots(links)).map(case.layout.nodes["source"])


def _roots(links: pd.DataFrame) -> dict[str, str]:
    root: dict[str, str] = {}
    for start, end in zip(links["start"].tolist(), links["end"].tolist(), strict=True):  # outwards
        root[end] = root.get(start, start)
    return root


def loads(outcome: "Outcome", feeds: Feeds) -> pd.DataFrame:
    """List the towns of the plan and of the locked years, with `source`, `year` and `load`."""
    case, towns = outcome.case, outcome.towns.dropna(subset="year")
    table = _by_pipe(case, _roots(outcome.links), towns, feeds)
    if case.scenario.trucks:
        trucked = towns[towns["trucked"] & (towns["pipe_period"] == 0)]
        names = {feed.key: feed.name for feed in case.supply.feeds}
        at = trucked["loaded_at"].map(feeds.groups).fillna(trucked["loaded_at"])
        table.loc[trucked.index, "source"] = trucked["loading_feed"].map(names).fillna(at)
    return table


def _by_pipe(case: Case, root: dict[str, str], towns: pd.DataFrame, feeds: Feeds) -> pd.DataFrame:
    table = towns[["year"]].assign(source="", load=case.money.demand_connected(towns))
    if case.supply.feeds:
        names = {feed.key: feed.name for feed in case.supply.feeds}
        fed = pd.Series(root, dtype=str).map(case.layout.nodes["source"]).map(names).to_dict()
        fed |= {town: feed.name for town, feed in case.supply.locked_towns.items()}
        return table.assign(source=[fed.get(town, FREE_START) for town in towns.index])
    roots = case.layout.nodes.loc[
        [root.get(town, town) for town in towns.index.tolist()], ["lon", "lat"]
    ]
    # Each root once: a city's buildings share a few, and `of` pairs the spots that coincide.
    spots, spot_of = np.unique(roots.to_numpy(dtype=float), axis=0, return_inverse=True)
    return table.assign(source=np.array(feeds.of(spots, case), dtype=object)[spot_of])
