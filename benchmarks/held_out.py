"""Is anything worse than in the baseline? A sample that nothing was tuned on answers that."""

import json
import random
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pipeplan.benchmarks import transport
from pipeplan.benchmarks.baseline import Release, compile_kernels, releases
from pipeplan.benchmarks.instances import published_rows, sample
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured
from pipeplan.core.formats.dow_file import extended_dow

SEED, SECONDS, SAME = 2, 10, 1e-6
# It runs in both commits, so it uses only the public API.
_SCRIPT = """
import json, sys
import pipeplan

settings = pipeplan.Settings(time_limit_s=float(sys.argv[2]), gap=0, threads=1)
found = {}
for name, (path, options) in json.loads(sys.argv[1]).items():
    result = pipeplan.solve(pipeplan.load(path, **options), settings)
    for key in ("profit", "bound", "seconds"):
        found[f"{name}|{key}"] = getattr(result, key)
    found[f"{name}|proven"] = result.status == "optimal"
print(json.dumps(found))
"""

Problems = dict[str, tuple[str, dict[str, Any]]]  # a file, and the options for loading it


def held_out(data: Path, out: Path) -> list[pd.DataFrame]:
    """Solve in both commits at once, on one core each. List the problems that differ too."""
    both = earlier, now = releases(out)
    for release in both:
        compile_kernels(release)
    with tempfile.TemporaryDirectory() as folder:
        groups = {
            "published rows": _rows(data),
            "one period": _single_periods(data),
            "flows": _flows(data, Path(folder)),
        }
        summary, differing = {}, []
        for group, problems in groups.items():
            tasks = {f"{group}, {each.name}": partial(_solve, each, problems) for each in both}
            then, today = map(_table, measured(out / "held_out.jsonl", tasks, at_once=2).values())
            summary[group] = _compared(then, today)
            beside = pd.concat({earlier.name: then, now.name: today}, axis=1)
            differing.append(beside[_change(then, today, "profit").abs() > SAME])
    return [pd.DataFrame(summary).round(3), pd.concat(differing).round(2)]


def _rows(data: Path) -> Problems:
    rows = published_rows(data)
    others = [row for row in rows if row not in sample(rows)]
    return {
        row.name: (str(row.file(data)), {"periods": row.periods, "budget": row.budget})
        for row in random.Random(SEED).sample(others, 30)  # noqa: S311
    }


def _single_periods(data: Path) -> Problems:
    sets = "crr", "jmp", "cologne", "e"
    files = sorted(file for each in sets for file in (data / "benchmarks" / each).glob("*.stp*"))
    return {file.name: (str(file), {}) for file in random.Random(SEED).sample(files, 30)}  # noqa: S311


def _flows(data: Path, folder: Path) -> Problems:
    problems: Problems = {}
    for made in transport.sample(data, SEED)[:8]:
        base = made.file.name, made.file.read_bytes()
        content = extended_dow(*base, made.periods, made.noise, transport.SEED)
        (file := folder / f"{made.name}.dow").write_bytes(content)
        problems[made.name] = str(file), {}
    return problems


def _solve(release: Release, problems: Problems) -> Figures:
    run = release.python("-c", _SCRIPT, json.dumps(problems), SECONDS)
    return dict(json.loads(run.output.splitlines()[-1]))


def _table(found: Figures) -> pd.DataFrame:
    index = pd.MultiIndex.from_tuples([tuple(key.split("|")) for key in found])
    return pd.Series(list(found.values()), index, dtype=float).unstack()  # noqa: PD010


def _change(then: pd.DataFrame, today: pd.DataFrame, figure: str) -> "pd.Series[float]":
    return (today[figure] - then[figure]) / then[figure].abs().clip(lower=1)


def _compared(then: pd.DataFrame, today: pd.DataFrame) -> Figures:
    plans, bounds = _change(then, today, "profit"), _change(then, today, "bound")
    figures = {
        "problems": len(then),
        "better plans": (plans > SAME).sum(),
        "worse plans": (plans < -SAME).sum(),
        "mean gain of the plans (%)": 100 * plans.mean(),
        "tighter bounds": (bounds < -SAME).sum(),
        "looser bounds": (bounds > SAME).sum(),
        "mean gain of the bounds (%)": -100 * bounds.mean(),
        "proven then": then["proven"].sum(),
        "proven now": today["proven"].sum(),
        "mean time then (s)": then["seconds"].mean(),
        "mean time now (s)": today["seconds"].mean(),
    }
    return {name: float(value) for name, value in figures.items()}
