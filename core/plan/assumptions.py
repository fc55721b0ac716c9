"""Everything that a plan rests on, with the defaults that nobody changed marked as such."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from pipeplan.core.base.descriptions import Description, descriptions
from pipeplan.core.base.language import ENGLISH, marked, ntr, speaking, tr
from pipeplan.core.base.validation import Strict
from pipeplan.core.base.words import amount, counted, examples, length, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.peaks import heat_unit, peak_per_demand
from pipeplan.core.case.sizes import size_of
from pipeplan.core.plan.layer_assumptions import in_a_word, layer_assumptions
from pipeplan.core.plan.segment_assumptions import segment_assumptions
from pipeplan.core.scenario import presets, rules
from pipeplan.core.scenario.catalogues import example_kind, source_of
from pipeplan.core.scenario.scenario_file import draft_of
from pipeplan.core.scenario.sizing import KEYS, TITLES, PipeSize, SizingRules
from pipeplan.core.scenario.tariff import Tariff
from pipeplan.core.scenario.towns import Scenario

NEVER_SET, EXAMPLE = marked("default: never set"), marked("default: still the example figure")
MOST_NAMED = 100


class Assumption(NamedTuple):
    """One row. `group` and `flag` are keys; the latter is empty unless the value is a default."""

    group: str
    name: str
    value: float | str
    unit: str = ""
    flag: str = ""
    key: str = ""  # under which it is confirmed, if it can be an example
    in_english: str = ""  # its value as it is confirmed, in any language

    @property
    def said(self) -> str:
        """The value with its unit."""
        if isinstance(self.value, str):
            return f"{self.value} {self.unit}".strip()
        return f"{in_a_word(self.value)} {self.unit}".strip()

    def is_among(self, confirmed: Mapping[str, str]) -> bool:
        """Tell whether it is confirmed: by key and value, or by its words in an earlier release."""
        return confirmed.get(self.key) == self.in_english or confirmed.get(self.name) == self.said


_TABLES = {"economics": "Money", "horizon": "Years", "network": "Network"}  # and their usual groups
_LAST = "cost_inflation", "upkeep_rate", "asset_life_years", "join_crossings", "snap_m"  # in theirs
_GROUPS = (
    *(marked("Money"), marked("Demand"), marked("Years"), marked("Limits"), marked("Decisions")),
    *(marked("Trucks"), marked("Tariff")),
    *(marked("Pipe sizes"), marked("Pipe catalogue"), marked("Network"), marked("Layers")),
)
# No default of theirs assumes anything.
_IF_SET = "service_cost_per_km", "costs_follow_take_up", "tax_rate", "co2_replaced", "co2_supplied"


def basis(scenario: Scenario) -> str:
    """Say whether money is real or nominal, and what it leaves out."""
    year, inflation = scenario.horizon.first_year, scenario.economics.cost_inflation
    terms = tr(
        "Money is in real terms, at {year} prices, so the discount rate is a real one.", year=year
    )
    if inflation:
        terms = tr(
            "Money is nominal: costs change by {percent:.12g} % a year from {year} prices while "
            "the margin per unit stays the same, so the discount rate is a nominal one.",
            percent=100 * inflation,
            year=year,
        )
    if scenario.built and scenario.locked_periods:
        locked = tr(
            "The years up to {year} are built and locked, so the figures are for the remaining "
            "work alone.",
            year=scenario.built.until,
        )
        terms = f"{locked} {terms}"
    discounting = tr(
        "All figures are before tax and financing. Each year's cash is discounted to {year}, "
        "whose own cash is not discounted.",
        year=year,
    )
    if scenario.economics.tax_rate:
        discounting = tr(
            "The NPV, IRR, payback and break-even margin are after tax at {percent:.12g} %, with "
            "depreciation over {life}, and before financing. Investment and budgets are cash "
            "before tax. Each year's cash is discounted to {year}, whose own cash is not "
            "discounted.",
            percent=100 * scenario.economics.tax_rate,
            life=counted(scenario.economics.tax_life, "year"),
            year=year,
        )
    return f"{terms} {discounting}"


def assumptions_of(
    case: Case,
    sizes: Iterable[PipeSize] = (),
    confirmed: Mapping[str, str] | None = None,
    tariff: Tariff | None = None,
) -> list[Assumption]:
    """List every assumption, group by group. One that is `confirmed` has no flag."""
    sizes = list(sizes)
    with speaking(ENGLISH):
        english = {row.key: str(row.value) for row in _rows(case, sizes)}
    rows = [row._replace(in_english=english[row.key]) for row in _rows(case, sizes)]
    rows = [row._replace(flag="") if row.is_among(confirmed or {}) else row for row in rows]
    rows += _of_table(case, "Trucks", case.scenario.trucks)
    rows += _of_table(case, "Tariff", tariff)
    return sorted(rows, key=lambda row: _GROUPS.index(row.group))


def _rows(case: Case, sizes: Iterable[PipeSize]) -> list[Assumption]:
    rows = [*_settings(case), *_limits(case), *_decisions(case)]
    rows += [Assumption("Layers", role, said) for role, said in layer_assumptions(case)]
    rows += [Assumption("Demand", title, said) for title, said in segment_assumptions(case)]
    return [*rows, *_sizing(case), *_catalogue(case, sizes)]


def assumptions_table(assumptions: Iterable[Assumption]) -> pd.DataFrame:
    """Return them as a table, in which a number stays a number."""
    table = pd.DataFrame(assumptions, columns=list(Assumption._fields))
    return table.drop(columns=["key", "in_english"]).rename(columns={"name": "assumption"})


def _settings(case: Case) -> Iterator[Assumption]:
    scenario, towns = case.scenario, case.network.towns
    new, blank = towns[~towns["served"]], presets.blank()
    words = {
        "noun": case.network.noun,
        "step": scenario.horizon.step,
        "currency": scenario.economics.currency,
    }
    for table, usual_group in _TABLES.items():
        part: Strict = getattr(scenario, table)
        offered = [blank[table], *(presets.ECONOMICS.values() if table == "economics" else ())]
        fields = descriptions(type(part))
        for key in [
            *(key for key in fields if key not in _LAST),
            *(key for key in _LAST if key in fields),
        ]:
            if key in _IF_SET and key not in part.model_fields_set:
                continue
            value, field = getattr(part, key), fields[key].worded(**words)
            if key == "depreciation_years":
                if not scenario.economics.tax_rate and value is None:
                    continue
                value = scenario.economics.tax_life
            flag = EXAMPLE if any(key in each and each[key] == value for each in offered) else ""
            flag = flag if key in part.model_fields_set else NEVER_SET
            shown, unit = _shown(value, field)
            if key == "demand_unit":
                shown = tr(str(shown))
            if key == "cost_per_km" and scenario.sizing:
                unit += "; " + tr("the catalogue's prices replace it")
            if table == "economics" and key in new and (own := int(new[key].notna().sum())):
                unit += _with_their_own(own, len(new), case.network.noun)
                flag = flag if own < len(new) else ""
            yield Assumption(
                field.group or usual_group, field.label, shown, unit, flag, f"{table}.{key}"
            )


def _of_table(case: Case, group: str, table: Strict | None) -> Iterator[Assumption]:
    """List the fields of a table that a scenario need not have."""
    if table is None:
        return
    economics = case.scenario.economics
    words = {"noun": case.network.noun, "currency": economics.currency}
    for key, described in descriptions(type(table)).items():
        field = described.worded(demand=tr(economics.demand_unit), **words)
        value, is_set = getattr(table, key), key in table.model_fields_set
        if key == "new_life_years":
            value = value or economics.tax_life
        if is_set or key not in _IF_SET:
            yield Assumption(group, field.label, *_shown(value, field), "" if is_set else NEVER_SET)


def _with_their_own(own: int, count: int, noun: str) -> str:
    return "; " + tr("{own:,} of {towns} have their own", own=own, towns=counted(count, noun))


def _sizing(case: Case) -> Iterator[Assumption]:
    scenario, towns, noun = case.scenario, case.network.towns, case.network.noun
    if (sizing := scenario.sizing) is None:
        return
    fields, economics = descriptions(SizingRules), scenario.economics
    words = {"noun": noun, "currency": economics.currency, "peak": tr(scenario.peak_unit)}
    by = sizing.by
    example = {} if by == "capacity" else presets.example_rules(by, economics.demand_unit)
    yield Assumption("Pipe sizes", tr(fields["by"].label), tr(TITLES[by]))
    for key in KEYS[by]:
        value, field = getattr(sizing, key), fields[key].worded(**words)
        flag = EXAMPLE if example.get(key) == value else ""
        flag = flag if key in sizing.model_fields_set else NEVER_SET
        shown, unit = _shown(value, field)
        if key == "peak_per_demand":
            new = towns["peak"][~towns["served"]]
            if by == "heat" and heat_unit(scenario, towns) and flag == NEVER_SET:
                shown, flag = float(f"{peak_per_demand(scenario, towns):.6g}"), ""
            if own := int(new.notna().sum()):
                unit += _with_their_own(own, len(new), noun)
                flag = flag if own < len(new) else ""
        yield Assumption("Pipe sizes", field.label, shown, unit, flag, f"sizing.{key}")


def _catalogue(case: Case, sizes: Iterable[PipeSize]) -> Iterator[Assumption]:
    """List the sizes that the plan chose among, or else those by which it is appraised."""
    scenario, group = case.scenario, "Pipe catalogue"
    sizing, currency = scenario.sizing, scenario.economics.currency
    sizes = scenario.pipe_sizes if sizing else list(sizes)
    for size in sizes:
        capacity = size_of(size, sizing).capacity if sizing else size.capacity
        facts = [tr("a bore of {mm:g} mm", mm=size.inner_mm)] if size.inner_mm else []
        if capacity is not None and math.isfinite(capacity):
            facts.append(
                tr(
                    "up to {capacity} {unit}",
                    capacity=amount(capacity),
                    unit=tr(scenario.peak_unit),
                )
            )
        if size.loss_w_per_m:
            facts.append(tr("losing {watts:g} W/m", watts=size.loss_w_per_m))
        facts.append(tr("at {price} per km", price=money(size.cost_per_km, currency)))
        yield Assumption(group, size.name, ", ".join(facts))
    rows, cost = [draft_of(size) for size in sizes], scenario.economics.cost_per_km
    if source := source_of(rows, cost):
        yield Assumption(group, tr("Source"), source)
    if example_kind(rows, cost):
        low, high = (money(size.cost_per_km, currency) for size in (sizes[0], sizes[-1]))
        span = tr("{low} to {high}", low=low, high=high)
        yield Assumption(
            group, tr("Prices of the sizes"), span, tr("per km"), EXAMPLE, "pipe_sizes"
        )


def _shown(value: float | str | list[float] | None, field: Description) -> tuple[float | str, str]:
    if value is None or value == "":
        return field.empty or tr("not stated"), ""
    if isinstance(value, bool):
        return tr("yes") if value else tr("no"), ""
    if isinstance(value, list):
        return "; ".join(map(in_a_word, value)), field.unit
    if isinstance(value, str) or (field.kind == "integer" and not field.unit):  # a calendar year
        return str(value), field.unit
    if value == 1 and field.kind == "integer":
        return value, {tr("years"): tr("year")}.get(field.unit, field.unit.removesuffix("s"))
    return round(100 * value, 10) if field.is_percentage else value, field.unit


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
