"""The scenario's tables for decisions and rules. Every year is a calendar year."""

from typing import Annotated

from pydantic import AfterValidator, Field

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.language import tr
from pipeplan.core.base.validation import Amount, Codes, Strict


def _on_the_globe(position: list[float]) -> list[float]:
    if len(position) != 2 or abs(position[0]) > 360 or abs(position[1]) > 90:
        raise ValueError(tr("[longitude, latitude] in degrees"))
    return position


def _a_path(path: list[list[float]]) -> list[list[float]]:
    if len(path) < 2:
        raise ValueError(tr("two positions or more"))
    return path


Year = Annotated[int, Field(ge=1, le=9999)]
Position = Annotated[list[float], AfterValidator(_on_the_globe)]


class Decision(Strict):
    """What the planner has settled for a town or a route. One left out is as the layers say."""

    required_by: Year | None = None
    year: Year | None = None  # then, and neither sooner nor later
    excluded: bool | None = None
    grant: Amount = 0


class TownEdit(Decision):
    """A change to one town."""

    demand: Amount | None = None


class RouteEdit(Decision):
    """A change to the route through a point. A point outlasts changes to the rest of the graph."""

    at: Position
    name: str = ""  # only for whoever reads the file
    cost: Amount | None = None
    size: str | None = None  # by its name in the catalogue


class NewRoute(Strict):
    """A candidate route that the planner has drawn."""

    start: Position
    end: Position
    name: str = ""
    length_km: Amount | None = described(None, "Length", "km")


class BuiltRoute(Strict):
    """A stretch that is in the ground."""

    year: Year
    path: Annotated[list[Position], AfterValidator(_a_path)]
    spend: Amount
    name: str = ""
    km: Amount | None = None  # as the plan counted it; left out, it is that of the route below
    size: str | None = None
    source: str | None = None  # that feeds it; left out, it is the one that its pipes lead to


class BuiltTown(Strict):
    """A town that has been connected."""

    year: Year
    spend: Amount = 0
    source: str | None = None


class BuiltTap(Strict):
    """A tap, or a source, that has been paid for."""

    year: Year
    at: Position
    spend: Amount = 0
    source: str | None = None


BuiltWork = BuiltRoute | BuiltTown | BuiltTap


class Built(Strict):
    """The years that are locked, and what was done in them."""

    until: Year
    routes: list[BuiltRoute] = Field(default_factory=list)
    towns: dict[str, BuiltTown] = Field(default_factory=dict)
    taps: list[BuiltTap] = Field(default_factory=list)
    stations: dict[str, BuiltTown] = Field(default_factory=dict)  # for trucks, by town


class SupplyLimit(Strict):
    """The most new demand that may be connected by a year."""

    year: Year
    demand: Amount = described(..., "Most new demand", "{demand}")


class Target(Strict):
    """The fewest towns, or the least demand, to be newly connected by a year."""

    year: Year
    towns: int | None = described(None, "Fewest {noun}s", ge=0, empty="any")
    demand: Amount | None = described(None, "Least demand", "{demand}", empty="any")
    regions: Codes = Field(default_factory=list)


class RegionalBudget(Strict):
    """A limit on the investment in some regions, in some periods counted from 1."""

    regions: Codes = Field(min_length=1)
    periods: list[int] = described(..., "Years", min_length=1)
    limit: Amount = described(..., "Most investment", "$")


class WholeStreet(Strict):
    """A street, by the name of its lines, all of whose buildings are required by a year."""

    name: str = Field(min_length=1)
    year: Year


class LaterLine(Strict):
    """A line of the pipelines layer, by name, that can be tapped from a year on."""

    name: str = Field(min_length=1)
    year: Year
