"""Trucks in the instance's own terms.

A *station* is a one-way link of length zero from the supply. Mostly it ends at a second node of
its town, "it has gas", which earns what trucks would from then on. The town's own node, "it has
pipe", earns the rest of its revenue, and a free link leads from there to the second. So pipe alone
earns what it does without trucks, and pipe after trucks earns the trucking that it saves.

That holds only if taking the free link at once never hurts. So it uses no limit, and a town gets a
second node only if its gas is worth nothing less than zero, and never more for coming later. Any
other town's station ends at its own node and bears the trucking: it has trucks or pipe for good.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pipeplan.core.base.findings import Finding, found
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.economics import Money
from pipeplan.core.case.haulage import TOPIC
from pipeplan.core.case.layout import CONNECTION, Layout, Link, Node
from pipeplan.core.case.rules.conditions import Condition
from pipeplan.core.layers.points import items_of
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Bools, Floats
from pipeplan.solver.steiner.instance import Instance, Quota

STATION, HANDOVER = marked("truck station"), marked("gas by pipe")  # kinds of link
STATION_ID, HANDOVER_ID = "station:", "piped:"  # before the town's


@dataclass(frozen=True, eq=False)
class Trucking:
    """What trucks mean to some towns. Present values are [town, period] and after tax."""

    scenario: Scenario
    towns: pd.DataFrame

    @cached_property
    def money(self) -> Money:
        """The scenario's money rules."""
        return Money(self.scenario.horizon, self.scenario.economics)

    @cached_property
    def cost(self) -> Floats:
        """The trucking from each period on."""
        return self.money.worth_of_sales(self.towns, self.towns["truck_price"].to_numpy(float))

    @cached_property
    def revenue(self) -> Floats:
        """The margin from each period on, and the grant."""
        grants = np.outer(self.towns["grant"], self.money.grant_factor)
        return np.asarray(self.money.revenue(self.towns) + grants)

    @cached_property
    def connection(self) -> Floats:
        """The town's own mains, which trucks need too."""
        return np.outer(self.money.connection_cost(self.towns), self.money.cost_factor)

    @property
    def station(self) -> Floats:
        """[period]: a station."""
        trucks = self.scenario.trucks
        return (trucks.station_cost if trucks else 0.0) * self.money.cost_factor

    @property
    def gain(self) -> Floats:
        """What gas by truck earns, but for the station."""
        return self.revenue - self.cost - self.connection

    @property
    def pays(self) -> Bools:
        """[town]: whether trucks would earn their station in any open period."""
        return np.asarray((self.gain > self.station)[:, self.scenario.locked_periods :].any(axis=1))

    @property
    def may_change(self) -> Bools:
        """[town]: whether it can have trucks first and pipe later."""
        gain = self.gain[:, self.scenario.locked_periods :]
        falls = np.diff(gain, append=0.0) <= 1e-12 * np.abs(gain)
        # No best plan would use the second node of any other, which would only hamper the search.
        wanted = self.pays | bool(self.scenario.targets)
        return np.asarray(falls.all(axis=1) & wanted)


def in_range(scenario: Scenario, network: Network) -> Trucking:
    """Return the towns that may get a station."""
    return Trucking(scenario, network.towns[network.towns["in_range"]])


def with_a_station(scenario: Scenario, network: Network) -> Trucking:
    """Return the towns that have a locked station, and no pipe yet."""
    towns = network.towns
    return Trucking(scenario, towns[towns["station_in"].notna() & ~towns["served"]])


def towns_of(links: pd.DataFrame) -> "pd.Series[str]":
    """Return each link's end; but for a station its town."""
    ids = links.index.to_series().astype(str)
    return links["end"].mask(links["kind"] == STATION, ids.str.removeprefix(STATION_ID))


