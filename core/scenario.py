"""A scenario: which layers to read, and every assumption about time and money."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field

from pipeplan.core.formats.validation import Amount, Codes, Strict
from pipeplan.core.limits import MOST_PERIODS, MOST_TERRAIN_LAYERS
from pipeplan.core.rules import schema
from pipeplan.core.stress.ranges import Ranges

LineStatus = Literal["existing", "candidate", "ignored"]


def _lengths(value: object) -> float | list[float] | None:
    def length(km: object) -> float:
        if isinstance(km, bool) or not isinstance(km, int | float) or not 0 <= km < math.inf:
            raise ValueError("a length in km of 0 or more, or a list with one for each period")
        return km

    if isinstance(value, list):
        return [length(km) for km in value]
    return None if value is None else length(value)


def _number_or_column(value: object) -> float | str | None:
    if value is None or (isinstance(value, str) and value):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1e18:
        raise ValueError("a number of 0 or more, or the name of a column in quotes")
    return value


FRACTION = "Write 5 % as 0.05."


class TableFile(Strict):
    """Where a table comes from, how it is read, and which of its rows count."""

    # Patterns for the headers of some keys, in place of the usual ones.
    own_headers: ClassVar[Mapping[str, Sequence[str]]] = {}

    file: str = Field(min_length=1)
    layer: str | None = None  # or the sheet, or the file within an archive
    encoding: str | None = None
    header_row: int | None = Field(None, ge=1)
    decimal: Literal[".", ","] | None = None
    where: dict[str, Codes] = Field(default_factory=dict)
    contains: dict[str, Codes] = Field(default_factory=dict)


class Layer(TableFile):
    """A table whose rows have a place on the globe."""

    crs: str | None = None
    swap_axes: bool = False
    wkt: str | None = None
    name: str | None = None


class PointLayer(Layer):
    """A layer of points, which may be a table with coordinates."""

    lon: str | None = None
    lat: str | None = None


class Towns(PointLayer):
    """The towns layer. A column that is left out is guessed; "" means that there is none."""

    id: str | None = None
    demand: str | None = None
    demand_each: Amount | None = None
    min_demand: Amount = 0
    served: str | None = None
    required_by: str | None = None
    excluded: str | None = None
    region: str | None = None
    margin_per_demand: str | None = None
    take_up: str | None = None
    demand_growth: str | None = None
    cost_per_town: str | None = None
    cost_per_demand: str | None = None
    served_ids: Codes = Field(default_factory=list)
    unserved_ids: Codes = Field(default_factory=list)


class Sources(PointLayer):
    """The points of supply."""

    capacity: str | None = None


class TapPoints(PointLayer):
    """The only points at which existing lines may be tapped."""


class DemandTable(TableFile):
    """A second table with the towns' demand, and the columns on which the two are joined."""

    demand: str | None = None
    columns: Codes = Field(default_factory=list)
    town_columns: Codes = Field(default_factory=list)
    repeats: Literal["sum"] | None = None


class LineLayer(Layer):
    """A layer of lines, each of which is existing, a candidate or ignored."""

    status: str | None = None
    statuses: dict[str, LineStatus] = Field(default_factory=dict)


class Pipelines(LineLayer):
    """The pipelines layer: lines, or a table of links from one town to another."""

    cost_per_km: str | None = None
    from_id: str | None = None
    to_id: str | None = None
    length_km: str | None = None
    supplied: Codes | None = None


class StudyArea(Layer):
    """The polygons, such as a concession, to which the study is clipped."""

    margin_km: Amount = 0


class Terrain(Layer):
    """Areas to keep out of, areas that cost more, or lines that cost something to cross.

    A factor or a cost is one number for the whole layer, or the name of a column.
    """

    no_go: bool = False
    cost_factor: Annotated[float | str | None, BeforeValidator(_number_or_column)] = None
    cost_per_crossing: Annotated[float | str | None, BeforeValidator(_number_or_column)] = None


