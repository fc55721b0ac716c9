"""The distances and nouns that differ between the towns of a region and a village's buildings."""

import math
from typing import NamedTuple

from pipeplan.core.base.language import countable, marked


class Scale(NamedTuple):
    """A network has one, chosen by how close together its towns stand.

    Its words are English, and are translated where they are used.
    """

    noun: str  # for the things to connect
    station: str  # what each of them needs, whatever its size
    works: str  # what each needs more of, the larger it is
    connection_costs: str  # why those matter
    tie_ins: str
    length_unit: str
    per_km: int  # of that unit
    leeway_m: float  # by which a point that a person gives may miss what it means
    widest_snap_m: float
    usual_km_a_year: float
    usual_budget_km: float  # the pipe that a new budget pays for
    usual_grant_km: float
    service_kinds: tuple[str, ...]  # the kinds of link that serve one customer, and are no main
    has_roads: bool  # maps show them, and a scale bar. Our coasts are km out
    map_margin: float  # in degrees
    pipe_width: float  # as a share of the usual
    names_on_a_map: int
    other_names_on_a_map: int  # of those that are left out
    names_in_print: int
    names_when_editing: int
    names_in_a_row: int


REGION = Scale(
    noun=countable("town"),
    station=marked("gate station"),
    works=marked("Local mains, service lines and meters"),
    connection_costs=marked(
        "Local mains, service lines and meters are often most of the investment"
    ),
    tie_ins=marked("Tie-ins"),
    length_unit="km",
    per_km=1,
    leeway_m=1000,
    widest_snap_m=math.inf,
    usual_km_a_year=100,
    usual_budget_km=50,
    usual_grant_km=1,
    service_kinds=(),
    has_roads=False,
    map_margin=1,
    pipe_width=1,
    names_on_a_map=40,
    other_names_on_a_map=12,
    names_in_print=60,
    names_when_editing=60,
    names_in_a_row=12,
)
STREETS = Scale(
    noun=countable("building"),
    station=marked("meter, the substation"),
    works=marked("What grows with the load"),
    connection_costs=marked("Stations and meters add much to the investment"),
    tie_ins=marked("Service lines"),
    length_unit="m",
    per_km=1000,
    leeway_m=10,
    widest_snap_m=3,
    usual_km_a_year=1,
    usual_budget_km=1,
    usual_grant_km=0.01,
    service_kinds=("tie-in",),
    has_roads=True,
    map_margin=0.01,
    pipe_width=0.6,
    names_on_a_map=4,
    other_names_on_a_map=1,
    names_in_print=4,
    names_when_editing=8,
    names_in_a_row=4,
)