def with_stations(layout: Layout, network: Network, scenario: Scenario) -> Layout:
    """Add the stations. A station's price includes the connection cost of its town."""
    if not scenario.trucks:
        return layout
    offer, links = in_range(scenario, network), layout.links.copy()
    connects = links["kind"] == CONNECTION
    links.loc[connects, "one_way"] = True  # or trucks could feed a pipe
    stood = with_a_station(scenario, network).towns.index
    links.loc[connects & links["end"].isin(stood), "price"] = 0.0
    mark = ":"
    while layout.nodes.index.str.startswith((f"road{mark}", f"gas{mark}")).any():
        mark += ":"
    rows = offer.towns[["name", "place", "loaded_at", "loading_feed"]].assign(
        price=scenario.trucks.station_cost + offer.money.connection_cost(offer.towns),
        may_change=offer.may_change,
    )
    spots, new_nodes, new_links = network.places[["lon", "lat"]].to_numpy(), [], []
    for town, name, place, supply, feed, price, may_change in rows.itertuples():
        # The road ends where the town is, so that nothing climbs or flows on the way.
        road, gas = f"road{mark}{town}", f"gas{mark}{town}" if may_change else town
        lon, lat = spots[place]
        path, title = spots[[place, place]], tr("Truck station of {town}", town=name)
        new_nodes.append(Node(road, supply, lon, lat, existing=True, source=feed))
        new_links.append(Link(STATION_ID + town, title, STATION, road, gas, 0.0, price, path))
        if may_change:
            new_nodes.append(Node(gas, name, lon, lat, can_start=False))
            new_links.append(Link(HANDOVER_ID + town, name, HANDOVER, town, gas, 0.0, 0.0, path))
    if not new_links:
        return replace(layout, links=links)
    more = pd.DataFrame(new_links).set_index("id").assign(one_way=True)
    towns = [link.partition(":")[2] for link in more.index]
    more["place"] = rows["place"][towns].to_numpy()
    more["source"] = rows["loading_feed"][towns].to_numpy()
    nodes = pd.concat([layout.nodes, pd.DataFrame(new_nodes).set_index("id")])
    return replace(layout, nodes=nodes, links=pd.concat([links, more]))


def as_counted(scenario: Scenario, network: Network, layout: Layout) -> tuple[Network, Layout]:
    """Return both as limits and targets see them: to those, a station connects its town."""
    if not scenario.trucks:
        return network, layout
    towns = network.towns
    towns = towns.assign(
        built_in=towns["station_in"].fillna(towns["built_in"]),
        served=towns["served"] | towns["station_in"].notna(),
        reachable=towns["reachable"] | towns["in_range"],
    )
    links = layout.links.assign(end=towns_of(layout.links))
    return replace(network, towns=towns), replace(layout, links=links)


def with_trucks(
    instance: Instance, scenario: Scenario, network: Network, conditions: Sequence[Condition]
) -> Instance:
    """Share each town's revenue between its nodes, and let the conditions count its gas."""
    if not scenario.trucks:
        return instance
    offer, stood = in_range(scenario, network), with_a_station(scenario, network)
    revenue, cost, spend = (a.copy() for a in (instance.revenue, instance.cost, instance.spend))
    ids, changes = offer.towns.index, offer.may_change
    stations = np.array([instance.link_index[STATION_ID + town] for town in ids], dtype=int)
    own = np.array([instance.node_index[town] for town in ids], dtype=int)
    gas = instance.ends[stations, 1]
    revenue[gas[changes]] = offer.gain[changes]
    revenue[own[changes]] -= offer.gain[changes]
    cost[stations] += np.where(changes[:, None], -offer.connection, offer.cost)
    # A town is required to have pipe, which its station must not stand in for.
    needs_pipe = stations[~changes & (instance.node_required_by[own] > 0)]
    needs_pipe = np.union1d(needs_pipe, stations[~changes & offer.towns["fixed_year"].notna()])
    cost[needs_pipe] = spend[needs_pipe] = np.nan
    revenue[[instance.node_index[town] for town in stood.towns.index]] = stood.cost
    second = dict(zip(ids[changes], (instance.node_ids[k] for k in gas[changes]), strict=True))
    quotas = [_counting(quota, second) for quota in instance.quotas[: len(conditions)]]
    quotas += instance.quotas[len(conditions) :]
    return replace(instance, revenue=revenue, cost=cost, spend=spend, quotas=tuple(quotas))


def _counting(quota: Quota, second: dict[str, str]) -> Quota:
    """Count gas towards a target. Against a limit count each way to it, as neither may be free."""
    if quota.max is None:
        return replace(quota, nodes={second.get(k, k): part for k, part in quota.nodes.items()})
    stations = {STATION_ID + k: part for k, part in quota.nodes.items() if k in second}
    return replace(quota, links={**quota.links, **stations})


def describe_trucks(scenario: Scenario, network: Network) -> Iterator[Finding]:
    """Name the towns that trucks would pay for, and that cannot change to pipe within the plan."""
    if not scenario.trucks:
        return
    offer = in_range(scenario, network)
    text = tr(
        "Offered trucks or pipe, but not one after the other, as a later start by truck would "
        "earn more or would lose money: {}. Lock the year of a station to plan pipe after it."
    )
    for_good = offer.towns[offer.pays & ~offer.may_change]
    yield from found(TOPIC, text, items_of(for_good), network.noun)
