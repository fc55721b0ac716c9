"""Starting points: the samples, and assumed figures for a first look at one's own layers."""

from copy import deepcopy
from datetime import UTC, datetime
from importlib.resources import files
from itertools import chain, count

from pipeplan.core.base.language import marked
from pipeplan.core.scenario.catalogues import example_catalogue
from pipeplan.core.scenario.scenario_file import Draft, read_draft
from pipeplan.core.scenario.units import unit_in

SAMPLES = ("parana", "ten_towns", "village", "hills", "review")
FLOW_SAMPLES = ("freight",)

ECONOMICS: dict[str, Draft] = {
    marked("Gas"): {
        "currency": "R$",
        "demand_unit": "people",
        "margin_per_demand": 67.5,  # 135 m3 a head and year at R$ 0.50
        "cost_per_km": 2_000_000,
        "discount_rate": 0.0763,
    },
    marked("District heat"): {
        "currency": "€",
        "demand_unit": "kW",
        "margin_per_demand": 180,
        "cost_per_km": 600_000,
        "discount_rate": 0.04,
        "cost_per_town": 6_000,
        "service_cost_per_km": 350_000,
        "costs_follow_take_up": True,
    },
    marked("Water"): {
        "currency": "€",
        "demand_unit": "people",
        "margin_per_demand": 55,  # 150 litres a head and day at € 1 a m3
        "cost_per_km": 250_000,
        "discount_rate": 0.04,
    },
}
SIZING: dict[str, Draft] = {
    "Gas": {"by": "gas", "supply_bar": 70, "min_bar": 20, "compressibility": 0.9},
    "District heat": {
        "by": "heat",
        "flow_c": 80,
        "return_c": 50,
        "top_pa_per_m": 250,
        "cost_per_kwh": 0.05,
        "full_load_hours": 2000,
        "simultaneity": 0.62,
    },
    "Water": {"by": "water", "supply_bar": 8, "min_bar": 2, "top_speed_m_s": 2},
}
# By the unit of demand, in m3/h: 1.5 times the mean for gas, and 1.8 times for water.
USUAL_PEAKS = {
    "gas": {"people": 0.0231, "m³/year": 0.000171, "m³/day": 0.0625, "m³/h": 1},
    "water": {"people": 0.01125, "m³/year": 0.000205, "m³/day": 0.075, "m³/h": 1},
}
# For a m² of floor in housing of mixed age, at 2,000 full-load hours and 40 m² a head.
USUAL_PER_M2 = {
    "kWh/year": 120,
    "MWh/year": 0.12,
    "GWh/year": 0.00012,
    "kW": 0.06,
    "MW": 0.00006,
    "people": 0.025,
}
STREET_RULES: Draft = {"snap_m": 1, "tie_in_km": 0.1}
STREET_BUDGET = 2_000_000  # a year: about 2 km of heat main with its customers


def preset(name: str) -> Draft:
    """Return the tables of example figures for a kind of network."""
    economics, kind = dict(ECONOMICS[name]), SIZING[name]["by"]
    return {
        "economics": economics,
        "sizing": example_rules(kind, economics["demand_unit"]),
        "pipe_sizes": example_catalogue(kind, economics["cost_per_km"]),
    }


def example_rules(kind: str, demand_unit: str) -> Draft:
    """Return `[sizing]` for gas, water or heat. A unit that is not known is taken for people."""
    rules = next(dict(each) for each in SIZING.values() if each["by"] == kind)
    if peaks := USUAL_PEAKS.get(kind):
        rules["peak_per_demand"] = peaks.get(unit_in(demand_unit), peaks["people"])
    return rules


def sample(name: str) -> tuple[Draft, dict[str, bytes]]:
    """Return a sample's scenario, and its layers by file name."""
    contents = {
        file.name: file.read_bytes() for file in (files("pipeplan.sample_data") / name).iterdir()
    }
    return read_draft("scenario.toml", contents.pop("scenario.toml")), contents


def blank() -> Draft:
    """Return a scenario that lacks only its layers."""
    return {
        "name": "My scenario",
        "network": {"tie_in_km": 50, "generate_candidates": True},
        "horizon": {"first_year": datetime.now(UTC).year + 1, "periods": 5},
        **preset("Gas"),
        "budgets": [{"periods": [1, 2, 3, 4, 5], "limit": 1_000_000_000}],
    }


def with_sizing(draft: Draft) -> Draft:
    """Return a scenario that plans with the catalogue by which it has only been appraised."""
    if draft.get("sizing"):
        return deepcopy(draft)
    sized: Draft = deepcopy(draft) | {"sizing": {"by": "capacity"}}
    taken: set[str] = set()
    for row in sized.get("pipe_sizes", []):  # a plan tells the sizes by their names
        names = chain([row["name"]], (f"{row['name']} ({k})" for k in count(2)))
        row["name"] = next(name for name in names if name not in taken)
        taken.add(row["name"])
        row.pop("loss_w_per_m", None)
    if "towns" in sized:  # the capacities are in the unit of demand, which a peak need not be
        sized["towns"].setdefault("peak", "")
    return sized


def blank_transport() -> Draft:
    """Return a transport scenario that lacks only its tables, with assumed prices for rail."""
    return {
        "problem": "transport",
        "name": "My scenario",
        "horizon": {"first_year": datetime.now(UTC).year + 1, "years": 10},
        "economics": {
            "currency": "€",
            "demand_unit": "t",
            "discount_rate": 0.05,
            "opening_cost_per_km": 3_000_000,
            "unit_cost_per_km": 0.04,
            "asset_life_years": 40,
        },
    }
