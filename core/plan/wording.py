"""Numbers and results in a planner's words."""

import math
from collections.abc import Sequence

from pipeplan.core.base.language import marked, ntr, tr
from pipeplan.core.base.words import amount, counted, in_words, length, money, percent
from pipeplan.core.case.case import Case
from pipeplan.core.case.rules.conditions import Condition
from pipeplan.core.case.shortfalls import MOST_NAMED, SizeWords
from pipeplan.core.case.trucks import as_counted
from pipeplan.core.case.unserved import short_alone, short_together
from pipeplan.core.formats.tree_input import TreeInput, instance_of
from pipeplan.core.network.network import Network
from pipeplan.core.plan.tax_words import tax_note
from pipeplan.core.scenario.rules import RegionalBudget, SupplyLimit, Target
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.result import Result, Rule
from pipeplan.solver.status import Progress, Status, StopReason
from pipeplan.solver.steiner.sizing.ways import required_nodes

_ENDED_BY = {
    StopReason.PROVED: marked("the proof"),
    StopReason.GAP_REACHED: marked("a gap that is good enough"),
    StopReason.TIME_LIMIT: marked("the time limit"),
    StopReason.WORK_LIMIT: marked("the work limit"),
    StopReason.CANCELLED: marked("a request to stop"),
    StopReason.PRECISION: marked("the precision of the arithmetic"),
    StopReason.FINISHED: marked("the end of the method"),
}
# Each without its article, and with it.
_CONDITIONS = {
    SupplyLimit: (
        marked("supply limit of {size} {scope}"),
        marked("the supply limit of {size} {scope}"),
    ),
    Target: (marked("target of {size} {scope}"), marked("the target of {size} {scope}")),
    RegionalBudget: (
        marked("regional budget of {size} {scope}"),
        marked("the regional budget of {size} {scope}"),
    ),
}


def currency_of(loaded: TreeInput) -> str:
    """Return a scenario's currency; an instance has none."""
    return loaded.scenario.economics.currency if isinstance(loaded, Case) else ""


