"""What differs in the inputs of some scenarios, in a planner's words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from pipeplan.core.base.descriptions import Description, descriptions
from pipeplan.core.base.files import base_name
from pipeplan.core.base.headings import Heading
from pipeplan.core.base.language import language, local, marked, tr
from pipeplan.core.base.words import counted, examples, length
from pipeplan.core.case.case import Case
from pipeplan.core.layers.loading import layer_files
from pipeplan.core.network.recent import network_of
from pipeplan.core.plan.segment_assumptions import segment_assumptions
from pipeplan.core.plan.wording import network_summary
from pipeplan.core.scenario.labels import label_of
from pipeplan.core.scenario.scenario_file import draft_of
from pipeplan.core.scenario.sizing import KEYS, TITLES, SizingRules
from pipeplan.core.scenario.slots import SPECS
from pipeplan.core.scenario.towns import Economics, Horizon, NetworkRules
from pipeplan.core.scenario.trucks import Trucks

_NONE = "\N{EN DASH}"
_LISTS = {
    "budgets": marked("Budget"),
    "regional_budgets": marked("Regional budget"),
    "supply_limits": marked("Supply limit"),
    "targets": marked("Coverage target"),
    "whole_streets": marked("Whole street"),
    "later_lines": marked("Line that comes later"),
    "route_edits": marked("Route edit"),
    "new_routes": marked("Route drawn"),
    "pipe_sizes": marked("Pipe size"),
}
_LAYERS = {
    "towns": marked("Towns layer"),
    "demand": marked("Demand layer"),
    "pipelines": marked("Pipelines layer"),
    "sources": marked("Sources layer"),
    "junctions": marked("Junctions layer"),
    "tap_points": marked("Tap points layer"),
    "study_area": marked("Study area layer"),
    "terrain": marked("Terrain layer"),
}
_KEYS = {
    "at": marked("at"),
    "capacity": marked("capacity"),
    "cost": marked("cost"),
    "cost_per_km": marked("cost per km"),
    "demand": marked("demand"),
    "end": marked("end"),
    "grant": marked("grant"),
    "length_km": marked("length km"),
    "regions": marked("regions"),
    "required_by": marked("required by"),
    "size": marked("size"),
    "start": marked("start"),
    "towns": marked("towns"),
    "year": marked("year"),
}
_MONEY = {"limit", "grant", "cost", "cost_per_km", "spend"}
_OF_A_SIZE = {"inner_mm": (marked("bore"), "mm"), "loss_w_per_m": (marked("heat loss"), "W/m")}
_TOWN_FACTS = {
    marked("{Noun}s with another demand"): ["demand"],
    marked("{Noun}s with another peak"): ["peak"],
    marked("{Noun}s at another height"): ["height"],
    marked("{Noun}s in another place"): ["lon", "lat"],
    marked("{Noun}s served already in only one"): ["served"],
}


def input_differences(cases: Sequence[Case]) -> pd.DataFrame:
    """Return a row for each input that differs, and a column for each scenario."""
    facts = [dict(_settings(case)) | dict(_contents(cases[0], case)) for case in cases]
    titles = dict.fromkeys(title for each in facts for title in each)
    rows = [(title, *(each.get(title, _NONE) for each in facts)) for title in titles]
    names = [case.scenario.name for case in cases]
    columns = [tr("What differs"), *(Heading(name, title=name) for name in names)]
    return pd.DataFrame([row for row in rows if len(set(row[1:])) > 1], columns=columns)


def _settings(case: Case) -> Iterator[tuple[str, str]]:
    scenario = case.scenario.model_dump()
    for table in ("economics", "horizon", "network"):
        yield from _table(case, "", scenario[table])
    yield from _sizing(case)
    yield from segment_assumptions(case)
    yield tr("Trucks"), _value(case, scenario["trucks"] is not None, "")
    yield from _table(case, f"{tr('Trucks')}: ", scenario["trucks"] or {})
    for role in SPECS:
        layers = scenario[role] if isinstance(scenario[role], list) else [scenario[role]]
        for number, layer in enumerate(filter(None, layers), start=1):
            name = tr(_LAYERS[role])
            title = f"{name} {number}: " if number > 1 else f"{name}: "
            yield from _table(case, title, layer | {"file": base_name(layer["file"])}, plain=True)
    for key, title in _LISTS.items():
        for number, entry in enumerate(scenario[key], start=1):
            yield f"{tr(title)} {number}", _entry(case, entry)
    for town, edit in scenario["town_edits"].items():
        yield f"{case.network.towns['name'].get(town, tr('Edit'))} (id {town})", _entry(case, edit)
    if built := case.scenario.built:
        spend = sum(each.spend for each in built.routes) + sum(
            t.spend for t in (*built.towns.values(), *built.stations.values())
        )
        spend = round(spend, 2)
        done = f"{counted(len(built.routes), 'route')}, {counted(len(built.towns), 'connection')}"
        yield (
            tr("Locked as built"),
            tr(
                "until {year}: {done}, {amount}",
                year=built.until,
                done=done,
                amount=_value(case, spend, "money"),
            ),
        )
        if sizes := Counter(each.size for each in built.routes if each.size):
            counts = (f"{size}: {counted(count, 'route')}" for size, count in sorted(sizes.items()))
            yield tr("Locked sizes"), "; ".join(counts)


def _sizing(case: Case) -> Iterator[tuple[str, str]]:
    fields, rules = descriptions(SizingRules), case.scenario.sizing
    yield (
        fields["by"].worded().label,
        tr(TITLES[rules.by]) if rules else tr("nothing: one price per km"),
    )
    words = {"peak": tr(case.scenario.peak_unit), "currency": case.scenario.economics.currency}
    for key in KEYS[rules.by] if rules else ():
        field = fields[key].worded(noun=case.network.noun, **words)
        unit = "%" if field.is_percentage else field.unit
        yield (
            tr("Sizing: {field}", field=_within(field.label)),
            _value(case, getattr(rules, key), unit),
        )


def _table(
    case: Case, prefix: str, table: Mapping[str, Any], *, plain: bool = False
) -> Iterator[tuple[str, str]]:
    fields = descriptions(Horizon) | descriptions(Economics) | descriptions(NetworkRules)
    fields |= descriptions(Trucks)
    for key, value in table.items():
        field = Description(label_of(key)) if plain else fields[key]
        unit = "money" if field.unit[:1] == "$" else "%" if field.is_percentage else ""
        field = field.worded(noun=case.network.noun, step=case.scenario.horizon.step)
        if (text := _value(case, value, unit or field.unit)) != _NONE:
            yield prefix + (_within(field.label) if prefix else field.label), text


def _within(label: str) -> str:
    """Write a label to follow a colon. German nouns keep their capitals."""
    return label if language() == "de" else label.lower()


def _entry(case: Case, entry: Mapping[str, Any]) -> str:
    parts = []
    for key, value in entry.items():
        if key == "periods":
            parts.append(case.scenario.horizon.label(*value))
        elif key == "excluded" and value is not None:
            parts.append(tr("excluded" if value else "allowed"))
        elif key in _OF_A_SIZE:
            title, unit = _OF_A_SIZE[key]
            parts += [f"{tr(title)} {_value(case, value, unit)}"] if value else []
        elif value not in (None, "", []) and (value or key != "grant"):
            units = {"demand": "demand", "capacity": tr(case.scenario.peak_unit)}
            unit = "money" if key in _MONEY else units.get(key, "")
            title = "" if key in {"name", "limit"} else f"{tr(_KEYS.get(key, key))} "
            parts.append(title + _value(case, value, unit))
    return ", ".join(parts) or _NONE


def _value(case: Case, value: object, unit: str) -> str:
    match value:
        case None | [] | "":
            return _NONE
        case bool():
            return tr("yes") if value else tr("no")
        case dict():
            return "; ".join(f"{k} = {_value(case, v, '')}" for k, v in value.items()) or _NONE
        case list():
            return ", ".join(_value(case, each, unit) for each in value)
        case int() | float():
            return _number(case, value, unit)
    return str(value)


def _number(case: Case, value: float, unit: str) -> str:
    """Write every digit, or a small difference would not show."""
    economics = case.scenario.economics
    digits = f"{value * (100 if unit == '%' else 1):,.12g}" if unit else f"{value:.12g}"
    digits = local(digits)
    if unit == "money":
        return f"{economics.currency} {digits}".strip()
    return f"{digits} {tr(economics.demand_unit) if unit == 'demand' else unit}".strip()


def _contents(first: Case, case: Case) -> Iterator[tuple[str, str]]:
    """Describe the layers against the first scenario's: a file can change and keep its name."""
    network = case.network
    yield tr("Network"), network_summary(network)
    yield tr("Existing pipe"), length(float(network.pieces["km"].sum()))
    theirs, ours = (_files(each) for each in (first, case))
    for name, content in ours.items():
        if theirs.get(name, content) != content:
            yield tr("Contents of {name}", name=name), tr("changed")
    # Without the edits and the demand factor, which have rows of their own.
    before, after = (network_of(each.scenario, each.files).towns for each in (first, case))
    noun = network.noun
    lists = {
        tr("{Noun}s added", noun=noun): after["name"][~after.index.isin(before.index)],
        tr("{Noun}s removed", noun=noun): before["name"][~before.index.isin(after.index)],
    }
    both = after.index.intersection(before.index)
    for title, columns in _TOWN_FACTS.items():
        one, other = before.loc[both, columns], after.loc[both, columns]
        differs = ((one != other) & (one.notna() | other.notna())).any(axis=1)
        lists[tr(title, noun=noun)] = after["name"][both[differs]]
    yield from ((title, examples(names)) for title, names in lists.items() if len(names))


def _files(case: Case) -> dict[str, bytes]:
    files = layer_files(draft_of(case.scenario), case.files)
    return {base_name(name): content for name, content in files.items()}
