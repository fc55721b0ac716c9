"""The pipes of the locked years, as a forest through which whatever is added has to fit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pipeplan.core.base.findings import Finding, Item, found
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.layout import Layout
from pipeplan.core.case.rules.built import km_of, route_under
from pipeplan.core.case.shortfalls import MOST_NAMED, SizeWords, shortfalls, widths
from pipeplan.core.case.supply.zones import Supply
from pipeplan.core.network.paths import SAME_SPOT_M, PathIndex
from pipeplan.core.scenario.rules import Built, BuiltRoute
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.on_demand import nx
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.instance import Instance, Laid, Sizing
from pipeplan.solver.steiner.sizing.choice import with_sizes

TOPIC = marked("Locked pipes")
_NO_SIZE = marked(
    "Locked with no size, so given the cheapest that carries the locked years alone: {}. If they "
    "were laid larger, state each one's `size` in the scenario file's [built] table; or unlock "
    "the years, solve, and lock them again."
)
_LOOP = marked(
    "Locked, but taken as shut off, since the network must be a tree and both ends have a supply "
    "without it: {}."
)
_ADRIFT = marked(
    "Locked, but joined to no supply, so taken to be at the supply's pressure: {}. Add the "
    "missing pipe to the scenario file's [built] table, or unlock the years."
)


class _Piece(NamedTuple):
    """A part of a locked stretch, or else the connection of a locked town."""

    start: str
    end: str
    km: float = 0.0
    stretch: int | None = None


def with_laid(
    instance: Instance, scenario: Scenario, supply: Supply, layout: Layout
) -> tuple[Instance, list[Finding]]:
    """Return the instance with its locked pipes, and what the planner should know about them."""
    if not (instance.sizing and (built := scenario.built)):
        return instance, []
    forest, network = _Forest(scenario, built, supply, layout), supply.network
    # Those that the layers serve draw on the supply itself, even where a locked pipe passes.
    others = network.towns.index[network.towns["served"] & network.towns["built_in"].isna()]
    sizing = replace(instance.sizing, peak=instance.sizing.peak * ~layout.nodes.index.isin(others))
    chosen = _missing_sizes(instance, sizing, scenario, built.routes, forest.pieces)
    sizes = {k: chosen.get(k, stretch.size) for k, stretch in enumerate(built.routes)}
    laid = tuple(
        Laid(start, end, km, sizes[stretch] if km and stretch is not None else None)
        for start, end, km, stretch in forest.pieces
    )
    instance = replace(instance, sizing=replace(sizing, laid=laid))
    guessed = [_item(built, number, f": {size}") for number, size in sorted(chosen.items())]
    loops = [_item(built, number) for number in forest.loops]
    adrift = [Item(*layout.nodes.loc[node, ["name", "lon", "lat"]]) for node in forest.adrift]
    return instance, [
        *found(TOPIC, tr(_NO_SIZE), guessed, "section", warning=True),
        *found(TOPIC, tr(_LOOP), loops, "section", warning=True),
        *found(TOPIC, tr(_ADRIFT), adrift, "place", warning=True),
        *_overfull(instance, SizeWords(scenario, layout)),
    ]


def _item(built: Built, number: int, remark: str = "") -> Item:
    stretch = built.routes[number]
    lon, lat = stretch.path[0]
    return Item((stretch.name or tr("number {number}", number=number + 1)) + remark, lon, lat)


class _Forest:
    """`pieces` run from the supply outwards. Of a loop, what was built last is left out."""

    def __init__(self, scenario: Scenario, built: Built, supply: Supply, layout: Layout) -> None:
        self._built, self._network = built, supply.network
        self._snap_m = max(scenario.network.snap_m, SAME_SPOT_M)
        self.pieces: list[_Piece] = []
        self.loops: list[int] = []
        self.adrift: list[str] = []
        for number, zone in enumerate(supply.zones):
            self._zone = zone
            nodes = layout.nodes[layout.nodes["existing"] & (layout.nodes["zone"] == number)]
            self._node_at = {place: node for node, place in nodes["place"].items() if place >= 0}
            self._waypoints = {
                route: list(zip(rows["share"], rows.index, strict=True))
                for route, rows in nodes[nodes["route"] >= 0].groupby("route")
            }
            self._grow()

    def _grow(self) -> None:
        places, done = self._zone.places, [self._network.done[k] for k in self._zone.work]
        reached = places[places["built"]]
        tapped = [work.places[0] for work in done if len(work.places) == 1]
        later = reached.index[reached["later"] != ""]
        # A pipe may pass a line that comes later without tapping it.
        outlets = reached.index[reached["supply"]].difference(later.difference(tapped))
        supplies = [str(self._node_at[place]) for place in outlets]
        joined: nx.utils.UnionFind[str] = nx.utils.UnionFind()
        joined.union(*supplies)
        graph: nx.Graph[str] = nx.Graph()
        for piece in self._in_order_of_building():
            if joined[piece.start] != joined[piece.end]:
                joined.union(piece.start, piece.end)
                graph.add_edge(piece.start, piece.end, piece=piece)
            elif piece.stretch is not None and piece.stretch not in self.loops:
                self.loops.append(piece.stretch)
        sure = [*supplies, *(str(self._node_at[place]) for place in later)]
        roots = [*sure, *graph, *(str(self._node_at[place]) for place in reached.index)]
        graph.add_nodes_from(roots)
        fed: set[str] = set()
        for root in (node for node in roots if node not in fed):
            self.adrift += [] if root in sure else [root]
            fed.add(root)
            for start, end in nx.bfs_edges(graph, root):
                self.pieces.append(graph[start][end]["piece"]._replace(start=start, end=end))
                fed.add(end)

    def _in_order_of_building(self) -> Iterator[_Piece]:
        stretches = self._built.routes
        own = [number for number in self._zone.work if number < len(stretches)]
        for number in sorted(own, key=lambda k: stretches[k].year):
            stops = self._stops(number)
            km, whole = km_of(self._network, stretches[number]), stops[-1][0] - stops[0][0]
            for (low, start), (high, end) in pairwise(stops):
                if start != end:
                    yield _Piece(start, end, km * (high - low) / (whole or 1), number)
        towns = self._network.towns.dropna(subset="built_in")
        locked = [work.town for k in self._zone.work if (work := self._network.done[k]).reached]
        for town, place in towns["place"][towns.index.isin(locked)].items():
            if (node := str(self._node_at[place])) != town:
                yield _Piece(node, str(town))

    def _stops(self, number: int) -> list[tuple[float, str]]:
        """List the nodes on a stretch in their order, each after its share of some path."""
        network, stretch = self._network, self._built.routes[number]
        if (index := route_under(network, stretch)) is None:
            return self._stops_off_the_routes(number)
        route, ends = network.routes[index], np.array([stretch.path[0], stretch.path[-1]])
        low, high = sorted(network.route_index.share(index, end) for end in ends)
        places = [(s, str(self._node_at[p])) for s, p in route.stops if p in self._node_at]
        # Where the route is cut into stages has no bearing on a pipe that is laid.
        marks = {share for span in self._zone.laid[index] for share in span[:2]}
        every = [*places, *self._waypoints.get(index, [])]
        if not every:
            return [(0.0, "")]
        first, last, *others = (_nearest(every, share) for share in (low, high, *marks))
        between = [stop for stop in {*places, *others} if first[0] < stop[0] < last[0]]
        return [first, *sorted(between), last]

    def _stops_off_the_routes(self, number: int) -> list[tuple[float, str]]:
        network, path = self._network, np.array(self._built.routes[number].path)
        index, (start, end) = PathIndex([path], network.centre), network.done[number].places
        spots = network.places.loc[self._zone.places["built"], ["lon", "lat"]]
        near = spots[index.metres(0, spots.to_numpy(dtype=float)) <= self._snap_m]
        passed = sorted(
            (index.share(0, near.loc[place].to_numpy(dtype=float)), place)
            for place in near.index.difference([start, end])
        )
        return [(s, str(self._node_at[place])) for s, place in ((0.0, start), *passed, (1.0, end))]


def _nearest(stops: Sequence[tuple[float, str]], share: float) -> tuple[float, str]:
    return min(stops, key=lambda stop: abs(stop[0] - share))


def _missing_sizes(
    instance: Instance,
    sizing: Sizing,
    scenario: Scenario,
    stretches: Sequence[BuiltRoute],
    pieces: Sequence[_Piece],
) -> dict[int, str]:
    """Size the stretches that have no size, as if the forest were a plan of its own."""
    pipes = {str(k): p.stretch for k, p in enumerate(pieces) if p.km and p.stretch is not None}
    known = {link: size for link, number in pipes.items() if (size := stretches[number].size)}
    if len(known) == len(pipes):
        return {}
    km = np.array([piece.km for piece in pieces])
    prices = {size.name: size.cost_per_km for size in scenario.pipe_sizes}
    surcharge = np.outer(km, [prices[size.name] for size in sizing.sizes])
    ends = np.array([[instance.node_index[node] for node in piece[:2]] for piece in pieces])
    own = replace(
        instance,
        existing=~np.isin(np.arange(len(instance.node_ids)), ends[:, 1]),
        link_ids=tuple(map(str, range(len(pieces)))),
        ends=ends,
        sizing=replace(sizing, km=km, surcharge=surcharge, running=0 * surcharge),
    )
    sized = with_sizes(own, Plan({}, dict.fromkeys(own.link_ids, 1), sizes=known)).sizes
    width = dict(zip(sizing.size_index, widths(sizing), strict=True))
    # A stretch has one size, so that of its part which needs most.
    by_width = sorted(pipes.keys() - known.keys(), key=lambda link: (width[sized[link]], link))
    return {pipes[link]: sized[link] for link in by_width}


def _overfull(instance: Instance, words: SizeWords) -> Iterator[Finding]:
    worst = {short.pipe.first: short for short in reversed(shortfalls(instance, Plan()))}
    if not (branches := sorted(worst.values(), key=lambda short: -short.strain)):
        return
    nodes = words.layout.nodes
    items = [Item(words.stretch(s.pipe), *nodes.loc[s.place, ["lon", "lat"]]) for s in branches]
    said = [words.sentence(short) for short in branches[:MOST_NAMED]]
    if more := len(branches[MOST_NAMED:]):
        said.append(tr("So it is in {count:,} more.", count=more))
    text = tr(
        "Nothing can be added to a locked branch that is overfull already. {shortfalls} Check the "
        "demands and the locked sizes, or unlock the years.",
        shortfalls=" ".join(said),
    )
    yield Finding(text, warning=True, topic=TOPIC, items=tuple(items))
