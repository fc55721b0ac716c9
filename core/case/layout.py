"""Lay a network out as the model's nodes and links.

The model knows only nodes that earn and links that cost. So a town's connection and a new tap are
links of length zero, and a long route is a chain of stages.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count as count_from
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.collector import uncollected
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.economics import Money
from pipeplan.core.case.staging import route_costs, stage_counts, stops_of
from pipeplan.core.network.network import Network, Route
from pipeplan.core.network.paths import cut
from pipeplan.core.network.reach import dead_ends
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Bools, Floats, Ints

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


@dataclass(frozen=True)
class Layout:
    """Tables of nodes and links, indexed by id, with the fields of `_Node` and `_Link`."""

    nodes: pd.DataFrame
    links: pd.DataFrame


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
    if scenario.supply_limits or scenario.sizing or (scenario.locked_periods and not rooted):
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
def lay_out(network: Network, scenario: Scenario, detail: Detail) -> Layout:
    """Return the nodes and links. A town's node has the town's id."""
    builder = _Builder(network, scenario, detail)
    builder.add_towns()
    builder.add_routes()
    builder.add_root()
    builder.mark_places()
    links = pd.DataFrame(builder.links, columns=list(_Link._fields))
    if links.empty:  # with no row to go by, no column would be one of numbers
        kinds = _Link.__annotations__.items()
        links = links.astype({key: kind for key, kind in kinds if kind in (str, int, float)})
    return Layout(
        pd.DataFrame(builder.nodes.values(), columns=list(_Node._fields)).set_index("id"),
        links.set_index("id"),
    )


def _keys(further: Sequence[bool]) -> list[str]:
    """Count places or routes from 1. The further ones count apart, and so shift no other."""
    usual, others = count_from(1), count_from(1)
    return [f"{next(others)}t" if each else str(next(usual)) for each in further]


class _Builder:
    def __init__(self, network: Network, scenario: Scenario, detail: Detail) -> None:
        self.network, self.scenario, self.detail = network, scenario, detail
        self.nodes: dict[str, _Node] = {}
        self.links: list[_Link] = []
        self.node_at: dict[int, str] = {}
        self.names, self.lines, self.existing, self.later, self.built = (
            network.places[key].tolist() for key in ("name", "line", "existing", "later", "built")
        )
        self.lonlat = network.places[["lon", "lat"]].to_numpy()
        self.dead_ends = dead_ends(network.places, network.routes).tolist()
        self.place_keys = _keys(network.places["further"].tolist())
        self.route_keys = _keys([route.further for route in network.routes])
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
            at_place = at_place and self.node_at.setdefault(place, town) == town
            self.nodes[town] = _Node(town, name, *self.spot(place), served, at_place)
            if not (at_place or served or excluded):
                hanging.append((town, tr("Connection of {town}", town=name), place, price))
        for town, title, place, price in hanging:
            ends = self.outlet(place), town
            self.add_fitting(f"connect:{town}", title, "town connection", ends, price, place)

    def add_routes(self) -> None:
        """Add each route as a chain of stages, which is mostly a single link."""
        prices = route_costs(self.network, self.scenario).tolist()
        routes = zip(self.network.routes, self.detail.stages.tolist(), prices, strict=True)
        for index, (route, count, price) in enumerate(routes):
            self.add_route(index, route, count, price)

    def add_route(self, index: int, route: Route, count: int, price: float) -> None:
        """Add the links of one route, but for those that are built already."""
        stops = stops_of(route, count)
        shares = [stop.position / count for stop in stops]
        laid = [False] * (len(stops) - 1)
        if route.laid:
            laid = [any(a < (x + y) / 2 < b for a, b in route.laid) for x, y in pairwise(shares)]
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
                node = _Node(end, title, lon, lat, laid[part - 1] or laid[part])
                self.nodes[end] = node._replace(route=index, share=shares[part])
            if not laid[part - 1]:
                size = stops[part].position - stops[part - 1].position
                km, cost, aid = (whole * size / count for whole in (route.km, price, grant))
                link = f"L{key}", name, route.kind, start, end, km, cost, path, index, aid, -1
                one_way = part == len(laid) and self.dead_ends[route.end]
                self.links.append(_Link(*link, shares[part - 1], shares[part], one_way))
            start = end

    def add_root(self) -> None:
        """Keep a supply that no route leaves, as with none the plan could start anywhere."""
        places = self.network.places
        if not any(node.existing for node in self.nodes.values()):
            for place in places.index[places["existing"] | places["supply"]][:1]:
                self.outlet(place)

    def mark_places(self) -> None:
        """Tell each node its place. With sizes, locked pipe needs one wherever it has reached."""
        for place in np.flatnonzero(self.built).tolist() if self.scenario.sizing else ():
            self.outlet(place)
        for place, node in self.node_at.items():
            self.nodes[node] = self.nodes[node]._replace(place=place)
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
        if self.later[place] and not existing:
            # The line is a node of its own, as a route may pass here before there is a supply.
            tapped, outlet = f"{junction}-line", node
            added = _Node(tapped, self.later[place], *self.spot(place), existing=True)
        elif existing and self.detail.taps and not self.built[place]:
            tapped, outlet = node, f"{junction}-tap"
            added = _Node(outlet, name, *self.spot(place), line=line)
        else:
            return node
        if added.id not in self.nodes:
            self.nodes[added.id] = added
            title = name if line else tr("Tap at {place}", place=name)
            price = self.scenario.economics.cost_per_tap
            self.add_fitting(f"tap:{node}", title, "new tap", (tapped, outlet), price, place)
        return outlet

    def spot(self, place: int) -> tuple[float, float]:
        """Return a place's longitude and latitude."""
        return self.lonlat[place, 0], self.lonlat[place, 1]

    def add_fitting(
        self, key: str, name: str, kind: str, ends: tuple[str, str], price: float, place: int
    ) -> None:
        """Add a link of length zero."""
        path = self.lonlat[place : place + 1].repeat(2, axis=0)
        self.links.append(_Link(key, name, kind, *ends, 0.0, price, path, place=place))
