"""The limits and the decisions among a plan's assumptions."""

from collections import defaultdict
from collections.abc import Iterator

from pipeplan.core.base.language import ntr, tr
from pipeplan.core.base.words import amount, counted, examples, length, money
from pipeplan.core.case.case import Case
from pipeplan.core.plan.assumption_rows import EXAMPLE, NEVER_SET, Assumption
from pipeplan.core.scenario import presets, rules
from pipeplan.core.scenario.towns import Scenario

MOST_NAMED = 100


def rule_assumptions(case: Case) -> list[Assumption]:
    """List them."""
    return [*_limits(case), *_decisions(case)]


def _limits(case: Case) -> Iterator[Assumption]:
    scenario = case.scenario
    label, economics = scenario.horizon.label, scenario.economics
    currency, unit = economics.currency, tr(economics.demand_unit)
    if not scenario.budgets:
        yield Assumption("Limits", tr("Budget"), tr("no limit"), "", NEVER_SET)
    for budget in scenario.budgets:
        flag = EXAMPLE if budget.model_dump() in presets.blank()["budgets"] else ""
        name = tr("Budget for {years}", years=label(*budget.periods))
        yield Assumption("Limits", name, budget.limit, currency, flag, f"budgets.{budget.periods}")
    for regional in scenario.regional_budgets:
        name = tr(
            "Budget for {regions} in {years}",
            regions=", ".join(regional.regions),
            years=label(*regional.periods),
        )
        yield Assumption("Limits", name, regional.limit, currency)
    for limit in scenario.supply_limits:
        yield Assumption(
            "Limits", tr("Most new demand by {year}", year=limit.year), limit.demand, unit
        )
    yield from _targets(case)
    for street in scenario.whole_streets:
        yield Assumption(
            "Limits", tr("All of {street} is connected by", street=street.name), str(street.year)
        )
    for line in scenario.later_lines:
        yield Assumption("Limits", tr("{line} can be tapped from", line=line.name), str(line.year))


def _targets(case: Case) -> Iterator[Assumption]:
    unit = tr(case.scenario.economics.demand_unit)
    for target in case.scenario.targets:
        noun = ntr(case.network.noun, f"{case.network.noun}s", target.towns or 0)
        name = tr("Least to connect by {year}", year=target.year)
        if regions := ", ".join(target.regions):
            name = tr("Least to connect in {regions} by {year}", regions=regions, year=target.year)
        for least, what in ((target.towns, noun), (target.demand, unit)):
            if least is not None:
                yield Assumption("Limits", name, least, what)


def _decisions(case: Case) -> Iterator[Assumption]:
    scenario, names = case.scenario, case.network.towns["name"]
    currency = scenario.economics.currency
    if built := scenario.built:
        towns = counted(len(built.towns), case.network.noun)
        spent = sum(work.spend for work in case.network.done)
        said = tr(
            "{routes} and {towns}, for {spent}",
            routes=counted(len(built.routes), "route"),
            towns=towns,
            spent=money(spent, currency),
        )
        yield Assumption("Decisions", tr("Built and locked up to {year}", year=built.until), said)
    edits: list[tuple[str, rules.Decision]] = [
        *((str(names.get(town, town)), edit) for town, edit in scenario.town_edits.items()),
        *((edit.name or _near(edit.at), edit) for edit in scenario.route_edits),
    ]
    alike = defaultdict(list)
    for name, edit in edits:
        for decision in _in_words(edit, scenario):
            alike[decision].append(name)
    for route in scenario.new_routes:
        name = route.name or tr(
            "the route at {start} to {end}", start=_position(route.start), end=_position(route.end)
        )
        stated = "" if route.length_km is None else f" ({length(route.length_km)})"
        alike[tr("Added as a possible route")].append(name + stated)
    for decision, which in alike.items():
        yield Assumption("Decisions", decision, examples(which, MOST_NAMED))


def _near(position: list[float]) -> str:
    return tr("the route at {position}", position=_position(position))


def _position(position: list[float]) -> str:
    return f"{position[1]:.4f}, {position[0]:.4f}"


def _in_words(edit: rules.Decision, scenario: Scenario) -> Iterator[str]:
    currency = scenario.economics.currency
    if edit.required_by:
        yield tr("Required by {year}", year=edit.required_by)
    if edit.year:
        yield tr("Fixed to {year}", year=edit.year)
    if edit.excluded is not None:
        yield tr("Excluded") if edit.excluded else tr("Allowed, whatever the layer says")
    if edit.grant:
        yield tr("Grant of {amount}", amount=money(edit.grant, currency))
    if isinstance(edit, rules.TownEdit) and edit.demand is not None:
        yield tr(
            "Demand set to {demand} {unit}",
            demand=amount(edit.demand),
            unit=tr(scenario.economics.demand_unit),
        )
    if isinstance(edit, rules.RouteEdit) and edit.cost is not None:
        yield tr("Cost set to {cost}", cost=money(edit.cost, currency))
