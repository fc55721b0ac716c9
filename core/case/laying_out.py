"""Lay a network out as the model's nodes and links, zone by zone."""

import re
from collections.abc import Sequence
from itertools import count as count_from
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.economics import Money
from pipeplan.core.case.layout import CONNECTION, GATE, TAP, Detail, Layout, Link, Node
from pipeplan.core.case.staging import route_costs, stops_of
from pipeplan.core.case.supply.feeds import Feed
from pipeplan.core.case.supply.zones import Supply, Zone
from pipeplan.core.network.network import Route
from pipeplan.core.network.paths import cut
from pipeplan.core.network.reach import dead_ends
from pipeplan.core.scenario.towns import Scenario

_STAGE = marked("{route}, stage {number} of {count}")
_PART = marked("{route}, part {number} of {count}")


def lay_out(supply: Supply, scenario: Scenario, detail: Detail) -> Layout:
    """Return the nodes and links. A town's node has the town's id."""
    nodes: dict[str, Node] = {}
    rows: list[Link] = []
    for number in range(len(supply.zones)):
        builder = _Builder(supply, number, scenario, detail)
        builder.add_towns()
        builder.add_routes()
        builder.add_root()
        builder.mark_places()
        nodes |= builder.nodes
        rows += builder.links
    links = pd.DataFrame(rows, columns=list(Link._fields))
    if links.empty:  # with no row to go by, no column would be one of numbers
        kinds = Link.__annotations__.items()
        links = links.astype({key: kind for key, kind in kinds if kind in (str, int, float)})
    return Layout(
        pd.DataFrame(nodes.values(), columns=list(Node._fields)).set_index("id"),
        links.set_index("id"),
        stages=detail.stages,
        has_taps=detail.taps,
    )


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
        self.nodes: dict[str, Node] = {}
        self.links: list[Link] = []
        self.node_at: dict[int, str] = {}
        self.names, self.lines, self.existing, self.later, self.built = (
            self.zone.places[key].tolist() for key in ("name", "line", "existing", "later", "built")
        )
        self.lonlat = network.places[["lon", "lat"]].to_numpy()
        ending = dead_ends(network.places, network.routes)
        self.spots: list[tuple[float, float]] = self.lonlat.tolist()
        self.dead_ends, self.leads_on = ending.tolist(), (self.zone.offered & ~ending).tolist()
        self.place_keys = _keys(network.places["further"].tolist(), self.zone.suffix)
        self.route_keys = _keys([route.further for route in network.routes], self.zone.suffix)
        self.prefix = "J"
        while network.towns.index.str.match(rf"{re.escape(self.prefix)}\d").any():
            self.prefix += "J"

    def add_towns(self) -> None:
        """Put each town at its place, or on a link of its own if a route may pass it by."""
        towns = self.network.towns
        money = Money(self.scenario.horizon, self.scenario.economics)
        own = (towns[key] for key in ("name", "place", "served", "excluded"))
        columns: list[Any] = [towns.index, *own, money.connection_cost(towns), self.detail.optional]
        hanging = []
        for town, name, place, served, excluded, price, may_pass in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            supplied = self.existing[place] or self.later[place]
            at_place = self.existing[place] if served else not (may_pass or supplied)
            at_place = at_place and not self.zone.feeds  # a place may have several nodes then
            at_place = at_place and self.node_at.setdefault(place, town) == town
            lon, lat = self.spots[place]
            self.nodes[town] = Node(town, name, lon, lat, served, at_place)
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
            if not any(self.leads_on[place] for _, place in route.stops):
                continue
            if count > 1 or route.joints or route.laid or index in self.zone.laid:
                self.add_parts(index, route, count, price)
            else:
                self.add_whole(index, route, price)

    def add_whole(self, index: int, route: Route, price: float) -> None:
        """Add a route as one link."""
        key, ends = self.route_keys[index], (self.outlet(route.start), self.outlet(route.end))
        grant, one_way = route.edit.grant if route.edit else 0.0, self.dead_ends[route.end]
        link = f"L{key}", route.name, route.kind, *ends, float(route.km), price, route.path, index
        self.links.append(Link(*link, float(grant), one_way=one_way, zone=self.number))

    def add_parts(self, index: int, route: Route, count: int, price: float) -> None:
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
                self.nodes[end] = Node(end, title, lon, lat, bool(sources))._replace(
                    route=index, share=shares[part], zone=self.number, source="".join(sources[:1])
                )
            if not laid[part - 1]:
                size = stops[part].position - stops[part - 1].position
                km, cost, aid = (whole * size / count for whole in (route.km, price, grant))
                aid *= not route.is_laid_at(middles[part - 1])  # another zone has had it
                link = f"L{key}", name, route.kind, start, end, km, cost, path, index, aid, -1
                one_way = part == len(laid) and self.dead_ends[route.end]
                self.links.append(Link(*link, shares[part - 1], shares[part], one_way, self.number))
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
            if self.nodes[node].place < 0:  # a town's
                self.nodes[node] = self.nodes[node]._replace(
                    place=place, zone=self.number, source=self.source_of(place)
                )
        if not any(node.existing for node in self.nodes.values()):
            for node in (node for place, node in self.node_at.items() if self.dead_ends[place]):
                self.nodes[node] = self.nodes[node]._replace(can_start=False)

    def source_of(self, place: int) -> str:
        """Return the key of what feeds a place today, if the sources have terms."""
        return self.zone.source_at.get(place, "") if self.existing[place] else ""

    def outlet(self, place: int) -> str:
        """Return the node from which new links leave a place: behind a tap, if that costs."""
        if place in self.node_at and not (self.existing[place] or self.later[place]):
            return self.node_at[place]
        name, line, existing = self.names[place], self.lines[place], self.existing[place]
        junction = f"{self.prefix}{self.place_keys[place]}"
        node = self.node_at.setdefault(place, junction)
        if node not in self.nodes:
            own = self.source_of(place)
            self.nodes[node] = Node(
                node,
                name,
                *self.spots[place],
                existing,
                line=line,
                place=place,
                zone=self.number,
                source=own,
            )
            for feed in () if existing else self.zone.gates.get(place, ()):
                self.add_gate(feed, place)
        source = self.zone.source_at.get(place, "")
        if self.later[place] and not existing:
            # The line is a node of its own, as a route may pass here before there is a supply.
            tapped, outlet = f"{junction}-line", node
            added = Node(
                tapped, self.later[place], *self.spots[place], existing=True, source=source
            )
        elif existing and self.detail.taps and not self.built[place]:
            tapped, outlet = node, f"{junction}-tap"
            added = Node(outlet, name, *self.spots[place], line=line)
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
            site = Node(inside, feed.name, *self.spots[home], zone=self.number)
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

    def fitting(
        self, key: str, name: str, kind: str, ends: tuple[str, str], price: float, place: int
    ) -> Link:
        """Return a link of length zero."""
        path = self.lonlat[place : place + 1].repeat(2, axis=0)
        return Link(key, name, kind, *ends, 0.0, price, path, place=place, zone=self.number)
