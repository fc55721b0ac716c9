"""The checker's findings on a plan, put in names, calendar years and money.

Each sentence stands for one of the checker's, or for a run of pipes that are too small. A kind that
is not known here is kept as it is.
"""

from collections.abc import Callable, Sequence

import numpy as np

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
            name += f" between {start} and {end}"
        return f"{name} ({link})"

    def forbidden(self, link: str, period: int) -> str:
        open_in = np.flatnonzero(~np.isnan(self.instance.cost[self.instance.link_index[link]])) + 1
        rule = f"allows it only in {self.when(*open_in)}" if len(open_in) else "rules it out"
        return f"{self.link(link)} is built in {self.when(period)}, but the scenario {rule}."

    def loop(self, link: str, period: int) -> str:
        return (
            f"{self.link(link)} closes a loop in {self.when(period)}: other pipe joins its two "
            "ends, and the network must be a tree."
        )

    def adrift(self, link: str, period: int) -> str:
        return f"{self.link(link)} is built in {self.when(period)}, when no supply reaches it."

    def wrong_way(self, link: str, period: int) -> str:
        return (
            f"{self.link(link)} leads from the building back to a street in {self.when(period)}, "
            "and no main may run through a building."
        )

    def late_link(self, link: str, period: int) -> str:
        return f"{self.link(link)} must be built by {self.when(period)}, and is not."

    def late_town(self, town: str, period: int) -> str:
        name = self.case.layout.nodes["name"][town]
        return f"{name} must be connected by {self.when(period)}, and is not."

    def too_long(self, period: int, built: float) -> str:
        limit = self.instance.length_limits[period - 1]
        return (
            f"It builds {length(built)} in {self.when(period)}, which is {length(built - limit)} "
            f"over the limit of {length(limit)}."
        )

    def overspent(self, index: int, total: float) -> str:
        budget, whole = self.instance.budgets[index], self.case.scenario.budgets[index].limit
        left = " that the locked years leave" if budget.limit < whole else ""
        return (
            f"It spends {money(total, self.currency)} in {self.when(*budget.periods)}, which is "
            f"{money(total - budget.limit, self.currency)} over the budget of "
            f"{money(budget.limit, self.currency)}{left}."
        )

    def outside_quota(self, index: int, total: float) -> str:
        quota = self.instance.quotas[index]
        if index >= len(self.case.conditions):  # one that only says when to finish a route
            return f"It does not {quota.name}."
        rule = condition_in_words(self.case, self.case.conditions[index])
        if total < (quota.min or 0):
            return f"It falls {amount((quota.min or 0) - total)} short of {rule}."
        return f"It goes {amount(total - (quota.max or 0))} over {rule}."
