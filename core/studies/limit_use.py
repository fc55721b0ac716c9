"""How much of each limit a plan uses, and which limits hold it back."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.case import Case
from pipeplan.core.problems import in_words
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.wording import _rule as rule_in_words
from pipeplan.core.report.wording import amount, length, money
from pipeplan.solver.steiner.instance import Instance, Plan
from pipeplan.solver.steiner.limits import Limit, limits_of
from pipeplan.solver.steiner.result import Rule

FULL = 0.99  # of a limit; pipes come in whole pieces, so it is seldom met exactly
TELLING = 1e-4  # of the NPV: a whole limit that is priced at less holds nothing back
MOST_NAMED = 3


class Use(NamedTuple):
    """What a plan takes of one upper limit."""

    used: float
    limit: float
    over: bool


def uses(instance: Instance, plans: list[Plan]) -> list[dict[Rule, Use]]:
    """Measure some plans against every length limit, budget and upper quota."""
    limits = [limit for limit in limits_of(instance) if np.isfinite(limit.upper)]
    return [{limit.rule: _use(instance, limit, plan) for limit in limits} for plan in plans]


def measured(case: Case, rule: Rule, value: float) -> str:
    """Write an amount in the unit of a limit."""
    economics = case.scenario.economics
    if rule.kind == "length":
        return length(value)
    if rule.kind == "budget" or case.instance.quotas[rule.index].links:
        return money(value, economics.currency)
    return f"{amount(value)} {economics.demand_unit}"


def binding(outcome: Outcome) -> list[Rule]:
    """List the limits that more room in would pay, the dearest first.

    The solver's prices tell. Without them, a limit counts if it is full.
    """
    (use,), prices = uses(outcome.case.instance, [outcome.plan]), outcome.result.prices
    if not prices:
        return [rule for rule, each in use.items() if each.used >= FULL * each.limit]
    worth = {rule: prices.get(rule, 0) * (each.limit or 1) for rule, each in use.items()}
    least = TELLING * abs(outcome.result.profit or 0)
    return sorted((rule for rule in use if worth[rule] > least), key=lambda rule: -worth[rule])


def binding_in_words(outcome: Outcome) -> str:
    """Name the limits that hold a plan back."""
    if not (rules := binding(outcome)):
        return "No budget or limit appears to hold the plan back."
    named = [rule_in_words(outcome.case, rule) for rule in rules[:MOST_NAMED]]
    more = [f"{len(rules) - MOST_NAMED} more"] if rules[MOST_NAMED:] else []
    return f"What holds the plan back most: {in_words(named + more)}."


def limits_table(outcome: Outcome) -> pd.DataFrame:
    """List every limit, those that bind first."""
    case, bound = outcome.case, binding(outcome)
    (use,) = uses(case.instance, [outcome.plan])

    def worth(rule: Rule) -> str:
        if rule not in bound or rule not in outcome.result.prices:
            return ""
        step = use[rule].limit / 100 or 1
        gain = money(step * outcome.result.prices[rule], outcome.currency)
        return f"{gain} for {measured(case, rule, step)} more"

    rows = [
        (
            rule_in_words(case, rule).removeprefix("the "),
            measured(case, rule, use[rule].used),
            "yes" if rule in bound else "no",
            worth(rule),
        )
        for rule in dict.fromkeys([*bound, *use])
    ]
    return pd.DataFrame(rows, columns=["limit", "used", "binds", "estimated NPV of more room"])


def _use(instance: Instance, limit: Limit, plan: Plan) -> Use:
    nodes = [instance.node_index[n] for n, t in plan.nodes.items() if limit.periods[t - 1]]
    links = [(instance.link_index[n], t - 1) for n, t in plan.links.items() if limit.periods[t - 1]]
    used = float(limit.node_use[nodes].sum() + sum(limit.link_use[link] for link in links))
    index = limit.rule.index
    match limit.rule.kind:  # `limit.upper` has the tolerance added
        case "length":
            stated = float(instance.length_limits[index])
        case "budget":
            stated = instance.budgets[index].limit
        case _:
            stated = instance.quotas[index].max or 0.0
    return Use(used, stated, used > limit.upper)
