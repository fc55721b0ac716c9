"""The `pipeplan` command: arguments in, one call into the core, text out."""

import contextlib
import signal
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from threading import Event
from typing import Annotated

import typer
from rich import progress as bars
from rich.console import Console
from rich.progress_bar import ProgressBar

from pipeplan.core import api
from pipeplan.core.case import Case
from pipeplan.core.files import read_file
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.formats.result_file import check_result
from pipeplan.core.formats.stp_file import Benchmark, BudgetMode
from pipeplan.core.formats.validation import validated
from pipeplan.core.problems import InputError, Problem, Problems, counted
from pipeplan.core.report import wording
from pipeplan.core.report.exports import check_folder, save
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.studies.comparison import comparison_files, difference_in_words
from pipeplan.core.subject import Subject
from pipeplan.solver.settings import Engine, Settings
from pipeplan.solver.status import Progress, SolverError
from pipeplan.solver.steiner import preparation
from pipeplan.solver.steiner.result import Result

BROKEN_PLAN, BAD_INPUT, NO_PLAN = 1, 2, 3
_DEFAULT = Settings()
_FLAGS = {
    "time_limit_s": "--time-limit",
    "gap": "--gap",
    "engine": "--engine",
    "seed": "--seed",
    "threads": "--threads",
    "work_limit": "--work-limit",
}

commands = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Wall time of each solve.")]
Gap = Annotated[
    float, typer.Option(metavar="FRACTION", help="Stop at this proven gap; 0 asks for a proof.")
]
EngineName = Annotated[
    Engine, typer.Option(help="search skips the MIP; cbc is row generation alone.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of every random choice.")]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="The most cores to use; all by default.")
]
WorkLimit = Annotated[
    int | None,
    typer.Option(metavar="N", help="Count steps in place of time, so that a run repeats."),
]


