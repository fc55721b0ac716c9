"""What stops a plan from simply taking in one more town, or taking it sooner."""

from typing import NamedTuple

from pipeplan.core.base.words import counted, in_words, length, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.shortfalls import SizeWords
from pipeplan.core.plan.extension import Extension, extensions
from pipeplan.core.plan.limit_use import Use, broken, measured, uses
from pipeplan.core.plan.wording import rule_in_words
from pipeplan.solver.result import Plan, Rule

MOST_NAMED = 2
_NO_GAIN = "By itself it does not pay."
_NO_SIZE = "The pipes on the direct way cannot carry it."


class Obstacles(NamedTuple):
    """Why a town is not simply taken in: in a few words, and with the figures."""

    reason: str = ""
    figures: str = ""


def obstacles(case: Case, plan: Plan, town: str, by: int) -> Obstacles:
    """Say whether the direct way to a town pays, and which limits it would break."""
    options = extensions(case.instance, plan, town, by)
    # Bringing other towns forward earns money of its own, which is no merit of this one.
    if town in plan.nodes:
        options = [each for each in options if each.period == by] or options
    else:
        options = [each for each in options if not _hurries(each, plan)] or options
    if not options:
        return Obstacles()
    if all(each.shortfall for each in options) and (short := options[0].shortfall):
        said = SizeWords(case.scenario, case.layout).sentence(short)
        return Obstacles(_NO_SIZE, f"On the direct way, no size will do. {said}")
    options = [each for each in options if not each.shortfall]
    paying = [each for each in options if each.gain > 0]
    options = paying or options
    now, *then = uses(case.instance, [plan, *(each.plan for each in options)])
    if fitting := [each for each, use in zip(options, then, strict=True) if not broken(use)]:
        reason = "By itself it pays, and there is room for it." if paying else _NO_GAIN
        reason += _growth(case, plan, fitting[0])
        worth = _worth(case, plan, town, fitting[0])
        return Obstacles(reason, f"{worth} No limit stands in the way.")
    room = "But there is no room" if paying else "Nor is there room"
    over = [broken(each) for each in then]
    always = [rule for rule in over[0] if all(rule in each for each in over)]
    rules = (always or over[0])[:MOST_NAMED]
    room += "" if always else ", then or in another year"
    reason = f"It would pay, but {_lack(case, rules)}." if paying else _NO_GAIN
    return Obstacles(
        reason + _growth(case, plan, options[0]),
        f"{_worth(case, plan, town, options[0])} {room}: {_limits(case, rules, now, then[0])}.",
    )


def _lack(case: Case, rules: list[Rule]) -> str:
    if any(rule.kind == "budget" for rule in rules):
        return "there is not enough budget left"
    return f"{rule_in_words(case, rules[0])} leaves no room"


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
    others = f", and {length(sum(row[3] for row in rest))} of other pipe too" if rest else ""
    return (
        f" {first[0]} ({length(first[3])}) would have to grow from {first[1]} to {first[2]}"
        f"{others}, for {cost} in present value."
    )


def _hurries(option: Extension, plan: Plan) -> bool:
    return any(step.node in plan.nodes for step in option.steps)


def _worth(case: Case, plan: Plan, town: str, best: Extension) -> str:
    currency, when = case.scenario.economics.currency, case.scenario.horizon.label(best.period)
    km = float(case.layout.links["km"][[step.link for step in best.steps]].sum())
    others = sum(step.node in case.network.towns.index for step in best.steps) - 1
    parts = [f"{length(km)} of pipe"] if km else []
    parts += [f"{counted(others, case.network.noun)} on the way"] if others else []
    wider = float(case.layout.links["km"][list(best.grown)].sum())
    parts += [f"{length(wider)} in a larger size"] if wider else []
    how = f"moving it to {when}" if town in plan.nodes else f"adding it in {when}"
    how += f", with {in_words(parts)}," if parts else ""
    more = " more" if _hurries(best, plan) else ""
    return (
        f"By itself it {'pays' if best.gain > 0 else 'does not pay'}: {how} would earn "
        f"{money(best.revenue, currency)}{more} and cost {money(best.cost, currency)}{more}, "
        "in present value."
    )


def _limits(case: Case, rules: list[Rule], now: dict[Rule, Use], then: dict[Rule, Use]) -> str:
    return "; ".join(
        f"{rule_in_words(case, rule)} has "
        f"{measured(case, rule, max(now[rule].limit - now[rule].used, 0))} left, and it needs "
        f"{measured(case, rule, then[rule].used - now[rule].used)}"
        for rule in rules
    )
