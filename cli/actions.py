"""The work of the commands that take one problem: `solve`, `check` and `extend`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import typer

from pipeplan.cli import terminal
from pipeplan.cli.console import BROKEN_PLAN, NO_PLAN, say
from pipeplan.cli.progress_bars import Clocks, showing_long_work
from pipeplan.cli.terminal import Interrupts
from pipeplan.core import api
from pipeplan.core.base.files import read_file
from pipeplan.core.base.language import tr
from pipeplan.core.base.out_folder import save
from pipeplan.core.base.words import counted
from pipeplan.core.case.case import Case
from pipeplan.core.formats.dow_file import extended_dow
from pipeplan.core.formats.earlier_results import check_in_scenario
from pipeplan.core.formats.flow_result import check_flow_result
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.formats.result_file import check_result
from pipeplan.core.problems.problem import Solvable, any_instance_of
from pipeplan.core.problems.registry import problem_for
from pipeplan.core.problems.result_files import files_of
from pipeplan.core.scenario.letterhead import letterhead_of
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.options import Noise
from pipeplan.solver.result import Result, Standing
from pipeplan.solver.settings import Settings


def solve(
    file: Path,
    out: Path,
    values: Sequence[object],
    logo: Path | None,
    approvals: Sequence[str],
    **reading: Any,  # noqa: ANN401
) -> None:
    """Solve a file, which `api.load` opens with the options in `reading`."""
    load = partial(api.load, report=letterhead_of(logo, approvals), **reading)
    settings, (problem,) = terminal.prepared([file], values, load)
    with terminal.working([problem], out, files_of(out, {"": problem})) as interrupts:
        result = _solved(problem, settings, interrupts)
        api.export(problem, result, out)
    terminal.report(problem, result, out)
    raise typer.Exit(0 if result.plan else NO_PLAN)


def _solved(loaded: Solvable, settings: Settings, interrupts: Interrupts) -> Result:
    """Solve one problem in this process."""
    best, solver = terminal.nothing_yet(settings), problem_for(loaded).solver
    with interrupts.waiting(), Clocks([loaded], settings) as clocks:

        def take(news: Standing) -> None:
            nonlocal best
            best = news.as_result(settings.engine)
            clocks.show(0, news)

        best = solver.solve(solver.job(any_instance_of(loaded), settings), take, interrupts.stop)
    return best


def check(file: Path, result: Path, scenario: str | None, *, uncapacitated: bool) -> None:
    """Print the checker's verdict on a result."""
    loaded, remark = None, ""
    if file.suffix.lower() in {".dow", ".toml", ".pipeplan"} or scenario or uncapacitated:
        with showing_long_work():
            loaded = api.load(file, scenario=scenario, uncapacitated=uncapacitated)
        instance = any_instance_of(loaded)
    else:
        instance = read_instance(file.name, read_file(file))
    if isinstance(instance, FlowInstance):
        verdict = check_flow_result(instance, result)
        kept = tr(
            "The plan keeps every rule. Its cost is {cost:,.12g}.", cost=abs(verdict.profit or 0)
        )
    else:
        if isinstance(loaded, Case):
            verdict, remark = check_in_scenario(loaded, result.name, read_file(result))
        else:
            verdict = check_result(instance, result.name, read_file(result))
        kept = tr(
            "The plan keeps every rule. Its profit is {profit:,.12g}.", profit=verdict.profit or 0
        )
    if not verdict.valid:
        say(tr("The plan breaks {rules}:", rules=counted(len(verdict.violations), "rule")))
        say(*(f"  {violation}" for violation in verdict.violations))
        if remark:
            say(remark)
        raise typer.Exit(BROKEN_PLAN)
    typer.echo(f"{kept} {remark}".strip())


def extend(file: Path, out: Path, periods: int, noise: Noise, seed: int) -> None:
    """Write a DOW file with more periods."""
    name = f"{file.stem}_{periods}_{noise}_{seed}.dow"
    content = extended_dow(file.name, read_file(file), periods, noise, seed)
    save({name: lambda: content}, out)
    typer.echo(f"The instance is in {out / name}.")
