"""The scenario's tables for pipe sizes: the catalogue, and the rule by which a size will do."""

from typing import Literal

from pydantic import Field

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.validation import Amount, Strict


class PipeSize(Strict):
    """One entry of the pipe catalogue."""

    name: str = Field(min_length=1)
    capacity: Amount | None = described(None, "Capacity", "{demand}", empty="from the bore")
    cost_per_km: Amount = described(..., "Cost per km", "$")
    inner_mm: float | None = described(None, "Bore", "mm", ge=1, le=10_000, empty="not stated")
    loss_w_per_m: Amount = described(0, "Heat loss", "W/m", help="Of the flow and return together.")


class SizingRules(Strict):
    """How loads are found, and when a size carries one."""

    by: Literal["capacity", "gas", "water", "heat"] = described(..., "Pipes are sized by")
    peak_per_demand: Amount = described(1, "Peak", "per unit of demand")
    simultaneity: float = described(
        1,
        "Simultaneity",
        "%",
        gt=0,
        le=1,
        help="The share of their peaks that very many {noun}s draw at once. Fewer draw more.",
    )
    supply_bar: float | None = described(None, "Supply pressure", "bar", gt=0, le=1000)
    min_bar: float | None = described(None, "Least pressure", "bar", ge=0, le=1000)
    roughness_mm: float = described(0.05, "Roughness", "mm", ge=0, le=10)
    top_speed_m_s: float | None = described(
        None, "Top speed", "m/s", gt=0, le=1000, empty="no limit"
    )
    normal_density_kg_m3: float = described(0.78, "Normal density", "kg/m³", gt=0, le=10)
    viscosity_pa_s: float | None = described(
        None, "Viscosity", "Pa s", gt=0, le=1, empty="that of natural gas, or of water"
    )
    compressibility: float = described(1, "Compressibility", gt=0, le=2)
    temperature_c: float = described(15, "Temperature", "°C", ge=-50, le=150)
    flow_c: float = described(80, "Flow temperature", "°C", ge=0, le=180)
    return_c: float = described(50, "Return temperature", "°C", ge=0, le=180)
    top_pa_per_m: float = described(250, "Top pressure gradient", "Pa/m", gt=0, le=10_000)
    cost_per_kwh: Amount = described(0, "Cost of lost heat", "$ per kWh")
