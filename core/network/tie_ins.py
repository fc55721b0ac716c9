"""Offer further tie-ins beside those to the nearest lines, so that the plan chooses.

What is there keeps its number: new places and routes come last, and a new foot is a joint of the
route that it lies on.
"""

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.neighbours import pieces_of
from pipeplan.core.network.network import Route
from pipeplan.core.network.outlines import Outlines, to_the_walls
from pipeplan.core.network.routes import Routes
from pipeplan.core.network.taps import later_by_name
from pipeplan.core.network.terrain import Ground
from pipeplan.core.network.tie_choice import Chooser
from pipeplan.core.network.tie_feet import Feet
from pipeplan.core.network.tie_targets import Target, Targets, as_complex
from pipeplan.solver.arrays import Bools, Floats, Ints

FEW = 3  # towns on a branch, which might all do without it


class Sites(NamedTuple):
    """The places of those that may get further tie-ins, and those of the tap points."""

    towns: Ints
    sources: Ints
    taps: Ints


def with_choice(
    places: pd.DataFrame, routes: Routes, junctions: Junctions, sites: Sites, outlines: Outlines
) -> tuple[pd.DataFrame, list[Route]]:
    """Return the places and routes with the further tie-ins, and all measured to the outlines."""
    return _Offer(places, routes, junctions, sites, outlines).made()


