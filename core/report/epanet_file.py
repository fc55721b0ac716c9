"""The water network as an input file for EPANET 2."""

from collections.abc import Iterable

import numpy as np

from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.report.handover import PLAIN, Handover
from pipeplan.core.report.hydraulic_model import model_of

_WATER_M2_S = 1.0219e-6  # EPANET's viscosities are relative to 1.1e-5 square feet a second
_WATER_KG_M3 = 1000
_LONGEST_REMARK = 70  # its reader takes short lines only


def epanet_inp(appraisal: Appraisal, handover: Handover = PLAIN) -> bytes:
    """Write one steady state, in m³/h. Ids are ours, and users' names stand in the comments."""
    model, origin = model_of(appraisal.outcome), handover.origin(appraisal.outcome.case)
    fluid, junctions, pipes, draws = model
    drawn = np.bincount(draws["junction"].astype(int), draws["peak"], len(junctions))
    junctions = junctions.assign(
        id=[f"{'R' if fixed else 'J'}{k + 1}" for k, fixed in enumerate(junctions["is_supply"])],
        demand=drawn - junctions["relief"],
        head=junctions["height"] + junctions["supply_bar"] / fluid.lift(1),
        name=junctions["name"].map(_remark),
    )
    pipes = pipes.assign(
        id=[f"P{k + 1}" for k in range(len(pipes))],
        **{side: junctions["id"].to_numpy()[pipes[side]] for side in ("start", "end")},
        metres=1000 * pipes["km"],
        roughness=model.roughness_mm,
        fittings=0,
        status="Open",
        name=[_remark(f"{link} {size}") for link, size in pipes["size"].items()],
    )
    bends = zip(pipes["id"], pipes["path"], strict=True)
    pipe_fields = ["id", "start", "end", "metres", "inner_mm", "roughness", "fittings", "status"]
    supplies, others = junctions[junctions["is_supply"]], junctions[~junctions["is_supply"]]
    sections: dict[str, Iterable[Iterable[object]]] = {
        "TITLE": [
            [f"Pipeplan {origin.version}, fingerprint {origin.fingerprint}"],
            [f"Scenario: {_plain(appraisal.title)}"],
            ["Out of date" if origin.out_of_date else ""],
        ],
        "JUNCTIONS": others[["id", "height", "demand", "name"]].to_numpy(),
        "RESERVOIRS": supplies[["id", "head", "name"]].to_numpy(),
        "PIPES": pipes[[*pipe_fields, "name"]].to_numpy(),
        "OPTIONS": {
            "Units": "CMH",
            "Headloss": "D-W",
            "Specific Gravity": fluid.density_kg_m3 / _WATER_KG_M3,
            "Viscosity": fluid.viscosity_pa_s / fluid.density_kg_m3 / _WATER_M2_S,
        }.items(),
        "TIMES": [["Duration", 0]],
        "COORDINATES": junctions[["id", "lon", "lat"]].to_numpy(),
        "VERTICES": [(pipe, *point) for pipe, path in bends for point in path[1:-1]],
        "END": [],
    }
    parts = ("\r\n".join([f"[{name}]", *map(_line, rows), ""]) for name, rows in sections.items())
    return "\r\n".join(parts).encode()


def _line(cells: Iterable[object]) -> str:
    return "  ".join(f"{cell:.10g}" if isinstance(cell, float) else str(cell) for cell in cells)


def _remark(text: str) -> str:
    return f";{_plain(text)}"


def _plain(text: str) -> str:
    """Keep users' text on one line, so that it can begin no row or section."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:_LONGEST_REMARK]
