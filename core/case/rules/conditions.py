"""Supply limits, targets and regional budgets as quotas, less what the locked years have used."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import ENGLISH, local, marked, speaking, tr
from pipeplan.core.base.words import in_words
from pipeplan.core.case.economics import Money
from pipeplan.core.case.layout import CONNECTION, Layout
from pipeplan.core.case.rules.regions import Regions
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.rules import RegionalBudget, SupplyLimit, Target
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.steiner.instance import Quota

Measure = Literal["towns", "demand", "money"]
_TITLES = {
    SupplyLimit: marked("supply limit"),
    Target: marked("target"),
    RegionalBudget: marked("regional budget"),
}
_MEASURES = {"towns": marked("towns"), "demand": marked("demand")}


@dataclass(frozen=True)
class Condition:
    """A rule as the planner gave it, and what counts towards it."""

    rule: SupplyLimit | Target | RegionalBudget
    scope: str  # such as "for 2030 in North", in English
    measure: Measure
    limit: float
    periods: tuple[int, ...]
    weights: Mapping[str, float]  # of links if it measures money, and else of towns
    done: float  # in the locked years
    past: bool = False  # a target whose years are all locked
    locked: Mapping[str, float] = field(default_factory=dict)  # the towns' parts of `done`
    surcharges: Mapping[str, float] = field(default_factory=dict)  # as in a quota
    years: str = ""  # as in the scope. The runs of earlier releases lack it

    @property
    def title(self) -> str:
        """The kind of rule, in English."""
        return _TITLES[type(self.rule)]

    @property
    def is_target(self) -> bool:
        """Whether `limit` is the least to reach, and not the most."""
        return isinstance(self.rule, Target)

    @property
    def name(self) -> str:
        """A name that tells it from the others. It is its quota's, and so is always English."""
        unit = "" if self.measure == "money" else f" ({self.measure})"
        return f"{self.title} of {self.limit:,.12g}{unit} {self.scope}"

    @property
    def scope_in_words(self) -> str:
        """The scope, translated."""
        return _scope(self.rule, self.years) if self.years else self.scope

    @property
    def name_in_words(self) -> str:
        """The name, translated."""
        unit = "" if self.measure == "money" else f" ({tr(_MEASURES[self.measure])})"
        limit = local(f"{self.limit:,.12g}") + unit
        return tr(
            "{rule} of {limit} {scope}", rule=tr(self.title), limit=limit, scope=self.scope_in_words
        )

    @property
    def quota(self) -> Quota:
        """What is left of it for the years to be planned."""
        left = 0.0 if self.past else max(self.limit - self.done, 0.0)
        nodes, links = ({}, self.weights) if self.measure == "money" else (self.weights, {})
        least, most = (left, None) if self.is_target else (None, left)
        return Quota(self.name, self.periods, nodes, links, least, most, self.surcharges)

    def within_reach(self, network: Network) -> float:
        """Return what would count towards it if every town that a route leads to were connected."""
        reachable = set(network.towns.index[network.towns["reachable"]])
        return self.done + sum(part for key, part in self.weights.items() if key in reachable)


def conditions_of(scenario: Scenario, network: Network, layout: Layout) -> list[Condition]:
    """Return the supply limits, the targets and the regional budgets, in that order."""
    by_year = partial(_by_year, scenario, network)
    conditions = [by_year(limit, "demand", limit.demand) for limit in scenario.supply_limits]
    for target in scenario.targets:
        if target.towns is not None:
            conditions.append(by_year(target, "towns", target.towns))
        if target.demand is not None:
            conditions.append(by_year(target, "demand", target.demand))
    regional = partial(_regional, scenario, network, layout.links, Regions(network))
    return [*conditions, *map(regional, scenario.regional_budgets)]


def spent_in(scenario: Scenario, network: Network, periods: Sequence[int]) -> float:
    """Return the cash that the locked years have taken from a budget."""
    return sum(work.spend for work in network.done if scenario.horizon.period(work.year) in periods)


