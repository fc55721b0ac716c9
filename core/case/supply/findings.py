"""What the planner should know about the terms of the sources."""

import math
from collections.abc import Iterable, Iterator

from pipeplan.core.base.findings import Finding, Item, found
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, counted, examples
from pipeplan.core.case.supply.feeds import Feed
from pipeplan.core.case.supply.limits import capacities_of
from pipeplan.core.case.supply.zones import Supply
from pipeplan.core.layers.points import items_of
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.status import LIMIT_TOLERANCE

TOPIC = marked("Supply")


def describe_supply(scenario: Scenario, supply: Supply) -> Iterator[Finding]:
    """Say which terms cannot be taken at their word, and what competing sources mean."""
    if not (feeds := supply.feeds) or (spec := scenario.sources) is None:
        return

    def named(text: str, some: Iterable[Feed], *, warning: bool = True) -> Iterator[Finding]:
        spots = supply.network.places[["lon", "lat"]].to_numpy()
        items = [Item(feed.name, *spots[feed.places[0]]) for feed in some]
        return found(TOPIC, text, items, "source", warning=warning)

    text = tr("On one piece of the existing lines, so counted as one source: {}.")
    yield from named(text, (feed for feed in feeds if len(feed.rows) > 1), warning=False)
    last = scenario.horizon.year(scenario.horizon.periods)
    text = tr("With a first year that is too late to be used in this plan: {}.")
    yield from named(text, (feed for feed in supply.sites if feed.first_year > last))
    group = supply.network.places["group"].to_numpy()
    wanted = set(group[supply.network.towns["place"]].tolist())
    of_use = [feed for feed in feeds if not wanted.isdisjoint(group[list(feed.places)].tolist())]
    if any(feed.price for feed in feeds):
        text = tr("With no price of supply, so the plan may draw on them for nothing: {}.")
        yield from named(text, (feed for feed in of_use if not feed.price))
    if any(map(supply.is_limited, feeds)):
        text = tr("With no capacity, so the plan may draw on them without limit: {}.")
        yield from named(text, (feed for feed in of_use if not supply.is_limited(feed)))
    if spec.at_most:
        text = tr("In use already and with no investment, so not counted in `at_most`: {}.")
        yield from named(text, (feed for feed in feeds if feed.rows and not feed.is_site))
    if not (scenario.sizing and scenario.sizing.by in {"gas", "water"}):
        text = tr("An own pressure counts only where pipes are sized for gas or water: {}.")
        yield from named(text, (feed for feed in feeds if not math.isnan(feed.bar)))
    if sum(any(feed in of_use for feed in zone.feeds) for zone in supply.zones) > 1:
        yield from _of_zones(supply)
    yield from _of_locked_years(scenario, supply)


def _of_zones(supply: Supply) -> Iterator[Finding]:
    text = tr(
        "The sources differ in price or have a capacity, so each feeds a network of its own. Two "
        "may lay pipe along one route, and then each pays for its own."
    )
    yield Finding(text, topic=TOPIC)
    (places, most), towns = supply.restricted, supply.network.towns
    text = tr(
        "To keep the problem small, only the nearest {most} sources by route may feed {{}}. The "
        "plan and its bound hold for that choice.",
        most=most,
    )
    items = items_of(towns[places[towns["place"]] & ~towns["served"] & ~towns["excluded"]])
    yield from found(TOPIC, text, items, supply.network.noun, warning=True)


def _of_locked_years(scenario: Scenario, supply: Supply) -> Iterator[Finding]:
    known = {"", *(feed.key for feed in supply.feeds)}
    if unknown := sorted({work.source for work in supply.network.done} - known):
        text = tr(
            "The locked years name sources that are not in the layer now: {names}. Their work "
            "goes to the source that its pipes lead to, or else to the nearest.",
            names=examples(unknown),
        )
        yield Finding(text, warning=True, topic=TOPIC)
    for zone, (limit, locked) in capacities_of(scenario, supply).items():
        if (used := math.fsum(locked.values())) > limit * (1 + LIMIT_TOLERANCE):
            text = tr(
                "The locked years draw {used} from {source}, whose capacity is {capacity}: "
                "nothing is left.",
                used=amount(used),
                source=supply.zones[zone].feeds[0].name,
                capacity=amount(limit),
            )
            yield Finding(text, warning=True, topic=TOPIC)
    used = sum(feed.is_site and feed.key in supply.opened for feed in supply.feeds)
    if scenario.sources and used > (scenario.sources.at_most or math.inf):
        text = tr(
            "The locked years use {sources}, which is more than `at_most`: no other is opened.",
            sources=counted(used, "source"),
        )
        yield Finding(text, warning=True, topic=TOPIC)
