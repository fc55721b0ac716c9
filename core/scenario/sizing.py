"""The scenario's tables for pipe sizes: the catalogue, and the rule by which a size will do."""

from typing import Literal

from pydantic import Field

from pipeplan.core.base.descriptions import described
from pipeplan.core.base.language import marked
from pipeplan.core.base.validation import Amount, Strict

Kind = Literal["capacity", "gas", "water", "heat"]


class PipeSize(Strict):
    """One entry of the pipe catalogue."""

    name: str = Field(min_length=1)
    capacity: Amount | None = described(None, "Capacity", "{peak}", empty="from the bore")
    cost_per_km: Amount = described(..., "Cost per km", "$")
    inner_mm: float | None = described(None, "Bore", "mm", ge=1, le=10_000, empty="not stated")
    loss_w_per_m: Amount = described(0, "Heat loss", "W/m", help="Of the flow and return together.")


class SizingRules(Strict):
    """How loads are found, and when a size carries one."""

    by: Kind = described(..., "Pipes are sized by")
    peak_per_demand: Amount = described(
        1,
        "Peak",
        "{peak} per unit of demand",
        help="What the pipes must carry for a {noun} that has no peak of its own in the layer.",
    )
    simultaneity: float = described(
        1,
        "Simultaneity",
        "%",
        gt=0,
        le=1,
        help="The share of their peaks that very many {noun}s draw at once. Fewer draw more.",
    )
    supply_bar: float | None = described(
        None, "Supply pressure", "bar", gt=0, le=1000, help="Gauge, all over the existing network."
    )
    min_bar: float | None = described(
        None, "Least pressure", "bar", ge=0, le=1000, help="Gauge, wherever new pipe goes."
    )
    roughness_mm: float = described(0.05, "Roughness", "mm", ge=0, le=10)
    top_speed_m_s: float | None = described(
        None, "Top speed", "m/s", gt=0, le=1000, empty="no limit"
    )
    normal_density_kg_m3: float = described(
        0.78, "Normal density", "kg/m³", gt=0, le=10, help="At 0 °C and one atmosphere."
    )
    viscosity_pa_s: float | None = described(
        None, "Viscosity", "Pa s", ge=1e-7, le=1, empty="that of natural gas, or of water"
    )
    compressibility: float = described(1, "Compressibility", gt=0, le=2)
    temperature_c: float = described(15, "Temperature", "°C", ge=-50, le=150)
    flow_c: float = described(80, "Flow temperature", "°C", ge=0, le=180)
    return_c: float = described(50, "Return temperature", "°C", ge=0, le=180)
    top_pa_per_m: float = described(250, "Top pressure gradient", "Pa/m", gt=0, le=10_000)
    cost_per_kwh: Amount = described(
        0, "Cost of lost heat", "$ per kWh", help="What the pipes lose is bought every year."
    )
    full_load_hours: float = described(
        2000,
        "Full-load hours",
        "hours a year",
        ge=1,
        le=8760,
        help="Yearly kWh over peak kW. It gives whichever of the two the layer lacks.",
    )


_PRESSURES = "supply_bar", "min_bar", "top_speed_m_s"
_FRICTION = "roughness_mm", "temperature_c", "viscosity_pa_s"
_OF_HEAT = "flow_c", "return_c", "top_pa_per_m", "cost_per_kwh", "full_load_hours"
# The keys of `[sizing]` that each kind takes besides `by`, and its columns of the catalogue.
KEYS: dict[str, tuple[str, ...]] = {
    "gas": (
        *("peak_per_demand", *_PRESSURES, "simultaneity", *_FRICTION),
        *("normal_density_kg_m3", "compressibility"),
    ),
    "heat": (*_OF_HEAT, "peak_per_demand", "simultaneity", "roughness_mm"),
    "water": ("peak_per_demand", *_PRESSURES, "simultaneity", *_FRICTION),
    "capacity": ("peak_per_demand", "simultaneity"),
}
SIZE_KEYS: dict[str, tuple[str, ...]] = {
    "gas": ("inner_mm", "cost_per_km", "capacity"),
    "heat": ("inner_mm", "cost_per_km", "loss_w_per_m", "capacity"),
    "water": ("inner_mm", "cost_per_km", "capacity"),
    "capacity": ("capacity", "cost_per_km"),
}
TITLES = {
    marked("gas"): marked("gas pressure"),
    marked("heat"): marked("heat load"),
    marked("water"): marked("water pressure"),
    marked("capacity"): marked("stated capacity"),
}
_PEAK_UNITS = {"gas": marked("normal m³/h"), "water": "m³/h", "heat": "kW"}


def peak_unit(by: str | None, peak_per_demand: float, demand_unit: str) -> str:
    """Return the unit of peaks, loads and capacities. It is translated where it is shown."""
    return _PEAK_UNITS.get(by or "", demand_unit if peak_per_demand == 1 else marked("peak units"))