class _Offer:
    def __init__(
        self,
        places: pd.DataFrame,
        routes: Routes,
        junctions: Junctions,
        sites: Sites,
        outlines: Outlines,
    ) -> None:
        self.places, self.routes, self.junctions = places, routes, junctions
        self.sites, self.outlines, self.kept = sites, outlines, list(routes.kept)
        self.ground: Ground = routes.ground
        self.supply = places["supply"].to_numpy()
        self.reach = junctions.plane.stretched(junctions.rules.tie_in_km * 1000, junctions.flat)
        self.ends = np.array([route[:2] for route in self.kept], dtype=np.int64).reshape(-1, 2)
        kinds = np.array([route.kind for route in self.kept], dtype=object)
        self.is_tie = kinds == "tie-in"
        self.is_line = ~self.is_tie & (kinds != "generated route")

        numbers = np.flatnonzero(self.is_tie).tolist()
        ties, walls = self._measured([self.kept[number] for number in numbers])
        for number, tie in zip(numbers, ties, strict=True):
            self.kept[number] = tie
        self.feet, site = self.ends[self.is_tie].T
        feet = outlines.centre[self.feet]
        self.known = pd.DataFrame(
            {"site": site, "wall": walls, "foot": feet, "metres": np.abs(feet - walls), "way": 0.0}
        )

    def made(self) -> tuple[pd.DataFrame, list[Route]]:
        """Choose the ties, and give them their feet."""
        loops = self.routes.loops
        feet = Feet(self.places, [*self.kept, *loops], self.junctions, self.outlines)
        if lines := list(self._lines([*self.kept, *loops])):
            chooser = self._chooser(lines)
            feet.add(chooser.targets, self._to_lines(chooser))
        for later, lines in self._supplies():
            chooser = self._chooser(lines)
            feet.add(chooser.targets, self._to_supply(chooser, later), later)
        ties = self.routes.finished(self.routes.drawn(feet.ties))
        # A line that was left out as leading nowhere is of use once a tie-in ends on it.
        kept, loops = feet.routes[: len(self.kept)], feet.routes[len(self.kept) :]
        return feet.places, [*kept, *self.routes.revived(loops), *self._measured(ties)[0]]

    def _measured(self, ties: list[Route]) -> tuple[list[Route], np.ndarray]:
        ties, walls = to_the_walls(ties, self.outlines, self.ground, self.junctions.rules.detour)
        if ties and self.outlines.is_drawn.any():
            feet = as_complex(self.junctions.plane.flatten(np.array([tie.path[0] for tie in ties])))
            through = self.outlines.in_the_way(np.array([tie.end for tie in ties]), walls, feet)
            self.routes.through_buildings += compress(ties, through)
        return ties, walls

    def _chooser(self, lines: list[Target]) -> Chooser:
        return Chooser(Targets(lines, self.junctions.plane), self.outlines, self.ground, self.reach)

    def _to_lines(self, chooser: Chooser) -> list[pd.DataFrame]:
        """Tie the sources first, since they decide which lines a supply can reach."""
        targets, sources = chooser.targets, self.sites.sources
        mains = self.is_line | (self.is_tie & self.supply[self.ends[:, 1]])
        piece = pieces_of(len(self.places), self.ends[mains])
        customers = np.append(self.sites.towns, self.feet[~mains[self.is_tie]])
        first = chooser.to_each_piece(
            sources, piece, np.isin(np.arange(len(piece)), piece[customers])
        )
        chooser.to_place, before = self._from_supply(mains, targets, first)
        lonely = _seldom_shared(chooser.to_place, before, customers)
        np.maximum.at(chooser.lonely, self.known["site"], lonely[self.feet])

        known = self.known.assign(way=chooser.to_place[self.feet])
        known = pd.concat([known, first.assign(way=first["metres"])[known.columns]])
        sites, on_a_line = np.union1d(self.sites.towns, sources), self.ends[self.is_line].ravel()
        is_live = np.isfinite(chooser.to_place)
        sites = np.setdiff1d(sites, on_a_line[is_live[on_a_line]])
        among = is_live[targets.table["start"]][targets.target]
        chosen = chooser.choose(sites, among, live := known[np.isfinite(known["way"])])
        # The others may yet be reached by routes that are generated or drawn, or by a free start.
        tied = np.concatenate([on_a_line, live["site"], *(each["site"] for each in chosen)])
        return [first, *chosen, *chooser.choose(np.setdiff1d(sites, tied), ~among, known)]

    def _from_supply(
        self, mains: Bools, targets: Targets, ties: pd.DataFrame
    ) -> tuple[Floats, Ints]:
        """Return the metres of main to each place, and the place before it, given more ties."""
        if not self.supply.any():
            return np.full(len(self.places), np.inf), np.full(len(self.places), -1)
        ends = [self.ends[mains]]
        metres = [1000 * np.array([route.km for route in self.kept])[mains]]
        target = targets.target[ties["segment"]]
        along = targets.from_start(ties["segment"].to_numpy(), ties["along"].to_numpy())
        for key, rest in (("start", along), ("end", targets.metres[target] - along)):
            ends.append(np.column_stack([ties["site"], targets.table[key].to_numpy()[target]]))
            metres.append(ties["metres"].to_numpy() + rest)
        # Built from its parts, the matrix keeps parallel routes apart, and those of no length.
        (tail, head), count = np.vstack(ends).T, len(self.places)
        order = np.argsort(tail)
        starts = np.searchsorted(tail[order], np.arange(count + 1))
        graph = csr_array((np.concatenate(metres)[order], head[order], starts), (count, count))
        fed = np.flatnonzero(self.supply)
        found = dijkstra(
            graph, directed=False, indices=fed, return_predecessors=True, min_only=True
        )
        return found[0], found[1].astype(np.int64)

    def _to_supply(self, chooser: Chooser, later: str) -> list[pd.DataFrame]:
        """Tie towns to a supply. Its nearest spot is the best, unless the ground has a say."""
        towns, several = self.sites.towns, self.ground.has_prices
        towns = towns[~self.supply[towns]]
        if not (several or len(self.ground.walls)):
            towns = towns[self.outlines.is_drawn[towns]]
        feeds = self.supply & (self.places["later"] == later).to_numpy()
        among = np.ones(len(chooser.targets.target), dtype=bool)
        return chooser.choose(towns, among, self.known[feeds[self.feet]], several=several)

    def _lines(self, routes: list[Route]) -> Iterator[Target]:
        if self.junctions.lines["schematic"].any():
            yield from self._spots(self.ends[self.is_line].ravel())
            return
        for number, route in enumerate(routes):
            if self.routes.may_be_tied_to(route):
                yield Target(route.path, route.name, route.start, route.end, number)

    def _supplies(self) -> Iterator[tuple[str, list[Target]]]:
        """Yield what may be tapped now, and on each line that comes later."""
        lines, cuts, taps = self.junctions.lines, self.junctions.cuts, self.sites.taps
        closed = (lines["dry"] | lines["barred"] | lines["aloft"]).to_numpy(dtype=bool)
        now = (lines["existing"] & ~lines["later"]).to_numpy(dtype=bool)
        for later, rows in {"": now, **later_by_name(lines)}.items():
            among = rows & ~closed
            if len(taps):
                targets = list(self._spots(taps[self.places["later"].to_numpy()[taps] == later]))
            elif lines["schematic"].any():
                targets = list(self._spots(cuts["point"].to_numpy()[among[cuts["line"]]]))
            else:
                targets = list(map(Target, self.junctions.index.paths(among), lines["name"][among]))
            if targets:
                yield later, targets

    def _spots(self, places: Ints) -> Iterator[Target]:
        for place in np.unique(places).tolist():
            yield Target(self.junctions.lonlat[[place, place]], "", place, place)


def _seldom_shared(to_place: Floats, before: Ints, customers: Ints) -> Floats:
    """Return each place's share, in metres, of the main on its shortest way that few towns need."""
    fed = np.flatnonzero(before >= 0)
    tree = csr_array((np.ones(len(fed)), (before[fed], fed)), (len(before), len(before)))
    depth = dijkstra(tree, indices=np.flatnonzero(before < 0), min_only=True)
    outwards = fed[np.argsort(depth[fed])]
    steps = list(zip(outwards.tolist(), before[outwards].tolist(), strict=True))
    beyond, metres = np.bincount(customers, minlength=len(before)).tolist(), to_place.tolist()
    for place, feeder in reversed(steps):
        beyond[feeder] += beyond[place]
    shares = [0.0] * len(before)
    for place, feeder in steps:
        if 0 < beyond[place] <= FEW:
            shares[place] = shares[feeder] + (metres[place] - metres[feeder]) / beyond[place]
    return np.array(shares)
