"""The quotas that the sources come to: capacities, the choice of sites, and shared routes."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import pandas as pd

from pipeplan.core.base.language import ENGLISH, marked, speaking, tr
from pipeplan.core.base.words import amount, counted
from pipeplan.core.case.economics import Money
from pipeplan.core.case.layout import CONNECTION, GATE, Layout
from pipeplan.core.case.supply.feeds import Feed
from pipeplan.core.case.supply.zones import Supply
from pipeplan.core.case.trucks import STATION, towns_of
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.steiner.instance import Quota


class SupplyRule(NamedTuple):
    """A quota, whose own name is English, and its name for people."""

    quota: Quota
    words: str


class Capacity(NamedTuple):
    """That of a source, and the volumes of the locked towns that it feeds."""

    limit: float
    locked: Mapping[str, float]


def supply_rules(
    scenario: Scenario, supply: Supply, layout: Layout, due: Mapping[int, int]
) -> list[SupplyRule]:
    """Return the capacities, in the order of `capacities_of`, and then all other rules.

    `due` has the period by which each route is required that several zones could lay.
    """
    if not supply.feeds:
        return []
    links, every = layout.links, tuple(range(1, scenario.horizon.periods + 1))
    volumes, rules = _volumes(scenario, supply), []
    for zone, (limit, locked) in capacities_of(scenario, supply).items():
        feed = supply.zones[zone].feeds[0]
        piped = (links["kind"] == CONNECTION) & (links["zone"] == zone)
        towns = towns_of(
            links[piped | ((links["kind"] == STATION) & (links["source"] == feed.key))]
        )
        weights, words = (
            towns[~towns.isin(list(locked))].map(volumes),
            partial(_capacity, scenario, feed),
        )
        left = max(limit - math.fsum(locked.values()), 0.0)
        rules.append(_rule(words, every, weights[weights > 0], most=left))
    most = scenario.sources and scenario.sources.at_most
    sites = [feed.key for feed in supply.feeds if feed.is_site]
    if most and most < len(sites):
        gates = links.index[(links["kind"] == GATE) & links["source"].isin(sites)]
        left = max(most - len(supply.opened.intersection(sites)), 0)
        rules.append(_rule(partial(_choice, most), every, pd.Series(1.0, gates), most=left))
    pipes = links[links["route"].isin(list(due)) | (links["grant"] > 0)]
    for _, copies in pipes.groupby(["route", "begins"]):
        number, begins, ends = copies[["route", "begins", "ends"]].astype(object).iloc[0]
        route, each = supply.network.routes[number], pd.Series(1.0, copies.index)
        if route.is_laid_at((begins + ends) / 2):
            continue
        if number in due:
            by = scenario.horizon.label(due[number])
            words = partial(tr, marked('laying of "{route}" by {years}'), route=route.key, years=by)
            rules.append(_rule(words, every[: due[number]], each, least=1))
        if len(copies) > 1 and copies["grant"].any():
            words = partial(
                tr, marked('single laying of "{route}" with its grant'), route=route.key
            )
            rules.append(_rule(words, every, each, most=1))
    return rules


def capacities_of(scenario: Scenario, supply: Supply) -> dict[int, Capacity]:
    """Return each capacity that is enforced, by the number of its zone."""
    if not supply.enforced or supply.is_merged:
        return {}
    volumes, locked = _volumes(scenario, supply), supply.locked_towns
    return {
        number: Capacity(feed.capacity, {k: float(volumes[k]) for k in locked if locked[k] is feed})
        for number, zone in enumerate(supply.zones)
        if supply.is_limited(feed := zone.feeds[0])
    }


def _volumes(scenario: Scenario, supply: Supply) -> "pd.Series[float]":
    towns = supply.network.towns
    return pd.Series(Money(scenario.horizon, scenario.economics).most_sold(towns), towns.index)


def _rule(
    words: Callable[[], str],
    periods: tuple[int, ...],
    weights: "pd.Series[float]",
    least: float | None = None,
    most: float | None = None,
) -> SupplyRule:
    with speaking(ENGLISH):
        name = words()
    links = {str(link): float(weight) for link, weight in weights.items()}
    return SupplyRule(Quota(name, periods, {}, links, least, most), words())


def _capacity(scenario: Scenario, feed: Feed) -> str:
    return tr(
        "capacity of {amount} {unit} at {source}",
        amount=amount(feed.capacity),
        unit=tr(scenario.economics.demand_unit),
        source=feed.key,
    )


def _choice(most: int) -> str:
    return tr("choice of at most {sources}", sources=counted(most, "source"))
