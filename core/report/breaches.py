"""The checker's findings on a plan, put in names, calendar years and money.

Each sentence stands for one of the checker's. A kind that is not known here is kept as it is.
"""

import re
from collections.abc import Callable

import numpy as np

from pipeplan.core.case import Case
from pipeplan.core.report.wording import amount, condition_in_words, length, money


def in_planners_words(case: Case, violation: str) -> str:
    """Reword one violation."""
    words = _Words(case)
    kinds: dict[str, Callable[..., str]] = {
        r'Link "(.*)" may not be built in period (\d+)\.': words.forbidden,
        r'Link "(.*)" closes a loop in period (\d+)\.': words.loop,
        r'Link "(.*)" is not joined to the network when built in period (\d+)\.': words.adrift,
        r'Link "(.*)" is required by period (\d+), .*': words.late_link,
        r'Node "(.*)" is required by period (\d+), .*': words.late_town,
        r"Period (\d+) builds a length of (\S+), over .*": words.too_long,
        r"Budget (\d+) \(.*\) is overspent: (\S+) against .*": words.overspent,
        r'Quota "(.*)" sums to (\S+), (under|over) its .*': words.outside_quota,
    }
    for pattern, reword in kinds.items():
        if found := re.fullmatch(pattern, violation, re.DOTALL):
            return reword(*found.groups())
    return violation


def _number(text: str) -> float:
    return float(text.replace(",", ""))


class _Words:
    def __init__(self, case: Case) -> None:
        self.case, self.instance = case, case.instance
        self.currency = case.scenario.economics.currency

    def when(self, *periods: str | int) -> str:
        return self.case.scenario.horizon.label(*map(int, periods))

    def link(self, link: str) -> str:
        layout = self.case.layout
        name, row = str(layout.links["name"][link]), layout.links.loc[link]
        start, end = (str(layout.nodes["name"][row[side]]) for side in ("start", "end"))
        if row["km"] > 0 and start not in name and ", stage " not in name:
            name += f" between {start} and {end}"
        return f"{name} ({link})"

    def forbidden(self, link: str, period: str) -> str:
        open_in = np.flatnonzero(~np.isnan(self.instance.cost[self.instance.link_index[link]])) + 1
        rule = f"allows it only in {self.when(*open_in)}" if len(open_in) else "rules it out"
        return f"{self.link(link)} is built in {self.when(period)}, but the scenario {rule}."

    def loop(self, link: str, period: str) -> str:
        return (
            f"{self.link(link)} closes a loop in {self.when(period)}: other pipe joins its two "
            "ends, and the network must be a tree."
        )

    def adrift(self, link: str, period: str) -> str:
        return f"{self.link(link)} is built in {self.when(period)}, when no supply reaches it."

    def late_link(self, link: str, period: str) -> str:
        return f"{self.link(link)} must be built by {self.when(period)}, and is not."

    def late_town(self, town: str, period: str) -> str:
        name = self.case.layout.nodes["name"][town]
        return f"{name} must be connected by {self.when(period)}, and is not."

    def too_long(self, period: str, km: str) -> str:
        built, limit = _number(km), self.instance.length_limits[int(period) - 1]
        return (
            f"It builds {length(built)} in {self.when(period)}, which is {length(built - limit)} "
            f"over the limit of {length(limit)}."
        )

    def overspent(self, number: str, spent: str) -> str:
        budget, total = self.instance.budgets[int(number) - 1], _number(spent)
        whole = self.case.scenario.budgets[int(number) - 1].limit
        left = " that the locked years leave" if budget.limit < whole else ""
        return (
            f"It spends {money(total, self.currency)} in {self.when(*budget.periods)}, which is "
            f"{money(total - budget.limit, self.currency)} over the budget of "
            f"{money(budget.limit, self.currency)}{left}."
        )

    def outside_quota(self, name: str, total: str, side: str) -> str:
        index, quota = next((k, q) for k, q in enumerate(self.instance.quotas) if q.name == name)
        if index >= len(self.case.conditions):  # one that only says when to finish a route
            return f"It does not {name}."
        rule = condition_in_words(self.case, self.case.conditions[index])
        if side == "under":
            return f"It falls {amount((quota.min or 0) - _number(total))} short of {rule}."
        return f"It goes {amount(_number(total) - (quota.max or 0))} over {rule}."
