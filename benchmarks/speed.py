"""How fast and how large: a whole country, growing regions, and the time limit and Stop."""

import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from pipeplan.benchmarks.instances import SUPPLY, TOWNS_BY_YEAR_5, region, scenario, with_quotas
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured, peak_mb
from pipeplan.solver.options import Engine
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Progress
from pipeplan.solver.steiner.preparation import KERNELS
from pipeplan.solver.steiner.solve import Job, solve

SEEDS = range(3)


def country(data: Path, out: Path) -> list[pd.DataFrame]:
    """Solve all of Brazil for 30 s, and with quotas for 60 s."""
    tasks = {
        "brazil": partial(_solve_country, data, "brazil", 30, quotas=False),
        "brazil-split": partial(_solve_country, data, "brazil-split", 30, quotas=False),
        "brazil with quotas": partial(_solve_country, data, "brazil", 60, quotas=True),
    }
    return [pd.DataFrame(measured(out / "country.jsonl", tasks)).round(2)]


def scaling(_: Path, out: Path) -> list[pd.DataFrame]:
    """Time generated regions of two sizes to a gap of 5 %, and give the medians of three seeds."""
    sizes = 2_000, 20_000
    tasks = {f"{n} {seed}": partial(_solve_region, n, seed) for n in sizes for seed in SEEDS}
    found = pd.DataFrame(measured(out / "scaling.jsonl", tasks)).T
    table = found.groupby([f"{n:,} towns" for n in sizes for _ in SEEDS], sort=False).median().T
    return [table.assign(ratio=table.iloc[:, 1] / table.iloc[:, 0]).round(2)]


def stopping(_: Path, out: Path) -> list[pd.DataFrame]:
    """Give the worst delay after a time limit, and after Stop, of 0.5, 2 and 5 s."""
    exact: tuple[Engine, ...] = ("scip", "highs", "cbc")
    cases: list[tuple[int, Engine, bool]] = [
        *((towns, "auto", True) for towns in (200, 20_000, 100_000)),
        (20_000, "auto", False),
        *((towns, engine, True) for engine in exact for towns in (200, 20_000)),
    ]
    tasks = {
        f"{towns:,} towns{'' if rooted else ', unrooted'}, {engine}": partial(
            _delays, towns, engine, rooted=rooted
        )
        for towns, engine, rooted in cases
    }
    return [pd.DataFrame(measured(out / "stopping.jsonl", tasks)).T.round(2)]


def _solve_country(data: Path, name: str, seconds: float, *, quotas: bool) -> Figures:
    began = time.perf_counter()
    case = scenario(data, name)
    reading = time.perf_counter() - began
    instance = with_quotas(case, SUPPLY, TOWNS_BY_YEAR_5, by_period=5) if quotas else case.instance
    KERNELS.prepare(lambda: False)
    loading = time.perf_counter() - began - reading
    news: list[Progress] = []
    result = solve(Job(instance, Settings(time_limit_s=seconds, gap=0)), news.append)
    return {
        "layers to instance (s)": reading,
        "loading the kernels (s)": loading,
        "first plan (s)": next(each.seconds for each in news if each.profit),
        **{f"to a gap of {gap} % (s)": _when(news, gap / 100) for gap in (4, 1.5, 0.5)},
        "profit (M)": result.profit and result.profit / 1e6,
        "gap at the end (%)": result.gap and 100 * result.gap,
        "peak memory (MB)": peak_mb(),
    }


def _solve_region(towns: int, seed: int) -> Figures:
    KERNELS.prepare(lambda: False)
    before = peak_mb()
    news: list[Progress] = []
    result = solve(Job(region(towns, seed), Settings(gap=0.05)), news.append)
    return {
        "to a gap of 5 % (s)": _when(news, 0.05),
        "to the end of the solve (s)": result.seconds,
        "peak memory (MB)": peak_mb(),
        "of that, above the libraries (MB)": peak_mb() - before,
    }


def _delays(towns: int, engine: Engine, *, rooted: bool) -> Figures:
    KERNELS.prepare(lambda: False)
    instance = region(towns)
    instance = replace(instance, existing=instance.existing & rooted)
    late, deaf = [], []
    for seconds in (0.5, 2, 5):
        settings = Settings(time_limit_s=seconds, gap=0, engine=engine)
        late.append(solve(Job(instance, settings)).seconds - seconds)
        stop = threading.Event()
        threading.Timer(seconds, stop.set).start()
        began = time.perf_counter()
        solve(Job(instance, Settings(gap=0, engine=engine)), cancel=stop)
        deaf.append(time.perf_counter() - began - seconds)
    return {"past the limit (s)": max(late), "after Stop (s)": max(deaf)}


def _when(news: Sequence[Progress], gap: float) -> float | None:
    return next((each.seconds for each in news if each.gap is not None and each.gap <= gap), None)
