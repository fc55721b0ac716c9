"""The `pipeplan` command: arguments in, one call into the core, text out."""

import os
import sys
from contextlib import ExitStack
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from pipeplan.cli import options, studies, terminal
from pipeplan.cli.options import DEFAULT
from pipeplan.cli.progress_bars import showing_long_work
from pipeplan.cli.solving import Solving, solved_alone
from pipeplan.cli.terminal import BAD_INPUT, BROKEN_PLAN, NO_PLAN
from pipeplan.core import api
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import read_file
from pipeplan.core.base.language import ENGLISH, speaking, tr
from pipeplan.core.base.limits import MOST_INSTANCE_PERIODS
from pipeplan.core.base.out_folder import save
from pipeplan.core.base.validation import valid_language
from pipeplan.core.base.words import counted
from pipeplan.core.case.case import Case
from pipeplan.core.formats.dow_file import extended_dow
from pipeplan.core.formats.earlier_results import check_in_scenario
from pipeplan.core.formats.flow_result import check_flow_result
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.formats.result_file import check_result
from pipeplan.core.formats.stp_file import BudgetMode
from pipeplan.core.plan.tax_words import tax_note
from pipeplan.core.problems.problem import any_instance_of
from pipeplan.core.problems.result_files import files_of, save_results
from pipeplan.core.report.handover import PLAIN
from pipeplan.core.report.printing import section_html
from pipeplan.core.scenario.letterhead import letterhead_of
from pipeplan.core.studies import comparison
from pipeplan.core.studies.side_by_side import SideBySide, SideBySideAnswer
from pipeplan.core.workspace.workspace import SCHEDULER_VARIABLE
from pipeplan.solver.flows.generator import Noise
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.status import MissingEngineError, SolverError

commands = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
commands.add_typer(studies.commands, name="study")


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
    workspace: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Keep the projects here, not in the usual folder."),
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Listen here; 0.0.0.0 opens it to the network.")
    ] = "127.0.0.1",
    allow: Annotated[
        list[str] | None,
        typer.Option(metavar="EMAIL", help="Ask for a login, and admit this address or @domain."),
    ] = None,
    scheduler: options.Scheduler = None,
    language: Annotated[
        str | None,
        typer.Option(
            metavar="CODE", help="Of a new tab: en, pt-BR or de. By default the last used."
        ),
    ] = None,
) -> None:
    """Open the dashboard."""
    from pipeplan.cli.serving import serve  # noqa: PLC0415  # the other commands need no Streamlit

    code = None if language is None else valid_language(language, "--language")
    if host not in {"127.0.0.1", "localhost", "::1"} and not allow:
        with speaking(code or ENGLISH):
            terminal.say(
                tr("Warning: with no --allow, whoever reaches this computer can use every project.")
            )
    if scheduler:
        os.environ[SCHEDULER_VARIABLE] = scheduler
    serve(
        port,
        open_browser=not no_browser,
        host=host,
        workspace=workspace,
        allowed=allow or (),
        language=code,
    )


@commands.command()
def solve(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="INPUT",
            help="A scenario (.toml), a project, an instance (.json), an STP or a DOW file.",
        ),
    ],
    out: options.Out,
    time_limit: options.TimeLimit = DEFAULT.time_limit_s,
    gap: options.Gap = DEFAULT.gap,
    engine: options.EngineName = DEFAULT.engine,
    seed: options.Seed = DEFAULT.seed,
    threads: options.Threads = None,
    work_limit: options.WorkLimit = None,
    periods: Annotated[
        int | None, typer.Option(metavar="T", help="For an STP file: Faria's benchmark periods.")
    ] = None,
    budget: Annotated[
        BudgetMode | None, typer.Option(help="For an STP file: Faria's benchmark budgets.")
    ] = None,
    scenario: options.ScenarioName = None,
    logo: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A PNG or JPEG logo for the report.")
    ] = None,
    approval: Annotated[
        list[str] | None,
        typer.Option(metavar='"ROLE: NAME"', help="Who signs the report. Give it once for each."),
    ] = None,
    *,
    uncapacitated: options.Uncapacitated = False,
    language: options.Language = ENGLISH,  # noqa: ARG001  # its callback acts
) -> None:
    """Find a plan, and write it with its tables and map."""
    values = time_limit, gap, engine, seed, threads, work_limit
    load = partial(
        api.load,
        periods=periods,
        budget=budget,
        scenario=scenario,
        uncapacitated=uncapacitated,
        report=letterhead_of(logo, approval or ()),
    )
    settings, (problem,) = terminal.prepared([file], values, load)
    with terminal.working([problem], out, files_of(out, {"": problem})) as interrupts:
        result = solved_alone(problem, settings, interrupts)
        api.export(problem, result, out)
    terminal.report(problem, result, out)
    raise typer.Exit(0 if result.plan else NO_PLAN)


