"""Switch pipe sizes on, off and between kinds, losing nothing. What hangs on them follows."""

from typing import NamedTuple

from pydantic import TypeAdapter

from pipeplan.core.scenario import presets
from pipeplan.core.scenario.catalogues import example_catalogue, example_kind
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.sizing import SizingRules
from pipeplan.core.scenario.units import heat_unit_in, kwh_per, unit_in
from pipeplan.core.workspace.editing.inputs import Inputs, Path
from pipeplan.core.workspace.editing.set_aside import SetAside

RULES: Path = ("sizing",)
CATALOGUE: Path = ("pipe_sizes",)
_COST: Path = "economics", "cost_per_km"
_UNIT: Path = "economics", "demand_unit"
_PRICES = "margin_per_demand", "cost_per_demand"
_PEAK: Path = "sizing", "peak_per_demand"


class _Sizes(NamedTuple):
    """The rules and the catalogue of one kind, and the figures that they were last used with."""

    rules: Draft
    catalogue: list[Draft]
    cost_per_km: float
    demand_unit: str


_UNUSED = SetAside("pipe sizes", TypeAdapter(dict[str, _Sizes]))  # by kind, the latest last


def switch_off(inputs: Inputs) -> None:
    """Plan at one price. A catalogue of capacities stays, since it can still appraise the plan."""
    if not (rules := inputs.get(RULES)):
        return
    unused, by = _UNUSED.of(inputs), rules.get("by", "")
    unused.pop(by, None)
    kept = _Sizes(rules, inputs.get(CATALOGUE, []), inputs.get(_COST, 0), inputs.get(_UNIT, ""))
    _UNUSED.keep(inputs, unused | {by: kept})
    inputs.set(RULES, None)
    if by != "capacity" or any("capacity" not in row for row in kept.catalogue):
        inputs.set(CATALOGUE, None)


def switch_on(inputs: Inputs, usual_kind: str) -> None:
    """Plan with the catalogue that there is, or else as last time, or else by the usual kind."""
    if not inputs.get(RULES):
        last = next(reversed(_UNUSED.of(inputs)), usual_kind)
        choose_kind(inputs, "capacity" if inputs.get(CATALOGUE) else last)


def choose_kind(inputs: Inputs, kind: str) -> None:
    """Size by a kind as it was left, or else by its example. The planner's own bores go along."""
    was_on, rows = bool(inputs.get(RULES)), inputs.get(CATALOGUE, [])
    switch_off(inputs)
    unused, cost, unit = _UNUSED.of(inputs), inputs.get(_COST, 0), inputs.get(_UNIT, "")
    known = unused.pop(kind, None)
    _UNUSED.keep(inputs, unused)
    if kind == "capacity" and rows and not was_on:
        inputs.draft = presets.with_sizing(inputs.draft)
        inputs.set(RULES, known.rules if known else inputs.get(RULES))
        return
    if known:
        rules, catalogue = known.rules, known.catalogue
    elif kind == "capacity":
        rules, catalogue = {"by": kind}, [row for row in _for(kind, rows) if "capacity" in row]
    else:
        own = not example_kind(rows, cost) and rows and all("inner_mm" in row for row in rows)
        rules = presets.example_rules(kind, unit)
        catalogue = _for(kind, rows) if own else example_catalogue(kind, cost)
    inputs.set(RULES, rules)
    inputs.set(CATALOGUE, catalogue or None)
    if known:
        _follow_cost(inputs, known.cost_per_km)
        _follow_unit(inputs, known.demand_unit)


def _for(kind: str, rows: list[Draft]) -> list[Draft]:
    """Return another kind's sizes without their loss, and for a fluid their capacity."""
    keys = "name", "inner_mm", "cost_per_km", *(["capacity"] if kind == "capacity" else [])
    return [{key: row[key] for key in keys if key in row} for row in rows]


def use_preset(inputs: Inputs, name: str, column_unit: str) -> None:
    """Replace the economics and the sizes. The demand factor and the tax are no preset's."""
    paths = [("economics", key) for key in ("demand_factor", "tax_rate", "depreciation_years")]
    kept, earlier = {path: inputs.get(path) for path in paths}, inputs.get(_UNIT, "")
    for table, content in presets.preset(name).items():
        inputs.set((table,), content)
    for path, value in kept.items():
        inputs.set(path, value)
    _UNUSED.keep(inputs, {})
    _follow_rate(inputs, earlier)
    if heat_unit_in(inputs.get(_UNIT)) and column_unit:
        convert_unit(inputs, column_unit)


def convert_unit(inputs: Inputs, unit: str) -> None:
    """Count the demand in another unit of heat, at prices that come to the same."""
    usual = SizingRules.model_fields["full_load_hours"].default
    hours, before = inputs.get((*RULES, "full_load_hours"), usual), inputs.get(_UNIT, "")
    old, new = kwh_per(heat_unit_in(before), hours), kwh_per(unit, hours)
    tables: list[Path] = [("segments", k) for k in range(len(inputs.get(("segments",), [])))]
    paths = [(*table, key) for table in tables for key in (*_PRICES, "peak_per_demand")]
    for path in (*(("economics", key) for key in _PRICES), _PEAK, *paths):
        if old and new and old != new and (figure := inputs.get(path)):
            inputs.set(path, float(f"{figure * new / old:.6g}"))
    inputs.set(_UNIT, unit)
    _follow_rate(inputs, before)


def follow(before: Inputs, after: Inputs, path: Path) -> None:
    """After an entry, bring along the example figures and the names that hang on it."""
    if path == _COST:
        _follow_cost(after, before.get(_COST, 0))
    elif path == _UNIT:
        _follow_unit(after, before.get(_UNIT, ""))
        _follow_rate(after, before.get(_UNIT, ""))
    elif path[:1] == CATALOGUE and path[2:] == ("name",):
        _follow_name(after, before.get(path), after.get(path), before.get(CATALOGUE))


def _follow_cost(inputs: Inputs, earlier: float) -> None:
    if kind := example_kind(inputs.get(CATALOGUE, []), earlier):
        inputs.set(CATALOGUE, example_catalogue(kind, inputs.get(_COST, 0)))


def _follow_unit(inputs: Inputs, earlier: str) -> None:
    """Keep an example peak in step. One that cannot follow gets a warning in the case."""
    peaks = presets.USUAL_PEAKS.get(inputs.get((*RULES, "by")), {})
    now, unit = inputs.get(_PEAK), unit_in(inputs.get(_UNIT, ""))
    if unit in peaks and unit != unit_in(earlier) and now in peaks.values():
        inputs.set(_PEAK, peaks[unit])


def _follow_rate(inputs: Inputs, earlier: str) -> None:
    """Keep the demand per m² of floor in the unit of demand, as the same share of the usual."""
    units = earlier, inputs.get(_UNIT, "")
    old, new = (presets.USUAL_PER_M2.get(unit_in(unit)) for unit in units)
    if old and new and old != new and (rate := inputs.get(path := ("towns", "demand_per_m2"))):
        inputs.set(path, float(f"{rate * new / old:.6g}"))


def _follow_name(inputs: Inputs, old: str, new: str, rows: list[Draft]) -> None:
    """Rename a size where routes name it, unless another size has either name."""
    names = [row.get("name") for row in rows]
    if names.count(old) == 1 and new not in names:
        for route in (*inputs.get(("route_edits",), []), *inputs.get(("built", "routes"), [])):
            if route.get("size") == old:
                route["size"] = new