def network_summary(network: Network) -> str:
    """Count what the network holds."""
    towns, km = network.towns, sum(route.km for route in network.routes)
    return tr(
        "{towns}, {served:,} served already. {routes}, {length} in all.",
        towns=counted(len(towns), network.noun),
        served=towns["served"].sum(),
        routes=counted(len(network.routes), "possible route"),
        length=length(km),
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
    figures = tr(
        "Status: {status}; stopped by: {reason}; engine: {engine}\nNPV: {currency} {npv:,.2f}; "
        "bound: {currency} {bound:,.2f}\n{seconds:.1f} seconds for {nodes:,} nodes, {links:,} "
        "links and {periods} periods",
        status=tr("proven best" if result.status is Status.OPTIMAL else "valid, not proven best"),
        reason=tr(_ENDED_BY[result.stop_reason]),
        engine=result.engine,
        currency=currency,
        npv=result.profit,
        bound=result.bound,
        seconds=result.seconds,
        nodes=len(instance.node_ids),
        links=len(instance.link_ids),
        periods=instance.periods,
    )
    return f"{figures}\n{tax_note(case.scenario)}".rstrip()


def progress(news: Progress, currency: str) -> str:
    """Say where a running solve stands."""
    if news.bound is None:
        return tr("No plan is possible: finding out why.")
    best = (
        tr("No plan yet")
        if news.profit is None
        else tr("Best NPV so far: {npv}", npv=money(news.profit, currency))
    )
    bound = money(news.bound, currency, up=True)
    return f"{best}. " + tr("No plan can beat {bound}{gap}.", bound=bound, gap=_gap(news.gap))


def _gap(gap: float | None) -> str:
    return "" if gap is None else f" ({tr('a gap of {gap}', gap=percent(gap))})"


def verdict(result: Result, currency: str, *, with_advice: bool = True) -> str:
    """Say how good a plan is proven to be, or why there is none."""
    if result.status is Status.INFEASIBLE:
        return tr("No plan can meet all the requirements.")
    if result.profit is None or result.bound is None:
        none = tr(
            "No plan that meets the requirements was found before it was stopped."
            if result.stop_reason is StopReason.CANCELLED
            else "No plan that meets the requirements was found before time ran out."
        )
        return f"{none} {tr('There may be one: allow more time.')}"
    if result.status is Status.OPTIMAL:
        return tr("This plan is proven best: on these assumptions, no plan can earn more.")
    room = money(result.bound - result.profit, currency, up=True)
    said = tr(
        "On these assumptions, no plan can earn more than {room} above this{gap}.",
        room=room,
        gap=_gap(result.gap),
    )
    cut_short = result.stop_reason is not StopReason.GAP_REACHED
    return f"{said} {tr('More time may narrow that.')}" if with_advice and cut_short else said


def conflicts(loaded: TreeInput, result: Result) -> list[str]:
    """Name the requirements that cannot be met, and the limits that stand in their way."""
    sentences = []
    for rules in result.conflicts:
        named = {rule_in_words(loaded, rule): rule.is_requirement for rule in rules}
        asked = [words for words, is_asked in named.items() if is_asked]
        limits = [words for words, is_asked in named.items() if not is_asked]
        sentences.append(_cannot_be_met(loaded, asked, limits) + _reach(loaded, rules))
    if isinstance(loaded, Case) and result.plan is None:
        sentences += _too_small(loaded, result)
    return list(dict.fromkeys(sentences))  # the stages of one route share a name


def _cannot_be_met(loaded: TreeInput, asked: list[str], limits: list[str]) -> str:
    if limits:
        one = marked("Cannot be met within {limits}: {asked}.")
        many = marked("Cannot be met together within {limits}: {asked}.")
    elif instance_of(loaded).sizing:
        one = marked("Cannot be met by any route and size, whatever the limits: {asked}.")
        many = marked("Cannot be met together by any route and size, whatever the limits: {asked}.")
    else:
        one = marked("Cannot be met by any route, whatever the limits: {asked}.")
        many = marked("Cannot be met together by any route, whatever the limits: {asked}.")
    return tr(many if asked[1:] else one, limits=in_words(limits), asked=in_words(asked))


def _too_small(case: Case, result: Result) -> list[str]:
    """Say where the largest sizes fail the required towns: alone, or else together."""
    instance, words = case.instance, SizeWords(case.scenario, case.layout)
    if alone := list(short_alone(instance)):
        return [words.unserved(town, short) for town, short in alone]
    clashing = {rule.index for rules in result.conflicts for rule in rules if rule.kind == "node"}
    nodes = clashing if result.conflicts else required_nodes(instance)
    lead = tr(
        "The required {noun}s do not fit together on their best ways, even at the largest sizes."
        if result.conflicts
        else "A likely cause: the required {noun}s do not fit together on their best ways, even "
        "at the largest sizes.",
        noun=case.network.noun,
    )
    found = short_together(instance, nodes)[:MOST_NAMED]
    return [" ".join([lead, *map(words.sentence, found)])] if found else []


def _reach(loaded: TreeInput, rules: Sequence[Rule]) -> str:
    """Say how much there is to connect at all, if one target is among some rules."""
    targets = [rule.index for rule in rules if rule.kind == "quota_min"]
    if not isinstance(loaded, Case) or len(targets) != 1 or targets[0] >= len(loaded.conditions):
        return ""
    target = loaded.conditions[targets[0]]
    network, _ = as_counted(loaded.scenario, loaded.network, loaded.layout)
    most = _size(loaded, target, target.within_reach(network))
    return " " + tr("With no limits, at most {most} could be connected.", most=most)


def rule_in_words(loaded: TreeInput, rule: Rule) -> str:
    """Name a rule of the instance, such as "connect Ash (id 01) by 2030"."""
    if isinstance(loaded, Case):
        return rule_title(loaded, rule, article=True)
    instance, index = instance_of(loaded), rule.index

    def when(*periods: int) -> str:
        listed = ", ".join(map(str, periods))
        return ntr("period {numbers}", "periods {numbers}", len(periods), numbers=listed)

    match rule.kind:
        case "node":
            node = instance.node_ids[index]
            return tr(
                'connect node "{node}" by {period}',
                node=node,
                period=when(instance.node_required_by[index]),
            )
        case "link":
            link = instance.link_ids[index]
            return tr(
                'build link "{link}" by {period}',
                link=link,
                period=when(instance.link_required_by[index]),
            )
        case "quota_min" | "quota_max":
            quota = instance.quotas[index]
            end = (
                marked('the minimum of {least:g} in quota "{name}"')
                if rule.is_requirement
                else marked('the maximum of {most:g} in quota "{name}"')
            )
            return tr(end, least=quota.min, most=quota.max, name=quota.name)
        case "budget":
            budget = instance.budgets[index]
            return tr(
                "the budget of {limit} for {years}",
                limit=amount(budget.limit),
                years=when(*budget.periods),
            )
        case "length":
            limit = amount(instance.length_limits[index])
            return tr("the length limit of {limit} in {years}", limit=limit, years=when(index + 1))


def condition_in_words(case: Case, condition: Condition, *, article: bool = True) -> str:
    """Name a supply limit, target or regional budget, such as "the target of 5 towns for 2030"."""
    size = _size(case, condition, condition.limit)
    return tr(_CONDITIONS[type(condition.rule)][article], size=size, scope=condition.scope_in_words)


def _size(case: Case, condition: Condition, value: float) -> str:
    economics = case.scenario.economics
    return {
        "towns": counted(int(value), case.network.noun),
        "demand": f"{amount(value)} {tr(economics.demand_unit)}",
        "money": money(value, economics.currency),
    }[condition.measure]


def rule_title(case: Case, rule: Rule, *, article: bool = False) -> str:
    """Name a rule of a case, as in a table."""
    instance, index, when = case.instance, rule.index, case.scenario.horizon.label
    match rule.kind:
        case "node":
            town, towns = instance.node_ids[index], case.network.towns
            return tr(
                "connect {name} (id {id}) by {year}"
                if math.isnan(towns["fixed_year"][town])
                else "connect {name} (id {id}) in {year}",
                name=towns["name"][town],
                id=town,
                year=when(instance.node_required_by[index]),
            )
        case "link":
            route = case.network.routes[case.layout.links["route"].iloc[index]]
            return tr(
                "build {name} in {year}"
                if route.edit and route.edit.year
                else "build {name} by {year}",
                name=route.name,
                year=when(instance.link_required_by[index]),
            )
        case "quota_min" | "quota_max":
            if index < len(case.conditions):
                return condition_in_words(case, case.conditions[index], article=article)
            name = case.completion_in_words(index)
            return tr("the {completion}", completion=name) if article else name
        case "budget":
            budget, left = case.scenario.budgets[index], instance.budgets[index].limit
            limit, currency = budget.limit, currency_of(case)
            said = tr(
                "the budget of {limit} for {years}" if article else "budget of {limit} for {years}",
                limit=money(limit, currency),
                years=when(*budget.periods),
            )
            rest = tr("{left} after the locked years", left=money(left, currency))
            return f"{said} ({rest})" if left < limit else said
        case "length":
            return tr(
                "the length limit of {limit} in {years}"
                if article
                else "length limit of {limit} in {years}",
                limit=length(instance.length_limits[index]),
                years=when(index + 1),
            )