@commands.callback(invoke_without_command=True)
def start(
    context: typer.Context,
    *,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Plan which towns to connect, by which route, in which year. Alone, it opens the dashboard."""
    if show_version:
        typer.echo(f"pipeplan {version('pipeplan')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        app()


@commands.command()
def app(
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, max=65535, help="The first free one from 8501 by default."
        ),
    ] = None,
    *,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open a browser.")
    ] = False,
) -> None:
    """Open the dashboard."""
    from pipeplan.app import serve  # noqa: PLC0415  # the other commands need no Streamlit

    serve(port, open_browser=not no_browser)


@commands.command()
def solve(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="INPUT", help="A scenario (.toml), an instance (.json) or an STP file."
        ),
    ],
    out: Out,
    time_limit: TimeLimit = _DEFAULT.time_limit_s,
    gap: Gap = _DEFAULT.gap,
    engine: EngineName = _DEFAULT.engine,
    seed: Seed = _DEFAULT.seed,
    threads: Threads = None,
    work_limit: WorkLimit = None,
    periods: Annotated[
        int | None, typer.Option(metavar="T", help="For an STP file: Faria's benchmark periods.")
    ] = None,
    budget: Annotated[
        BudgetMode | None, typer.Option(help="For an STP file: Faria's benchmark budgets.")
    ] = None,
) -> None:
    """Find a plan, and write it with its tables and map."""
    options = _options(time_limit, gap, engine, seed, threads, work_limit)
    settings, (problem,) = _prepared(
        [file], out, options, partial(api.load, periods=periods, budget=budget)
    )
    with _watching([problem], settings) as (show, cancel):
        result = api.solve(problem, settings, on_progress=lambda news: show(0, news), cancel=cancel)
    _report(problem, result, out)
    raise typer.Exit(0 if result.plan else NO_PLAN)


@commands.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A.toml")],
    second: Annotated[Path, typer.Argument(metavar="B.toml")],
    out: Out,
    time_limit: TimeLimit = _DEFAULT.time_limit_s,
    gap: Gap = _DEFAULT.gap,
    engine: EngineName = _DEFAULT.engine,
    seed: Seed = _DEFAULT.seed,
    threads: Threads = None,
    work_limit: WorkLimit = None,
) -> None:
    """Solve two scenarios into DIR/a and DIR/b, and give the difference."""
    options = _options(time_limit, gap, engine, seed, threads, work_limit)
    settings, problems = _prepared([first, second], out, options)
    if not all(isinstance(problem, Case) for problem in problems):
        raise InputError(
            Problem("", "", "Only scenarios can be compared.", "Give two .toml files.")
        )
    with _watching(problems, settings) as (show, cancel):
        solved = api.compare(problems, settings, on_progress=show, cancel=cancel)
    for (problem, result), folder in zip(solved, "ab", strict=True):
        _report(problem, result, out / folder)
    a, b = (Outcome(case, result) for case, result in solved if isinstance(case, Case))
    save(comparison_files(a, b), out)
    typer.echo(difference_in_words(a, b))
    raise typer.Exit(0 if all(result.plan for _, result in solved) else NO_PLAN)


@commands.command()
def check(
    instance: Annotated[Path, typer.Argument(metavar="INSTANCE.json")],
    result: Annotated[Path, typer.Argument(metavar="RESULT.json")],
) -> None:
    """Recompute a plan, and name every rule that it breaks."""
    problem = read_instance(instance.name, read_file(instance))
    verdict = check_result(problem, result.name, read_file(result))
    if not verdict.valid:
        _say(f"The plan breaks {counted(len(verdict.violations), 'rule')}:")
        _say(*(f"  {violation}" for violation in verdict.violations))
        raise typer.Exit(BROKEN_PLAN)
    typer.echo(f"The plan keeps every rule. Its profit is {verdict.profit:,.12g}.")


def main() -> None:
    """Run the command, turning our own errors into messages."""
    try:
        commands(prog_name="pipeplan")
    except (InputError, SolverError) as error:
        _say(str(error))
        sys.exit(BAD_INPUT if isinstance(error, InputError) else NO_PLAN)


def _options(*values: object) -> dict[str, object]:
    return dict(zip(_FLAGS, values, strict=True))


def _settings(options: dict[str, object]) -> Settings:
    try:
        return validated(Settings, options, "")
    except InputError as error:
        raise InputError(*(replace(p, place=_FLAGS[p.place]) for p in error.problems)) from None


def _prepared(
    files: list[Path],
    out: Path,
    options: dict[str, object],
    load: Callable[[Path], Subject] = api.load,
) -> tuple[Settings, list[Subject]]:
    """Find everything that is wrong before any time goes into solving."""
    faults, problems = Problems(), []
    with faults.gathering():
        settings = _settings(options)
    folders = [out] if len(files) == 1 else [out / "a", out / "b"]
    for file, folder in zip(files, folders, strict=True):
        with faults.gathering():
            problems.append(load(file))
            check_folder(problems[-1], folder)
    faults.raise_any()
    save({}, out)
    findings = [each for case in problems if isinstance(case, Case) for each in case.findings]
    _say(
        *(
            f"{'Warning' if each.warning else 'Note'}: {each.text}"
            for each in dict.fromkeys(findings)
        )
    )
    if settings.engine != "cbc" and not preparation.is_compiled():
        _say(preparation.NOTICE)
    return settings, problems


@contextlib.contextmanager
def _watching(
    problems: list[Subject], settings: Settings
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
        bar.update(
            tasks[index], description=wording.progress(news, wording.currency_of(problems[index]))
        )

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


def _report(problem: Subject, result: Result, out: Path) -> None:
    api.export(problem, result, out)
    verdict = wording.verdict(result, wording.currency_of(problem))
    if result.plan is None:
        _say(verdict, *(f"  {sentence}" for sentence in wording.conflicts(problem, result)))
        return
    figures = {"Profit": f"{result.profit:,.12g}"}
    if isinstance(problem, Benchmark):
        objective = problem.objectives(result.profit, result.bound)["objective"]
        figures["Objective"] = f"{objective:,.12g}"
    if isinstance(problem, Case):
        figures = {"Scenario": problem.scenario.name} | Outcome(problem, result).headline
    width = max(18, *(len(name) + 2 for name in figures))
    for name, figure in figures.items():
        typer.echo(f"{name + ':':{width}}{figure}")
    typer.echo(f"{verdict}\nThe results are in {out}.\n")


def _say(*messages: str) -> None:
    for message in messages:
        typer.echo(message, err=True)
