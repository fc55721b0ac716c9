"""How much of each limit a plan uses, and which limits hold it back."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, in_words, length, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.shortfalls import SizeWords
from pipeplan.core.plan.extension import Extension, improvements
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import TELLING
from pipeplan.core.plan.wording import rule_in_words, rule_title
from pipeplan.solver.result import Plan, Rule
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.limits import Limit, limits_of

MOST_NAMED = 3


class Use(NamedTuple):
    """What a plan takes of one upper limit."""

    used: float
    limit: float
    over: bool


def uses(instance: Instance, plans: list[Plan]) -> list[dict[Rule, Use]]:
    """Measure some plans against every length limit, budget and upper quota."""
    limits = [limit for limit in limits_of(instance) if np.isfinite(limit.upper)]
    return [dict(_uses(instance, limits, plan)) for plan in plans]


def overruns(instance: Instance, plan: Plan) -> dict[Rule, float]:
    """Return by how much a plan misses each limit or target that it breaks."""
    limits = list(limits_of(instance))
    return {
        rule: sign * (use.used - (use.limit if sign > 0 else instance.quotas[rule.index].min or 0))
        for limit, (_, use) in zip(limits, _uses(instance, limits, plan), strict=True)
        for rule, sign, end in limit.ends
        if sign * use.used > sign * end
    }


def broken(use: Mapping[Rule, Use]) -> list[Rule]:
    """List the limits that are exceeded."""
    return [rule for rule, each in use.items() if each.over]


def measured(case: Case, rule: Rule, value: float) -> str:
    """Write an amount in the unit of a limit."""
    economics = case.scenario.economics
    if rule.kind == "length":
        return length(value)
    if rule.kind == "budget":
        return money(value, economics.currency)
    quota = case.instance.quotas[rule.index]
    if quota.name in case.supply_rules:
        if rule.index not in case.capacities:  # it counts sources or pipes
            return amount(value)
    elif quota.links:
        return money(value, economics.currency)
    return f"{amount(value)} {tr(economics.demand_unit)}"


def binding(outcome: Outcome) -> list[Rule]:
    """List the limits in which more room would pay, the dearest first.

    The solver's prices miss a limit that rules a pipe out from the start. So a limit also counts
    if it is all that blocks a simple improvement.
    """
    return _binding(outcome, improvements(outcome.case.instance, outcome.plan))


def _binding(outcome: Outcome, changes: list[Extension]) -> list[Rule]:
    instance, prices = outcome.case.instance, outcome.result.prices
    better = [each.plan for each in changes if not each.shortfall]
    now, *then = uses(instance, [outcome.plan, *better])
    worth = {rule: prices.get(rule, 0) * (each.limit or 1) for rule, each in now.items()}
    least = TELLING * abs(outcome.result.profit or 0)
    priced = sorted((rule for rule in now if worth[rule] > least), key=lambda rule: -worth[rule])
    blocking = [broken(each) for each in then]
    alone = [rules[0] for rules in blocking if len(rules) == 1]
    return list(dict.fromkeys(priced + alone)) or next(filter(None, blocking), [])


def binding_in_words(outcome: Outcome) -> str:
    """Name the limits that hold a plan back."""
    changes = improvements(outcome.case.instance, outcome.plan)
    pipes = _too_small(outcome.case, changes)
    if not (rules := _binding(outcome, changes)):
        return tr("No budget or limit appears to hold the plan back.") + pipes
    named = [rule_in_words(outcome.case, rule) for rule in rules[:MOST_NAMED]]
    more = [tr("{count} more", count=len(rules) - MOST_NAMED)] if rules[MOST_NAMED:] else []
    return tr("What holds the plan back most: {limits}.", limits=in_words(named + more)) + pipes


def _too_small(case: Case, changes: list[Extension]) -> str:
    """Name the town that would pay most, of those that no size carries by their direct way."""
    words = SizeWords(case.scenario, case.layout)
    for change in changes:
        if short := change.shortfall:
            return " " + (
                tr(
                    "{name} would pay, but no size will do on the direct way to it: {pipe} falls "
                    "short by {missing}.",
                    name=words.name(change.steps[0].node),
                    pipe=words.stretch(short.pipe),
                    missing=words.missing(short),
                )
            )
    return ""


def limits_table(outcome: Outcome) -> pd.DataFrame:
    """List every limit, those that bind first."""
    case, bound = outcome.case, binding(outcome)
    (use,) = uses(case.instance, [outcome.plan])

    def worth(rule: Rule) -> str:
        if rule not in bound or not outcome.result.prices.get(rule):
            return ""
        step = use[rule].limit / 100 or 1
        gain = money(step * outcome.result.prices[rule], outcome.currency)
        return tr("{gain} for {step} more", gain=gain, step=measured(case, rule, step))

    rows = [
        (
            rule_title(case, rule),
            measured(case, rule, use[rule].used),
            "yes" if rule in bound else "no",
            worth(rule),
        )
        for rule in dict.fromkeys([*bound, *use])
    ]
    return pd.DataFrame(
        rows,
        columns=[
            marked("limit"),
            marked("used"),
            marked("binds"),
            marked("estimated NPV of more room"),
        ],
    )


def _uses(instance: Instance, limits: list[Limit], plan: Plan) -> Iterator[tuple[Rule, Use]]:
    nodes = np.array([instance.node_index[node] for node in plan.nodes], dtype=int)
    links = np.array([instance.link_index[link] for link in plan.links], dtype=int)
    joined, built = (np.fromiter(each.values(), int) - 1 for each in (plan.nodes, plan.links))
    extras = instance.extras(plan)
    surcharges = np.array([extras[k].surcharge if k in extras else 0.0 for k in plan.links])
    for limit in limits:
        used = limit.node_use[nodes] @ limit.periods[joined]
        used += limit.link_use[links, built] @ limit.periods[built]
        if limit.surcharge_use is not None:
            used += (limit.surcharge_use[links, built] * surcharges) @ limit.periods[built]
        yield limit.rule, Use(float(used), _as_stated(instance, limit.rule), used > limit.upper)


def _as_stated(instance: Instance, rule: Rule) -> float:
    """Return a limit without the tolerance that the solver adds."""
    if rule.kind == "length":
        return float(instance.length_limits[rule.index])
    if rule.kind == "budget":
        return instance.budgets[rule.index].limit
    return instance.quotas[rule.index].max or 0.0
