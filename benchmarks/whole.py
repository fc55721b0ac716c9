"""The product as a user meets it, from a command's start to its last file, beside a baseline."""

import re
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from pipeplan.benchmarks.baseline import (
    Release,
    TooLargeError,
    compile_kernels,
    new_computer,
    releases,
)
from pipeplan.benchmarks.instances import SUPPLY, TOWNS_BY_YEAR_5, scenario, with_quotas
from pipeplan.benchmarks.methods import Figures
from pipeplan.benchmarks.serving import chromium, server
from pipeplan.benchmarks.store import measured
from pipeplan.benchmarks.streets import write_city
from pipeplan.core.formats.instance_file import write_instance

BUDGET_A_BUILDING = 7_000  # in each half of the years; together about half of what all would cost
_SAMPLES = Path(__file__).resolve().parents[1] / "sample_data"

Trial = Callable[[Release, int], Figures]  # of a release, with a seed


def first_plan(data: Path, out: Path) -> list[pd.DataFrame]:
    """Time a first plan with no kernels compiled, by the command and in the dashboard."""
    cases = {
        "twelve towns": (data / "scenarios" / "clean.toml", ()),
        "São Paulo": (data / "scenarios" / "sao-paulo.toml", ()),
        "the first sample": (_SAMPLES / "parana" / "scenario.toml", ("--time-limit", 3)),
    }
    trials: dict[str, Trial] = {name: partial(_first_command, *of) for name, of in cases.items()}
    trials["the dashboard"] = _first_in_the_dashboard
    earlier, now = releases(out)
    longer = "--gap", 0, "--time-limit", 20
    best = {name: partial(_solve, path, longer) for name, (path, _) in cases.items()}
    # The baseline compiles the same whatever the case, and cannot read pipe sizes.
    few = {name: trials[name] for name in ("twelve towns", "the dashboard")}
    return [
        _table(out / "first_plan.jsonl", trials, [now]),
        _table(out / "first_plan.jsonl", few, [earlier]),
        _table(out / "best_plans.jsonl", best, _compiled(out)[1:]),
    ]


def commands(data: Path, out: Path) -> list[pd.DataFrame]:
    """Time whole commands with their default settings, and give the medians of five seeds."""
    trials: dict[str, Trial] = {
        "--help": _help,
        "twelve towns": partial(_solve, data / "scenarios" / "clean.toml", ()),
        "Brazil": partial(_solve, data / "scenarios" / "brazil.toml", ()),
    }
    return [_table(out / "commands.jsonl", trials, _compiled(out), seeds=5)]


def country_gaps(data: Path, out: Path) -> list[pd.DataFrame]:
    """Give Brazil 10 s with three seeds, and 60 s with quotas with two."""
    both = _compiled(out)
    instance = with_quotas(scenario(data, "brazil"), SUPPLY, TOWNS_BY_YEAR_5, by_period=5)
    (quotas := out / "quotas.json").write_text(write_instance(instance), "utf-8")
    short = {
        name: partial(_solve, data / "scenarios" / f"{name}.toml", ("--gap", 0, "--time-limit", 10))
        for name in ("brazil", "brazil-split")
    }
    long = {"with quotas": partial(_solve, quotas, ("--gap", 0, "--time-limit", 60))}
    file = out / "country_gaps.jsonl"
    return [_table(file, short, both, seeds=3), _table(file, long, both, seeds=2)]


def whole_city(_data: Path, out: Path) -> list[pd.DataFrame]:
    """Take 100,000 buildings to a gap of 1 %, or for 60 s, and write every file."""
    with tempfile.TemporaryDirectory() as folder:
        city = budgeted_city(Path(folder, "city"), 100_000)
        trials = {"city": partial(_city, city)}
        return [_table(out / "whole_city.jsonl", trials, _compiled(out))]


def budgeted_city(folder: Path, buildings: int) -> Path:
    """Write a generated city with four years, two budgets and no limit on the km."""
    path = write_city(folder, buildings)
    text = re.sub(r"periods = 5, km_per_period = \d+", "periods = 4", path.read_text())
    for periods in ([1, 2], [3, 4]):
        text += f"[[budgets]]\nperiods = {periods}\nlimit = {BUDGET_A_BUILDING * buildings}\n"
    path.write_text(text)
    return path


def _compiled(out: Path) -> list[Release]:
    both = list(releases(out))
    for release in both:
        compile_kernels(release)
    return both


def _table(
    file: Path, trials: Mapping[str, Trial], among: list[Release], seeds: int = 1
) -> pd.DataFrame:
    """Run the releases by turns, so that a slow hour slows them alike."""
    tasks = {
        (name, release.name, seed): partial(trials[name], release, seed)
        for name, seed, release in product(trials, range(seeds), among)
    }
    found = measured(file, {", ".join(map(str, key)): task for key, task in tasks.items()})
    table = pd.DataFrame(list(found.values()), pd.MultiIndex.from_tuples(tasks), dtype=float)
    figures = table.groupby(level=[0, 1], sort=False)
    return (figures.agg(["min", "median", "max"]) if seeds > 1 else figures.first()).round(3).T


def _help(release: Release, _seed: int) -> Figures:
    run = release.command("--help")
    return {"whole command (s)": run.seconds, "peak memory (MB)": run.peak_mb}


def _solve(source: Path, options: tuple[object, ...], release: Release, seed: int) -> Figures:
    return release.figures(source, "--seed", seed, *options)


def _city(source: Path, release: Release, seed: int) -> Figures:
    try:
        return _solve(source, ("--gap", 0.01, "--time-limit", 60), release, seed)
    except TooLargeError as error:
        return {"ended unfinished after (s)": error.run.seconds, "at (MB)": error.run.peak_mb}


def _first_command(
    source: Path, options: tuple[object, ...], release: Release, seed: int
) -> Figures:
    with new_computer(release) as cold:
        return _solve(source, options, cold, seed)


def _first_in_the_dashboard(release: Release, _seed: int) -> Figures:
    """Press Solve as soon as it shows, on the sample that the dashboard opens with."""
    with (
        new_computer(release) as cold,
        tempfile.TemporaryDirectory() as home,
        chromium() as browser,
    ):
        page, began = browser.new_page(), time.perf_counter()
        page.set_default_timeout(300_000)
        with server(Path(home), cold.variables) as (_pid, url):
            page.goto(url)
            page.get_by_role("button", name="Solve", exact=True).click()
            pressed = time.perf_counter() - began
            page.get_by_text("Download everything").wait_for()
            return {
                "to Solve (s)": pressed,
                "to the finished plan (s)": time.perf_counter() - began,
            }
