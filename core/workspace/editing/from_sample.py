"""What a planner has typed on a sample goes along into the project that an upload starts."""

import copy

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import in_words
from pipeplan.core.scenario import presets
from pipeplan.core.workspace.editing.inputs import Inputs

# The tables of a group hang together, as a price does with its unit, so all go if one is changed.
_GROUPS = {
    marked("years and budgets"): ("horizon", "budgets", "supply_limits"),
    marked("economics"): ("economics", "sizing", "pipe_sizes", "tariff", "trucks"),
    marked("rules for routes"): ("network",),
}
_OF_ITS_LAYERS = {
    marked("edits of the map"): ("town_edits", "route_edits", "new_routes"),
    marked("locked years"): ("built",),
    marked("targets and regional budgets"): ("targets", "regional_budgets"),
    marked("whole streets"): ("whole_streets",),
    marked("segments"): ("segments",),
    marked("later lines"): ("later_lines",),
    marked("stress ranges"): ("stress",),
}
_WITH_REAL_TOWNS = "parana", "ten_towns", "review"


def has_real_towns(sample: Inputs) -> bool:
    """Tell whether a sample's towns are from GeoNames, which asks for credit."""
    return any(presets.sample(name)[1] == sample.files for name in _WITH_REAL_TOWNS)


def take_figures(sample: Inputs, own: Inputs) -> str:
    """Copy what has been changed on a sample. Say what went along and what did not, if any."""
    originals = (
        Inputs(*presets.sample(name)) for name in (*presets.SAMPLES, *presets.FLOW_SAMPLES)
    )
    original = next((each for each in originals if each.files == sample.files), own)

    def changed(groups: dict[str, tuple[str, ...]]) -> list[str]:
        return [
            title
            for title, tables in groups.items()
            if any((sample.get((t,)) or None) != (original.get((t,)) or None) for t in tables)
        ]

    taken, left = changed(_GROUPS), changed(_OF_ITS_LAYERS)
    for table in (table for title in taken for table in _GROUPS[title]):
        own.set((table,), copy.deepcopy(sample.get((table,))))
    said = (
        (marked("Its {parts} are as you had set them on the sample."), taken),
        (marked("Your {parts} stay with the sample, since they are of its layers."), left),
    )
    return " ".join(tr(text, parts=in_words([*map(tr, parts)])) for text, parts in said if parts)
