"""The tables of a scenario that say which layers to read, and how."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.validation import Amount, Codes, Strict
from pipeplan.core.scenario.headers import HEADERS

LineStatus = Literal["existing", "candidate", "ignored"]
_AS_PIPE = marked("as much as 150 m of pipe")
_ONE_BORE = marked(
    "Paid once for all tracks or lanes, and not by a street that passes over or under."
)


def _number_or_column(value: object) -> float | str | None:
    if value is None or (isinstance(value, str) and value):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1e18:
        raise ValueError(tr("a number of 0 or more, or the name of a column in quotes"))
    return value


def _id_headers(nouns: str) -> Mapping[str, Sequence[str]]:
    return {"id": [f"({nouns})_?(id|code|no|nr)|id_({nouns})", *HEADERS["id"], f"{nouns}|index"]}


class TableFile(Strict):
    """Where a table comes from, how it is read, and which of its rows count."""

    # Patterns for the headers of some keys, in place of the usual ones.
    own_headers: ClassVar[Mapping[str, Sequence[str]]] = {}

    file: str = Field(min_length=1)
    layer: str | None = described(
        None, "Layer or sheet", empty="the one that fits"
    )  # or the sheet, or the file within an archive
    encoding: str | None = described(None, "Text encoding", empty="from the file, or cp1250")
    header_row: int | None = described(
        None, "Row of headers", empty="from the file", ge=1, le=10**6
    )
    decimal: Literal[".", ","] | None = described(None, "Decimal mark")
    where: dict[str, Codes] = described({}, "Use only some rows")
    contains: dict[str, Codes] = described({}, "Use only rows that include")


class Layer(TableFile):
    """A table whose rows have a place on the globe."""

    crs: str | None = described(None, "Coordinate system")
    swap_axes: bool = described(False, "Swap longitude and latitude (or x and y)")
    wkt: str | None = described(None, "Shapes as text", "WKT")
    name: str | None = described(None, "Name")


class PointLayer(Layer):
    """A layer of points, which may be a table with coordinates."""

    lon: str | None = described(None, "Longitude", "or x")
    lat: str | None = described(None, "Latitude", "or y")


class Towns(PointLayer):
    """The towns layer. A column that is left out is guessed; "" means that there is none."""

    id: str | None = described(None, "Id")
    demand: str | None = described(None, "Demand")
    demand_each: Amount | None = described(
        None, "Or the same demand for each", empty="such as 1, to count them"
    )
    demand_per_m2: Amount | None = described(
        None,
        "Or demand per m² of floor",
        "{demand}",
        empty="for outlines of buildings",
        help="The floor is the area of a building's outline, times its levels.",
    )
    levels: str | None = described(None, "Number of levels")
    default_levels: float = described(
        1.5, "Levels where none are stated", gt=0, le=200, help="1.5 suits houses of one or two."
    )
    min_area_m2: Amount | None = described(
        None,
        "Smallest outline",
        "m²",
        empty="as usual",
        help="Smaller ones are left out. For OpenStreetMap the usual is 40 m².",
    )
    left_out_buildings: Codes | None = described(None, "Kinds of building that are left out")
    min_demand: Amount = described(0, "Least demand", "{demand}")
    served: str | None = described(None, "Served already", "yes or no")
    required_by: str | None = described(None, "Required by", "year")
    excluded: str | None = described(None, "Excluded", "yes or no")
    region: str | None = described(None, "Region")
    margin_per_demand: str | None = described(None, "Own margin per unit")
    take_up: str | None = described(None, "Own take-up", "0 to 1")
    demand_growth: str | None = described(None, "Own growth", "0.02 is 2 %")
    cost_per_town: str | None = described(None, "Own cost per town")
    cost_per_demand: str | None = described(None, "Own cost per unit")
    peak: str | None = described(None, "Own peak", "{peak}")
    height: str | None = described(None, "Height of the ground", "m")
    served_ids: Codes = described([], "Served")
    unserved_ids: Codes = described([], "Not served")


class Sources(PointLayer):
    """The points of supply."""

    own_headers = _id_headers("source|plant|supply|node|junction|bus")

    id: str | None = described(None, "Id")
    capacity: str | None = described(None, "Capacity", "in the unit of demand")
    height: str | None = described(None, "Height of the ground", "m")
    cost: str | None = described(None, "Investment", "paid if it is used")
    price_per_demand: str | None = described(None, "Price of supply", "per unit of demand")
    first_year: str | None = described(None, "First year")
    supply_bar: str | None = described(None, "Own pressure", "bar")
    enforce_capacity: bool = described(False, "Hold each source to its capacity")
    at_most: int | None = described(
        None,
        "Most sources to use",
        empty="all",
        ge=1,
        le=10**6,
        help="Sources on a supplied line count only if they have an investment.",
    )


class TapPoints(PointLayer):
    """The only points at which existing lines may be tapped."""


class Junctions(PointLayer):
    """The points, other than towns and sources, at which a table's links end."""

    own_headers = _id_headers("junction|node|bus|vertex|osm|knoten")

    id: str | None = described(None, "Id")


