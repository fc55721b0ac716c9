"""Everything that a plan rests on, with the defaults that nobody changed marked as such."""

import math
from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from pipeplan.core.base.descriptions import descriptions
from pipeplan.core.base.language import ENGLISH, marked, speaking, tr
from pipeplan.core.base.validation import Strict
from pipeplan.core.base.words import amount, counted, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.peaks import heat_unit, peak_per_demand
from pipeplan.core.case.sizes import size_of
from pipeplan.core.plan.assumption_rows import EXAMPLE, NEVER_SET, Assumption, as_shown
from pipeplan.core.plan.layer_assumptions import layer_assumptions
from pipeplan.core.plan.rule_assumptions import rule_assumptions
from pipeplan.core.plan.segment_assumptions import segment_assumptions
from pipeplan.core.scenario import presets
from pipeplan.core.scenario.catalogues import example_kind, source_of
from pipeplan.core.scenario.scenario_file import draft_of
from pipeplan.core.scenario.sizing import KEYS, TITLES, PipeSize, SizingRules
from pipeplan.core.scenario.tariff import Tariff

_TABLES = {"economics": "Money", "horizon": "Years", "network": "Network"}  # and their usual groups
_LAST = "cost_inflation", "upkeep_rate", "asset_life_years", "join_crossings", "snap_m"  # in theirs
_GROUPS = (
    *(marked("Money"), marked("Demand"), marked("Years"), marked("Limits"), marked("Decisions")),
    *(marked("Trucks"), marked("Tariff")),
    *(marked("Pipe sizes"), marked("Pipe catalogue"), marked("Network"), marked("Layers")),
)
# No default of theirs assumes anything.
_IF_SET = "service_cost_per_km", "costs_follow_take_up", "tax_rate", "co2_replaced", "co2_supplied"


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
    rows = [*_settings(case), *rule_assumptions(case)]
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
            shown, unit = as_shown(value, field)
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
            yield Assumption(
                group, field.label, *as_shown(value, field), "" if is_set else NEVER_SET
            )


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
        shown, unit = as_shown(value, field)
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
