"""The checker's findings on a plan, put in names, calendar years and money.

Each sentence stands for one of the checker's, or for a run of pipes that are too small. A kind that
is not known here is kept as it is.
"""

from collections.abc import Callable, Sequence

import numpy as np

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import amount, length, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.shortfalls import KINDS, SizeWords, shortfalls
from pipeplan.core.plan.wording import condition_in_words
from pipeplan.core.studies.own_plan.link_finder import stage_of
from pipeplan.solver.result import Breach, Plan


def all_in_planners_words(case: Case, plan: Plan, breaches: Sequence[Breach]) -> list[str]:
    """Reword the breaches of a plan."""
    others = [in_planners_words(case, each) for each in breaches if each.kind not in KINDS]
    if len(others) == len(breaches):
        return others
    short = (each for each in shortfalls(case.instance, plan) if each.is_added_to)
    return [*map(SizeWords(case.scenario, case.layout).sentence, short), *others]


def in_planners_words(case: Case, breach: Breach) -> str:
    """Reword one breach."""
    words = _Words(case)
    kinds: dict[str, Callable[..., str]] = {
        "forbidden": words.forbidden,
        "loop": words.loop,
        "adrift": words.adrift,
        "wrong_way": words.wrong_way,
        "late_link": words.late_link,
        "late_node": words.late_town,
        "too_long": words.too_long,
        "overspent": words.overspent,
        "quota": words.outside_quota,
    }
    return kinds[breach.kind](*breach.facts) if breach.kind in kinds else breach.text


class _Words:
    def __init__(self, case: Case) -> None:
        self.case, self.instance = case, case.instance
        self.currency = case.scenario.economics.currency

    def when(self, *periods: int) -> str:
        return self.case.scenario.horizon.label(*map(int, periods))

    def link(self, link: str) -> str:
        layout = self.case.layout
        name, row = str(layout.links["name"][link]), layout.links.loc[link]
        start, end = (str(layout.nodes["name"][row[side]]) for side in ("start", "end"))
        if row["km"] > 0 and start not in name and stage_of(link)[2] == 1:
            name = tr("{name} between {start} and {end}", name=name, start=start, end=end)
        return f"{name} ({link})"

    def forbidden(self, link: str, period: int) -> str:
        open_in = np.flatnonzero(~np.isnan(self.instance.cost[self.instance.link_index[link]])) + 1
        name, when = self.link(link), self.when(period)
        if len(open_in):
            years = self.when(*open_in)
            return tr(
                "{name} is built in {when}, but the scenario allows it only in {years}.",
                name=name,
                when=when,
                years=years,
            )
        return tr("{name} is built in {when}, but the scenario rules it out.", name=name, when=when)

    def loop(self, link: str, period: int) -> str:
        return tr(
            "{link} closes a loop in {when}: other pipe joins its two ends, and the network must "
            "be a tree.",
            link=self.link(link),
            when=self.when(period),
        )

    def adrift(self, link: str, period: int) -> str:
        return tr(
            "{link} is built in {when}, when no supply reaches it.",
            link=self.link(link),
            when=self.when(period),
        )

    def wrong_way(self, link: str, period: int) -> str:
        return tr(
            "{link} leads from the building back to a street in {when}, and no main may run "
            "through a building.",
            link=self.link(link),
            when=self.when(period),
        )

    def late_link(self, link: str, period: int) -> str:
        return tr(
            "{link} must be built by {when}, and is not.",
            link=self.link(link),
            when=self.when(period),
        )

    def late_town(self, town: str, period: int) -> str:
        name = self.case.layout.nodes["name"][town]
        return tr(
            "{name} must be connected by {when}, and is not.", name=name, when=self.when(period)
        )

    def too_long(self, period: int, built: float) -> str:
        limit = self.instance.length_limits[period - 1]
        return tr(
            "It builds {length} in {when}, which is {excess} over the limit of {limit}.",
            length=length(built),
            when=self.when(period),
            excess=length(built - limit),
            limit=length(limit),
        )

    def overspent(self, index: int, total: float) -> str:
        budget, whole = self.instance.budgets[index], self.case.scenario.budgets[index].limit
        return tr(
            "It spends {amount} in {when}, which is {excess} over the budget of {limit} that the "
            "locked years leave."
            if budget.limit < whole
            else "It spends {amount} in {when}, which is {excess} over the budget of {limit}.",
            amount=money(total, self.currency),
            when=self.when(*budget.periods),
            excess=money(total - budget.limit, self.currency),
            limit=money(budget.limit, self.currency),
        )

    def outside_quota(self, index: int, total: float) -> str:
        quota = self.instance.quotas[index]
        if quota.name in self.case.supply_rules:
            rule = self.case.supply_rules[quota.name]
            if quota.max is None:
                return tr("It misses the {rule}.", rule=rule)
            return tr(
                "It goes {amount} over the {rule}.", amount=amount(total - quota.max), rule=rule
            )
        if index >= len(self.case.conditions):  # one that only says when to finish a route
            return tr("It misses the {rule}.", rule=self.case.completion_in_words(index))
        rule = condition_in_words(self.case, self.case.conditions[index])
        if total < (quota.min or 0):
            return tr(
                "It falls {amount} short of {rule}.",
                amount=amount((quota.min or 0) - total),
                rule=rule,
            )
        return tr(
            "It goes {amount} over {rule}.", amount=amount(total - (quota.max or 0)), rule=rule
        )