class DemandTable(TableFile):
    """A second table with the towns' demand, and the columns on which the two are joined."""

    demand: str | None = described(None, "Demand")
    columns: Codes = described([], "Match these columns")
    town_columns: Codes = described([], "to these of the towns")
    repeats: Literal["sum"] | None = described(None, "Add up several rows")
    segment: str | None = described(None, "Segment")
    first_year: str | None = described(None, "First year")
    last_year: str | None = described(None, "Last year")
    margin_per_demand: str | None = described(None, "Own margin per unit")
    peak: str | None = described(None, "Own peak", "{peak}")


class LineLayer(Layer):
    """A layer of lines, each of which is existing, a candidate or ignored."""

    status: str | None = described(None, "Status")
    statuses: dict[str, LineStatus] = described({}, "What each status means")
    every_line: Literal["existing", "candidate"] | None = described(None, "Every line is")
    length_unit: Literal["km", "m", "mi", "ft"] | None = described(None, "Unit of the lengths")


class Pipelines(LineLayer):
    """The pipelines layer: lines, or a table of links from one town to another."""

    cost_per_km: str | None = described(None, "Own cost per km")
    from_id: str | None = described(None, "From")
    to_id: str | None = described(None, "To")
    length_km: str | None = described(None, "Length")
    supplied: Codes | None = described(None, "Pieces with a supply")
    road_factors: dict[str, Amount] = described({}, "Pipe in each road costs", "times as much")
    barred_roads: Codes = described([], "No pipe is laid in")
    cost_per_motorway_crossing: Amount | None = described(
        None, "Crossing a motorway", "$", empty=_AS_PIPE, help=_ONE_BORE
    )
    cost_per_railway_crossing: Amount | None = described(
        None, "Crossing a railway", "$", empty=_AS_PIPE, help=_ONE_BORE
    )


class StudyArea(Layer):
    """The polygons, such as a concession, to which the study is clipped."""

    margin_km: Amount = described(
        0,
        "Margin round the area",
        "km",
        help="Widens the area, such as to keep a trunk line that passes just outside.",
    )


class Terrain(Layer):
    """Areas that are barred or cost more, lines to cross or to follow, or a raster.

    A factor or a cost is one number for the whole layer, or the name of a column.
    """

    no_go: bool = described(False, "No-go areas")
    cost_factor: Annotated[float | str | None, BeforeValidator(_number_or_column)] = described(
        None, "Costlier areas"
    )
    cost_per_crossing: Annotated[float | str | None, BeforeValidator(_number_or_column)] = (
        described(None, "Costly crossings")
    )
    corridor_factor: Annotated[float | str | None, BeforeValidator(_number_or_column)] = described(
        None, "Corridors"
    )
    corridor_within_m: float = described(
        25, "Along it within", "m", gt=0, le=1000, help="Pipe this near the line follows it."
    )
    raster: Literal["factor", "classes", "height"] | None = described(None, "The cells hold")
    no_data: float | None = described(None, "Value for no data", empty="as the file says")
    class_factors: dict[str, Amount] = described({}, "Pipe in each class costs", "times as much")
    class_names: dict[str, str] = described({}, "Names of the classes")
    barred_classes: Codes = described([], "Barred classes")
    slope_factor: Amount = described(
        2,
        "Cost of slope",
        "times the slope",
        help="At 2, pipe on a slope of 10 % costs 20 % more.",
    )

    @property
    def is_of_lines(self) -> bool:
        """Whether its shapes are to be crossed or followed."""
        return self.cost_per_crossing is not None or self.corridor_factor is not None
