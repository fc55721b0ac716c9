"""Lay a network out as the model's nodes and links.

The model knows only nodes that earn and links that cost. So a town's connection and a new tap are
links of length zero, and a long route is a chain of stages. A source that is a decision stands
behind a gate, which is one more link. Where sources compete, each zone has its own routes.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count as count_from
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.collector import uncollected
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.economics import Money
from pipeplan.core.case.staging import route_costs, stage_counts, stops_of
from pipeplan.core.case.supply.feeds import Feed
from pipeplan.core.case.supply.zones import Supply, Zone
from pipeplan.core.layers.source_terms import has_terms
from pipeplan.core.network.network import Network, Route
from pipeplan.core.network.paths import cut
from pipeplan.core.network.reach import dead_ends
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Bools, Floats, Ints

CONNECTION, TAP, GATE = "town connection", "new tap", marked("new source")
_STAGE = marked("{route}, stage {number} of {count}")
_PART = marked("{route}, part {number} of {count}")


class _Node(NamedTuple):
    id: str
    name: str
    lon: float
    lat: float
    existing: bool = False
    can_start: bool = True
    line: str = ""  # that it taps, if it has no name of its own
    place: int = -1  # whose node it is; a town on a link of its own has none
    route: int = -1  # on which it lies between two places
    share: float = 0.0  # of that route
    zone: int = 0
    source: str = ""  # the key of its feed, if it exists and the sources have terms


class _Link(NamedTuple):
    id: str
    name: str
    kind: str
    start: str
    end: str
    km: float
    price: float  # at today's prices; with sizes, at the cheapest
    path: Floats
    route: int = -1  # its position among the network's routes; a fitting has none
    grant: float = 0.0
    place: int = -1  # of a fitting
    begins: float = 0.0  # a share of its route
    ends: float = 1.0
    one_way: bool = False
    zone: int = 0
    source: str = ""  # of a tap or a gate, as for a node
    supply_price: float = 0.0  # of a connection: for each unit that its town buys


@dataclass(frozen=True)
class Layout:
    """Tables of nodes and links, indexed by id, with the fields of `_Node` and `_Link`."""

    nodes: pd.DataFrame
    links: pd.DataFrame
    purchases: Floats | None = None  # [link, period]: the present value of what that price takes
    # The detail, which may be finer than its own scenario needs.
    stages: Ints | None = None
    has_taps: bool = False


class Detail(NamedTuple):
    """How finely a network is laid out. More detail than a scenario needs loses it no plan."""

    stages: Ints  # [route]
    optional: Bools  # [town], whether a route may pass it without serving it
    taps: bool


def detail_needed(network: Network, scenario: Scenario) -> Detail:
    """Return the least detail that expresses a scenario."""
    money, towns = Money(scenario.horizon, scenario.economics), network.towns
    optional = (money.connection_cost(towns) > 0) | (money.of_towns(towns, "margin_per_demand") < 0)
    optional |= (towns["excluded"] | towns["fixed_year"].notna()).to_numpy(dtype=bool)
    rooted = (network.places["existing"] | network.places["supply"]).any()
    limited = scenario.supply_limits or (scenario.sources and has_terms(scenario.sources))
    if limited or scenario.trucks or scenario.sizing or (scenario.locked_periods and not rooted):
        optional[:] = True  # any may be the one too many, or would start free in a locked year
    return Detail(stage_counts(network, scenario), optional, scenario.economics.cost_per_tap > 0)


def finest(details: Sequence[Detail]) -> Detail:
    """Return the detail that serves several scenarios on one network."""
    return Detail(
        np.max([detail.stages for detail in details], axis=0),
        np.any([detail.optional for detail in details], axis=0),
        any(detail.taps for detail in details),
    )


@uncollected()
def lay_out(supply: Supply, scenario: Scenario, detail: Detail) -> Layout:
    """Return the nodes and links. A town's node has the town's id."""
    nodes: dict[str, _Node] = {}
    rows: list[_Link] = []
    for number in range(len(supply.zones)):
        builder = _Builder(supply, number, scenario, detail)
        builder.add_towns()
        builder.add_routes()
        builder.add_root()
        builder.mark_places()
        nodes |= builder.nodes
        rows += builder.links
    links = pd.DataFrame(rows, columns=list(_Link._fields))
    if links.empty:  # with no row to go by, no column would be one of numbers
        kinds = _Link.__annotations__.items()
        links = links.astype({key: kind for key, kind in kinds if kind in (str, int, float)})
    return Layout(
        pd.DataFrame(nodes.values(), columns=list(_Node._fields)).set_index("id"),
        links.set_index("id"),
        stages=detail.stages,
        has_taps=detail.taps,
    )


def with_purchases(layout: Layout, network: Network, scenario: Scenario) -> Layout:
    """Price what each connection buys from its source."""
    links = layout.links
    if not (priced := (links["supply_price"] > 0).to_numpy()).any():
        return layout
    money, towns = Money(scenario.horizon, scenario.economics), network.towns
    purchases = np.zeros((len(links), scenario.horizon.periods))
    prices = links["supply_price"].to_numpy(dtype=float)[priced]
    purchases[priced] = money.worth_of_sales(towns.loc[links["end"][priced]], prices)
    return replace(layout, purchases=purchases)


def _keys(further: Sequence[bool], suffix: str) -> list[str]:
    """Count places or routes from 1. The further ones count apart, and so shift no other."""
    usual, others = count_from(1), count_from(1)
    return [(f"{next(others)}t" if each else str(next(usual))) + suffix for each in further]


class _Builder:
    """Lays out one zone."""

    def __init__(self, supply: Supply, number: int, scenario: Scenario, detail: Detail) -> None:
        self.network = network = supply.network
        self.zone: Zone = supply.zones[number]
        self.number, self.scenario, self.detail = number, scenario, detail
        self.offered = self.zone.offered.tolist()
        self.nodes: dict[str, _Node] = {}
        self.links: list[_Link] = []
        self.node_at: dict[int, str] = {}
        self.names, self.lines, self.existing, self.later, self.built = (
            self.zone.places[key].tolist() for key in ("name", "line", "existing", "later", "built")
        )
        self.lonlat = network.places[["lon", "lat"]].to_numpy()
        self.dead_ends = dead_ends(network.places, network.routes).tolist()
        self.place_keys = _keys(network.places["further"].tolist(), self.zone.suffix)
        self.route_keys = _keys([route.further for route in network.routes], self.zone.suffix)
        self.prefix = "J"
        while network.towns.index.str.match(rf"{re.escape(self.prefix)}\d").any():
            self.prefix += "J"

    def add_towns(self) -> None:
        """Put each town at its place, or on a link of its own if a route may pass it by."""
        towns = self.network.towns
        money = Money(self.scenario.horizon, self.scenario.economics)
        rows = towns[["name", "place", "served", "excluded"]].assign(
            price=money.connection_cost(towns), optional=self.detail.optional
        )
        hanging = []
        for town, name, place, served, excluded, price, may_pass in rows.itertuples():
            supplied = self.existing[place] or self.later[place]
            at_place = self.existing[place] if served else not (may_pass or supplied)
            at_place = at_place and not self.zone.feeds  # a place may have several nodes then
            at_place = at_place and self.node_at.setdefault(place, town) == town
            self.nodes[town] = _Node(town, name, *self.spot(place), served, at_place)
            if self.offered[place] and not (at_place or served or excluded):
                hanging.append((town, tr("Connection of {town}", town=name), place, price))
        for town, title, place, price in hanging:
            key, ends = f"connect{self.zone.suffix}:{town}", (self.outlet(place), town)
            link = self.fitting(key, title, CONNECTION, ends, price, place)
            one_way = bool(self.zone.suffix)  # or two zones would meet in the town
            self.links.append(link._replace(one_way=one_way, supply_price=self.zone.price))

    def add_routes(self) -> None:
        """Add each route as a chain of stages, which is mostly a single link."""
        prices = route_costs(self.network, self.scenario).tolist()
        routes = zip(self.network.routes, self.detail.stages.tolist(), prices, strict=True)
        for index, (route, count, price) in enumerate(routes):
            stops = (place for _, place in route.stops if not self.dead_ends[place])
            if any(self.offered[place] for place in stops):
                self.add_route(index, route, count, price)

    def add_route(self, index: int, route: Route, count: int, price: float) -> None:
        """Add the links of one route, but for those that are built already."""
        stops = stops_of(route, count)
        shares = [stop.position / count for stop in stops]
        middles, spans = [(x + y) / 2 for x, y in pairwise(shares)], self.zone.laid.get(index, ())
        laid = [[source for a, b, source in spans if a < middle < b] for middle in middles]
        grant = route.edit.grant if route.edit else 0.0
        start = self.outlet(route.start)
        for part, path in enumerate(cut(route.path, shares), start=1):
            key, name = self.route_keys[index], route.name
            if len(laid) > 1:
                key = f"{key}.{part}of{len(laid)}"
                name = tr(_STAGE if count > 1 else _PART, route=name, number=part, count=len(laid))
            if (place := stops[part].place) is not None:
                end = self.outlet(place)
            else:
                end, title = (
                    self.prefix + key,
                    tr("km {km:,.1f} of {route}", km=route.km * shares[part], route=route.name),
                )
                lon, lat = path[-1]
                sources = laid[part - 1] + laid[part]
                self.nodes[end] = _Node(end, title, lon, lat, bool(sources))._replace(
                    route=index, share=shares[part], zone=self.number, source="".join(sources[:1])
                )
            if not laid[part - 1]:
                size = stops[part].position - stops[part - 1].position
                km, cost, aid = (whole * size / count for whole in (route.km, price, grant))
                aid *= not route.is_laid_at(middles[part - 1])  # another zone has had it
                link = f"L{key}", name, route.kind, start, end, km, cost, path, index, aid, -1
                one_way = part == len(laid) and self.dead_ends[route.end]
                self.links.append(
                    _Link(*link, shares[part - 1], shares[part], one_way, self.number)
                )
            start = end

    def add_root(self) -> None:
        """Keep a supply that no route leaves, as with none the plan could start anywhere."""
        places = self.zone.places
        if not any(node.existing for node in self.nodes.values()):
            fed = places.index[places["existing"] | places["supply"]]
            for place in [*fed, *self.zone.gates][:1]:
                self.outlet(place)

    def mark_places(self) -> None:
        """Tell each node its place. With sizes, locked pipe needs one wherever it has reached."""
        for place in np.flatnonzero(self.built).tolist() if self.scenario.sizing else ():
            self.outlet(place)
        for place, node in self.node_at.items():
            source = self.zone.source_at.get(place, "") if self.existing[place] else ""
            self.nodes[node] = self.nodes[node]._replace(
                place=place, zone=self.number, source=source
            )
        if not any(node.existing for node in self.nodes.values()):
            for node in (node for place, node in self.node_at.items() if self.dead_ends[place]):
                self.nodes[node] = self.nodes[node]._replace(can_start=False)

    def outlet(self, place: int) -> str:
        """Return the node from which new links leave a place: behind a tap, if that costs."""
        name, line, existing = self.names[place], self.lines[place], self.existing[place]
        junction = f"{self.prefix}{self.place_keys[place]}"
        node = self.node_at.setdefault(place, junction)
        if node not in self.nodes:
            self.nodes[node] = _Node(node, name, *self.spot(place), existing, line=line)
            for feed in () if existing else self.zone.gates.get(place, ()):
                self.add_gate(feed, place)
        source = self.zone.source_at.get(place, "")
        if self.later[place] and not existing:
            # The line is a node of its own, as a route may pass here before there is a supply.
            tapped, outlet = f"{junction}-line", node
            added = _Node(
                tapped, self.later[place], *self.spot(place), existing=True, source=source
            )
        elif existing and self.detail.taps and not self.built[place]:
            tapped, outlet = node, f"{junction}-tap"
            added = _Node(outlet, name, *self.spot(place), line=line)
        else:
            return node
        if added.id not in self.nodes:
            self.nodes[added.id] = added._replace(zone=self.number)
            self.add_tap(f"tap:{node}", (tapped, outlet), place, source)
        return outlet

    def add_tap(self, key: str, ends: tuple[str, str], place: int, source: str) -> None:
        """Add the link by which new pipe leaves a supply."""
        name, price = self.names[place], self.scenario.economics.cost_per_tap
        title = name if self.lines[place] else tr("Tap at {place}", place=name)
        self.links.append(self.fitting(key, title, TAP, ends, price, place)._replace(source=source))

    def add_gate(self, feed: Feed, place: int) -> None:
        """Feed a place from a source that has to be opened, once for all of its taps."""
        number, home = f"{feed.rows[0] + 1}{self.zone.suffix}", feed.places[0]
        outside, node = f"{self.prefix}0-source{number}", self.node_at[place]
        has_taps = self.detail.taps or len(feed.places) > 1
        inside = f"{outside}-open" if has_taps else node
        if outside not in self.nodes:
            site = _Node(inside, feed.name, *self.spot(home), zone=self.number)
            self.nodes.setdefault(inside, site)
            self.nodes[outside] = site._replace(id=outside, existing=True, source=feed.key)
            gate = self.fitting(
                f"source:{number}", feed.name, GATE, (outside, inside), feed.cost, home
            )
            self.links.append(gate._replace(one_way=True, source=feed.key))
        if has_taps:
            key = f"tap:{node}:{feed.rows[0] + 1}"
            self.add_tap(key, (inside, node), place, feed.key)
            self.links[-1] = self.links[-1]._replace(one_way=True)

    def spot(self, place: int) -> tuple[float, float]:
        """Return a place's longitude and latitude."""
        return self.lonlat[place, 0], self.lonlat[place, 1]

    def fitting(
        self, key: str, name: str, kind: str, ends: tuple[str, str], price: float, place: int
    ) -> _Link:
        """Return a link of length zero."""
        path = self.lonlat[place : place + 1].repeat(2, axis=0)
        return _Link(key, name, kind, *ends, 0.0, price, path, place=place, zone=self.number)
