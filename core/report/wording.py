"""Numbers and results in a planner's words."""

import math
from collections.abc import Sequence

from pipeplan.core.case import Case
from pipeplan.core.network.network import Network
from pipeplan.core.problems import counted, in_words
from pipeplan.core.rules.conditions import Condition
from pipeplan.core.scenario import Scenario
from pipeplan.core.subject import Subject, instance_of
from pipeplan.solver.result import Result, Rule
from pipeplan.solver.status import Progress, Status, StopReason


def amount(value: float, *, up: bool = False, down: bool = False) -> str:
    """Write a number to about four digits, such as "4,920 M".

    Round an upper limit `up` and a lower one `down`, so as never to claim more than is proven.
    """
    unit, suffix = (1e6, " M") if abs(value) >= 1e6 else (1.0, "")
    scaled = abs(value) / unit
    decimals = 0 if scaled >= 1000 else 1 if scaled >= 10 else 2 if scaled >= 1 else 4
    if up or down:
        steps = round(scaled * 10**decimals, 6)
        away_from_zero = up == (value > 0)
        scaled = (math.ceil(steps) if away_from_zero else math.floor(steps)) / 10**decimals
    digits = f"{scaled:,.{decimals}f}"
    digits = digits.rstrip("0").rstrip(".") if decimals else digits
    return ("\N{MINUS SIGN}" if value < 0 and digits != "0" else "") + digits + suffix


def money(value: float, currency: str, *, up: bool = False, down: bool = False) -> str:
    """Write money, such as "R$ 4,920 M"."""
    return f"{currency} {amount(value, up=up, down=down)}".strip()


def length(km: float) -> str:
    """Write a length, such as "12.5 km", and in metres if it is under one km."""
    metres = km * 1000
    if 0 < metres < 999.5:
        return f"{amount(round(metres, 0 if metres >= 10 else 1))} m"
    return f"{amount(round(km, 3))} km"


def percent(fraction: float) -> str:
    """Write a gap, rounded up so that it never claims more than is proven."""
    return f"{math.ceil(fraction * 10_000 - 1e-9) / 100:g} %"


def with_unit(title: str, unit: str) -> str:
    """Write a heading such as "investment (R$)"."""
    return f"{title} ({unit})" if unit else title


def currency_of(subject: Subject) -> str:
    """Return a scenario's currency; an instance has none."""
    return subject.scenario.economics.currency if isinstance(subject, Case) else ""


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


def verdict(result: Result, currency: str) -> str:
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
    advice = "" if result.stop_reason is StopReason.GAP_REACHED else " More time may narrow that."
    return f"On these assumptions, no plan can earn more than {room} above this{gap}.{advice}"


def conflicts(subject: Subject, result: Result) -> list[str]:
    """Name the requirements that cannot be met, and the limits that stand in their way."""
    sentences = []
    for rules in result.conflicts:
        named = {rule_in_words(subject, rule): rule.is_requirement for rule in rules}
        asked = [words for words, is_asked in named.items() if is_asked]
        limits = [words for words, is_asked in named.items() if not is_asked]
        together = " together" if len(asked) > 1 else ""
        why = f"within {in_words(limits)}" if limits else "by any route, whatever the limits"
        sentences.append(
            f"Cannot be met{together} {why}: {in_words(asked)}.{_reach(subject, rules)}"
        )
    return list(dict.fromkeys(sentences))  # the stages of one route share a name


def _reach(subject: Subject, rules: Sequence[Rule]) -> str:
    """Say how much there is to connect at all, if one target is among some rules."""
    targets = [rule.index for rule in rules if rule.kind == "quota_min"]
    if not isinstance(subject, Case) or len(targets) != 1 or targets[0] >= len(subject.conditions):
        return ""
    target = subject.conditions[targets[0]]
    most = _size(subject, target, target.within_reach(subject.network))
    return f" With no limits, at most {most} could be connected."


def rule_in_words(subject: Subject, rule: Rule) -> str:
    """Name a rule of the instance, such as "connect Ash (id 01) by 2030"."""
    if isinstance(subject, Case):
        return _of_a_case(subject, rule)
    instance, index = instance_of(subject), rule.index

    def when(*periods: int) -> str:
        return f"period{'s' * (len(periods) > 1)} {', '.join(map(str, periods))}"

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


def condition_in_words(case: Case, condition: Condition) -> str:
    """Name a supply limit, target or regional budget, such as "the target of 5 towns for 2030"."""
    return f"the {condition.title} of {_size(case, condition, condition.limit)} {condition.scope}"


def _size(case: Case, condition: Condition, value: float) -> str:
    economics = case.scenario.economics
    return {
        "towns": counted(int(value), case.network.noun),
        "demand": f"{amount(value)} {economics.demand_unit}",
        "money": money(value, economics.currency),
    }[condition.measure]


def _of_a_case(case: Case, rule: Rule) -> str:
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
                return condition_in_words(case, case.conditions[index])
            return f"the {instance.quotas[index].name}"
        case "budget":
            budget, left = case.scenario.budgets[index], instance.budgets[index].limit
            limit, currency = budget.limit, currency_of(case)
            rest = f" ({money(left, currency)} after the locked years)" if left < limit else ""
            return f"the budget of {money(limit, currency)} for {when(*budget.periods)}{rest}"
        case "length":
            limit = instance.length_limits[index]
            return f"the length limit of {length(limit)} in {when(index + 1)}"