class NetworkRules(Strict):
    """How the layers become a graph."""

    snap_m: Amount = 10
    served_within_km: Amount | None = None
    tie_in_km: Amount = 0
    generate_candidates: bool = False
    join_crossings: bool = False
    detour: float = Field(1.15, ge=1, le=10)

    @property
    def served_distance_km(self) -> float:
        """The distance from an existing line within which a town counts as served."""
        return self.snap_m / 1000 if self.served_within_km is None else self.served_within_km


class Horizon(Strict):
    """The years of building, and the years over which a plan is valued."""

    first_year: int = Field(ge=1, le=9000)
    periods: int = Field(ge=1, le=MOST_PERIODS)
    years_per_period: int = Field(1, ge=1, le=50)
    evaluation_years: int = Field(30, ge=1, le=200)
    km_per_period: Annotated[float | list[float] | None, BeforeValidator(_lengths)] = None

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

    def locked_spend(self, built: schema.Built | None) -> dict[int, float]:
        """Return the cash spent in each period that is built already."""
        if not built:
            return {}
        spent = dict.fromkeys(range(1, min(self.period(built.until), self.periods) + 1), 0.0)
        works: list[schema.BuiltWork] = [*built.routes, *built.taps, *built.towns.values()]
        for work in works:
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

    currency: str = ""
    demand_unit: str = "units"
    margin_per_demand: Amount
    cost_per_km: Amount
    discount_rate: float = Field(ge=0, lt=1, description=FRACTION)
    demand_factor: float = Field(1, ge=0, le=1000)
    take_up: float = Field(1, ge=0, le=1, description=FRACTION)
    demand_growth: float = Field(0, gt=-1, lt=1, description=FRACTION)
    ramp_up_years: int = Field(1, ge=0, le=100)
    commissioning_lag_years: int = Field(0, ge=0, le=100)
    cost_inflation: float = Field(0, gt=-1, lt=1, description=FRACTION)
    upkeep_rate: float = Field(0, ge=0, lt=1, description=FRACTION)
    asset_life_years: int | None = Field(None, ge=1, le=1000)
    cost_per_town: Amount = 0
    cost_per_demand: Amount = 0
    cost_per_tap: Amount = 0


class Budget(Strict):
    """A limit on the cash invested in some periods, counted from 1."""

    periods: list[int] = Field(min_length=1)
    limit: Amount


class Scenario(Strict):
    """The whole scenario file."""

    version: Literal[1] = 1
    name: str = "Scenario"
    towns: Towns
    demand: DemandTable | None = None
    pipelines: Pipelines | None = None
    sources: Sources | None = None
    tap_points: TapPoints | None = None
    study_area: StudyArea | None = None
    terrain: list[Terrain] = Field(default_factory=list, max_length=MOST_TERRAIN_LAYERS)
    network: NetworkRules = NetworkRules()
    horizon: Horizon
    economics: Economics
    budgets: list[Budget] = Field(default_factory=list)
    regional_budgets: list[schema.RegionalBudget] = Field(default_factory=list)
    supply_limits: list[schema.SupplyLimit] = Field(default_factory=list)
    targets: list[schema.Target] = Field(default_factory=list)
    later_lines: list[schema.LaterLine] = Field(default_factory=list)
    town_edits: dict[str, schema.TownEdit] = Field(default_factory=dict)  # by id
    route_edits: list[schema.RouteEdit] = Field(default_factory=list)
    new_routes: list[schema.NewRoute] = Field(default_factory=list)
    built: schema.Built | None = None
    pipe_sizes: list[schema.PipeSize] = Field(default_factory=list)
    stress: Ranges = Ranges()

    @property
    def locked_periods(self) -> int:
        """How many periods, from the first, are built already."""
        last = self.horizon.period(self.built.until) if self.built else 0
        return min(max(last, 0), self.horizon.periods)

    @property
    def locked_spend(self) -> dict[int, float]:
        """The cash spent in each locked period."""
        return self.horizon.locked_spend(self.built)
