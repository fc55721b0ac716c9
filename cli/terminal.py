"""What the commands share: checks before a solve, Ctrl+C, and printed results."""

import contextlib
import math
import signal
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event

import typer

from pipeplan.cli.console import say
from pipeplan.cli.progress_bars import showing_long_work
from pipeplan.core.base.errors import Faults, InputError
from pipeplan.core.base.language import local, tr
from pipeplan.core.base.out_folder import claimed
from pipeplan.core.base.validation import validated
from pipeplan.core.base.words import counted
from pipeplan.core.batch.cluster import Cluster
from pipeplan.core.plan.display import translated
from pipeplan.core.problems.problem import AnyCase, Solvable, any_instance_of
from pipeplan.core.problems.registry import problem_for
from pipeplan.core.report.printing import Section
from pipeplan.solver.compilation import NOTICE
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status, StopReason

INSISTING_S = 3  # sooner, it may be the same signal, passed on by a parent
_FLAGS = {
    "time_limit_s": "--time-limit",
    "gap": "--gap",
    "engine": "--engine",
    "seed": "--seed",
    "threads": "--threads",
    "work_limit": "--work-limit",
}


class Interrupts:
    """Ctrl+C stops with the best so far. Another, some seconds later, gives up waiting for that.

    Neither ends the command, so what has been found is still saved.
    """

    def __init__(self) -> None:
        self.stop = Event()
        self._first, self._waiting = math.inf, False

    @contextlib.contextmanager
    def heard(self) -> Iterator[None]:
        """Take the signals for a while."""
        signals = signal.SIGINT, signal.SIGTERM
        handlers = [signal.signal(each, self._on_signal) for each in signals]
        try:
            yield
        finally:
            for each, handler in zip(signals, handlers, strict=True):
                signal.signal(each, handler)

    @contextlib.contextmanager
    def waiting(self) -> Iterator[None]:
        """Run a block that the second signal may leave."""
        with contextlib.suppress(KeyboardInterrupt):
            try:
                self._waiting = True
                yield
            finally:
                self._waiting = False

    def _on_signal(self, *_: object) -> None:
        self.stop.set()
        self._first = min(self._first, time.monotonic())
        if self._waiting and time.monotonic() > self._first + INSISTING_S:
            self._waiting = False
            raise KeyboardInterrupt


def settings_of(*values: object) -> Settings:
    """Return the settings from values in the order of `_FLAGS`, or raise problems by flag."""
    try:
        return validated(Settings, dict(zip(_FLAGS, values, strict=True)), "")
    except InputError as error:
        raise InputError(*(replace(p, place=_FLAGS[p.place]) for p in error.problems)) from None


def prepared(
    files: list[Path], values: Sequence[object], load: Callable[[Path], Solvable]
) -> tuple[Settings, list[Solvable]]:
    """Find everything that is wrong with the input before any time goes into solving."""
    faults, problems = Faults(), []
    with faults.gathering():
        settings = settings_of(*values)
    for file in files:
        with faults.gathering(), showing_long_work():
            problems.append(load(file))
    faults.raise_any()
    return settings, problems


@contextlib.contextmanager
def working(
    problems: Sequence[Solvable], out: Path, names: Iterable[str], scheduler: str | None = None
) -> Iterator[Interrupts]:
    """Claim the folder for some files, and say what the user should know before the solve."""
    if scheduler:
        solves = counted(Cluster(scheduler).size(), "solve")
        say(tr("The cluster runs {solves} at once.", solves=solves))
    cases = [each for each in problems if isinstance(each, AnyCase)]
    findings = dict.fromkeys(each for case in cases for each in case.findings)
    with claimed(out, names), (interrupts := Interrupts()).heard():
        say(
            *(
                tr("Warning: {text}" if each.warning else "Note: {text}", text=each.text)
                for each in findings
            )
        )
        kernels_for = problem_for(problems[0]).solver.kernels_for
        if not all(kernels_for(any_instance_of(each)).is_compiled() for each in problems):
            say(tr(NOTICE))
        yield interrupts


def nothing_yet(settings: Settings) -> Result:
    """Return the result of a solve that is given up before its first news."""
    return Result(Status.UNKNOWN, StopReason.CANCELLED, settings.engine, 0.0)


def report(loaded: Solvable, result: Result, out: Path) -> None:
    """Print a result's figures, what they mean, and where the files are."""
    figures, sentences = problem_for(loaded).summary(loaded, result, out)
    if not figures:
        say(*sentences)
        return
    width = max(18, *(len(name) + 2 for name in figures))
    lines = [f"{name + ':':{width}}{figure}" for name, figure in figures.items()]
    typer.echo("\n".join([*lines, *sentences, tr("The results are in {folder}.", folder=out), ""]))


def show_section(section: Section, out: Path) -> None:
    """Print a study's answer, and where its files are."""
    typer.echo("\n".join([section.question, *section.said]))
    if section.table is not None:
        table = translated(section.table.round(1))
        typer.echo(f"\n{table.to_string(index=False, decimal=local('.'))}\n")
    typer.echo(tr("The results are in {folder}.", folder=out))
