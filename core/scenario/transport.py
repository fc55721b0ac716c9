"""A transport scenario: which tables to read, and the assumptions about time and money."""

from collections.abc import Mapping
from typing import Literal

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.language import marked
from pipeplan.core.base.limits import MOST_PERIODS
from pipeplan.core.base.validation import Amount, Strict
from pipeplan.core.scenario import transport_headers
from pipeplan.core.scenario.layers import LineLayer, PointLayer, TableFile

_OWN = marked("each link has its own")


class Places(PointLayer):
    """Where links meet, and where demand begins and ends."""

    own_headers = transport_headers.PLACES

    id: str | None = described(None, "Id")


class Links(LineLayer):
    """Lines, or a table of links. A column that is left out is guessed; "" means there is none."""

    own_headers = transport_headers.LINKS

    id: str | None = described(None, "Id")
    from_id: str | None = described(None, "From")
    to_id: str | None = described(None, "To")
    direction: str | None = described(None, "Direction", "one-way or two-way")
    length_km: str | None = described(None, "Length")
    capacity: str | None = described(None, "Capacity", "a year, each way")
    opening_cost: str | None = described(None, "Opening cost")
    opening_cost_per_km: str | None = described(None, "Opening cost per km")
    unit_cost: str | None = described(None, "Cost per unit carried")
    unit_cost_per_km: str | None = described(None, "Cost per unit and km")


class Trips(TableFile):
    """What must be carried each year from one place to another."""

    own_headers = transport_headers.TRIPS

    origin: str | None = described(None, "Origin")
    destination: str | None = described(None, "Destination")
    demand: str | None = described(None, "Demand", "unless in a column a year")
    year: str | None = described(None, "Year")
    growth: str | None = described(None, "Growth", "0.02 is 2 % a year")
    repeats: Literal["sum"] | None = described(None, "Add up several rows")


class LinkRules(Strict):
    """What holds for a link of which its table does not say."""

    two_way: bool = described(
        True,
        "Links are two-way",
        help="A two-way link is opened once, and has its capacity in each direction.",
    )
    capacity: Amount | None = described(None, "Capacity", "{demand} a year", empty="no limit")
    snap_m: Amount = described(
        500,
        "Snap distance",
        "m",
        help="With no from and to, each end of a drawn line joins the nearest place within this.",
    )
    detour: float = described(
        1.15,
        "Detour",
        "times",
        ge=1,
        le=10,
        help="A link with no length and no drawn line is this much longer than the straight line.",
    )


class Years(Strict):
    """The years in which links may open and demand is carried. Each is one period."""

    first_year: int = described(..., "First year", ge=1, le=9000)
    years: int = described(..., "Years to plan", ge=1, le=MOST_PERIODS)

    @property
    def calendar(self) -> range:
        """The years themselves."""
        return range(self.first_year, self.first_year + self.years)


class Costs(Strict):
    """Prices and rates. The prices per km apply to links that have none of their own."""

    currency: str = described("", "Currency")
    demand_unit: str = described(
        "units",
        "Unit of demand",
        help="What demand and capacities count in a year, such as t or GWh.",
    )
    discount_rate: float = described(..., "Discount rate", "% a year", ge=0, lt=1)
    demand_growth: float = described(
        0,
        "Demand growth",
        "% a year",
        gt=-1,
        lt=1,
        help="After the last year that the table gives, for pairs with no rate of their own.",
    )
    opening_cost_per_km: Amount | None = described(None, "Opening cost per km", "$", empty=_OWN)
    unit_cost_per_km: Amount | None = described(
        None, "Cost of carrying 1 {demand} for 1 km", "$", empty=_OWN
    )
    asset_life_years: int | None = described(
        None, "Asset life", "years", ge=1, le=1000, empty="no residual value"
    )


class FlowScenario(Strict):
    """The whole scenario file."""

    version: Literal[1] = 1
    problem: Literal["transport"] = described(
        ..., "Problem", hint='A transport scenario has problem = "transport".'
    )
    name: str = "Scenario"
    places: Places
    links: Links
    demand: Trips
    network: LinkRules = LinkRules()
    horizon: Years
    economics: Costs


TRANSPORT_SPECS: dict[str, type[TableFile]] = {"places": Places, "links": Links, "demand": Trips}


def is_transport(draft: Mapping[str, object]) -> bool:
    """Tell a transport scenario from one of towns, even if it forgets to say which it is."""
    if "towns" in draft:
        return draft.get("problem") == "transport"
    return "problem" in draft or "places" in draft
