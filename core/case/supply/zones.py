"""Zones: the feeds that may share pipes, since it does not matter which of them serves a town.

A price or a capacity depends on which source feeds a town, and a plan is only a tree. So the routes
are laid out once for each zone, and a town may hang on any zone's copy of its place.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeplan.core.case.supply.feeds import Feed, feeds_of
from pipeplan.core.case.supply.locked import feeds_of_work
from pipeplan.core.layers.source_terms import has_terms
from pipeplan.core.network.network import Network
from pipeplan.core.network.reach import dead_ends
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Bools

MOST_COPIES = 30_000  # of routes and towns in all zones, beyond which far zones are not offered
FEWEST_ZONES = 3  # that a place is offered to, however large the network

Span = tuple[float, float, str]  # the shares of a route between which it is laid, and its source


@dataclass(frozen=True, eq=False)
class Zone:
    """The network as some feeds see it. To them, another's supply is an ordinary place."""

    places: pd.DataFrame  # the network's, with its own `existing`, `later`, `supply` and `built`
    laid: Mapping[int, Sequence[Span]]  # by route
    offered: Bools  # [place]
    work: Sequence[int]  # its part of the network's `done`
    suffix: str = ""  # of its ids
    feeds: Sequence[Feed] = ()
    gates: Mapping[int, Sequence[Feed]] = field(default_factory=dict)  # not yet open, by place
    source_at: Mapping[int, str] = field(default_factory=dict)  # by place that has a supply
    price: float = 0.0


@dataclass(frozen=True, eq=False)
class Supply:
    """A scenario's feeds. There are none unless its sources have terms."""

    network: Network
    feeds: tuple[Feed, ...] = ()
    locked: tuple[Feed, ...] = ()  # the feed of each of the network's `done`
    enforced: bool = False
    is_merged: bool = False  # all feeds share one zone, whatever their terms

    @cached_property
    def opened(self) -> set[str]:
        """The keys of the feeds that the locked years draw on."""
        pairs = zip(self.network.done, self.locked, strict=False)
        return {feed.key for work, feed in pairs if not set(work.reached).isdisjoint(feed.places)}

    @property
    def sites(self) -> list[Feed]:
        """The feeds that a plan may leave unbuilt."""
        return [feed for feed in self.feeds if feed.has_gate and feed.key not in self.opened]

    @property
    def locked_towns(self) -> dict[str, Feed]:
        """The feed of each town of the locked years: that of its pipe, or else of its trucks."""
        pairs, towns = list(zip(self.network.done, self.locked, strict=False)), self.network.towns
        return {
            work.town: feed for work, feed in pairs[::-1] if work.town and work.town in towns.index
        }

    def is_limited(self, feed: Feed) -> bool:
        """Tell whether a feed is held to a capacity."""
        return self.enforced and not math.isnan(feed.capacity)

    @cached_property
    def zones(self) -> list[Zone]:
        """One at least. The first also has the places that no supply reaches."""
        network = self.network
        if not self.feeds:
            laid = {
                number: [(*span, "") for span in route.laid]
                for number, route in enumerate(network.routes)
                if route.laid
            }
            everywhere = np.ones(len(network.places), dtype=bool)
            return [Zone(network.places, laid, everywhere, range(len(network.done)))]
        groups, offered = self._groups, self._offers[0].copy()
        offered[0] |= ~offered.any(axis=0)
        return [
            self._zone(feeds, offered[k], f"@{k + 1}" if len(groups) > 1 else "")
            for k, feeds in enumerate(groups)
        ]

    @property
    def restricted(self) -> tuple[Bools, int]:
        """The places that some zone reaches but is not offered, and how many zones each has."""
        offered, reached = self._offers
        return np.asarray((reached & ~offered).any(axis=0)), int(offered.sum(axis=0).max())

    def merged(self) -> "Supply":
        """Return it with each route laid out once, as a person sees the network."""
        return replace(self, is_merged=True)

    @cached_property
    def _groups(self) -> list[list[Feed]]:
        groups: dict[object, list[Feed]] = defaultdict(list)
        for feed in self.feeds:
            groups[self.is_merged or (feed.price, self.is_limited(feed) and feed)].append(feed)
        return list(groups.values())

    def _work_of(self, feeds: Sequence[Feed]) -> list[int]:
        keys = {feed.key for feed in feeds}
        return [number for number, feed in enumerate(self.locked) if feed.key in keys]

    @cached_property
    def _offers(self) -> tuple[Bools, Bools]:
        """[zone, place] twice: whether it is among the nearest by route, and whether it reaches."""
        network, graph = self.network, _km_between_places(self.network)
        km = np.empty((len(self._groups), len(network.places)))
        for row, feeds in zip(km, self._groups, strict=True):
            starts = [place for feed in feeds for place in feed.places]
            for work in (network.done[number] for number in self._work_of(feeds)):
                starts += work.reached or work.places
            row[:] = dijkstra(graph, indices=starts, min_only=True)
        most = max(MOST_COPIES // (len(network.routes) + len(network.towns)), FEWEST_ZONES)
        rank = km.argsort(axis=0, kind="stable").argsort(axis=0)
        return np.isfinite(km) & ((rank < most) | (km == 0)), np.isfinite(km)

    def _zone(self, feeds: Sequence[Feed], offered: Bools, suffix: str) -> Zone:
        places, numbers = self.network.places, self._work_of(feeds)
        gates: dict[int, list[Feed]] = defaultdict(list)
        source_at: dict[int, str] = {}
        for feed in feeds:
            for place in feed.places:
                if feed.has_gate and feed.key not in self.opened:
                    gates[place].append(feed)
                else:
                    source_at.setdefault(place, feed.key)
        supply = places.index.isin(list(source_at))
        later = places["later"].where(supply, "")
        laid: dict[int, list[Span]] = defaultdict(list)
        reached: dict[int, str] = {}
        for work, feed in ((self.network.done[k], self.locked[k]) for k in numbers):
            reached |= dict.fromkeys(work.reached, feed.key)
            if work.route >= 0:
                laid[work.route].append((*work.span, feed.key))
        built = places.index.isin(list(reached))
        own = places.assign(
            existing=(supply & (later == "")) | built, later=later, supply=supply, built=built
        )
        sources = source_at | reached
        return Zone(own, laid, offered, numbers, suffix, feeds, gates, sources, feeds[0].price)


def supply_of(scenario: Scenario, network: Network) -> Supply:
    """Return the supply of a network that has its edits and locked years."""
    if not (scenario.sources and has_terms(scenario.sources) and len(network.sources)):
        return Supply(network)
    feeds = feeds_of(scenario, network)
    locked = feeds_of_work(scenario.built, network, feeds)
    return Supply(network, tuple(feeds), tuple(locked), scenario.sources.enforce_capacity)


def _km_between_places(network: Network) -> csr_array:
    """Join the stops of every route. Excluded ones count too, so that an edit shifts no id."""
    ending, km = dead_ends(network.places, network.routes), dict[tuple[int, int], float]()
    for route in network.routes:
        for (low, one), (high, other) in pairwise(sorted(route.stops)):
            for pair in [(one, other), (other, one)][: 1 if ending[other] else 2]:
                km[pair] = min(km.get(pair, math.inf), route.km * (high - low) + 1e-9)
    ends = np.array(list(km), dtype=np.int32).reshape(-1, 2).T
    return csr_array((list(km.values()), tuple(ends)), shape=(len(ending),) * 2, dtype=float)
