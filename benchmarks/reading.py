"""How long the layers take to load, beside an earlier commit."""

import compileall
import os
import subprocess
import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured
from pipeplan.benchmarks.streets import write_city
from pipeplan.benchmarks.watching import watched

BASELINE_VARIABLE, BASELINE = "PIPEPLAN_BASELINE", "e6d42c3"
REPEATS = 3
_CHECKOUT = Path(__file__).resolve().parents[1]
# It runs in both commits, so it calls only what both have.
_SCRIPT = """
import sys, time
from pathlib import Path
from pipeplan.core.base.files import files_in
from pipeplan.core.case import case
from pipeplan.core.layers.loading import load_layers
from pipeplan.core.scenario.scenario_file import read_draft

source, path, step = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]
assert Path(case.__file__).resolve().is_relative_to(source), case.__file__
began = time.perf_counter()
if step == "layers":
    load_layers(read_draft(path.name, path.read_bytes()), files_in(path.parent))
else:
    case.load_case(path)
print(time.perf_counter() - began)
"""


def reading(data: Path, out: Path) -> list[pd.DataFrame]:
    """Load Brazil and a city of 100,000 buildings in both commits by turns, and give medians."""
    commit = os.environ.get(BASELINE_VARIABLE, BASELINE)
    with tempfile.TemporaryDirectory() as folder:
        sources = {commit: _exported(commit, Path(folder).resolve()), "now": _CHECKOUT}
        scenarios = {
            "Brazil": data / "scenarios" / "brazil.toml",
            "city": write_city(Path(folder, "city"), 100_000),
        }
        runs = list(product(scenarios, ("layers", "layers to instance"), range(REPEATS), sources))
        tasks = {
            f"{name}, {step}, {repeat}, {source}": partial(
                _load, sources[source], scenarios[name], step
            )
            for name, step, repeat, source in runs
        }
        found = measured(out / "reading.jsonl", tasks)
    table = pd.DataFrame(list(found.values()), pd.MultiIndex.from_tuples(runs))
    return [table.groupby(level=[0, 1, 3], sort=False).median().round(2)]


def _exported(commit: str, folder: Path) -> Path:
    """Write a commit's files as the package `pipeplan`, compiled as an installed one is."""
    archive = ["git", "-C", str(_CHECKOUT), "archive", "--prefix=pipeplan/", commit]
    packed = subprocess.run(archive, check=True, stdout=subprocess.PIPE).stdout
    unpack = ["tar", "-x", "-C", str(folder)]
    subprocess.run(unpack, input=packed, check=True)
    compileall.compile_dir(folder / "pipeplan", quiet=1)
    return folder / "pipeplan"


def _load(source: Path, scenario: Path, step: str) -> Figures:
    first = {} if source == _CHECKOUT else {"PYTHONPATH": str(source.parent)}
    run = watched([sys.executable, "-P", "-c", _SCRIPT, source, scenario, step], os.environ | first)
    if run.status != 0:
        raise RuntimeError(run.output)
    return {
        "loading (s)": float(run.output.split()[-1]),
        "with the start of Python (s)": run.seconds,
        "peak memory with workers (MB)": run.peak_mb,
    }
