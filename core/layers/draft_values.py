"""What reading the layers needs of the rest of a draft, which may be wrong as yet."""

import math

from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.segments import Segment, sound_segments
from pipeplan.core.scenario.slots import layer_slots


def sized_by(draft: Draft) -> str:
    """Return the kind of sizing, which decides what columns are guessed; "" if there is none."""
    match draft:
        case {"sizing": {"by": str(kind)}}:
            return kind
    return ""


def heights_count(draft: Draft) -> bool:
    """Tell whether heights enter the pressures: of water always, and of gas with their raster."""
    mapped = any(part.get("raster") == "height" for part in layer_slots(draft).values())
    return sized_by(draft) == "water" or (sized_by(draft) == "gas" and mapped)


def tie_in_km(draft: Draft) -> float:
    """Return how far round the towns a tie-in may lead."""
    match draft:
        case {"network": {"tie_in_km": int(km) | float(km)}} if km > 0:
            return min(km, 1000)  # however far they may go, few tie-ins are longer
    return 0


def cost_per_km(draft: Draft) -> float:
    """Return the pipe cost."""
    match draft:
        case {"economics": {"cost_per_km": int(cost) | float(cost)}} if 0 < cost < math.inf:
            return cost
    return 0  # the fault is reported with the rest of the draft


def first_year(draft: Draft) -> int:
    """Return the first year of the plan."""
    match draft:
        case {"horizon": {"first_year": int(year)}}:
            return year
    return 1  # rules nothing out; the fault is reported with the rest of the draft


def segments_read(draft: Draft) -> list[Segment]:
    """Return the segments with only what reading needs, so that a new margin reads nothing anew."""
    found = []
    for each in sound_segments(draft).values():
        first, last = each.first_year, each.last_year
        if first and last and last < first:
            first = last = None  # the fault is reported with the rest of the draft
        found.append(Segment(name=each.name, column=each.column, first_year=first, last_year=last))
    return found
