"""Rules that contradict themselves, each other or the horizon."""

from collections import Counter
from collections.abc import Iterator

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault
from pipeplan.core.base.language import tr
from pipeplan.core.base.validation import fault_at
from pipeplan.core.base.words import shortened
from pipeplan.core.scenario.rules import Decision
from pipeplan.core.scenario.size_checks import size_faults
from pipeplan.core.scenario.tariff import tariff_faults
from pipeplan.core.scenario.towns import Scenario

_Key = tuple[str | int, ...]


def faults_of(scenario: Scenario) -> Iterator[Fault]:
    """Yield every fault that shows without the layers."""
    if too_many := list(_of_counts(scenario)):
        yield from too_many
        return  # each target is compared with each supply limit
    for check in (_of_edits, _of_years, _of_targets, _of_built, _of_tariff, size_faults):
        yield from check(scenario)
    for table in ("later_lines", "whole_streets"):
        for name, count in Counter(row.name for row in getattr(scenario, table)).items():
            if count > 1:
                cause = tr('"{name}" is listed twice.', name=shortened(name))
                yield fault_at((table,), cause, tr("Keep one year for it."))


def quota_count(scenario: Scenario) -> int:
    """Count the quotas that the supply limits, targets and regional budgets come to."""
    targets = sum((each.towns is not None) + (each.demand is not None) for each in scenario.targets)
    return len(scenario.supply_limits) + targets + len(scenario.regional_budgets)


def _of_counts(scenario: Scenario) -> Iterator[Fault]:
    most, cure = limits.MOST_RULES, tr("Remove or merge some.")
    if (count := len(scenario.budgets)) > most:
        yield fault_at(
            ("budgets",),
            tr("There are {count:,} budgets, over the limit of {most:,}.", count=count, most=most),
            cure,
        )
    if (count := quota_count(scenario)) > most:
        tables = "supply_limits", "targets", "regional_budgets"
        longest = max(tables, key=lambda table: len(getattr(scenario, table)))
        cause = tr(
            "There are {count:,} supply limits, targets and regional budgets, over the limit of "
            "{most:,}. A target of both towns and demand is two.",
            count=count,
            most=most,
        )
        yield fault_at((longest,), cause, cure)


def contradictions(edit: Decision) -> Iterator[tuple[str, str]]:
    """Yield the cause and cure of each way in which an edit contradicts itself."""
    if edit.excluded and (edit.required_by or edit.year):
        yield tr("It is both required and excluded."), tr("Clear one.")
    if edit.year and edit.required_by and edit.year > edit.required_by:
        yield (
            tr(
                "It is fixed to {year}, but required by {required_by}.",
                year=edit.year,
                required_by=edit.required_by,
            ),
            tr("Clear one."),
        )


def _of_edits(scenario: Scenario) -> Iterator[Fault]:
    edits: dict[_Key, Decision] = {("town_edits", k): e for k, e in scenario.town_edits.items()}
    edits |= {("route_edits", k): edit for k, edit in enumerate(scenario.route_edits)}
    first = scenario.horizon.first_year
    locked = scenario.built.until if scenario.built else 0
    for place, edit in edits.items():
        yield from (fault_at(place, *fault) for fault in contradictions(edit))
        for key, year in (("required_by", edit.required_by), ("year", edit.year)):
            if year and locked < year < first:
                cause = tr("{year} is before the plan begins in {first}.", year=year, first=first)
                yield fault_at(
                    (*place, key), cause, tr("Give a calendar year within the plan."), "too early"
                )


def _of_years(scenario: Scenario) -> Iterator[Fault]:
    horizon = scenario.horizon
    first, last = horizon.first_year, horizon.year(horizon.periods + 1) - 1
    for table in ("supply_limits", "targets", "whole_streets"):
        for index, rule in enumerate(getattr(scenario, table)):
            if not first <= rule.year <= last:
                cure = tr("Give a calendar year from {first} to {last}.", first=first, last=last)
                yield fault_at(
                    (table, index, "year"), tr("{year} is outside the plan.", year=rule.year), cure
                )


def _of_targets(scenario: Scenario) -> Iterator[Fault]:
    period = scenario.horizon.period
    supply = [(period(limit.year), limit) for limit in scenario.supply_limits]
    for index, target in enumerate(scenario.targets):
        place = "targets", index
        if target.towns is None and target.demand is None:
            yield fault_at(
                place,
                tr("It asks for nothing."),
                tr('Give "towns", "demand" or both.'),
                "no target",
            )
        due = period(target.year)
        for last, limit in supply:
            if last >= due and limit.demand < (target.demand or 0):
                cause = tr(
                    "It asks for a demand of {demand:,.10g} by {year}, but the "
                    "supply limit for {limit_year} is {limit:,.10g}.",
                    demand=target.demand,
                    year=target.year,
                    limit_year=limit.year,
                    limit=limit.demand,
                )
                yield fault_at(place, cause, tr("Lower the target, or raise the limit."))


def _of_tariff(scenario: Scenario) -> Iterator[Fault]:
    if scenario.tariff:
        yield from tariff_faults(scenario.tariff)


def _of_built(scenario: Scenario) -> Iterator[Fault]:
    if not (built := scenario.built):
        return
    years: dict[_Key, int] = {("towns", town): entry.year for town, entry in built.towns.items()}
    years |= {("routes", k): entry.year for k, entry in enumerate(built.routes)}
    years |= {("taps", k): entry.year for k, entry in enumerate(built.taps)}
    years |= {("stations", town): entry.year for town, entry in built.stations.items()}
    for place, year in years.items():
        if year > built.until:
            cause = tr(
                "{year} is after the last locked year, {until}.", year=year, until=built.until
            )
            yield fault_at(("built", *place, "year"), cause, tr('Correct it, or raise "until".'))
