"""A scenario: which layers to read, and every assumption about time and money."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.limits import MOST_PERIODS, MOST_TERRAIN_LAYERS
from pipeplan.core.base.validation import Amount, Strict
from pipeplan.core.scenario import rules
from pipeplan.core.scenario.layers import (
    DemandTable,
    Junctions,
    Pipelines,
    Sources,
    StudyArea,
    TapPoints,
    Terrain,
    Towns,
)
from pipeplan.core.scenario.letterhead import Letterhead
from pipeplan.core.scenario.ranges import Ranges
from pipeplan.core.scenario.segments import Segment
from pipeplan.core.scenario.sizing import PipeSize, SizingRules, peak_unit
from pipeplan.core.scenario.tariff import Tariff
from pipeplan.core.scenario.trucks import Trucks

USUAL_DEPRECIATION_YEARS = 30


def _lengths(value: object) -> float | list[float] | None:
    def length(km: object) -> float:
        if isinstance(km, bool) or not isinstance(km, int | float) or not 0 <= km < math.inf:
            raise ValueError(tr("a length in km of 0 or more, or a list with one for each period"))
        return km

    if isinstance(value, list):
        return [length(km) for km in value]
    return None if value is None else length(value)


class NetworkRules(Strict):
    """How the layers become a graph."""

    snap_m: Amount = described(
        10, "Snap distance", "m", help="Line ends and {noun}s this close together are joined."
    )
    served_within_km: Amount | None = described(
        None,
        "Served already within",
        "km of an existing line",
        empty="the snap distance",
        help="Where no column says. A town near a trunk line does not always have a supply.",
    )
    tie_in_km: Amount = described(
        0,
        "Longest tie-in",
        "km",
        help="A {noun} or source this near a line gets a route to it. The plan chooses which.",
    )
    generate_candidates: bool = described(
        False,
        "Routes generated between {noun}s",
        help="Straight lines between neighbours, on top of the candidate lines in your layer.",
    )
    join_crossings: bool = described(
        False,
        "Lines join where they cross",
        help="Right for roads drawn with no junctions. Otherwise lines join at shared vertices.",
    )
    detour: float = described(
        1.15, "Detour on straight routes", "times the length", ge=1, le=10, help="Real pipes bend."
    )

    @property
    def served_distance_km(self) -> float:
        """The distance from an existing line within which a town counts as served."""
        return self.snap_m / 1000 if self.served_within_km is None else self.served_within_km


class Horizon(Strict):
    """The years of building, and the years over which a plan is valued."""

    first_year: int = described(..., "First year", ge=1, le=9000)
    periods: int = described(
        ..., "Length of the plan", "{step}s", ge=1, le=MOST_PERIODS, help="The {step}s of building."
    )
    years_per_period: int = described(
        1,
        "A period lasts",
        "years",
        ge=1,
        le=50,
        help="Plan in steps of several years. Money is counted from each step's first year.",
    )
    evaluation_years: int = described(
        30,
        "Valued over",
        "years",
        ge=1,
        le=200,
        help="Margins and upkeep are counted for this many years from the first year.",
    )
    km_per_period: Annotated[float | list[float] | None, BeforeValidator(_lengths)] = described(
        None, "Most pipe in a {step}", "km", empty="no limit", group="Limits"
    )

    @property
    def step(self) -> str:
        """What people call one of its periods."""
        return "year" if self.years_per_period == 1 else "period"

    @property
    def km_limits(self) -> list[float]:
        """The limit of each period; infinite where there is none."""
        if isinstance(self.km_per_period, list):
            return self.km_per_period
        return [math.inf if self.km_per_period is None else self.km_per_period] * self.periods

    def year(self, period: int) -> int:
        """Return the first calendar year of a period, counted from 1."""
        return self.first_year + (period - 1) * self.years_per_period

    def period(self, year: int) -> int:
        """Return the period, counted from 1, in which a year falls."""
        return (year - self.first_year) // self.years_per_period + 1

    def locked_spend(self, built: rules.Built | None) -> dict[int, float]:
        """Return the cash spent in each period that is built already."""
        if not built:
            return {}
        spent = dict.fromkeys(range(1, min(self.period(built.until), self.periods) + 1), 0.0)
        works: list[rules.BuiltWork] = [*built.routes, *built.taps, *built.towns.values()]
        for work in (*works, *built.stations.values()):
            if (period := self.period(work.year)) in spent:
                spent[period] += work.spend
        return spent

    def label(self, *periods: int) -> str:
        """Name some periods by their years, such as "2027-2029, 2031"."""
        ordered = sorted(set(periods))
        firsts = [self.year(period) for period in ordered if period - 1 not in ordered]
        lasts = [self.year(period + 1) - 1 for period in ordered if period + 1 not in ordered]
        spans = zip(firsts, lasts, strict=True)
        return ", ".join(str(a) if a == b else f"{a}\N{EN DASH}{b}" for a, b in spans)


class Economics(Strict):
    """Prices and rates. All but the first few are neutral when left out."""

    currency: str = described("", "Currency", empty="not stated")
    demand_unit: str = described(
        marked("units"), "Unit of demand", group="Demand", help="Such as m³/year, people or kW."
    )
    margin_per_demand: Amount = described(
        ..., "Yearly margin", "$ per unit of demand", help="Sales less the cost of what is sold."
    )
    cost_per_km: Amount = described(..., "Pipe cost", "$ per km")
    discount_rate: float = described(..., "Discount rate", "% a year", ge=0, lt=1)
    demand_factor: float = described(
        1, "Demand scaled to", "% of the forecast", ge=0, le=1000, group="Demand"
    )
    take_up: float = described(
        1,
        "Take-up",
        "%",
        ge=0,
        le=1,
        group="Demand",
        help="The share of a {noun}'s demand that becomes customers.",
    )
    demand_growth: float = described(0, "Demand growth", "% a year", gt=-1, lt=1, group="Demand")
    ramp_up_years: int = described(
        1,
        "Ramp-up",
        "years",
        ge=0,
        le=100,
        group="Demand",
        help="Sales rise in equal steps, and are full in this year of supply.",
    )
    commissioning_lag_years: int = described(
        0, "Commissioning lag", "years", ge=0, le=100, group="Demand", help="Until the first sale."
    )
    cost_inflation: float = described(
        0,
        "Cost inflation",
        "% a year",
        gt=-1,
        lt=1,
        help="It raises investment and upkeep, but not margins.",
    )
    upkeep_rate: float = described(0, "Upkeep", "% of the investment a year", ge=0, lt=1)
    asset_life_years: int | None = described(
        None,
        "Asset life",
        "years",
        ge=1,
        le=1000,
        empty="no renewal or residual value",
        help="Worn-out assets are renewed, and what is left at the end is credited.",
    )
    cost_per_town: Amount = described(
        0,
        "Cost per {noun}",
        "$",
        help="The {station} and whatever else each {noun} needs, whatever its size.",
    )
    cost_per_demand: Amount = described(
        0, "Cost per unit connected", "$ per unit of demand", help="{works}."
    )
    cost_per_tap: Amount = described(
        0,
        "Cost per new tap",
        "$",
        help="Paid once for each place where new pipe leaves the existing network.",
    )
    service_cost_per_km: Amount | None = described(
        None,
        "Service line cost",
        "$ per km",
        empty="the pipe cost",
        help="For the tie-in to each {noun}. With sizes it is that of the cheapest size, and "
        "others cost more in proportion.",
    )
    costs_follow_take_up: bool = described(
        False,
        "Cost per {noun} follows take-up",
        help="At a take-up of 70 %, each {noun} bears 70 % of that cost and of its service line.",
    )
    tax_rate: float = described(
        0,
        "Tax on profit",
        "%",
        ge=0,
        lt=1,
        help="The plan is chosen by its NPV after tax. Losses are set against your other profit.",
    )
    depreciation_years: int | None = described(
        None,
        "Depreciation for tax",
        "years",
        ge=1,
        le=1000,
        empty="the asset life, or 30",
        help="In a straight line, from the year of building.",
    )

    @property
    def tax_life(self) -> int:
        """The years over which an investment is depreciated."""
        return self.depreciation_years or self.asset_life_years or USUAL_DEPRECIATION_YEARS


class Budget(Strict):
    """A limit on the cash invested in some periods, counted from 1."""

    periods: list[int] = described(..., "Years", min_length=1)
    limit: Amount = described(..., "Limit", "$")


class Scenario(Strict):
    """The whole scenario file."""

    version: Literal[1] = 1
    name: str = "Scenario"
    towns: Towns
    demand: DemandTable | None = None
    segments: list[Segment] = Field(default_factory=list, max_length=100)
    pipelines: Pipelines | None = None
    sources: Sources | None = None
    junctions: Junctions | None = None
    tap_points: TapPoints | None = None
    study_area: StudyArea | None = None
    terrain: list[Terrain] = Field(default_factory=list, max_length=MOST_TERRAIN_LAYERS)
    network: NetworkRules = NetworkRules()
    horizon: Horizon
    economics: Economics
    budgets: list[Budget] = Field(default_factory=list)
    regional_budgets: list[rules.RegionalBudget] = Field(default_factory=list)
    supply_limits: list[rules.SupplyLimit] = Field(default_factory=list)
    targets: list[rules.Target] = Field(default_factory=list)
    whole_streets: list[rules.WholeStreet] = described([], "Whole streets")
    later_lines: list[rules.LaterLine] = described([], "Others' lines")
    town_edits: dict[str, rules.TownEdit] = Field(default_factory=dict)  # by id
    route_edits: list[rules.RouteEdit] = Field(default_factory=list)
    new_routes: list[rules.NewRoute] = Field(default_factory=list)
    built: rules.Built | None = None
    pipe_sizes: list[PipeSize] = Field(default_factory=list)
    sizing: SizingRules | None = None
    trucks: Trucks | None = None
    stress: Ranges = Ranges()
    tariff: Tariff | None = None
    report: Letterhead = Letterhead()

    @property
    def peak_unit(self) -> str:
        """The unit of peaks, loads and capacities."""
        rules, unit = self.sizing, self.economics.demand_unit
        return peak_unit(rules.by, rules.peak_per_demand, unit) if rules else unit

    @property
    def locked_periods(self) -> int:
        """How many periods, from the first, are built already."""
        last = self.horizon.period(self.built.until) if self.built else 0
        return min(max(last, 0), self.horizon.periods)

    @property
    def locked_spend(self) -> dict[int, float]:
        """The cash spent in each locked period."""
        return self.horizon.locked_spend(self.built)
