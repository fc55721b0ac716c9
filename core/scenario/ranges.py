"""How wrong the forecast may be: the table `[stress]` of a scenario."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.core.base.typed_numbers import listed_numbers
from pipeplan.core.base.validation import Strict
from pipeplan.core.base.words import shortened

LARGEST_FACTOR = 100
Shape = Literal["even", "peaked", "ends"]


def _span(value: object) -> object:
    match value:
        case [bool(), _] | [_, bool()]:
            pass
        case [int() | float() as low, int() | float() as high] if (
            0 <= low <= high <= LARGEST_FACTOR
        ):
            return value
    raise ValueError(
        tr("two factors from 0 to {most}, the lower first, as in [0.8, 1.2]", most=LARGEST_FACTOR)
    )


Span = Annotated[list[float], BeforeValidator(_span)]  # the least and the greatest factor
CERTAIN: Span = [1.0, 1.0]


class Ranges(Strict):
    """Factors on the forecast. A town's demand takes the overall one, its region's and its own."""

    demand: Span = described(
        [0.8, 1.2], "Demand everywhere", help="All demand rises or falls together."
    )
    region_demand: Span = described(
        CERTAIN,
        "Each region's demand",
        help="On top of the overall change, each region goes its own way.",
    )
    town_demand: Span = described(
        [0.8, 1.2],
        "Each {noun}'s demand",
        help="On top of the overall change, each {noun} goes its own way.",
    )
    regions: dict[str, Span] = Field(default_factory=dict)  # in place of `region_demand`
    towns: dict[str, Span] = Field(default_factory=dict)  # by id, in place of `town_demand`
    margin: Span = described(CERTAIN, "Margin", help="The margin per unit of demand, everywhere.")
    cost_per_km: Span = described(
        CERTAIN,
        "Cost per km",
        help="Crossings, taps, connections and routes with a stated cost keep their price.",
    )
    shape: Shape = "even"


def span_in(text: str, place: str) -> Span:
    """Read a range such as "0.8,1.2"."""
    span = [factor for _, factor in listed_numbers(text, place)]
    try:
        _span(span)
    except ValueError:
        cure = tr(
            "Give two factors from 0 to {most}, the lower first, such as 0.8,1.2.",
            most=LARGEST_FACTOR,
        )
        raise InputError(
            Fault("", place, tr('"{text}" is no range.', text=shortened(text)), cure)
        ) from None
    return span