def _by_year(
    scenario: Scenario, network: Network, rule: SupplyLimit | Target, measure: Measure, limit: float
) -> Condition:
    horizon, towns, years = scenario.horizon, network.towns, str(rule.year)
    if isinstance(rule, Target) and rule.regions:
        towns = towns[towns["region"].isin(rule.regions)]
    demand = Money(horizon, scenario.economics).demand_connected(towns)
    counts = pd.Series(demand if measure == "demand" else np.ones(len(towns)), towns.index)
    last = horizon.period(rule.year)
    locked = _positive(counts[towns["built_in"] < horizon.year(last + 1)])
    done, periods = math.fsum(locked.values()), tuple(range(1, last + 1))
    weights = _positive(counts[~towns["served"] & ~towns["excluded"]])
    past = isinstance(rule, Target) and last <= scenario.locked_periods
    facts = limit, periods, weights, done, past, locked
    return Condition(rule, _english_scope(rule, years), measure, *facts, years=years)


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
        of_routes[route] if route >= 0 else paid([place], end if kind == CONNECTION else None)
        for route, place, kind, end in links[["route", "place", "kind", "end"]].to_numpy()
    ]
    level = prices[periods[0] - 1]
    done = sum(
        work.spend * paid(work.places, work.town) * level / prices[period - 1]
        for work in network.done
        if (period := horizon.period(work.year)) in periods
    )
    years = horizon.label(*periods)
    weights = _positive(links["price"] * shares * level)
    rates = _positive((links["km"] > 0) * np.array(shares) * level) if scenario.sizing else {}
    facts = budget.limit, periods, weights, float(done)
    return Condition(
        budget, _english_scope(budget, years), "money", *facts, surcharges=rates, years=years
    )


def _scope(rule: SupplyLimit | Target | RegionalBudget, years: str) -> str:
    if isinstance(rule, SupplyLimit) or not rule.regions:
        return tr("for {years}", years=years)
    return tr("for {years} in {regions}", years=years, regions=in_words(rule.regions))


def _english_scope(rule: SupplyLimit | Target | RegionalBudget, years: str) -> str:
    with speaking(ENGLISH):
        return _scope(rule, years)


def _positive(weights: "pd.Series[float]") -> dict[str, float]:
    return {str(key): float(weight) for key, weight in weights.items() if weight > 0}


def describe_conditions(
    scenario: Scenario, network: Network, conditions: Sequence[Condition]
) -> Iterator[Finding]:
    """Say what the locked years have broken, and which targets are out of reach."""
    topic, tolerance = marked("Rules"), 1 + 1e-6
    for budget in scenario.budgets:
        if (spent := spent_in(scenario, network, budget.periods)) > budget.limit * tolerance:
            years = scenario.horizon.label(*budget.periods)
            yield _exceeded(
                tr("budget of {limit:,.12g} for {years}", limit=budget.limit, years=years), spent
            )
    for each in conditions:
        if not each.is_target:
            if each.done > each.limit * tolerance:
                yield _exceeded(each.name_in_words, each.done)
        elif each.past and each.done * tolerance < each.limit:
            text = tr(
                "The {target} was missed: the locked years reached {done:,.10g}.",
                target=each.name_in_words,
                done=each.done,
            )
            yield Finding(text, warning=True, topic=topic)
        elif (within := each.within_reach(network)) * tolerance < each.limit:
            text = tr(
                "The {target} is beyond all that can be connected, which is {most:,.10g}.",
                target=each.name_in_words,
                most=within,
            )
            yield Finding(text, warning=True, topic=topic)
    if scenario.economics.cost_inflation and any(
        len(set(budget.periods)) > 1 for budget in scenario.regional_budgets
    ):
        text = tr(
            "A regional budget for several periods is counted at the prices of its first year, so "
            "with inflation the cash spent differs from it."
        )
        yield Finding(text, warning=True, topic=topic)


def _exceeded(name: str, used: float) -> Finding:
    text = tr(
        "The locked years have used {used:,.12g} against the {rule}: nothing is left.",
        used=round(used, 2),
        rule=name,
    )
    return Finding(text, warning=True, topic="Rules")
