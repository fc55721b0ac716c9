"""One period and no limits: against the published optima, and against other packages."""

import multiprocessing
import os
import re
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from pipeplan.benchmarks.baseline import Release, compile_kernels, releases
from pipeplan.benchmarks.dense_graphs import FAMILIES, Dense
from pipeplan.benchmarks.instances import sample
from pipeplan.benchmarks.methods import Figures, attempt_proof
from pipeplan.benchmarks.store import measured
from pipeplan.core.formats.stp_file import Benchmark, read_stp
from pipeplan.solver.result import Plan
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import PROOF_TOLERANCE
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.tactics import Tactics

ALLOWED_S = {"crr": 60, "jmp": 60, "cologne": 60, "e": 120}
SECONDS = 10  # for each method on each instance of the sample
DENSE_S, QUICK_S = 5, 2
DENSE_SEEDS = range(100, 104)  # tuning used those below 12
OURS = {
    "ours": Tactics(),
    "ours, no reductions": Tactics(reductions=False),
    "ours, no ascent": Tactics(ascent=False),
    "ours, neither": Tactics(reductions=False, ascent=False),
}

Answer = tuple[list[int], list[int], bool]  # nodes, links, and whether it claims to be optimal


def optima(data: Path, out: Path) -> list[pd.DataFrame]:
    """Prove all four sets, two at a time on one core each. List the slowest and the failures."""
    rows = _published(data)
    tasks = {
        str(name): partial(_ours, data, family, str(name), Tactics(), ALLOWED_S[family])
        for name, family in rows["set"].items()
    }
    table = _judged(rows, measured(out / "optima.jsonl", tasks, at_once=2))
    summary = table.groupby("set", sort=False).agg(
        count=("proven", "size"),
        proven=("proven", "sum"),
        equal=("equal", "sum"),
        median_s=("seconds", "median"),
        mean_s=("seconds", "mean"),
        worst_s=("seconds", "max"),
        ljubic_mean_s=("ljubic_seconds", "mean"),
        dapcstp_mean_s=("dapcstp_seconds", "mean"),
    )
    odd = ~(table["proven"] & table["equal"]) | (table["seconds"].rank(ascending=False) <= 10)
    return [summary.round(2), table[odd].round(2)]


def packages(data: Path, out: Path) -> list[pd.DataFrame]:
    """Give the sample to our solver, with and without its tactics, and to two packages."""
    rows = _published(data)
    rows = rows.iloc[sample(list(range(len(rows))))]
    methods = {name: partial(_ours, tactics=each, seconds=SECONDS) for name, each in OURS.items()}
    methods |= {name: partial(_theirs, package=name) for name in PACKAGES}
    summary = {}
    for method, run in methods.items():
        tasks = {
            f"{name}: {method}": partial(run, data, family, name)
            for name, family in rows["set"].items()
        }
        table = _judged(rows, measured(out / "packages.jsonl", tasks, at_once=2))
        summary[method] = {
            "valid trees": table["objective"].count(),
            "optimal": table["equal"].sum(),
            "proven": (table["proven"] & table["equal"]).sum(),
            "mean excess, %": 100 * (table["objective"] / table["optimum"] - 1).mean(),
            "median s": table["seconds"].median(),
            "mean s": table["seconds"].mean(),
        }
    return [pd.DataFrame.from_dict(summary, orient="index").round(3)]


def dense(_data: Path, out: Path) -> list[pd.DataFrame]:
    """Prove small dense graphs by the command, on one core, in the baseline and now."""
    (folder := out / "dense").mkdir(parents=True, exist_ok=True)
    files = {}
    for family, seed in product(FAMILIES, DENSE_SEEDS):
        files[family, seed] = folder / f"{re.sub(r'[ ,]+', '-', family)}-{seed}.stp"
        files[family, seed].write_text(Dense(family, seed).stp())
    tables = {}
    for release in releases(out):
        compile_kernels(release)
        tasks = {
            f"{file.stem}: {release.name}": partial(_by_command, release, file)
            for file in files.values()
        }
        found = measured(out / "dense.jsonl", tasks, at_once=2, fresh=True).values()
        tables[release.name] = pd.DataFrame(found, pd.MultiIndex.from_tuples(files), dtype=float)
    best = pd.concat([table["objective"] for table in tables.values()], axis=1).min(axis=1)
    summaries = {
        name: table.assign(
            quick=(table["proven"] > 0) & (table["seconds"] <= QUICK_S),
            excess=100 * (table["objective"] / best - 1),
        )
        .groupby(level=0, sort=False)
        .agg(
            proven=("proven", "sum"),
            in_2_s=("quick", "sum"),
            median_s=("seconds", "median"),
            worst_s=("seconds", "max"),
            worst_excess=("excess", "max"),
        )
        for name, table in tables.items()
    }
    return [pd.concat(summaries, axis=1).round(2)]


