"""What the regulator knows of today's network. It bears on no plan."""

from collections.abc import Iterator

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.errors import Fault
from pipeplan.core.base.language import tr
from pipeplan.core.base.validation import Amount, Strict, fault_at


class Tariff(Strict):
    """Today's figures, and the rules by which costs become a tariff."""

    volume: Amount = described(
        ..., "Volume sold today", "{demand}", help="To the existing customers, in one year."
    )
    asset_base: Amount = described(
        ..., "Asset base today", "$", help="What the regulator accepts, net of depreciation."
    )
    running_cost: Amount = described(
        ...,
        "Running cost today",
        "$ a year",
        help="All that the tariff covers, but for depreciation, return and income tax.",
    )
    allowed_return: float = described(
        ..., "Allowed return", "% a year", ge=0, lt=1, help="On the asset base, after tax."
    )
    remaining_life_years: int = described(
        30, "Remaining life of today's assets", "years", ge=1, le=1000
    )
    new_life_years: int | None = described(
        None,
        "Life of new assets in the tariff",
        "years",
        ge=1,
        le=1000,
        empty="as for tax",
        help="The years over which the regulator depreciates them.",
    )
    yearly_investment: Amount = described(
        0,
        "Investment in today's network",
        "$ a year",
        help="Replacements that are made with or without the plan.",
    )
    volume_growth: float = described(0, "Growth of today's volume", "% a year", gt=-1, lt=1)
    co2_replaced: Amount | None = described(
        None, "CO₂ of the fuel replaced", "kg per unit of demand", empty="not counted"
    )
    co2_supplied: Amount | None = described(
        None, "CO₂ of what is supplied", "kg per unit of demand", empty="not counted"
    )


def tariff_faults(tariff: Tariff) -> Iterator[Fault]:
    """Yield those of figures that do not go together."""
    if not tariff.volume and (tariff.asset_base or tariff.running_cost or tariff.yearly_investment):
        cause = tr("Today's network has costs, but sells nothing.")
        yield fault_at(("tariff", "volume"), cause, tr("Give the volume sold in a year."))
    if (tariff.co2_replaced is None) != (tariff.co2_supplied is None):
        key = "co2_replaced" if tariff.co2_replaced is None else "co2_supplied"
        cause = tr("The CO₂ saved needs both factors.")
        yield fault_at(("tariff", key), cause, tr("Give this one too, even if it is 0."))
