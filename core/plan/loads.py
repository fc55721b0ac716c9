"""Trace each town that a plan connects back to the source that feeds it."""

from collections import defaultdict

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.core.base.language import marked
from pipeplan.core.base.words import in_words
from pipeplan.core.case.case import Case
from pipeplan.core.network.neighbours import pieces_of
from pipeplan.core.network.network import Network
from pipeplan.core.network.paths import SAME_SPOT_M, PathIndex
from pipeplan.core.plan.outcome import Outcome
from pipeplan.solver.arrays import Floats

FREE_START = marked("Start of the network")


class Feeds:
    """What supplies a network: the sources on a piece of the lines as one, or else the line tapped.

    `capacities` has each by name, with NaN unless all of its sources have a capacity.
    """

    def __init__(self, network: Network) -> None:
        self._network, lines, sources = network, network.supply_lines, network.sources
        now = [line for line in lines if not line.later]
        spots = sources[["lon", "lat"]].to_numpy(dtype=float)
        index = PathIndex([line.path for line in now], network.centre)
        groups: dict[str | int, list[int]] = defaultdict(list)
        for number, spot in enumerate(spots):
            near = index.near(spot, network.scale.leeway_m)[0]
            groups[now[near[0]].piece if len(near) else number].append(number)
        names = {key: in_words(sources["name"].iloc[rows].tolist()) for key, rows in groups.items()}
        of_source = {row: names[key] for key, rows in groups.items() for row in rows}
        self._names = [names.get(line.piece, line.name) for line in now]
        self._names += [of_source[row] for row in range(len(spots))]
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


def loads(outcome: Outcome, feeds: Feeds) -> pd.DataFrame:
    """List the towns of the plan and of the locked years, with `source`, `year` and `load`."""
    case, towns = outcome.case, outcome.towns
    root: dict[str, str] = {}
    for start, end in outcome.links[["start", "end"]].to_numpy():  # from the supply outwards
        root[end] = root.get(start, start)
    towns = towns.dropna(subset="year")
    roots = case.layout.nodes.loc[[root.get(town, town) for town in towns.index], ["lon", "lat"]]
    # Each root once: a city's buildings share a few, and `of` pairs the spots that coincide.
    spots, spot_of = np.unique(roots.to_numpy(dtype=float), axis=0, return_inverse=True)
    source = np.array(feeds.of(spots, case), dtype=object)[spot_of]
    return towns[["year"]].assign(source=source, load=case.money.demand_connected(towns))
