"""Starting points: the samples, and assumed economics for a first look at one's own layers."""

from copy import deepcopy
from datetime import UTC, datetime
from importlib.resources import files
from itertools import chain, count

from pipeplan.core.scenario.scenario_file import Draft, read_draft

SAMPLES = ("parana", "ten_towns", "village")
FLOW_SAMPLES = ("freight",)

ECONOMICS: dict[str, Draft] = {
    "Gas": {
        "currency": "R$",
        "demand_unit": "people",
        "margin_per_demand": 67.5,  # 135 m3 a head and year at R$ 0.50
        "cost_per_km": 2_000_000,
        "discount_rate": 0.0763,
    },
    "District heat": {
        "currency": "€",
        "demand_unit": "kW",
        "margin_per_demand": 180,
        "cost_per_km": 600_000,
        "discount_rate": 0.04,
    },
}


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
        "economics": dict(ECONOMICS["Gas"]),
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
