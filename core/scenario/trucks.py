"""The scenario's table for deliveries by truck."""

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.validation import Amount, Strict


class Trucks(Strict):
    """What it costs to serve a town by road, from the nearest supply."""

    station_cost: Amount = described(
        0,
        "Cost of a station",
        "$",
        help="Tanks and vaporisers, in each {noun} that trucks serve. Its connection cost comes on "
        "top, and is paid only once.",
    )
    price_per_demand: Amount = described(
        0,
        "Price of loading",
        "$ per unit of demand",
        help="Compression or liquefaction, paid each year on what is trucked.",
    )
    price_per_demand_km: Amount = described(
        0,
        "Price of haulage",
        "$ per unit of demand and km",
        help="For each km from the nearest supply, one way: the straight line times the detour.",
    )
    range_km: Amount | None = described(None, "Range of the trucks", "km", empty="no limit")
