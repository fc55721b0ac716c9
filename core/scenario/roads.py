"""What OpenStreetMap's classes mean for pipe: assumed figures, which a scenario may overrule."""

from typing import NamedTuple

from pipeplan.core.base.language import marked


class Road(NamedTuple):
    """A class of road, and how many times the pipe cost is paid in it."""

    title: str
    factor: float


# By the value of `highway`. Traffic and thick paving cost more, and bare ground less.
ROADS = {
    "trunk": Road(marked("trunk road"), 1.8),
    "primary": Road(marked("primary road"), 1.5),
    "secondary": Road(marked("secondary road"), 1.3),
    "tertiary": Road(marked("tertiary road"), 1.15),
    "unclassified": Road(marked("minor road"), 1),
    "road": Road(marked("road of no class"), 1),
    "residential": Road(marked("residential street"), 1),
    "living_street": Road(marked("living street"), 1),
    "busway": Road(marked("busway"), 1.3),
    "pedestrian": Road(marked("pedestrian street"), 1.2),
    "service": Road(marked("service road"), 0.9),
    "cycleway": Road(marked("cycleway"), 0.9),
    "footway": Road(marked("footway"), 0.9),
    "steps": Road(marked("steps"), 2),
    "path": Road(marked("path"), 0.8),
    "bridleway": Road(marked("bridleway"), 0.8),
    "track": Road(marked("track"), 0.7),
}
STRUCTURES = {
    "bridge": Road(marked("bridge"), 3),
    "tunnel": Road(marked("tunnel"), 2),
}  # times that of the class

MOTORWAYS = ("motorway", "motorway_link")
RAILWAYS = ("rail", "light_rail", "narrow_gauge", "subway", "funicular", "preserved")
CROSSING_KM = 0.15  # a bore under either costs as much as this much pipe. A field quotes it

UNHEATED = (
    *("garage", "garages", "carport", "parking", "roof", "shed", "hut", "container", "greenhouse"),
    *("barn", "cowshed", "stable", "sty", "farm_auxiliary", "silo", "storage_tank", "hangar"),
    *("service", "transformer_tower", "water_tower", "bunker", "bridge", "ruins", "construction"),
)
LEAST_AREA_M2 = 40  # a smaller building of no stated kind is mostly a shed. A field quotes it
