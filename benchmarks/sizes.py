"""Plans that know their pipe sizes, against flat plans that are sized afterwards."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.benchmarks.baseline import NOW
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured, peak_mb
from pipeplan.benchmarks.streets import write_city
from pipeplan.core.base.files import files_in
from pipeplan.core.case.case import Case, case_of
from pipeplan.core.case.staging import sized_parts
from pipeplan.core.scenario.presets import preset
from pipeplan.core.scenario.scenario_file import Draft, read_draft, write_draft
from pipeplan.solver.options import Engine
from pipeplan.solver.result import Plan
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.preparation import KERNELS
from pipeplan.solver.steiner.sizing.choice import with_sizes
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import Tactics

SECONDS = {"sao-paulo": 20, "brazil": 60, "minas-gerais": 20, "village": 20}
CITY, CITY_SECONDS, BUILDINGS_A_PLANT = 20_000, 120, 2_500
FLAT_PRICES = (1, 1.25, 1.5, 2, 3, 4.5)  # times that of the cheapest size
FLAT_SHARE = 1 / 4  # of the time, for each of them
# A region's towns of 20,000 people or more, with a budget in each of some groups of five years.
HELD_OUT: dict[str, tuple[list[str], dict[tuple[int, ...], float]]] = {
    "Paraná, one budget": (["PR"], {(1, 2, 3, 4, 5): 1.5e9}),
    "Rio Grande do Sul, yearly": (["RS"], {(year,): 1.5e8 for year in range(1, 6)}),
    "Bahia, overlapping": (["BA"], {(1, 2, 3): 5e8, (3, 4, 5): 6e8}),
    "Ceará and Piauí, one budget": (["CE", "PI"], {(1, 2, 3, 4, 5): 2e9}),
    "Minas Gerais, halves": (["MG"], {(1, 2): 4e8, (3, 4, 5): 9e8}),
    "Santa Catarina, tight": (["SC"], {(1, 2, 3, 4, 5): 3e8}),
}
BOUNDS: dict[str, tuple[Engine, Tactics]] = {
    "cheapest size": ("search", Tactics(levies=False, tolls=False)),
    "MIP": ("scip", Tactics(levies=False, tolls=False)),
    "tolls": ("search", Tactics(levies=False, toll_splits=False)),
    "tolls and splits": ("search", Tactics(levies=False)),
}


def sizes(data: Path, out: Path) -> list[pd.DataFrame]:
    """Solve the four sized scenarios and a generated city, each beside two baselines."""
    with tempfile.TemporaryDirectory() as folder:
        paths = {_path(data, name): seconds for name, seconds in SECONDS.items()}
        paths[write_heat_city(Path(folder, "city"), CITY)] = CITY_SECONDS
        tasks = {
            path.stem: partial(_against_baselines, partial(_case, path), seconds)
            for path, seconds in paths.items()
        }
        return [pd.DataFrame(measured(out / "sizes.jsonl", tasks)).round(3)]


def sizes_held_out(data: Path, out: Path) -> list[pd.DataFrame]:
    """Do likewise on states and budgets that no setting was chosen on."""
    tasks = {
        name: partial(_against_baselines, partial(_state, data, *facts), 20)
        for name, facts in HELD_OUT.items()
    }
    return [pd.DataFrame(measured(out / "sizes_held_out.jsonl", tasks)).T.round(2)]


def size_bounds(data: Path, out: Path) -> list[pd.DataFrame]:
    """Give the bound that each method reaches alone, in millions."""
    tasks = {
        name: partial(_bounds, _path(data, name), seconds) for name, seconds in SECONDS.items()
    }
    return [pd.DataFrame(measured(out / "size_bounds.jsonl", tasks)).round(3)]


def size_commands(data: Path, out: Path) -> list[pd.DataFrame]:
    """Take Brazil and the city from their files to every output, by the command itself."""
    with tempfile.TemporaryDirectory() as folder:
        city = write_heat_city(Path(folder, "city"), CITY)
        tasks = {
            "brazil": partial(
                NOW.figures, _path(data, "brazil"), "--time-limit", SECONDS["brazil"]
            ),
            "city": partial(NOW.figures, city, "--time-limit", CITY_SECONDS),
        }
        return [pd.DataFrame(measured(out / "size_commands.jsonl", tasks)).round(1)]


def write_heat_city(folder: Path, buildings: int) -> Path:
    """Write the generated city with the preset for heat, and plants at random street corners."""
    path = write_city(folder, buildings)
    roads = gpd.read_file(folder / "roads.gpkg")
    streets = roads.geometry.sample(max(buildings // BUILDINGS_A_PLANT, 1), random_state=0)
    plants = shapely.get_point(np.asarray(streets), 0)
    gpd.GeoDataFrame(geometry=plants, crs=roads.crs).to_file(folder / "plant.gpkg")
    path.write_text(write_draft(_draft(path) | preset("District heat")), encoding="utf-8")
    return path


def _path(data: Path, name: str) -> Path:
    return data / "scenarios" / f"{name}-sized.toml"


def _draft(path: Path) -> Draft:
    return read_draft(path.name, path.read_bytes())


def _case(path: Path, **changes: object) -> Case:
    return case_of(_draft(path) | changes, path.name, files_in(path.parent))


def _state(data: Path, states: list[str], budgets: dict[tuple[int, ...], float]) -> Case:
    path = _path(data, "sao-paulo")
    return _case(
        path,
        towns=_draft(path)["towns"] | {"where": {"uf_code": states}, "min_demand": 20_000},
        horizon=_draft(path)["horizon"] | {"km_per_period": 200},
        budgets=[{"periods": list(years), "limit": limit} for years, limit in budgets.items()],
    )


def _against_baselines(load: Callable[[], Case], seconds: float) -> Figures:
    case = load()
    KERNELS.prepare(lambda: False)
    result = solve(Job(case.instance, Settings(time_limit_s=seconds, gap=0)))
    if result.plan is None or result.profit is None or result.bound is None:
        raise RuntimeError("There is no plan to measure.")
    figures: Figures = {
        "NPV (M)": result.profit / 1e6,
        "bound (M)": result.bound / 1e6,
        "gap (%)": 100 * (result.bound - result.profit) / abs(result.bound),
        "investment (M)": _spend(case, result.plan) / 1e6,
        "seconds": result.seconds,
        "peak memory (MB)": peak_mb(),
    }
    cheapest = min(size.cost_per_km for size in case.scenario.pipe_sizes)
    usual = _sized_afterwards(case, case.scenario.economics.cost_per_km, seconds)
    others = [_sized_afterwards(case, k * cheapest, FLAT_SHARE * seconds) for k in FLAT_PRICES]
    verdicts = [check(case.instance, plan) for plan in (usual, *others)]
    valid = [each.profit / 1e6 for each in verdicts if each.valid and each.profit is not None]
    return figures | {
        "flat, then sized: NPV (M)": (verdicts[0].profit or 0) / 1e6,
        "flat, then sized: investment (M)": _spend(case, usual) / 1e6,
        "flat, then sized: rules broken": len(verdicts[0].violations),
        "best flat price that breaks none: NPV (M)": max(valid, default=None),
    }


def _sized_afterwards(case: Case, cost_per_km: float, seconds: float) -> Plan:
    """Plan at one price a km, and then give the pipes their cheapest sizes."""
    instance, links, money = case.instance, case.layout.links, case.money
    pipe_km, _ = sized_parts(case.network, case.scenario)
    ratio = np.append(pipe_km / [route.km or 1 for route in case.network.routes], 0)
    above = cost_per_km - min(size.cost_per_km for size in case.scenario.pipe_sizes)
    extra = above * instance.length * ratio[links["route"].to_numpy(dtype=int)]
    flat = replace(
        instance,
        cost=instance.cost + np.outer(extra, money.cost_factor),
        spend=instance.spend + np.outer(extra, money.spend_factor),
        sizing=None,
    )
    result = solve(Job(flat, Settings(time_limit_s=seconds, gap=0.001)))
    return with_sizes(instance, result.plan or Plan())


def _spend(case: Case, plan: Plan) -> float:
    instance = case.instance
    plain = sum(instance.spend[instance.link_index[link], t - 1] for link, t in plan.links.items())
    return float(plain + sum(extra.spend for extra in instance.extras(plan).values()))


def _bounds(path: Path, seconds: float) -> Figures:
    instance, found = _case(path).instance, {}
    for name, (engine, tactics) in BOUNDS.items():
        settings = Settings(time_limit_s=seconds, gap=0, engine=engine)
        bound = solve(Job(instance, settings, tactics=tactics)).bound
        found[name] = None if bound is None else bound / 1e6
    return dict(found)
