"""What the commands share: checks before a solve, a progress bar, and printed results."""

import contextlib
import signal
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event

import typer
from rich import progress as bars
from rich.console import Console
from rich.progress_bar import ProgressBar

from pipeplan.core import api
from pipeplan.core.case import Case
from pipeplan.core.flows import exports as flow_exports
from pipeplan.core.flows import wording as flow_wording
from pipeplan.core.flows.case import FlowCase, Transport
from pipeplan.core.flows.outcome import FlowOutcome
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.core.formats.validation import validated
from pipeplan.core.problems import InputError, Problems
from pipeplan.core.report import wording
from pipeplan.core.report.exports import check_folder, save
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.progress import progress
from pipeplan.core.solvers import kernels_for
from pipeplan.core.subject import Solvable
from pipeplan.solver.compilation import NOTICE
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Progress

_FLAGS = {
    "time_limit_s": "--time-limit",
    "gap": "--gap",
    "engine": "--engine",
    "seed": "--seed",
    "threads": "--threads",
    "work_limit": "--work-limit",
}


def options_of(*values: object) -> dict[str, object]:
    """Name the values of the solver's options, which come in the order of `_FLAGS`."""
    return dict(zip(_FLAGS, values, strict=True))


def settings_of(options: dict[str, object]) -> Settings:
    """Return the settings, or raise their problems under the names of the flags."""
    try:
        return validated(Settings, options, "")
    except InputError as error:
        raise InputError(*(replace(p, place=_FLAGS[p.place]) for p in error.problems)) from None


def prepared(
    files: list[Path],
    out: Path,
    options: dict[str, object],
    load: Callable[[Path], Solvable] = api.load,
) -> tuple[Settings, list[Solvable]]:
    """Find everything that is wrong before any time goes into solving."""
    faults, problems = Problems(), []
    with faults.gathering():
        settings = settings_of(options)
    folders = [out] if len(files) == 1 else [out / "a", out / "b"]
    for file, folder in zip(files, folders, strict=True):
        with faults.gathering():
            problems.append(problem := load(file))
            if isinstance(problem, Transport):
                flow_exports.check_folder(problem, folder)
            else:
                check_folder(problem, folder)
    faults.raise_any()
    announce(problems, out)
    return settings, problems


def announce(problems: Sequence[Solvable], out: Path) -> None:
    """Make the folder, and say what the user should know before the solve."""
    save({}, out)
    cases = [each for each in problems if isinstance(each, Case | FlowCase)]
    findings = [each for case in cases for each in case.findings]
    say(
        *(
            f"{'Warning' if each.warning else 'Note'}: {each.text}"
            for each in dict.fromkeys(findings)
        )
    )
    if not kernels_for(transport=isinstance(problems[0], Transport)).is_compiled():
        say(NOTICE)


@contextlib.contextmanager
def watching(
    problems: Sequence[Solvable], settings: Settings
) -> Iterator[tuple[Callable[[int, Progress], None], Event]]:
    """Show a progress bar on a terminal, and let Ctrl+C stop with the best plan so far."""
    cancel, console = Event(), Console(stderr=True)
    bar = bars.Progress(
        _ClockBar(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    tasks: dict[int, bars.TaskID] = {}

    def show(index: int, news: Progress) -> None:
        if index not in tasks:
            for earlier in tasks.values():
                bar.update(earlier, visible=False)
            tasks[index] = bar.add_task(
                "", total=None if settings.work_limit else settings.time_limit_s
            )
        bar.update(tasks[index], description=progress(problems[index], news))

    stops = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(stop, lambda *_: cancel.set()) for stop in stops]
    try:
        with bar:
            yield show, cancel
    finally:
        for stop, handler in zip(stops, handlers, strict=True):
            signal.signal(stop, handler)


class _ClockBar(bars.BarColumn):
    """Fills as the time limit passes, news or none."""

    def render(self, task: bars.Task) -> ProgressBar:
        task.completed = task.elapsed or 0
        return super().render(task)


def report(problem: Solvable, result: Result, out: Path) -> None:
    """Write a result's files, and print its figures."""
    api.export(problem, result, out)
    if isinstance(problem, Transport):
        _report_flows(problem, result, out)
        return
    verdict = wording.verdict(result, wording.currency_of(problem))
    if result.plan is None:
        say(verdict, *(f"  {sentence}" for sentence in wording.conflicts(problem, result)))
        return
    figures = {"Profit": f"{result.profit:,.12g}"}
    if isinstance(problem, Benchmark):
        objective = problem.objectives(result.profit, result.bound)["objective"]
        figures["Objective"] = f"{objective:,.12g}"
    if isinstance(problem, Case):
        figures = {"Scenario": problem.scenario.name} | Outcome(problem, result).headline
    _print(figures, verdict, out)


def _report_flows(problem: Transport, result: Result, out: Path) -> None:
    verdict = flow_wording.verdict(result, flow_wording.currency_of(problem))
    if result.plan is None or result.profit is None:
        say(verdict, *(f"  {each}" for each in flow_wording.shortfalls(problem, result)))
        if result.shortfalls:
            say(f"All of it is listed in {out / flow_exports.SHORTFALLS_FILE}.")
    elif isinstance(problem, FlowCase):
        outcome = FlowOutcome(problem, result)
        _print({"Scenario": problem.scenario.name} | outcome.headline, verdict, out)
    else:
        opened = f"{len(result.plan.links):,} of {len(problem.link_ids):,}"
        _print({"Total cost": f"{abs(result.profit):,.12g}", "Arcs opened": opened}, verdict, out)


def _print(figures: dict[str, str], verdict: str, out: Path) -> None:
    width = max(18, *(len(name) + 2 for name in figures))
    for name, figure in figures.items():
        typer.echo(f"{name + ':':{width}}{figure}")
    typer.echo(f"{verdict}\nThe results are in {out}.\n")


def say(*messages: str) -> None:
    """Print to standard error."""
    for message in messages:
        typer.echo(message, err=True)
