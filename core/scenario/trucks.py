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


def example_trucks(margin: float, cost_per_km: float) -> dict[str, float]:
    """Return prices that suit any currency and unit, to begin with.

    A station costs as much as 3 km of pipe. Loading takes 40 % of the margin, and 300 km as much.
    """
    prices = {
        "station_cost": 3 * cost_per_km,
        "price_per_demand": 0.4 * margin,
        "price_per_demand_km": 0.4 * margin / 300,
        "range_km": 300,
    }
    return {key: float(f"{price:.2g}") for key, price in prices.items()}