@commands.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A.toml")],
    second: Annotated[Path, typer.Argument(metavar="B.toml")],
    out: options.Out,
    time_limit: options.TimeLimit = DEFAULT.time_limit_s,
    gap: options.Gap = DEFAULT.gap,
    engine: options.EngineName = DEFAULT.engine,
    seed: options.Seed = DEFAULT.seed,
    threads: options.Threads = None,
    work_limit: options.WorkLimit = None,
    scheduler: options.Scheduler = None,
    language: options.Language = ENGLISH,  # noqa: ARG001  # its callback acts
) -> None:
    """Solve two scenarios into DIR/a and DIR/b, and give the difference."""
    values = time_limit, gap, engine, seed, threads, work_limit
    settings, problems = terminal.prepared([first, second], values, _comparable)
    cases = [each for each in api.on_one_graph(problems) if isinstance(each, Case)]
    names = [*files_of(out, dict(zip("ab", cases, strict=True))), *SideBySide.files, "compare.html"]
    with terminal.working(cases, out, names, scheduler) as interrupts:
        solving = Solving(out, scheduler, interrupts)
        a, b = solving.outcomes(cases, settings)
        both, answer = {"a": (a.case, a.result), "b": (b.case, b.result)}, SideBySideAnswer([a, b])
        page = partial(section_html, answer.section().noting_tax([a, b]), a, PLAIN.origin(a.case))
        save_results(out, both, {**answer.writers(PLAIN), "compare.html": page})
    for folder, (case, result) in both.items():
        terminal.report(case, result, out / folder)
    typer.echo(comparison.difference_in_words(a, b))
    if note := tax_note(a.case.scenario, b.case.scenario):
        typer.echo(note)
    solving.end(has_answer=bool(a.result.plan and b.result.plan))


def _comparable(file: Path) -> Case:
    if isinstance(case := api.load(file), Case):
        return case
    cause = tr("Only scenarios of towns can be compared.")
    raise InputError(Fault(file.name, "", cause, tr("Give two .toml files of towns.")))


@commands.command()
def check(
    file: Annotated[
        Path, typer.Argument(metavar="INPUT", help="instance.json, or what was solved.")
    ],
    result: Annotated[
        Path, typer.Argument(metavar="RESULT.json", help="For flows, with flows.csv beside it.")
    ],
    scenario: options.ScenarioName = None,
    *,
    uncapacitated: options.Uncapacitated = False,
    language: options.Language = ENGLISH,  # noqa: ARG001  # its callback acts
) -> None:
    """Recompute a plan, and name every rule that it breaks."""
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
        terminal.say(tr("The plan breaks {rules}:", rules=counted(len(verdict.violations), "rule")))
        terminal.say(*(f"  {violation}" for violation in verdict.violations))
        if remark:
            terminal.say(remark)
        raise typer.Exit(BROKEN_PLAN)
    typer.echo(f"{kept} {remark}".strip())


@commands.command()
def extend(
    file: Annotated[Path, typer.Argument(metavar="FILE.dow")],
    out: options.Out,
    periods: Annotated[int, typer.Option(metavar="T", min=2, max=MOST_INSTANCE_PERIODS)] = 20,
    noise: Annotated[Noise, typer.Option(help="Demand varies by 10 % or by 50 %.")] = "low",
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the noise.")] = 0,
) -> None:
    """Make a multi-period benchmark from a single-period DOW file."""
    name = f"{file.stem}_{periods}_{noise}_{seed}.dow"
    content = extended_dow(file.name, read_file(file), periods, noise, seed)
    save({name: lambda: content}, out)
    typer.echo(f"The instance is in {out / name}.")


def main() -> None:
    """Run the command, turning our own errors into messages."""
    terminal.print_any_text()
    with ExitStack() as until_the_end:
        try:
            commands(prog_name="pipeplan", obj=until_the_end)
        except (InputError, SolverError) as error:
            terminal.say(tr(str(error)))
            sys.exit(BAD_INPUT if isinstance(error, InputError | MissingEngineError) else NO_PLAN)
