"""Where trucks would load for each town, how far they drive, and which stations stand already."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Finding, Item, found
from pipeplan.core.base.geodesy import distance_km
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.supply.feeds import feeds_of, source_groups
from pipeplan.core.layers.points import items_of
from pipeplan.core.layers.source_terms import has_terms
from pipeplan.core.network.network import Network, Work
from pipeplan.core.network.paths import PathIndex, points_at
from pipeplan.core.scenario.rules import BuiltTown
from pipeplan.core.scenario.towns import Scenario

TOPIC = marked("Trucks")


def with_haulage(network: Network, scenario: Scenario) -> Network:
    """Give the towns of a scenario with trucks some more columns.

    `road_km` runs from the supply that is `loaded_at`, and has the key `loading_feed` if the
    sources have terms. `truck_price` is all that a unit costs to deliver, with the `gas_price`.
    `station_in` is the year of a locked station. A town is `in_range` if it may get one.
    """
    stations = scenario.built.stations if scenario.built else {}
    if not (trucks := scenario.trucks):
        if stations:
            raise _stranded(tr("Stations for trucks are locked as built, but trucks are off."))
        return network
    towns = network.towns.join(_nearest_supply(network, scenario))
    km = towns["road_km"] * scenario.network.detour
    if stations and km.isna().any():
        raise _stranded(tr("Stations for trucks are locked as built, but there is no supply."))
    years = pd.Series({town: each.year for town, each in stations.items()}, dtype=float)
    locked = towns.index.isin(years.index)
    near = km <= (np.inf if trucks.range_km is None else trucks.range_km)
    towns = towns.assign(
        road_km=km,
        truck_price=trucks.price_per_demand + trucks.price_per_demand_km * km + towns["gas_price"],
        station_in=years.reindex(towns.index),
        in_range=near & ~(towns["served"] | towns["excluded"] | locked),
        grant=towns["grant"].mask(locked, 0.0),  # it came with the first gas
    )
    return replace(
        network,
        towns=towns,
        done=(*network.done, *_works(network, towns, stations)),
        findings=(*network.findings, *_findings(towns, scenario, network.noun)),
    )


def _stranded(cause: str) -> InputError:
    cure = tr("Put it back as it was when the years were locked, or unlock them.")
    return InputError(Fault("", "built, stations", cause, cure))


def _nearest_supply(network: Network, scenario: Scenario) -> pd.DataFrame:
    """Find each town's nearest line or source, among those that supply whatever is planned."""
    towns, sources = network.towns, network.sources
    spots, sites = (each[["lon", "lat"]].to_numpy(dtype=float) for each in (towns, sources))
    has_feeds = scenario.sources and has_terms(scenario.sources) and len(sources)
    feeds = feeds_of(scenario, network) if has_feeds else []
    of_row = {row: feed for feed in feeds for row in feed.rows}
    of_piece = {key: of_row.get(rows[0]) for key, rows in source_groups(network).items()}
    of_name = {feed.key: feed for feed in feeds if not feed.rows}
    now = [line for line in network.supply_lines if not line.later]
    fed = [(line, of_piece.get(line.piece) or of_name.get(line.name)) for line in now]
    lines = [(line, feed) for line, feed in fed if not (feed and feed.has_gate)]
    # What each town may load at, by name. The first stands for nowhere.
    supplies = [("", None), *((line.name, feed) for line, feed in lines)]
    km, nearest = np.full(len(towns), np.inf), np.zeros(len(towns), dtype=int)
    if lines:
        index = PathIndex([line.path for line, _ in lines], network.centre)
        nearest += [1 + (index.nearest(spot) or 0) for spot in spots]
        km = towns["line_km"].to_numpy(dtype=float)
        if len(lines) < len(now):  # that may be to a line which is not sure to supply
            pairs = zip((nearest - 1).tolist(), spots, strict=True)
            feet = [points_at(lines[k][0].path, [index.share(k, spot)]) for k, spot in pairs]
            km = distance_km(spots, np.vstack(feet))
    for row, (name, site) in enumerate(zip(sources["name"], sites, strict=True)):
        if not ((feed := of_row.get(row)) and feed.has_gate):
            direct = distance_km(spots, np.broadcast_to(site, spots.shape))
            nearest[direct < km], km = len(supplies), np.minimum(km, direct)
            supplies.append((name, feed))
    table = pd.DataFrame(
        [(name, feed.key, feed.price) if feed else (name, "", 0.0) for name, feed in supplies],
        columns=["loaded_at", "loading_feed", "gas_price"],
    )
    return table.iloc[nearest].set_axis(towns.index).assign(road_km=np.where(nearest, km, np.nan))


def _works(network: Network, towns: pd.DataFrame, stations: Mapping[str, BuiltTown]) -> list[Work]:
    """List the locked stations. A town that has pipe too draws on the pipe's source."""
    pipes = {work.town: work.source for work in network.done}
    works = []
    for town, entry in stations.items():
        work = Work(entry.year, entry.spend, town=town)
        if town in pipes:
            work = work._replace(source=pipes[town])
        elif town in towns.index and (feed := towns["loading_feed"][town]):
            work = work._replace(source=feed)
        elif town in towns.index:
            work = Work(entry.year, entry.spend, (int(towns["place"][town]),) * 2)
        works.append(work)
    return works


def _findings(towns: pd.DataFrame, scenario: Scenario, noun: str) -> Iterator[Finding]:
    trucks, stations = scenario.trucks, scenario.built.stations if scenario.built else {}
    if towns["road_km"].isna().all():
        text = tr(
            "Trucks have nowhere to load, so none is planned. They need an existing line, or a "
            "source that supplies from the first year and is not one of the plan's decisions."
        )
        yield Finding(text, warning=True, topic=TOPIC)
        return
    if trucks and not (trucks.price_per_demand or trucks.price_per_demand_km):
        text = tr("Trucks deliver for free: there is no price of loading or of haulage.")
        yield Finding(text, warning=True, topic=TOPIC)
    far = towns[~(towns["in_range"] | towns["served"] | towns["excluded"])]
    far = far[far["station_in"].isna()]
    yield from found(TOPIC, tr("Beyond the range of the trucks: {}."), items_of(far), noun)
    absent = [Item(tr("id {id}", id=town)) for town in stations if town not in towns.index]
    text = tr("With a locked station, but not in the layer now, so only the spend counts: {}.")
    yield from found(TOPIC, text, absent, noun, warning=True)
