"""Try each limit just past it, by the command itself, under a cap on time and memory."""

import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from pipeplan.benchmarks import large_layers, large_problems
from pipeplan.benchmarks.baseline import MAIN
from pipeplan.benchmarks.large_files import Trial
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured
from pipeplan.benchmarks.watching import Watched, watched
from pipeplan.cli.console import BAD_INPUT
from pipeplan.core.base import limits as stated

CAP_S, CAP_MB = 5, 1000
TRIALS = {**large_problems.TRIALS, **large_layers.TRIALS}
_COMMAND = sys.executable, "-P", "-c", MAIN


def limits(_data: Path, out: Path) -> list[pd.DataFrame]:
    """Give each refusal beside a command that only starts, and then the limits with no trial."""
    tasks = {"pipeplan --version": _baseline} | {name: partial(_tried, name) for name in TRIALS}
    found = pd.DataFrame.from_dict(measured(out / "limits.jsonl", tasks), orient="index")
    tried = {trial.limit for trial in TRIALS.values()}
    others = {
        name: large_layers.BEYOND_THE_CAP.get(name, "It has no trial.")
        for name in vars(stated)
        if name.startswith("MOST_") and name not in tried
    }
    return [found.round(1), pd.DataFrame({"why it is not tried": others})]


def _baseline() -> Figures:
    return _figures(watched([*_COMMAND, "--version"]), named=False)


def _tried(name: str) -> Figures:
    trial = TRIALS[name]
    with tempfile.TemporaryDirectory() as folder:
        given = trial.write(Path(folder), getattr(stated, trial.limit) + 1)
        run = watched([*_COMMAND, *given], most_seconds=CAP_S, most_mb=CAP_MB)
    return _figures(run, named=names_the_limit(trial, run.output))


def names_the_limit(trial: Trial, message: str) -> bool:
    """Tell whether a message has the figure of the limit, or else the words for it."""
    figure = str(getattr(stated, trial.limit))
    pattern = trial.words or rf"(limit|may|Use)\b[^.\n]*\b{figure}\b"
    return bool(re.search(pattern, message.replace(",", "")))


def _figures(run: Watched, *, named: bool) -> Figures:
    return {
        "seconds": run.seconds,
        "peak memory (MB)": run.peak_mb,
        "refused within the cap": run.status == BAD_INPUT,
        "names the limit": named,
    }
