"""Routing a state and a country along the federal highways and over the heights."""

import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import diags_array
from scipy.sparse.csgraph import dijkstra

from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured, peak_mb
from pipeplan.core.base.files import files_in
from pipeplan.core.base.geodesy import Plane
from pipeplan.core.case.case import Case, case_of
from pipeplan.core.network.routing.cells import Frame, grid_of
from pipeplan.core.network.terrain import Ground
from pipeplan.core.scenario.scenario_file import read_draft
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.solve import Job, solve

SECONDS = {"sao-paulo": 5, "brazil": 15}
HEIGHTS = {"file": "../gis/ground/brazil_altitude_5min.tif", "raster": "height"}
HIGHWAYS = {"file": "../gis/ground/brazil_federal_highways.geojson", "corridor_factor": 0.7}
TOWNS_TIMED = 5


def ground(data: Path, out: Path) -> list[pd.DataFrame]:
    """Route two scenarios beside plain Dijkstra, and say what the ground does to each NPV."""
    tasks = {
        name: partial(_routed, data / "scenarios" / f"{name}.toml", seconds)
        for name, seconds in SECONDS.items()
    }
    return [pd.DataFrame(measured(out / "ground.jsonl", tasks)).round(2)]


def _routed(path: Path, seconds: float) -> Figures:
    draft = read_draft(path.name, path.read_bytes())

    def case_with(**tables: object) -> Case:
        return case_of(draft | tables, path.name, files_in(path.parent))

    began = time.perf_counter()
    case = case_with(terrain=[HEIGHTS, HIGHWAYS])
    figures: Figures = {
        "layers to instance (s)": time.perf_counter() - began,
        "peak memory (MB)": peak_mb(),
        "routes": len(case.network.routes),
    }
    began = time.perf_counter()
    case_with(terrain=[HEIGHTS, HIGHWAYS], economics=draft["economics"] | {"cost_per_km": 1e6})
    figures["again, at another cost per km (s)"] = time.perf_counter() - began
    straight = case_with()
    figures["Dijkstra from each town (s)"] = _dijkstra_seconds(case, straight)
    cases = {
        "straight, with the detour": straight,
        "straight, with none": case_with(network=draft["network"] | {"detour": 1}),
        "over the ground": case,
    }
    for name, each in cases.items():
        result = solve(Job(each.instance, Settings(time_limit_s=seconds, gap=0.001)))
        if result.profit is None or result.gap is None:
            raise RuntimeError("There is no plan to measure.")
        figures |= {f"{name}: NPV (M)": result.profit / 1e6, f"{name}: gap (%)": 100 * result.gap}
    return figures


def _dijkstra_seconds(case: Case, straight: Case) -> float:
    """Time a few towns on the same cells, with eight neighbours, and scale that to them all."""
    network = case.network
    towns = network.towns[["lon", "lat"]].to_numpy()
    plane = Plane.around(towns)
    terrain = Ground(network.terrain, plane, network.rasters)
    ends = np.stack([plane.flatten(route.path[[0, -1]]) for route in straight.network.routes])
    frame = Frame.around(ends, network.rasters[0].cell_m)
    weight = grid_of(terrain, frame, towns, 1).weight.ravel().astype(float).clip(max=1e6)
    width = frame.shape[1]
    steps = {1: 1, width - 1: np.sqrt(2), width: 1, width + 1: np.sqrt(2)}
    sides = [length * (weight[:-k] + weight[k:]) / 2 for k, length in steps.items()]
    graph = diags_array(sides, offsets=list(steps), format="csr")
    cells = frame.in_cells(plane.flatten(towns)).astype(np.int64) @ np.array([1, width])
    timed = np.random.default_rng(0).choice(cells, TOWNS_TIMED, replace=False)
    began = time.perf_counter()
    dijkstra(graph, directed=False, indices=timed)
    return (time.perf_counter() - began) / TOWNS_TIMED * len(towns)
