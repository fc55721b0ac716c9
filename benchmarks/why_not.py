"""How wide the proven range of a town's cost is on Brazil, beside a baseline."""

import re
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from pipeplan.benchmarks.baseline import BASELINE, NOW, Release, compile_kernels, releases
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.store import measured

SECONDS, SEED = 10, 20
EACH_KIND, LARGEST, LATE = 2, 30, 2030
TUNED_ON = ["1501402", "2211001", "4119905", "5300108"]  # Belém, Teresina, Ponta Grossa, Brasília
_AMOUNT = r"R\$ (\N{MINUS SIGN}?[\d,.]+(?: M)?)"
_RANGE = re.compile(rf"plans, the cost is proven to lie between {_AMOUNT} and {_AMOUNT}")
# That commit has no command for it, so this does what its dashboard did.
AS_IN_THE_BASELINE = """
import sys
from pipeplan import Settings, load, solve
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.studies import why_not

case, town, settings = load(sys.argv[1]), sys.argv[2], Settings(time_limit_s=float(sys.argv[3]))
plan = Outcome(case, solve(case, settings))
question = why_not.Question(town, why_not.deadlines(plan, town)[-1])
_, forced = why_not.cases_for(case, question)
starts = why_not.starts_for(plan, forced, question)
result = solve(forced, why_not.settings_for(plan, settings), starts=starts)
print(why_not.Answer(question, plan, plan, Outcome(forced, result)).details["How sure"])
"""


def why_not(data: Path, out: Path) -> list[pd.DataFrame]:
    """Ask the command about a seeded few towns of each kind, with 10 s for each solve."""
    scenario, both = data / "scenarios" / "brazil.toml", releases(out)
    for release in both:
        compile_kernels(release)
    tasks = {
        (title, release.name): partial(ask, release, scenario, town)
        for (title, town), release in product(towns(scenario, out).items(), both)
    }
    found = measured(out / "why_not.jsonl", {", ".join(key): task for key, task in tasks.items()})
    table = pd.DataFrame(list(found.values()), pd.MultiIndex.from_tuples(tasks), dtype=float)
    return [table.round(1), table.groupby(level=1, sort=False).median().round(1)]


def towns(scenario: Path, out: Path) -> dict[str, str]:
    """Draw the ids of towns that a plan leaves out or connects late, by kind and name."""
    if not (file := out / "why_not_plan" / "towns.csv").exists():
        NOW.command("solve", scenario, "--out", file.parent, "--work-limit", 300)
    table = pd.read_csv(file, dtype={"id": str}, index_col="id").drop(TUNED_ON)
    by_size = table.sort_values(table.filter(like="demand").columns[0], ascending=False)
    left_out = by_size[by_size["status"] == "left out"]
    kinds = {
        "large": left_out[:LARGEST],
        "small": left_out[LARGEST:],
        "sooner": by_size[by_size["year"] >= LATE][:LARGEST],
    }
    return {
        f"{kind}: {name}": str(town)
        for kind, some in kinds.items()
        for town, name in some["name"].sort_index().sample(EACH_KIND, random_state=SEED).items()
    }


def ask(release: Release, scenario: Path, town: str) -> Figures:
    """Return the range as the command prints it."""
    if release.name == BASELINE:
        run = release.python("-c", AS_IN_THE_BASELINE, scenario, town, SECONDS)
    else:
        with tempfile.TemporaryDirectory() as folder:
            options = "--town", town, "--time-limit", SECONDS, "--out", folder
            run = release.command("study", "why-not", scenario, *options)
    if not (said := _RANGE.search(" ".join(run.output.split()))):
        raise RuntimeError(run.output)
    least, most = map(_millions, said.groups())
    return {
        "at least (M)": least,
        "at most (M)": most,
        "width (M)": most - least,
        "whole command (s)": run.seconds,
    }


def _millions(written: str) -> float:
    number = float(written.removesuffix(" M").replace(",", "").replace("\N{MINUS SIGN}", "-"))
    return number if written.endswith(" M") else number / 1e6
