"""Lay a network out as the model's nodes and links.

The model knows only nodes that earn and links that cost. So a town's connection and a new tap are
links of length zero, and a long route is a chain of stages.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.economics import Money
from pipeplan.core.network.network import Network
from pipeplan.core.network.staging import route_costs, stage_counts, stages
from pipeplan.core.scenario import Scenario
from pipeplan.solver.arrays import Bools, Floats, Ints


class _Node(NamedTuple):
    id: str
    name: str
    existing: bool = False
    can_start: bool = True


class _Link(NamedTuple):
    id: str
    name: str
    kind: str
    start: str
    end: str
    km: float
    price: float  # at today's prices
    path: Floats
    route: int = -1  # its position among the network's routes; a fitting has none
    grant: float = 0.0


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
    return Detail(stage_counts(network, scenario), optional, scenario.economics.cost_per_tap > 0)


def finest(details: Sequence[Detail]) -> Detail:
    """Return the detail that serves several scenarios on one network."""
    return Detail(
        np.max([detail.stages for detail in details], axis=0),
        np.any([detail.optional for detail in details], axis=0),
        any(detail.taps for detail in details),
    )


def lay_out(network: Network, scenario: Scenario, detail: Detail) -> Layout:
    """Return the nodes and links. A town's node has the town's id."""
    builder = _Builder(network, scenario, detail)
    builder.add_towns()
    builder.add_routes()
    return Layout(
        pd.DataFrame(builder.nodes.values(), columns=list(_Node._fields)).set_index("id"),
        pd.DataFrame(builder.links, columns=list(_Link._fields)).set_index("id"),
    )


class _Builder:
    def __init__(self, network: Network, scenario: Scenario, detail: Detail) -> None:
        self.network, self.scenario, self.detail = network, scenario, detail
        self.nodes: dict[str, _Node] = {}
        self.links: list[_Link] = []
        self.node_at: dict[int, str] = {}
        self.names, self.existing = (network.places[key].tolist() for key in ("name", "existing"))
        self.lonlat = network.places[["lon", "lat"]].to_numpy()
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
            at_place = served or not (may_pass or self.existing[place])
            at_place = at_place and self.node_at.setdefault(place, town) == town
            self.nodes[town] = _Node(town, name, existing=served, can_start=at_place)
            if not (at_place or served or excluded):
                hanging.append((town, f"Connection of {name}", place, price))
        for town, title, place, price in hanging:
            ends = self.outlet(place), town
            self.add_fitting(f"connect:{town}", title, "town connection", ends, price, place)

    def add_routes(self) -> None:
        """Add each route as a chain of stages, which is mostly a single link."""
        prices = route_costs(self.network, self.scenario).tolist()
        routes = zip(self.network.routes, self.detail.stages.tolist(), prices, strict=True)
        for number, (route, count, price) in enumerate(routes, start=1):
            start = self.outlet(route.start)
            for stage, path in enumerate(stages(route.path, count), start=1):
                key, name = str(number), route.name
                if count > 1:
                    key, name = f"{key}.{stage}of{count}", f"{name}, stage {stage} of {count}"
                if stage == count:
                    end = self.outlet(route.end)
                else:
                    end = self.prefix + key
                    self.nodes[end] = _Node(
                        end, f"km {route.km * stage / count:,.1f} of {route.name}"
                    )
                self.links.append(
                    _Link(
                        f"L{key}",
                        name,
                        route.kind,
                        start,
                        end,
                        route.km / count,
                        price / count,
                        path,
                        number - 1,
                    )
                )
                start = end

    def outlet(self, place: int) -> str:
        """Return the node from which new links leave a place: behind a tap, if that costs."""
        name, existing = self.names[place], self.existing[place]
        junction = f"{self.prefix}{place + 1}"
        node = self.node_at.setdefault(place, junction)
        self.nodes.setdefault(node, _Node(node, name, existing))
        price = self.scenario.economics.cost_per_tap
        if not (existing and self.detail.taps):
            return node
        if (tap := f"{junction}-tap") not in self.nodes:
            self.nodes[tap] = _Node(tap, name)
            title = name if name.startswith("Tap on ") else f"Tap at {name}"
            self.add_fitting(f"tap:{node}", title, "new tap", (node, tap), price, place)
        return tap

    def add_fitting(
        self, key: str, name: str, kind: str, ends: tuple[str, str], price: float, place: int
    ) -> None:
        """Add a link of length zero."""
        path = np.array([self.lonlat[place]] * 2)
        self.links.append(_Link(key, name, kind, *ends, 0.0, price, path))
