"""What the commands share: checks before a solve, the solving, and printed results."""

import codecs
import contextlib
import math
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from io import TextIOWrapper
from pathlib import Path
from threading import Event
from typing import NoReturn

import typer

from pipeplan.bars import Clocks
from pipeplan.core.batch.choice import pool_for
from pipeplan.core.batch.cluster import Cluster
from pipeplan.core.batch.kept import Kept
from pipeplan.core.batch.pool import Here, WorkersLostError
from pipeplan.core.batch.together import solve_together
from pipeplan.core.case import Case
from pipeplan.core.flows import exports as flow_exports
from pipeplan.core.flows import wording as flow_wording
from pipeplan.core.flows.case import FlowCase, Transport
from pipeplan.core.flows.outcome import FlowOutcome
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.core.out_folder import claimed
from pipeplan.core.problems import Problems, counted
from pipeplan.core.report import wording
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.solvers import job_of, kernels_for, solve
from pipeplan.core.subject import Solvable, any_instance_of
from pipeplan.options import settings_of
from pipeplan.solver.compilation import NOTICE
from pipeplan.solver.result import Result, Standing
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.solve import Job

BROKEN_PLAN, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130
INSISTING_S = 3  # sooner, it may be the same signal, passed on by a parent
AGAIN = "The same command goes on from there."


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


def prepared(
    files: list[Path], values: Sequence[object], load: Callable[[Path], Solvable]
) -> tuple[Settings, list[Solvable]]:
    """Find everything that is wrong with the input before any time goes into solving."""
    faults, problems = Problems(), []
    with faults.gathering():
        settings = settings_of(*values)
    for file in files:
        with faults.gathering():
            problems.append(load(file))
    faults.raise_any()
    return settings, problems


@contextlib.contextmanager
def working(
    problems: Sequence[Solvable], out: Path, names: Iterable[str], scheduler: str | None = None
) -> Iterator[Interrupts]:
    """Claim the folder for some files, and say what the user should know before the solve."""
    if scheduler:
        say(f"The cluster runs {counted(Cluster(scheduler).size(), 'solve')} at once.")
    cases = [each for each in problems if isinstance(each, Case | FlowCase)]
    findings = dict.fromkeys(each for case in cases for each in case.findings)
    with claimed(out, names), (interrupts := Interrupts()).heard():
        say(*(f"{'Warning' if each.warning else 'Note'}: {each.text}" for each in findings))
        if not kernels_for(transport=isinstance(problems[0], Transport)).is_compiled():
            say(NOTICE)
        yield interrupts


def solved_alone(problem: Solvable, settings: Settings, interrupts: Interrupts) -> Result:
    """Solve one problem in this process."""
    best = _nothing(settings)
    with interrupts.waiting(), Clocks([problem], settings) as clocks:

        def take(news: Standing) -> None:
            nonlocal best
            best = news.as_result(settings.engine)
            clocks.show(0, news)

        best = solve(job_of(any_instance_of(problem), settings), take, interrupts.stop)
    return best


def solved(
    cases: Sequence[Case],
    settings: Settings,
    kept: Kept,
    scheduler: str | None,
    interrupts: Interrupts,
) -> list[Result]:
    """Solve some cases together, but for those that an earlier run has kept."""
    jobs = [Job(case.instance, settings) for case in cases]
    known = {index: result for index, job in enumerate(jobs) if (result := kept.find(job))}
    say_what_is_kept(kept, len(known), len(jobs), "plan")
    missing = len(jobs) - len(known)
    pool = pool_for(missing, settings, scheduler) if missing > 1 else Here()
    best = [known.get(index, _nothing(settings)) for index in range(len(jobs))]
    with interrupts.waiting(), Clocks(cases, settings, done=len(known)) as clocks:

        def take(index: int, news: Standing) -> None:
            best[index] = news.as_result(settings.engine)
            clocks.show(index, news)

        def keep(index: int, result: Result) -> None:
            best[index] = result
            kept.keep(jobs[index], result)
            clocks.end(index)

        try:
            return solve_together(jobs, pool, interrupts.stop, known, take, keep)
        except WorkersLostError as error:
            raise WorkersLostError(f"{error} {AGAIN}") from error
    return best


def _nothing(settings: Settings) -> Result:
    return Result(Status.UNKNOWN, StopReason.CANCELLED, settings.engine, 0.0)


def end_study(results: Iterable[Result], *, has_answer: bool) -> NoReturn:
    """Exit with a study's status. One that was cut short says so."""
    if any(result.stop_reason is StopReason.CANCELLED for result in results):
        say(f"The study was interrupted, and its files hold what was found by then. {AGAIN}")
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(0 if has_answer else NO_PLAN)


def say_what_is_kept(kept: Kept, found: int, count: int, noun: str) -> None:
    """Tell that a study does not begin afresh."""
    if found:
        say(f"Solved already, and kept in {kept.file}: {found:,} of {counted(count, noun)}.")
    if damaged := kept.take_damage():
        say(f"Passed over in {kept.file}: {counted(damaged, 'damaged line')}.")


def report(problem: Solvable, result: Result, out: Path) -> None:
    """Print a result's figures."""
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
    show(figures, verdict, out)


def _report_flows(problem: Transport, result: Result, out: Path) -> None:
    verdict = flow_wording.verdict(result, flow_wording.currency_of(problem))
    if result.plan is None or result.profit is None:
        say(verdict, *(f"  {each}" for each in flow_wording.shortfalls(problem, result)))
        if result.shortfalls:
            say(f"All of it is listed in {out / flow_exports.SHORTFALLS_FILE}.")
    elif isinstance(problem, FlowCase):
        outcome = FlowOutcome(problem, result)
        show({"Scenario": problem.scenario.name} | outcome.headline, verdict, out)
    else:
        opened = f"{len(result.plan.links):,} of {len(problem.link_ids):,}"
        show({"Total cost": f"{abs(result.profit):,.12g}", "Arcs opened": opened}, verdict, out)


def show(figures: dict[str, str], verdict: str, out: Path) -> None:
    """Print some figures, what they mean, and where the files are."""
    width = max(18, *(len(name) + 2 for name in figures))
    for name, figure in figures.items():
        typer.echo(f"{name + ':':{width}}{figure}")
    typer.echo(f"{verdict}\nThe results are in {out}.\n")


def print_any_text() -> None:
    """Let output whose encoding lacks a letter, as when redirected on Windows, show its code."""

    def stand_in(error: UnicodeError) -> tuple[str | bytes, int]:
        text, end = codecs.backslashreplace_errors(error)
        return str(text).replace(r"\u2212", "-"), end  # or a loss would not read as one

    codecs.register_error("pipeplan", stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="pipeplan")


def say(*messages: str) -> None:
    """Print to standard error."""
    for message in messages:
        typer.echo(message, err=True)