def _by_command(release: Release, file: Path) -> Figures:
    _, result = release.solve(file, "--gap", 0, "--threads", 1, "--time-limit", DENSE_S)
    figures = {key: result[key] for key in ("objective", "seconds")}
    return figures | {"proven": result["status"] == "optimal"}


def _published(data: Path) -> pd.DataFrame:
    rows = pd.read_csv(data / "benchmarks" / "published" / "pcst_optima.csv", index_col="instance")
    return rows[rows["set"].isin(ALLOWED_S)]


def _judged(rows: pd.DataFrame, found: dict[str, Figures]) -> pd.DataFrame:
    table = rows.join(pd.DataFrame(list(found.values()), index=rows.index, dtype=float))
    equal = np.isclose(table["objective"], table["optimum"], rtol=PROOF_TOLERANCE)
    return table.assign(proven=table["proven"] > 0, equal=equal)


def _load(data: Path, family: str, name: str) -> Benchmark:
    path = next((data / "benchmarks" / family).glob(f"{name}.stp*"))
    return read_stp(path.name, path.read_bytes())


def _ours(data: Path, family: str, name: str, tactics: Tactics, seconds: float) -> Figures:
    settings = Settings(time_limit_s=seconds, gap=0, threads=1)
    return attempt_proof(partial(_load, data, family, name), settings, tactics)


def _theirs(data: Path, family: str, name: str, package: str) -> Figures:
    """Run a package in a process that is ended on time. A late or broken tree counts as none."""
    benchmark, (module, run) = _load(data, family, name), PACKAGES[package]
    instance = benchmark.instance
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(_warm_up, [module])
        started = time.monotonic()
        try:
            nodes, links, proven = pool.apply_async(run, [instance]).get(SECONDS)
        except multiprocessing.TimeoutError:
            return {"objective": None, "proven": False, "seconds": SECONDS}
        seconds = time.monotonic() - started
    plan = Plan(
        {instance.node_ids[node]: 1 for node in nodes if not instance.existing[node]},
        {instance.link_ids[link]: 1 for link in links},
    )
    verdict = check(instance, plan)
    figures = benchmark.objectives(verdict.profit if verdict.valid else None, None)
    return figures | {"proven": proven, "seconds": seconds}


def _warm_up(module: str) -> None:
    """Import a package before its time starts, and keep it to one core."""
    os.environ.update(STEINERPY_SEP_THREADS="1", STEINERPY_REDUCE_JOBS="1")
    import_module(module)


def _pcst_fast(instance: Instance) -> Answer:
    """Run Goemans and Williamson's heuristic, with strong pruning."""
    root = int(instance.existing.argmax()) if instance.existing.any() else -1
    nodes, links = import_module("pcst_fast").pcst_fast(
        instance.ends, instance.revenue[:, 0], instance.cost[:, 0], root, 1, "strong", 0
    )
    return nodes.tolist(), links.tolist(), False


def _steinerpy(instance: Instance) -> Answer:
    """Run its exact method with its reductions. It has no root, so that gets an outsize prize."""
    graph: nx.Graph[int] = nx.empty_graph(len(instance.node_ids))
    for link in np.argsort(-instance.cost[:, 0]).tolist():  # the cheapest of parallel links stays
        graph.add_edge(*instance.ends[link].tolist(), weight=instance.cost[link, 0], link=link)
    revenue = np.where(instance.existing, instance.revenue.sum() + 1, instance.revenue[:, 0])
    prizes = {node: prize for node, prize in enumerate(revenue.tolist()) if prize}
    problem = import_module("steinerpy").PrizeCollectingProblem(
        graph.copy(), [list(prizes)], prizes, penalty_cost=0, pc_transform=True, pc_reduce=True
    )
    found = problem.get_solution(time_limit=0.8 * SECONDS, threads=1)  # its set-up is not counted
    links = [graph.edges[ends]["link"] for ends in found.selected_edges]
    return list(found.selected_nodes), links, bool(found.gap <= PROOF_TOLERANCE)


PACKAGES: dict[str, tuple[str, Callable[[Instance], Answer]]] = {
    "pcst-fast2": ("pcst_fast", _pcst_fast),
    "steinerpy": ("steinerpy", _steinerpy),
}
