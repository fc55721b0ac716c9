"""The layers that a plan rests on, and how each was read."""

from collections.abc import Iterator

from pipeplan.core.base.files import base_name
from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.words import examples
from pipeplan.core.case.case import Case
from pipeplan.core.scenario.slots import SPECS, layer_slots

_ROLES = {
    "towns": marked("Towns"),
    "demand": marked("Demand"),
    "pipelines": marked("Pipelines"),
    "sources": marked("Sources"),
    "junctions": marked("Junctions"),
    "tap_points": marked("Tap points"),
    "study_area": marked("Study area"),
    "terrain": marked("Terrain"),
}
_LAYER_FACTS = {
    "demand": marked("demand"),
    "demand_each": marked("demand each"),
    "min_demand": marked("min demand"),
    "served_ids": marked("served ids"),
    "unserved_ids": marked("unserved ids"),
    "supplied": marked("supplied"),
    "peak": marked("peak"),
    "height": marked("height"),
    "capacity": marked("capacity"),
    "cost": marked("cost"),
    "price_per_demand": marked("price of supply"),
    "supply_bar": marked("own pressure"),
    "enforce_capacity": marked("held to capacity"),
    "at_most": marked("at most"),
    "segment": marked("segment"),
    "first_year": marked("first year"),
    "last_year": marked("last year"),
    "margin_km": marked("margin km"),
    "no_go": marked("no go"),
    "cost_factor": marked("cost factor"),
    "cost_per_crossing": marked("cost per crossing"),
    "every_line": marked("every line"),
    "length_unit": marked("length unit"),
    "corridor_factor": marked("corridor factor"),
    "raster": marked("raster"),
    "slope_factor": marked("slope factor"),
    "class_factors": marked("class factors"),
    "barred_classes": marked("barred classes"),
    "road_factors": marked("road factors"),
    "barred_roads": marked("barred roads"),
    "demand_per_m2": marked("demand per m2"),
    "levels": marked("levels"),
    "cost_per_motorway_crossing": marked("cost per motorway crossing"),
    "cost_per_railway_crossing": marked("cost per railway crossing"),
}


def layer_assumptions(case: Case) -> Iterator[tuple[str, str]]:
    """Yield each layer's role, and its file with the filters and settings."""
    for (role, *_), part in layer_slots(case.scenario.model_dump(include=set(SPECS))).items():
        filters = part["where"] | part["contains"]
        facts = [f"{column}: {examples(values, 12)}" for column, values in filters.items()]
        facts += [
            f"{tr(_LAYER_FACTS[key])}: {in_a_word(part[key])}"
            for key in _LAYER_FACTS
            if part.get(key) and (key != "slope_factor" or part["raster"] == "height")
        ]
        said = base_name(part["file"]) + (f" ({'; '.join(facts)})" if facts else "")
        yield tr(_ROLES[str(role)]), said


def in_a_word(value: object) -> str:
    """Write the value of a setting."""
    if isinstance(value, dict):
        return examples(
            (tr("{key} at {value}", key=key, value=in_a_word(each)) for key, each in value.items()),
            12,
        )
    if isinstance(value, list):
        return examples(value, 12)
    if isinstance(value, bool):
        return tr("yes")
    return local(f"{value:,.12g}") if isinstance(value, int | float) else str(value)
