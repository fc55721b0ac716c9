"""A transport scenario: which tables to read, and the assumptions about time and money."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from pipeplan.core.flows import headers
from pipeplan.core.formats.validation import Amount, Strict
from pipeplan.core.limits import MOST_PERIODS
from pipeplan.core.scenario import FRACTION, LineLayer, PointLayer, TableFile


class Places(PointLayer):
    """Where links meet, and where demand begins and ends."""

    own_headers = headers.PLACES

    id: str | None = None


class Links(LineLayer):
    """Lines, or a table of links. A column that is left out is guessed; "" means there is none."""

    own_headers = headers.LINKS

    id: str | None = None
    from_id: str | None = None
    to_id: str | None = None
    direction: str | None = None
    length_km: str | None = None
    capacity: str | None = None
    opening_cost: str | None = None
    opening_cost_per_km: str | None = None
    unit_cost: str | None = None
    unit_cost_per_km: str | None = None


class Trips(TableFile):
    """What must be carried each year from one place to another."""

    own_headers = headers.TRIPS

    origin: str | None = None
    destination: str | None = None
    demand: str | None = None
    year: str | None = None
    growth: str | None = None
    repeats: Literal["sum"] | None = None


class LinkRules(Strict):
    """What holds for a link of which its table does not say."""

    two_way: bool = True
    capacity: Amount | None = None
    snap_m: Amount = 500
    detour: float = Field(1.15, ge=1, le=10)


class Years(Strict):
    """The years in which links may open and demand is carried. Each is one period."""

    first_year: int = Field(ge=1, le=9000)
    years: int = Field(ge=1, le=MOST_PERIODS)

    @property
    def calendar(self) -> range:
        """The years themselves."""
        return range(self.first_year, self.first_year + self.years)


class Costs(Strict):
    """Prices and rates. The prices per km apply to links that have none of their own."""

    currency: str = ""
    demand_unit: str = "units"
    discount_rate: float = Field(ge=0, lt=1, description=FRACTION)
    demand_growth: float = Field(0, gt=-1, lt=1, description=FRACTION)
    opening_cost_per_km: Amount | None = None
    unit_cost_per_km: Amount | None = None
    asset_life_years: int | None = Field(None, ge=1, le=1000)


class FlowScenario(Strict):
    """The whole scenario file."""

    version: Literal[1] = 1
    problem: Literal["transport"] = Field(
        description='A transport scenario has problem = "transport".'
    )
    name: str = "Scenario"
    places: Places
    links: Links
    demand: Trips
    network: LinkRules = LinkRules()
    horizon: Years
    economics: Costs


SPECS: dict[str, type[TableFile]] = {"places": Places, "links": Links, "demand": Trips}


def is_transport(draft: Mapping[str, object]) -> bool:
    """Tell a transport scenario from one of towns, even if it forgets to say which it is."""
    if "towns" in draft:
        return draft.get("problem") == "transport"
    return "problem" in draft or "places" in draft
