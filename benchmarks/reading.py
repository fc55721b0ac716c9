"""How long the layers take to load, beside an earlier commit."""

import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from pipeplan.benchmarks.baseline import Release, releases
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured
from pipeplan.benchmarks.streets import write_city

REPEATS = 3
# It runs in both commits, so it calls only what both have.
_SCRIPT = """
import sys, time
from pathlib import Path
from pipeplan.core.base.files import files_in
from pipeplan.core.case import case
from pipeplan.core.layers.loading import load_layers
from pipeplan.core.scenario.scenario_file import read_draft

path, step = Path(sys.argv[1]), sys.argv[2]
began = time.perf_counter()
if step == "layers":
    load_layers(read_draft(path.name, path.read_bytes()), files_in(path.parent))
else:
    case.load_case(path)
print(time.perf_counter() - began)
"""


def reading(data: Path, out: Path) -> list[pd.DataFrame]:
    """Load Brazil and a city of 100,000 buildings in both commits by turns, and give medians."""
    sources = {release.name: release for release in releases(out)}
    with tempfile.TemporaryDirectory() as folder:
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


def _load(release: Release, scenario: Path, step: str) -> Figures:
    run = release.python("-c", _SCRIPT, scenario, step)
    return {
        "loading (s)": float(run.output.split()[-1]),
        "with the start of Python (s)": run.seconds,
        "peak memory with workers (MB)": run.peak_mb,
    }
