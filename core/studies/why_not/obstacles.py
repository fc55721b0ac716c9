"""What stops a plan from simply taking in one more town, or taking it sooner."""

from typing import NamedTuple

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, in_words, length, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.shortfalls import SizeWords
from pipeplan.core.case.truck_plans import pipes_only
from pipeplan.core.plan.extension import Extension
from pipeplan.core.plan.limit_use import Use, broken, measured, uses
from pipeplan.core.plan.wording import rule_in_words
from pipeplan.core.studies.why_not.trucked import ways_by_pipe
from pipeplan.solver.result import Plan, Rule

MOST_NAMED = 2
_NO_GAIN = marked("By itself it does not pay.")
_NO_SIZE = marked("The pipes on the direct way cannot carry it.")


class Obstacles(NamedTuple):
    """Why a town is not simply taken in: in a few words, and with the figures."""

    reason: str = ""
    figures: str = ""


def obstacles(case: Case, plan: Plan, town: str, by: int) -> Obstacles:
    """Say whether the direct way to a town pays, and which limits it would break."""
    options, piped = ways_by_pipe(case, plan, town, by), pipes_only(case.instance, plan)
    # Bringing other towns forward earns money of its own, which is no merit of this one.
    if town in piped.nodes:
        options = [each for each in options if each.period == by] or options
    else:
        options = [each for each in options if not _hurries(each, piped)] or options
    if not options:
        return Obstacles()
    if all(each.shortfall for each in options) and (short := options[0].shortfall):
        said = SizeWords(case.scenario, case.layout).sentence(short)
        return Obstacles(tr(_NO_SIZE), tr("On the direct way, no size will do.") + f" {said}")
    options = [each for each in options if not each.shortfall]
    paying = [each for each in options if each.gain > 0]
    options = paying or options
    now, *then = uses(case.instance, [plan, *(each.plan for each in options)])
    if fitting := [each for each, use in zip(options, then, strict=True) if not broken(use)]:
        reason = tr("By itself it pays, and there is room for it.") if paying else tr(_NO_GAIN)
        reason += _growth(case, plan, fitting[0])
        worth = _worth(case, piped, town, fitting[0])
        return Obstacles(reason, worth + " " + tr("No limit stands in the way."))
    over = [broken(each) for each in then]
    always = [rule for rule in over[0] if all(rule in each for each in over)]
    rules = (always or over[0])[:MOST_NAMED]
    if always:
        room = marked(
            "But there is no room: {limits}." if paying else "Nor is there room: {limits}."
        )
    else:
        room = marked(
            "But there is no room, then or in another year: {limits}."
            if paying
            else "Nor is there room, then or in another year: {limits}."
        )
    room = tr(room, limits=_limits(case, rules, now, then[0]))
    reason = _lack(case, rules) if paying else tr(_NO_GAIN)
    return Obstacles(
        reason + _growth(case, plan, options[0]), f"{_worth(case, piped, town, options[0])} {room}"
    )


def _lack(case: Case, rules: list[Rule]) -> str:
    if any(rule.kind == "budget" for rule in rules):
        return tr("It would pay, but there is not enough budget left.")
    return tr("It would pay, but {rule} leaves no room.", rule=rule_in_words(case, rules[0]))


def _growth(case: Case, plan: Plan, option: Extension) -> str:
    """Say which of the plan's pipes would have to be larger, and at what cost."""
    if not option.grown:
        return ""
    links = case.layout.links.loc[list(option.grown)]
    links = links.assign(
        name=[case.network.routes[route].name for route in links["route"]],  # stages go as one
        before=[plan.sizes[link] for link in option.grown],
        after=[option.plan.sizes[link] for link in option.grown],
    )
    sums = links.groupby(["name", "before", "after"], as_index=False)[["km"]].sum()
    first, *rest = sums.sort_values("km", ascending=False, kind="stable").to_numpy()
    cost = money(option.growth_cost, case.scenario.economics.currency)
    return " " + tr(
        "{name} ({length}) would have to grow from {before} to {after}, and {other} of other pipe "
        "too, for {cost} in present value."
        if rest
        else "{name} ({length}) would have to grow from {before} to {after}, for {cost} in "
        "present value.",
        name=first[0],
        length=length(first[3]),
        before=first[1],
        after=first[2],
        other=length(sum(row[3] for row in rest)),
        cost=cost,
    )


def _hurries(option: Extension, plan: Plan) -> bool:
    return any(step.node in plan.nodes for step in option.steps)


def _worth(case: Case, plan: Plan, town: str, best: Extension) -> str:
    currency, when = case.scenario.economics.currency, case.scenario.horizon.label(best.period)
    km = float(case.layout.links["km"][[step.link for step in best.steps]].sum())
    others = sum(step.node in case.network.towns.index for step in best.steps) - 1
    parts = [tr("{length} of pipe", length=length(km))] if km else []
    parts += [tr("{towns} on the way", towns=counted(others, case.network.noun))] if others else []
    wider = float(case.layout.links["km"][list(best.grown)].sum())
    parts += [tr("{length} in a larger size", length=length(wider))] if wider else []
    how = (
        tr("moving it to {when}", when=when)
        if town in plan.nodes
        else tr("adding it in {when}", when=when)
    )
    if parts:
        how = tr("{change}, with {parts},", change=how, parts=in_words(parts))
    figures = tr(
        "{change} would earn {margin} more and cost {cost} more, in present value."
        if _hurries(best, plan)
        else "{change} would earn {margin} and cost {cost}, in present value.",
        change=how,
        margin=money(best.revenue, currency),
        cost=money(best.cost, currency),
    )
    return tr(
        "By itself it pays: {figures}" if best.gain > 0 else "By itself it does not pay: {figures}",
        figures=figures,
    )


def _limits(case: Case, rules: list[Rule], now: dict[Rule, Use], then: dict[Rule, Use]) -> str:
    return "; ".join(
        tr(
            "{rule} has {left} left, and it needs {needed}",
            rule=rule_in_words(case, rule),
            left=measured(case, rule, max(now[rule].limit - now[rule].used, 0)),
            needed=measured(case, rule, then[rule].used - now[rule].used),
        )
        for rule in rules
    )
