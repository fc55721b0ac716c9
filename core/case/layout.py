"""A network as the model's nodes and links.

The model knows only nodes that earn and links that cost. So a town's connection and a new tap are
links of length zero, and a long route is a chain of stages. A source that is a decision stands
behind a gate, which is one more link. Where sources compete, each zone has its own routes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.language import marked
from pipeplan.core.case.economics import Money
from pipeplan.core.case.staging import stage_counts
from pipeplan.core.layers.source_terms import has_terms
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Bools, Floats, Ints

CONNECTION, TAP, GATE = "town connection", "new tap", marked("new source")


class Node(NamedTuple):
    """A row of a layout's nodes."""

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


class Link(NamedTuple):
    """A row of a layout's links."""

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
    """Tables of nodes and links, indexed by id, with the fields of `Node` and `Link`."""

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
