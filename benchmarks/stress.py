"""How fast a stress study is, and what more workers give."""

import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from threading import Event

import pandas as pd
import psutil

from pipeplan.benchmarks.baseline import MAIN
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured
from pipeplan.core.batch.cluster import Cluster
from pipeplan.core.batch.journal import Journal
from pipeplan.core.batch.pool import Pool
from pipeplan.core.batch.processes import Processes
from pipeplan.core.batch.solve_journal import FILE
from pipeplan.core.case.case import load_case
from pipeplan.solver.result import Result
from pipeplan.solver.steiner.solve import Job, solve

DRAWS, SECONDS = 200, 1.5
EMPTY_DRAWS = 5000


def stress(data: Path, out: Path) -> list[pd.DataFrame]:
    """Time the whole command on São Paulo with one worker and two, here and through Dask."""
    scenario = data / "scenarios" / "sao-paulo.toml"
    tasks = {
        f"{workers} {kind}": partial(measure, scenario, workers)
        for kind, measure in (("local", _local), ("Dask", _on_dask))
        for workers in (1, 2)
    }
    table = pd.DataFrame(measured(out / "stress.jsonl", tasks))
    for title, row in (("speed-up", "whole command (s)"), ("of the draws alone", "draws (s)")):
        table.loc[title] = [table[f"1 {key[2:]}"][row] / table[key][row] for key in table]  # type: ignore[index]
    empty = measured(out / "stress.jsonl", {"an empty draw (ms)": partial(_overheads, scenario)})
    return [table.round(3), pd.DataFrame(empty).round(2)]


def _local(scenario: Path, workers: int) -> Figures:
    return _study(scenario, workers, f"--threads={workers}")


def _on_dask(scenario: Path, workers: int) -> Figures:
    with _scheduler(workers) as address:
        return _study(scenario, workers, f"--scheduler={address}")


def _overheads(scenario: Path) -> Figures:
    """Time draws that are answered at once with a real result, which leaves only their passage."""
    result = solve(Job(load_case(scenario).instance))

    def each_ms(pool: Pool) -> float:
        tasks = enumerate(range(EMPTY_DRAWS))
        times = [time.perf_counter() for _ in pool.run(partial(_echo, result), tasks, Event())]
        return 1e3 * (times[-1] - times[0]) / (EMPTY_DRAWS - 1)

    with _scheduler(2) as address:
        on_dask = each_ms(Cluster(address))
    return {"local": each_ms(Processes(2)), "Dask": on_dask}


def _echo(result: Result, *_: object) -> Result:
    return result


@contextlib.contextmanager
def _scheduler(workers: int) -> Iterator[str]:
    from distributed import LocalCluster  # noqa: PLC0415  # no other benchmark needs it

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=workers, **options) as cluster:  # type: ignore[no-untyped-call]
        yield cluster.scheduler_address


def _study(scenario: Path, workers: int, where: str) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-c", MAIN]
        command += ["study", "stress", str(scenario), where, f"--out={folder}"]
        command += [f"--draws={DRAWS}", f"--time-limit={SECONDS}"]
        began, file = time.perf_counter(), Path(folder, FILE)
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as study:
            # From the first draw's end to the last one's; the journal's first line is the plan.
            (first, early_cpu), (last, late_cpu) = (_once(study, file, n) for n in (2, DRAWS + 1))
        whole = time.perf_counter() - began
        if study.returncode:
            raise subprocess.CalledProcessError(study.returncode, command)
        solving = sum(each["seconds"] for each in [*Journal(file).answers.values()][2:])
        draws = pd.read_csv(Path(folder, "draws.csv"))
    gaps = 100 * (draws["bound"] - draws["best_profit"]) / draws["bound"].abs()
    return {
        "whole command (s)": whole,
        "draws (s)": last - first,
        "the rest (s)": whole - (last - first),
        "mean gap (%)": gaps.mean(),
        "worst gap (%)": gaps.max(),
        "solving (ms a draw)": 1e3 * solving / (DRAWS - 1),
        "a worker's overhead (ms a draw)": 1e3 * (workers * (last - first) - solving) / (DRAWS - 1),
        "the command's CPU (ms a draw)": 1e3 * (late_cpu - early_cpu) / (DRAWS - 1),
    }


def _once(study: "subprocess.Popen[bytes]", journal: Path, lines: int) -> tuple[float, float]:
    """Wait for the journal to have some lines. Return the time, and the command's own CPU time."""
    while not journal.exists() or journal.read_bytes().count(b"\n") < lines:
        if study.poll() is not None:
            raise subprocess.CalledProcessError(study.returncode, study.args)
        time.sleep(0.1)
    return time.perf_counter(), sum(psutil.Process(study.pid).cpu_times()[:2])
