"""The gas or water network as a file for `pandapipes.from_json`, in the format of its 0.18."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.report.handover import PLAIN, Handover
from pipeplan.core.report.hydraulic_model import HydraulicModel, model_of
from pipeplan.solver.hydraulics import FREEZING_K, WATER_KJ_PER_KG_K, Fluid

# The library's own friction model is Nikuradse's, which gives other pressures.
_OPTIONS = {"friction_model": "colebrook", "max_iter_hyd": 100, "max_iter_colebrook": 100}
_COMPONENTS = {
    "junction": "Junction",
    "pipe": "Pipe",
    "sink": "Sink",
    "source": "Source",
    "ext_grid": "ExtGrid",
}
_LITRES_A_MOLE = 22.414  # of a gas at 0 °C and one atmosphere
_GAS_J_PER_KG_K = 2200.0  # of methane; no pressure depends on it


def pandapipes_json(appraisal: Appraisal, handover: Handover = PLAIN) -> bytes:
    """Write the network with a fluid of constant properties, so that `pipeflow` needs no option."""
    model, origin = model_of(appraisal.outcome), handover.origin(appraisal.outcome.case)
    net = {
        "name": appraisal.title,
        "version": "0.18.0",
        "format_version": "0.17.0",
        "sector": "all",
        "converged": False,
        "made_from": origin._asdict(),
        "fluid": _fluid(model.fluid),
        "user_pf_options": _OPTIONS,
        "std_types": {},
        "component_list": [
            _signed(f"pandapipes.component_models.{table}_component", name, "{}")
            for table, name in _COMPONENTS.items()
        ],
    } | _tables(model)
    return json.dumps(_signed("pandapipes.pandapipes_net", "pandapipesNet", net)).encode()


def _tables(model: HydraulicModel) -> dict[str, object]:
    fluid, junctions, pipes, draws = model
    kelvin, kg_s = float(fluid.temperature_c + FREEZING_K), fluid.density_kg_m3 / 3600
    supplies, relieved = junctions[junctions["is_supply"]], junctions[junctions["relief"] > 0]
    bar, pipes = float(fluid.supply_bar), pipes.reset_index(names="id")
    draws = draws.reset_index(names="id")
    return {
        "junction": _table(
            junctions[["name"]],
            pn_bar=bar,
            tfluid_k=kelvin,
            height_m=junctions["height"],
            in_service=True,
            type="junction",
        ),
        "junction_geodata": _table(junctions[[]], x=junctions["lon"], y=junctions["lat"]),
        "pipe": _table(
            pipes[[]],
            name=pipes["id"],
            from_junction=pipes["start"].astype("uint32"),
            to_junction=pipes["end"].astype("uint32"),
            std_type=None,
            length_km=pipes["km"],
            inner_diameter_mm=pipes["inner_mm"],
            outer_diameter_mm=float("nan"),
            k_mm=model.roughness_mm,
            loss_coefficient=0.0,
            u_w_per_m2k=0.0,
            text_k=kelvin,
            sections=_sections(model),
            in_service=True,
            type="pipe",
            pipe_size=pipes["size"],
        ),
        "pipe_geodata": _table(pipes[[]], coords=[p.round(7).tolist() for p in pipes["path"]]),
        "sink": _flows(draws["name"], draws["junction"], draws["peak"] * kg_s, town=draws["id"]),
        "source": _flows(
            pd.Series("simultaneity", relieved.index),
            relieved.index.to_series(),
            relieved["relief"] * kg_s,
        ),
        "ext_grid": _table(
            supplies[["name"]],
            junction=supplies.index.astype("uint32"),
            p_bar=supplies["supply_bar"].astype(float),
            t_k=kelvin,
            in_service=True,
            type="pt",
        ),
    }


def _sections(model: HydraulicModel) -> np.ndarray:
    """Cut a gas pipe that climbs, since pandapipes gives each section one density."""
    height = model.junctions["height"].to_numpy()
    rise = abs(height[model.pipes["end"]] - height[model.pipes["start"]])
    return np.asarray(1 + np.ceil(np.sqrt(rise)) * (model.fluid.kind == "gas"), dtype="uint32")


def _flows(name: pd.Series, junction: pd.Series, kg_s: pd.Series, **more: object) -> object:
    columns = {"junction": junction.astype("uint32"), "mdot_kg_per_s": kg_s, "scaling": 1.0}
    return _table(name.to_frame("name"), **columns, in_service=True, type=None, **more)


def _table(first: pd.DataFrame, **columns: Any) -> object:  # noqa: ANN401  # as `assign`
    table = first.assign(**columns).reset_index(drop=True)
    kinds = {
        title: str(column.dtype) if pd.api.types.is_numeric_dtype(column) else "object"
        for title, column in table.items()
    }
    text = table.to_json(orient="split", double_precision=15)
    return {**_signed("pandas.core.frame", "DataFrame", text), "orient": "split", "dtype": kinds}


def _fluid(fluid: Fluid) -> object:
    is_gas, module = fluid.kind == "gas", "pandapipes.properties.fluids"
    constants = {
        "density": fluid.density_kg_m3,
        "viscosity": fluid.viscosity_pa_s,
        "compressibility": fluid.compressibility if is_gas else 1.0,
        "der_compressibility": 0.0,
        "heat_capacity": _GAS_J_PER_KG_K if is_gas else 1000 * WATER_KJ_PER_KG_K,
        "molar_mass": fluid.density_kg_m3 * _LITRES_A_MOLE if is_gas else 18.015,
    }
    properties = {
        name: _signed(module, "FluidPropertyConstant", json.dumps(constant))
        for name, value in constants.items()
        for constant in [{"value": float(value), "warn_dependent_variables": False}]
    }
    about = {"name": fluid.kind, "fluid_type": "gas" if is_gas else "liquid", "is_gas": is_gas}
    return _signed(module, "Fluid", json.dumps(about | {"all_properties": properties}))


def _signed(module: str, kind: str, content: object) -> Mapping[str, object]:
    return {"_module": module, "_class": kind, "_object": content}
