"""A kind of customer, or one client, with figures of its own."""

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.language import marked
from pipeplan.core.base.validation import Amount, Strict

_USUAL = marked("as for the rest")


class Segment(Strict):
    """A part of the towns' demand. A figure that is left out is the town's or the scenario's."""

    name: str = described(..., "Segment", min_length=1)
    column: str | None = described(None, "Column of its demand", min_length=1)
    margin_per_demand: Amount | None = described(
        None, "Yearly margin", "$ per unit of demand", empty=_USUAL
    )
    cost_per_demand: Amount | None = described(
        None, "Cost per unit connected", "$ per unit of demand", empty=_USUAL
    )
    cost_per_town: Amount = described(
        0,
        "Extra cost per {noun}",
        "$",
        help="Paid in each {noun} that has this segment, on top of the {noun}'s own cost.",
    )
    take_up: float | None = described(None, "Take-up", "%", ge=0, le=1, empty=_USUAL)
    demand_growth: float | None = described(
        None, "Demand growth", "% a year", gt=-1, lt=1, empty=_USUAL
    )
    ramp_up_years: int | None = described(None, "Ramp-up", "years", ge=0, le=100, empty=_USUAL)
    peak_per_demand: Amount | None = described(
        None, "Peak per unit of demand", "{peak}", empty=_USUAL
    )
    first_year: int | None = described(None, "First year", ge=1, le=9000, empty="once connected")
    last_year: int | None = described(None, "Last year", ge=1, le=9999, empty="no end")
