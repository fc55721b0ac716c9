"""How much the exact engines prove, and what each of their devices adds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pipeplan.benchmarks.instances import Row, complete_graph, published_rows, sample, scenario
from pipeplan.benchmarks.methods import Figures, attempt_proof
from pipeplan.benchmarks.quality import PRINTED
from pipeplan.benchmarks.store import measured
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.solver.options import Engine
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import DEFAULT, Tactics

LONG_S, SHORT_S = 60, 10
ENGINES: tuple[Engine, ...] = ("auto", "scip", "highs", "cbc", "gsec")
PAPERS = Tactics(split_starts=False, fixing=False)  # what the papers' branch-and-cut lacks
ABLATIONS = {
    "all devices": DEFAULT,
    "no rooted parts": Tactics(split_starts=False),
    "no reduced-cost fixing": Tactics(fixing=False),
    "no reachability": Tactics(reachability=False),
    "plain: no rooted parts, no fixing": PAPERS,
    "plain, no reachability": replace(PAPERS, reachability=False),
    "plain, no search": replace(PAPERS, heuristic=False),
    "plain, integer separation only": replace(PAPERS, fractional_cuts=False),
    "plain, no nested cuts": replace(PAPERS, nested_cuts=False),
    "plain, no back cuts": replace(PAPERS, back_cuts=False),
    "plain, no minimum-cardinality cuts": replace(PAPERS, fewest_arcs=False),
    "plain, no branching on nodes first": replace(PAPERS, nodes_first=False),
}

Load = Callable[[], Benchmark]


def proven_rows(data: Path) -> list[Row]:
    """Return the rows whose published bounds meet."""
    return [row for row in published_rows(data) if row.lower and row.lower == row.upper]


def proven(data: Path, out: Path) -> list[pd.DataFrame]:
    """Prove again what the papers proved. List the rows that take long, and the failures."""
    table = _beside_published(data, out, proven_rows(data))
    wrong = table["proven"] & ((table["objective"] - table["upper"]).abs() > PRINTED)
    summary = (
        table.assign(wrong=wrong, quick=table["their seconds"] <= LONG_S)
        .groupby("family")
        .agg(
            rows=("proven", "size"),
            proven=("proven", "sum"),
            at_another_value=("wrong", "sum"),
            median_s=("seconds", "median"),
            theirs_in_time=("quick", "sum"),
            their_median_s=("their seconds", "median"),
        )
    )
    return [summary.round(2), table[wrong | (table["seconds"] > SHORT_S)].round(2)]


def unproven(data: Path, out: Path) -> list[pd.DataFrame]:
    """Compare gaps, by the papers' definition, on a sample of the rows that they left open."""
    rows = [row for row in published_rows(data) if row.lower != row.upper]
    table = _beside_published(data, out, sample(rows))
    table["gap"] = 100 * (1 - table["objective_bound"] / table["objective"])
    table["their gap"] = 100 * (1 - table["lower"] / table["upper"])
    table["smaller"] = table["gap"] < table["their gap"]
    means = dict.fromkeys(["gap", "their gap"], "mean")
    summary = table.groupby("family").agg(
        {"name": "size", "smaller": "sum", "proven": "sum"} | means
    )
    return [summary.round(2), table.drop(columns="name").round(2)]


def engines(data: Path, out: Path) -> list[pd.DataFrame]:
    """Give each engine the sample on one core, and then São Paulo on two."""
    loads = _loads(data, sample(proven_rows(data)))
    summary = {each: _summary(_solved(out, loads, each, SHORT_S)) for each in ENGINES}
    tasks = {
        f"{name}: {engine}": partial(_solve_scenario, data, name, engine, seconds)
        for name, seconds in (("sao-paulo", SHORT_S), ("sao-paulo-split", LONG_S))
        for engine in ENGINES
    }
    found = measured(out / "engines.jsonl", tasks)
    return [pd.DataFrame(summary).T.round(2), pd.DataFrame(found).T.round(2)]


def ablations(data: Path, out: Path) -> list[pd.DataFrame]:
    """Give `scip` the sample, without one device or another."""
    loads = _loads(data, sample(proven_rows(data)))
    summary = {
        name: _summary(_solved(out, loads, "scip", SHORT_S, tactics))
        for name, tactics in ABLATIONS.items()
    }
    return [pd.DataFrame(summary).T.round(2)]


def complete(_data: Path, out: Path) -> list[pd.DataFrame]:
    """Solve complete graphs of the thesis's sizes, with three periods and one budget."""
    loads = {
        f"CG {nodes}_{seed}": partial(complete_graph, nodes, seed, 3, "one")
        for nodes in (50, 100, 250, 500, 750)
        for seed in (1, 2)
    }
    tables = {each: _solved(out, loads, each, SHORT_S) for each in (ENGINES[0], ENGINES[-1])}
    return [pd.concat(tables, axis=1).round(2)]


def _summary(table: pd.DataFrame) -> dict[str, float]:
    gaps = 100 * (1 - table["objective_bound"] / table["objective"])
    return {
        "proven": table["proven"].sum(),
        "median s": table["seconds"].median(),
        "mean s": table["seconds"].mean(),
        "mean gap, %": gaps.mean(),
    }


def _beside_published(data: Path, out: Path, rows: list[Row]) -> pd.DataFrame:
    table = _solved(out, _loads(data, rows), "auto", LONG_S)
    published = np.array([(row.lower, row.upper, row.seconds) for row in rows], dtype=float)
    table[["lower", "upper", "their seconds"]] = published
    return table.assign(name=table.index, family=[row.family for row in rows])


def _loads(data: Path, rows: list[Row]) -> dict[str, Load]:
    return {row.name: partial(row.load, data) for row in rows}


def _solved(
    out: Path, loads: Mapping[str, Load], engine: Engine, seconds: float, tactics: Tactics = DEFAULT
) -> pd.DataFrame:
    """Solve two at a time, on one core each."""
    settings = Settings(time_limit_s=seconds, gap=0, threads=1, engine=engine)
    tasks = {
        f"{name}: {engine}, {seconds} s, {tactics}": partial(attempt_proof, load, settings, tactics)
        for name, load in loads.items()
    }
    found = measured(out / "proofs.jsonl", tasks, at_once=2)
    table = pd.DataFrame(list(found.values()), index=list(loads), dtype=float)
    return table.astype({"proven": bool})


def _solve_scenario(data: Path, name: str, engine: Engine, seconds: float) -> Figures:
    settings = Settings(time_limit_s=seconds, gap=0, engine=engine)
    result = solve(Job(scenario(data, name).instance, settings))
    gap = None if result.gap is None else 100 * result.gap
    return {"profit": result.profit, "gap, %": gap, "seconds": result.seconds}
