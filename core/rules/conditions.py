"""Supply limits, targets and regional budgets as quotas, less what the locked years have used."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from pipeplan.core.economics import Money
from pipeplan.core.findings import Finding
from pipeplan.core.layout import Layout
from pipeplan.core.network.network import Network
from pipeplan.core.problems import examples, in_words
from pipeplan.core.rules.regions import Regions
from pipeplan.core.rules.schema import RegionalBudget
from pipeplan.core.scenario import Scenario
from pipeplan.solver.steiner.instance import Quota

Measure = Literal["towns", "demand", "money"]


@dataclass(frozen=True)
class Condition:
    """A rule as the planner gave it, and the quota that holds the rest of the plan to it."""

    quota: Quota
    measure: Measure
    limit: float
    done: float  # in the locked years

    @property
    def is_target(self) -> bool:
        """Whether `limit` is the least to reach, and not the most."""
        return self.quota.min is not None


def conditions_of(scenario: Scenario, network: Network, layout: Layout) -> list[Condition]:
    """Return the supply limits, the targets and the regional budgets, in that order."""
    conditions = []
    for supply in scenario.supply_limits:
        periods, weights, done = _connected_by(scenario, network, supply.year, "demand")
        left = max(supply.demand - done, 0.0)
        quota = Quota(f"supply limit for {supply.year}", periods, weights, {}, max=left)
        conditions.append(Condition(quota, "demand", supply.demand, done))
    for target in scenario.targets:
        name = f"target for {target.year}" + f" in {examples(target.regions)}" * bool(
            target.regions
        )
        asked: dict[Measure, float | None] = {"towns": target.towns, "demand": target.demand}
        for measure, least in asked.items():
            if least is not None:
                periods, weights, done = _connected_by(
                    scenario, network, target.year, measure, target.regions
                )
                past = len(periods) <= scenario.locked_periods
                quota = Quota(
                    name, periods, weights, {}, min=0.0 if past else max(least - done, 0.0)
                )
                conditions.append(Condition(quota, measure, least, done))
    regions = Regions(network)
    return conditions + [
        _regional(scenario, network, layout.links, regions, budget)
        for budget in scenario.regional_budgets
    ]


def spent_in(scenario: Scenario, network: Network, periods: Sequence[int]) -> float:
    """Return the cash that the locked years have taken from a budget."""
    return sum(work.spend for work in network.done if scenario.horizon.period(work.year) in periods)


def _connected_by(
    scenario: Scenario, network: Network, year: int, measure: Measure, regions: Sequence[str] = ()
) -> tuple[tuple[int, ...], dict[str, float], float]:
    """Return the periods up to a year, what each town would count, and what locked ones do."""
    horizon, towns = scenario.horizon, network.towns
    towns = towns[towns["region"].isin(regions)] if regions else towns
    demand = Money(horizon, scenario.economics).demand_connected(towns)
    weights = pd.Series(demand if measure == "demand" else np.ones(len(towns)), towns.index)
    last = horizon.period(year)
    done = float(weights[towns["built_in"] < horizon.year(last + 1)].sum())
    return (
        tuple(range(1, last + 1)),
        _positive(weights[~towns["served"] & ~towns["excluded"]]),
        done,
    )


def _regional(
    scenario: Scenario,
    network: Network,
    links: pd.DataFrame,
    regions: Regions,
    budget: RegionalBudget,
) -> Condition:
    """Count at the prices of the budget's first year, as a quota has one weight for all periods."""
    horizon, periods = scenario.horizon, tuple(sorted(set(budget.periods)))
    prices = Money(horizon, scenario.economics).spend_factor
    inside = set(network.towns.index[network.towns["region"].isin(budget.regions)])
    of_routes = regions.route_shares(budget.regions)

    def paid(places: Sequence[int], town: str | None) -> float:
        return regions.share(places, budget.regions) if town is None else float(town in inside)

    shares = [
        of_routes[route] if route >= 0 else paid([place], None if kind == "new tap" else end)
        for route, place, kind, end in links[["route", "place", "kind", "end"]].to_numpy()
    ]
    level = prices[periods[0] - 1]
    done = sum(
        work.spend * paid(work.places, work.town) * level / prices[period - 1]
        for work in network.done
        if (period := horizon.period(work.year)) in periods
    )
    name = f"budget of {in_words(budget.regions)} for {horizon.label(*periods)}"
    weights = _positive(links["price"] * shares * level)
    quota = Quota(name, periods, {}, weights, max=float(max(budget.limit - done, 0)))
    return Condition(quota, "money", budget.limit, float(done))


def _positive(weights: "pd.Series[float]") -> dict[str, float]:
    return {str(key): float(weight) for key, weight in weights.items() if weight > 0}


def describe_conditions(
    scenario: Scenario, network: Network, conditions: Sequence[Condition]
) -> Iterator[Finding]:
    """Say what the locked years have broken, and which targets are out of reach."""
    topic, tolerance = "Rules", 1 + 1e-6
    for budget in scenario.budgets:
        if (spent := spent_in(scenario, network, budget.periods)) > budget.limit * tolerance:
            years = scenario.horizon.label(*budget.periods)
            yield _exceeded(f"budget for {years}", spent, budget.limit)
    reachable = set(network.towns.index[network.towns["reachable"]])
    for each in conditions:
        quota, asks = each.quota, f"The {each.quota.name} asks for {each.limit:,.10g}"
        within = each.done + sum(part for town, part in quota.nodes.items() if town in reachable)
        if not each.is_target:
            if each.done > each.limit * tolerance:
                yield _exceeded(quota.name, each.done, each.limit)
        elif not quota.min and each.done * tolerance < each.limit:
            text = f"{asks}, and was missed: the locked years reached {each.done:,.10g}."
            yield Finding(text, warning=True, topic=topic)
        elif within * tolerance < each.limit:
            text = f"{asks}, but all that can be connected comes to {within:,.10g}."
            yield Finding(text, warning=True, topic=topic)
    if scenario.economics.cost_inflation and any(
        len(set(budget.periods)) > 1 for budget in scenario.regional_budgets
    ):
        text = (
            "A regional budget for several periods is counted at the prices of its first year, "
            "so with inflation the cash spent differs from it."
        )
        yield Finding(text, warning=True, topic=topic)


def _exceeded(name: str, used: float, limit: float) -> Finding:
    text = (
        f"The locked years have used {round(used, 2):,.12g} against the {name}, which is "
        f"{limit:,.12g}. Nothing is left of it."
    )
    return Finding(text, warning=True, topic="Rules")
