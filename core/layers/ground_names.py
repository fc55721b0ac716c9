"""The kinds of ground that we name ourselves. They are English as data, and translated to show."""

from pipeplan.core.base.language import marked, tr
from pipeplan.core.scenario.roads import ROADS, STRUCTURES

FACTOR_BANDS = {
    0: marked("cheap ground"),
    0.95: "",
    1.05: marked("dear ground"),
    2: marked("very dear ground"),
}
SLOPE_BANDS = {0: "", 0.05: marked("slope of 5 to 15 %"), 0.15: marked("slope over 15 %")}
CLASS = marked("class {code}")
_OURS = {
    *FACTOR_BANDS.values(),
    *SLOPE_BANDS.values(),
    *(road.title for road in (ROADS | STRUCTURES).values()),
    marked("Motorway"),
    marked("Railway"),
}


def ground_name(label: str) -> str:
    """Translate what we call a kind of ground, a road or a barrier. A user's own name stays."""
    if label == CLASS.format(code=(code := label.rpartition(" ")[2])):
        return tr(CLASS, code=code)
    return ", ".join(tr(part) if part in _OURS else part for part in label.split(", "))
