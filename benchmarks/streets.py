"""Street scale: from layers to an instance for a generated city, and a real village's plan."""

import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.benchmarks.instances import scenario
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured, peak_mb
from pipeplan.core.case.case import load_case
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.preparation import KERNELS
from pipeplan.solver.steiner.solve import Job, solve

BLOCK_M, BUILDINGS_A_BLOCK = 100, 10
SOLVE_S = 60
_CORNER, _CRS = np.array([600_000, 5_300_000]), "EPSG:25832"
_SCENARIO = """
towns.file = "buildings.gpkg"
pipelines.file = "roads.gpkg"
sources.file = "plant.gpkg"
network = { snap_m = 1, tie_in_km = 0.1 }
horizon = { first_year = 2030, periods = 5, km_per_period = KM }
[economics]
margin_per_demand = 180
cost_per_km = 600_000
cost_per_town = 5_000
discount_rate = 0.04
"""


def streets(data: Path, out: Path) -> list[pd.DataFrame]:
    """Time cities of three sizes from their files to an instance, and solve the village."""
    with tempfile.TemporaryDirectory() as folder:
        builds = {
            f"{count:,} buildings": partial(_build, write_city(Path(folder, str(count)), count))
            for count in (10_000, 30_000, 100_000)
        }
        found = measured(out / "streets.jsonl", builds | {"village": partial(_village, data)})
    village = pd.DataFrame({"village": found.pop("village")})
    return [pd.DataFrame(found).round(2), village.round(3)]


def cities(_data: Path, out: Path) -> list[pd.DataFrame]:
    """Take cities from their files to every output, by the command itself."""
    with tempfile.TemporaryDirectory() as folder:
        runs = {
            f"{count:,} buildings": partial(_command, write_city(Path(folder, str(count)), count))
            for count in (5_000, 20_000, 100_000)
        }
        return [pd.DataFrame(measured(out / "cities.jsonl", runs)).round(1)]


def _command(path: Path) -> Figures:
    out, began = path.with_name("plan"), time.perf_counter()
    arguments = "solve", str(path), "--out", str(out), "--time-limit", str(SOLVE_S)
    command = [sys.executable, "-P", "-c", "from pipeplan.cli import main; main()", *arguments]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    seconds, result = time.perf_counter() - began, json.loads((out / "result.json").read_bytes())
    memory = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    began = time.perf_counter()
    buildings, roads = (gpd.read_file(path.with_name(f"{n}.gpkg")) for n in ("buildings", "roads"))
    gpd.sjoin_nearest(buildings, roads).to_file(path.with_name("joined.gpkg"))
    return {
        "whole command (s)": seconds,
        "of that, solving (s)": result["seconds"],
        "peak memory (MB)": memory,
        "links built": len(result["links"]),
        "gap (%)": 100 * result["gap"],
        "files": len(list(out.iterdir())),
        "size of the files (MB)": sum(file.stat().st_size for file in out.iterdir()) / 2**20,
        "GeoPandas: read, join and write (s)": time.perf_counter() - began,
        "GeoPandas: peak memory (MB)": peak_mb(),
    }


def write_city(folder: Path, buildings: int) -> Path:
    """Write a square street grid with building outlines in its blocks, and return its scenario."""
    random, side = np.random.default_rng(0), math.ceil(math.sqrt(buildings / BUILDINGS_A_BLOCK))
    corners = np.stack(np.meshgrid(range(side + 1), range(side + 1)), axis=-1) * BLOCK_M + _CORNER
    ends = [(corners[:-1], corners[1:]), (corners[:, :-1], corners[:, 1:])]
    roads = np.vstack([np.stack(pair, axis=-2).reshape(-1, 2, 2) for pair in ends])
    blocks = random.permutation(np.repeat(corners[:-1, :-1].reshape(-1, 2), BUILDINGS_A_BLOCK, 0))
    middles = blocks[:buildings] + random.uniform(10, BLOCK_M - 10, (buildings, 2))
    layers = {
        "roads": {"geometry": shapely.linestrings(roads)},
        "buildings": {
            "demand": random.lognormal(2.5, 0.7, buildings).round(1),
            "geometry": shapely.box(*(middles - 4).T, *(middles + 4).T),
        },
        "plant": {"geometry": shapely.points([_CORNER - 30])},
    }
    folder.mkdir(parents=True)
    for name, columns in layers.items():
        gpd.GeoDataFrame(columns, crs=_CRS).to_file(folder / f"{name}.gpkg")
    # With room for all of the city, so that the plan and its files grow with it.
    (path := folder / "city.toml").write_text(_SCENARIO.replace("KM", str(buildings // 100)))
    return path


def _build(path: Path) -> Figures:
    began = time.perf_counter()
    case = load_case(path)
    seconds, memory = time.perf_counter() - began, peak_mb()
    buildings, roads = (gpd.read_file(path.with_name(f"{n}.gpkg")) for n in ("buildings", "roads"))
    gpd.sjoin_nearest(buildings, roads)
    return {
        "links": len(case.instance.link_ids),
        "layers to instance (s)": seconds,
        "per 1,000 buildings (ms)": 1e6 * seconds / len(case.network.towns),
        "peak memory (MB)": memory,
        "GeoPandas: read, and find nearest roads (s)": time.perf_counter() - began - seconds,
    }


def _village(data: Path) -> Figures:
    KERNELS.prepare(lambda: False)
    result = solve(Job(scenario(data, "village").instance, Settings(time_limit_s=20)))
    return {
        "profit (M)": result.profit and result.profit / 1e6,
        "gap (%)": result.gap and 100 * result.gap,
        "seconds": result.seconds,
    }
