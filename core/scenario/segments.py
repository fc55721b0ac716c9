"""A kind of customer, or one client, with figures of its own."""

import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.errors import Fault
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.validation import Amount, Strict, fault_at, keys_at_fault
from pipeplan.core.base.words import shortened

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


def name_key(name: str) -> str:
    """Return what two spellings of one name have in common."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def backwards(first: int, last: int) -> str:
    """Say that a contract ends before it begins."""
    return tr("The last year, {last}, is before the first, {first}.", last=last, first=first)


def sound_segments(draft: Mapping[str, Any]) -> dict[int, Segment]:
    """Return a draft's segments by position, each without the keys that are wrong."""
    rows, found = draft.get("segments"), {}
    for index, row in enumerate(rows if isinstance(rows, list) else []):
        if isinstance(row, dict):
            wrong = keys_at_fault(Segment, row)
            sound = {key: value for key, value in row.items() if key not in wrong}
            found[index] = Segment.model_validate({"name": f"#{index + 1}"} | sound)
    return found


def segment_faults(draft: Mapping[str, Any]) -> Iterator[Fault]:
    """Yield what is wrong between the keys of a segment, or between segments."""
    segments, seen = sound_segments(draft), set()
    as_columns = any(segment.column for segment in segments.values())
    for index, segment in segments.items():
        if (key := name_key(segment.name)) in seen:
            cause = tr('"{name}" is listed twice.', name=shortened(segment.name))
            yield fault_at(("segments", index, "name"), cause, tr("Rename or remove one."))
        seen.add(key)
        if segment.first_year and segment.last_year and segment.last_year < segment.first_year:
            cause = backwards(segment.first_year, segment.last_year)
            yield fault_at(("segments", index, "last_year"), cause, tr("Correct one of them."))
        if as_columns and "column" not in draft["segments"][index]:
            cause = tr("The other segments have a column, and this one has none.")
            yield fault_at(("segments", index), cause, tr("Give it one, or remove the segment."))
