"""How wrong the forecast may be: the table `[stress]` of a scenario."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from pipeplan.core.formats.validation import Strict, shortened
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.typed_numbers import listed_numbers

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
    raise ValueError(f"two factors from 0 to {LARGEST_FACTOR}, the lower first, as in [0.8, 1.2]")


Span = Annotated[list[float], BeforeValidator(_span)]  # the least and the greatest factor
CERTAIN: Span = [1.0, 1.0]


class Ranges(Strict):
    """Factors on the forecast. A town's demand takes the overall one, its region's and its own."""

    demand: Span = Field([0.8, 1.2])
    region_demand: Span = Field(CERTAIN)
    town_demand: Span = Field([0.8, 1.2])
    regions: dict[str, Span] = Field(default_factory=dict)  # in place of `region_demand`
    towns: dict[str, Span] = Field(default_factory=dict)  # by id, in place of `town_demand`
    margin: Span = Field(CERTAIN)
    cost_per_km: Span = Field(CERTAIN)
    shape: Shape = "even"


def span_in(text: str, place: str) -> Span:
    """Read a range such as "0.8,1.2"."""
    span = [factor for _, factor in listed_numbers(text, place)]
    try:
        _span(span)
    except ValueError:
        cure = f"Give two factors from 0 to {LARGEST_FACTOR}, the lower first, such as 0.8,1.2."
        raise InputError(Problem("", place, f'"{shortened(text)}" is no range.', cure)) from None
    return span
