"""How good the plans are: against the published ones, and against other methods."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pipeplan.benchmarks.instances import SCENARIOS, Row, published_rows, sample, scenario
from pipeplan.benchmarks.methods import METHODS, Figures, measure
from pipeplan.benchmarks.store import measured

SECONDS = 10  # for each method on each instance
PRINTED = 0.0051  # the papers round to two decimals


def published(data: Path, out: Path) -> list[pd.DataFrame]:
    """Solve every published row, two at a time on one core each. List the losses too."""
    rows = published_rows(data)
    table = _solved_rows(data, out, rows, "auto").assign(
        family=[row.instance[:3] if row.family == "pucnu" else "IG" for row in rows],
        lower=np.array([row.lower for row in rows], dtype=float),
        published=np.array([row.upper for row in rows], dtype=float),
    )
    table["family"] = table["family"].str.rstrip("0123456789")
    worse = table["objective"] > table["published"] + PRINTED
    better = ~(table["objective"] >= table["published"] - PRINTED)
    counts = pd.DataFrame(
        {
            "rows": True,
            "better": better,
            "of those, none published": table["published"].isna(),
            "equal": ~better & ~worse,
            "worse": worse,
            "proven optimal": table["bound"] - table["profit"] <= 1e-6 * table["bound"].abs(),
            "below a published lower bound": table["objective"] < table["lower"] - PRINTED,
            "bound above a published plan": table["objective_bound"] > table["published"] + PRINTED,
        }
    )
    summary = counts.groupby(table["family"]).sum()
    summary.loc["all"] = summary.sum()
    odd = worse | counts.iloc[:, -2:].any(axis=1)
    return [summary, table.loc[odd, ["objective", "published", "lower"]].round(2)]


def baselines(data: Path, out: Path) -> list[pd.DataFrame]:
    """Give each method the same time, and report the per cent of the best profit that it misses."""
    tasks = {
        f"{name}: {method}": partial(_solve_scenario, data, name, method)
        for name in SCENARIOS
        for method in METHODS
    }
    found = measured(out / "scenarios.jsonl", tasks)
    profits = pd.DataFrame(
        {method: {n: found[f"{n}: {method}"]["profit"] for n in SCENARIOS} for method in METHODS}
    )
    rows = sample(published_rows(data))
    sampled = pd.DataFrame({m: _solved_rows(data, out, rows, m)["profit"] for m in METHODS})
    table, missed = _missed(profits), _missed(sampled)
    table.loc["30 rows, mean"], table.loc["30 rows, worst"] = missed.mean(), missed.max()
    table.loc["30 rows, times beaten"] = (missed > 1e-4).sum()
    gaps = pd.DataFrame(found).T.assign(gap=lambda each: 100 * (1 - each.profit / each.bound))
    return [table.round(2), gaps.dropna().round(2)]


def _missed(profits: pd.DataFrame) -> pd.DataFrame:
    return 100 * (1 - profits.div(profits.max(axis=1), axis=0))


def _solved_rows(data: Path, out: Path, rows: list[Row], method: str) -> pd.DataFrame:
    tasks = {f"{row.name}: {method}": partial(_solve_row, data, row, method) for row in rows}
    found = measured(out / "rows.jsonl", tasks, at_once=2)
    return pd.DataFrame(list(found.values()), index=[row.name for row in rows], dtype=float)


def _solve_row(data: Path, row: Row, method: str) -> Figures:
    benchmark = row.load(data)
    figures = measure(method, benchmark.instance, SECONDS, threads=1)
    return figures | benchmark.objectives(figures["profit"], figures.get("bound"))


def _solve_scenario(data: Path, name: str, method: str) -> Figures:
    return measure(method, scenario(data, name).instance, SECONDS, threads=2)
