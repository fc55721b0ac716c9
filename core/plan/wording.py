"""Numbers and results in a planner's words."""

import math
from collections.abc import Sequence

from pipeplan.core.base.words import amount, counted, in_words, length, money, percent
from pipeplan.core.case.case import Case
from pipeplan.core.case.rules.conditions import Condition
from pipeplan.core.case.shortfalls import MOST_NAMED, SizeWords
from pipeplan.core.case.unserved import short_alone, short_together
from pipeplan.core.formats.tree_input import TreeInput, instance_of
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.result import Result, Rule
from pipeplan.solver.status import Progress, Status, StopReason
from pipeplan.solver.steiner.sizing.ways import required_nodes


def currency_of(loaded: TreeInput) -> str:
    """Return a scenario's currency; an instance has none."""
    return loaded.scenario.economics.currency if isinstance(loaded, Case) else ""


def network_summary(network: Network) -> str:
    """Count what the network holds."""
    towns, km = network.towns, sum(route.km for route in network.routes)
    return (
        f"{counted(len(towns), network.noun)}, {towns['served'].sum():,} served already. "
        f"{counted(len(network.routes), 'possible route')}, {length(km)} in all."
    )


def budgets_in_words(scenario: Scenario) -> str:
    """List a scenario's budgets."""
    currency = scenario.economics.currency
    return "; ".join(
        f"{scenario.horizon.label(*budget.periods)}: {money(budget.limit, currency)}"
        for budget in scenario.budgets
    )


def details(case: Case, result: Result) -> str:
    """Give the raw figures of a solve that found a plan."""
    currency, instance = currency_of(case), case.instance
    return (
        f"Status: {result.status}; stopped by: {result.stop_reason}; engine: {result.engine}\n"
        f"NPV: {currency} {result.profit:,.2f}; bound: {currency} {result.bound:,.2f}\n"
        f"{result.seconds:.1f} seconds for {len(instance.node_ids):,} nodes, "
        f"{len(instance.link_ids):,} links and {instance.periods} periods"
    )


def progress(news: Progress, currency: str) -> str:
    """Say where a running solve stands."""
    if news.bound is None:
        return "No plan is possible: finding out why."
    best = (
        "No plan yet" if news.profit is None else f"Best NPV so far: {money(news.profit, currency)}"
    )
    gap = "" if news.gap is None else f" (a gap of {percent(news.gap)})"
    return f"{best}. No plan can beat {money(news.bound, currency, up=True)}{gap}."


def verdict(result: Result, currency: str, *, with_advice: bool = True) -> str:
    """Say how good a plan is proven to be, or why there is none."""
    if result.status is Status.INFEASIBLE:
        return "No plan can meet all the requirements."
    if result.profit is None or result.bound is None:
        when = "it was stopped" if result.stop_reason is StopReason.CANCELLED else "time ran out"
        return (
            f"No plan that meets the requirements was found before {when}. "
            "There may be one: allow more time."
        )
    if result.status is Status.OPTIMAL:
        return "This plan is proven best: on these assumptions, no plan can earn more."
    room = money(result.bound - result.profit, currency, up=True)
    gap = "" if result.gap is None else f" (a gap of {percent(result.gap)})"
    cut_short = result.stop_reason is not StopReason.GAP_REACHED
    advice = " More time may narrow that." if with_advice and cut_short else ""
    return f"On these assumptions, no plan can earn more than {room} above this{gap}.{advice}"


def conflicts(loaded: TreeInput, result: Result) -> list[str]:
    """Name the requirements that cannot be met, and the limits that stand in their way."""
    sentences = []
    for rules in result.conflicts:
        named = {rule_in_words(loaded, rule): rule.is_requirement for rule in rules}
        asked = [words for words, is_asked in named.items() if is_asked]
        limits = [words for words, is_asked in named.items() if not is_asked]
        together = " together" if len(asked) > 1 else ""
        ways = "route and size" if instance_of(loaded).sizing else "route"
        why = f"within {in_words(limits)}" if limits else f"by any {ways}, whatever the limits"
        sentences.append(
            f"Cannot be met{together} {why}: {in_words(asked)}.{_reach(loaded, rules)}"
        )
    if isinstance(loaded, Case) and result.plan is None:
        sentences += _too_small(loaded, result)
    return list(dict.fromkeys(sentences))  # the stages of one route share a name


