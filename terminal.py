"""What the commands share: checks before a solve, the solving, and printed results."""

import contextlib
import math
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from threading import Event

import typer

from pipeplan.bars import Clocks
from pipeplan.core import api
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
from pipeplan.core.problems import Problems, counted
from pipeplan.core.report import wording
from pipeplan.core.report.exports import check_folder, save
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.solvers import kernels_for
from pipeplan.core.subject import Solvable
from pipeplan.options import settings_of
from pipeplan.solver.compilation import NOTICE
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.solve import Job

BROKEN_PLAN, BAD_INPUT, NO_PLAN = 1, 2, 3
INSISTING_S = 3  # sooner, it may be the same signal, passed on by a parent
AGAIN = "The same command goes on from there."


def prepared(
    files: list[Path],
    out: Path,
    values: Sequence[object],
    load: Callable[[Path], Solvable],
    scheduler: str | None = None,
) -> tuple[Settings, list[Solvable]]:
    """Find everything that is wrong before any time goes into solving."""
    faults, problems = Problems(), []
    with faults.gathering():
        settings = settings_of(*values)
    folders = [out] if len(files) == 1 else [out / "a", out / "b"]
    for file, folder in zip(files, folders, strict=True):
        with faults.gathering():
            problems.append(problem := load(file))
            if isinstance(problem, Transport):
                flow_exports.check_folder(problem, folder)
            else:
                check_folder(problem, folder)
    faults.raise_any()
    announce(problems, out, scheduler)
    return settings, problems


def announce(problems: Sequence[Solvable], out: Path, scheduler: str | None) -> None:
    """Make the folder, and say what the user should know before the solve."""
    if scheduler:
        say(f"The cluster runs {counted(Cluster(scheduler).size(), 'solve')} at once.")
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
def stoppable() -> Iterator[Event]:
    """Let Ctrl+C stop with the best so far, and another one some seconds later end at once."""
    stop, signals, first = Event(), (signal.SIGINT, signal.SIGTERM), math.inf

    def on_signal(*_: object) -> None:
        nonlocal first
        if time.monotonic() > (first := min(first, time.monotonic())) + INSISTING_S:
            raise KeyboardInterrupt
        stop.set()

    handlers = [signal.signal(each, on_signal) for each in signals]
    try:
        yield stop
    finally:
        for each, handler in zip(signals, handlers, strict=True):
            signal.signal(each, handler)


def solved(
    cases: Sequence[Case], settings: Settings, kept: Kept, scheduler: str | None, stop: Event
) -> list[Result]:
    """Solve some cases together, but for those that an earlier run has kept."""
    jobs = [Job(case.instance, settings) for case in cases]
    known = {index: result for index, job in enumerate(jobs) if (result := kept.find(job))}
    say_what_is_kept(kept, len(known), len(jobs), "plan")
    missing = len(jobs) - len(known)
    pool = pool_for(missing, settings, scheduler) if missing > 1 else Here()
    with Clocks(cases, settings, done=len(known)) as clocks:

        def keep(index: int, result: Result) -> None:
            kept.keep(jobs[index], result)
            clocks.end(index)

        try:
            return solve_together(jobs, pool, stop, known, clocks.show, keep)
        except WorkersLostError as error:
            raise WorkersLostError(f"{error} {AGAIN}") from error


def say_what_is_kept(kept: Kept, found: int, count: int, noun: str) -> None:
    """Tell that a study does not begin afresh."""
    if found:
        say(f"Solved already, and kept in {kept.file}: {found:,} of {counted(count, noun)}.")
    if damaged := kept.take_damage():
        say(f"Passed over in {kept.file}: {counted(damaged, 'damaged line')}.")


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


def say(*messages: str) -> None:
    """Print to standard error."""
    for message in messages:
        typer.echo(message, err=True)
