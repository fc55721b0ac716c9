"""Where a draft describes its layers."""

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.limits import MOST_TERRAIN_LAYERS
from pipeplan.core.base.validation import keys_at_fault, validated
from pipeplan.core.scenario import transport as flows
from pipeplan.core.scenario.layers import (
    DemandTable,
    Junctions,
    Pipelines,
    Sources,
    StudyArea,
    TableFile,
    TapPoints,
    Terrain,
    Towns,
)
from pipeplan.core.scenario.scenario_file import Draft

Slot = tuple[str] | tuple[str, int]  # where a draft describes a layer: ("towns",), ("terrain", 0)
SPECS: dict[str, type[TableFile]] = {
    "towns": Towns,
    "demand": DemandTable,
    "pipelines": Pipelines,
    "sources": Sources,
    "junctions": Junctions,
    "tap_points": TapPoints,
    "study_area": StudyArea,
    "terrain": Terrain,
}


def specs_of(draft: Draft) -> dict[str, type[TableFile]]:
    """Return the layers that a draft may have, by role."""
    return flows.TRANSPORT_SPECS if flows.is_transport(draft) else SPECS


def layer_slots(draft: Draft) -> dict[Slot, Draft]:
    """Return the part of a draft that describes each layer."""
    roles = specs_of(draft)
    parts: dict[Slot, object] = {(role,): draft.get(role) for role in roles if role != "terrain"}
    if "terrain" in roles and isinstance(terrain := draft.get("terrain"), list):
        parts |= {("terrain", k): part for k, part in enumerate(terrain[:MOST_TERRAIN_LAYERS])}
    return {slot: part for slot, part in parts.items() if isinstance(part, dict)}


def layer_spec(draft: Draft, slot: Slot) -> TableFile | None:
    """Return a layer's settings, unless they are absent or wrong.

    What is wrong with them is reported when the whole draft is validated.
    """
    try:
        return validated(specs_of(draft)[slot[0]], layer_slots(draft).get(slot), "")
    except InputError:
        return None


def sound_spec(draft: Draft, slot: Slot) -> TableFile | None:
    """Return a layer's settings without the wrong ones, so that it can still be opened."""
    model, part = specs_of(draft)[slot[0]], layer_slots(draft).get(slot, {})
    wrong = keys_at_fault(model, part)
    sound = {key: value for key, value in part.items() if key not in wrong}
    return validated(model, sound, "") if "file" in sound else None