def _too_small(case: Case, result: Result) -> list[str]:
    """Say where the largest sizes fail the required towns: alone, or else together."""
    instance, words = case.instance, SizeWords(case.scenario, case.layout)
    if alone := list(short_alone(instance)):
        return [words.unserved(town, short) for town, short in alone]
    clashing = {rule.index for rules in result.conflicts for rule in rules if rule.kind == "node"}
    nodes = clashing if result.conflicts else required_nodes(instance)
    lead = (
        f"{'The' if result.conflicts else 'A likely cause: the'} required {case.network.noun}s do "
        "not fit together on their best ways, even at the largest sizes."
    )
    found = short_together(instance, nodes)[:MOST_NAMED]
    return [" ".join([lead, *map(words.sentence, found)])] if found else []


def _reach(loaded: TreeInput, rules: Sequence[Rule]) -> str:
    """Say how much there is to connect at all, if one target is among some rules."""
    targets = [rule.index for rule in rules if rule.kind == "quota_min"]
    if not isinstance(loaded, Case) or len(targets) != 1 or targets[0] >= len(loaded.conditions):
        return ""
    target = loaded.conditions[targets[0]]
    most = _size(loaded, target, target.within_reach(loaded.network))
    return f" With no limits, at most {most} could be connected."


def rule_in_words(loaded: TreeInput, rule: Rule) -> str:
    """Name a rule of the instance, such as "connect Ash (id 01) by 2030"."""
    if isinstance(loaded, Case):
        return rule_title(loaded, rule, "the ")
    instance, index = instance_of(loaded), rule.index

    def when(*periods: int) -> str:
        return f"period{'s' if len(periods) > 1 else ''} {', '.join(map(str, periods))}"

    match rule.kind:
        case "node":
            node = instance.node_ids[index]
            return f'connect node "{node}" by {when(instance.node_required_by[index])}'
        case "link":
            link = instance.link_ids[index]
            return f'build link "{link}" by {when(instance.link_required_by[index])}'
        case "quota_min" | "quota_max":
            quota = instance.quotas[index]
            end = (
                f"minimum of {quota.min:g}" if rule.is_requirement else f"maximum of {quota.max:g}"
            )
            return f'the {end} in quota "{quota.name}"'
        case "budget":
            budget = instance.budgets[index]
            return f"the budget of {amount(budget.limit)} for {when(*budget.periods)}"
        case "length":
            limit = amount(instance.length_limits[index])
            return f"the length limit of {limit} in {when(index + 1)}"


def condition_in_words(case: Case, condition: Condition, article: str = "the ") -> str:
    """Name a supply limit, target or regional budget, such as "the target of 5 towns for 2030"."""
    size = _size(case, condition, condition.limit)
    return f"{article}{condition.title} of {size} {condition.scope}"


def _size(case: Case, condition: Condition, value: float) -> str:
    economics = case.scenario.economics
    return {
        "towns": counted(int(value), case.network.noun),
        "demand": f"{amount(value)} {economics.demand_unit}",
        "money": money(value, economics.currency),
    }[condition.measure]


def rule_title(case: Case, rule: Rule, article: str = "") -> str:
    """Name a rule of a case, as in a table."""
    instance, index, when = case.instance, rule.index, case.scenario.horizon.label
    match rule.kind:
        case "node":
            town, towns = instance.node_ids[index], case.network.towns
            word = "by" if math.isnan(towns["fixed_year"][town]) else "in"
            due = when(instance.node_required_by[index])
            return f"connect {towns['name'][town]} (id {town}) {word} {due}"
        case "link":
            route = case.network.routes[case.layout.links["route"].iloc[index]]
            word = "in" if route.edit and route.edit.year else "by"
            return f"build {route.name} {word} {when(instance.link_required_by[index])}"
        case "quota_min" | "quota_max":
            if index < len(case.conditions):
                return condition_in_words(case, case.conditions[index], article)
            return f"{article}{instance.quotas[index].name}"
        case "budget":
            budget, left = case.scenario.budgets[index], instance.budgets[index].limit
            limit, currency = budget.limit, currency_of(case)
            rest = f" ({money(left, currency)} after the locked years)" if left < limit else ""
            return f"{article}budget of {money(limit, currency)} for {when(*budget.periods)}{rest}"
        case "length":
            limit = instance.length_limits[index]
            return f"{article}length limit of {length(limit)} in {when(index + 1)}"
