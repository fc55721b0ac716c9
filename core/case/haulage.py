"""Where trucks would load for each town, how far they drive, and which stations stand already."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Finding, Item, found
from pipeplan.core.base.geodesy import distance_km
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.rules.towns import items_of
from pipeplan.core.network.network import Network, Work
from pipeplan.core.network.paths import PathIndex
from pipeplan.core.scenario.towns import Scenario

TOPIC = marked("Trucks")


def with_haulage(network: Network, scenario: Scenario) -> Network:
    """Give the towns of a scenario with trucks some more columns.

    `road_km` runs from the supply that is `loaded_at`, and `loading_source` is that supply's row
    among the sources, or -1. `truck_price` is all that a unit costs to deliver, and `station_in`
    the year of a locked station. A town is `in_range` if the plan may build it one.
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
    gas = np.append(_term(network, "price_per_demand"), 0.0)[towns["loading_source"]]
    years = pd.Series({town: each.year for town, each in stations.items()}, dtype=float)
    locked = towns.index.isin(years.index)
    near = km <= (np.inf if trucks.range_km is None else trucks.range_km)
    towns = towns.assign(
        road_km=km,
        truck_price=trucks.price_per_demand + trucks.price_per_demand_km * km + gas,
        station_in=years.reindex(towns.index),
        in_range=near & ~(towns["served"] | towns["excluded"] | locked),
        grant=towns["grant"].mask(locked, 0.0),  # it came with the first gas
    )
    done = [Work(each.year, each.spend, town=town) for town, each in stations.items()]
    return replace(
        network,
        towns=towns,
        done=(*network.done, *done),
        findings=(*network.findings, *_findings(towns, scenario, network.noun)),
    )


def _stranded(cause: str) -> InputError:
    cure = tr("Put it back as it was when the years were locked, or unlock them.")
    return InputError(Fault("", "built, stations", cause, cure))


def _term(network: Network, key: str) -> np.ndarray:
    return network.sources.reindex(columns=[key])[key].fillna(0).to_numpy(dtype=float)


def _nearest_supply(network: Network, scenario: Scenario) -> pd.DataFrame:
    """Find each town's nearest line or source, among those that supply whatever is planned."""
    towns, sources = network.towns, network.sources
    spots, sites = (each[["lon", "lat"]].to_numpy(dtype=float) for each in (towns, sources))
    lines = [line for line in network.supply_lines if not line.later]
    index = PathIndex([line.path for line in lines], network.centre)
    touched = [index.near(site, network.scale.leeway_m)[0] for site in sites]
    pieces = [lines[near[0]].piece if len(near) else None for near in touched]
    km, rows = np.full(len(towns), np.inf), np.full(len(towns), -1)
    names = np.full(len(towns), "", dtype=object)
    if lines:
        nearest = [lines[index.nearest(spot) or 0] for spot in spots]
        km, names[:] = towns["line_km"].to_numpy(dtype=float), [line.name for line in nearest]
        rows[:] = [pieces.index(line.piece) if line.piece in pieces else -1 for line in nearest]
    late = _term(network, "first_year") > scenario.horizon.first_year
    chosen = bool(scenario.sources and scenario.sources.at_most)
    undecided = late | (_term(network, "cost") > 0) | chosen
    for row in np.flatnonzero(~undecided).tolist():
        direct = distance_km(spots, np.tile(sites[row], (len(spots), 1)))
        rows[direct < km], names[direct < km] = row, sources["name"].iloc[row]
        km = np.minimum(km, direct)
    km = np.where(np.isfinite(km), km, np.nan)
    return pd.DataFrame({"road_km": km, "loaded_at": names, "loading_source": rows}, towns.index)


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
