"""The commands and their options.

Each imports what it needs when it runs, so that `--help` does not wait seconds for the libraries.
"""

import os
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from pipeplan.cli import options
from pipeplan.cli.console import BAD_INPUT, NO_PLAN, print_any_text, say
from pipeplan.core.base.collector import loading_libraries
from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import ENGLISH, speaking, tr
from pipeplan.core.base.limits import MOST_INSTANCE_PERIODS
from pipeplan.core.base.variables import SCHEDULER_VARIABLE
from pipeplan.solver.options import USUAL_GAP, USUAL_TIME_LIMIT_S, BudgetMode, Noise
from pipeplan.solver.status import MissingEngineError, SolverError


class _Studies(TyperGroup):
    """Gets its commands from the studies, once `study` is the command given."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:  # noqa: ANN401  # Click's context
        with loading_libraries():
            from pipeplan.cli import studies

        self.commands = typer.main.get_group(studies.commands).commands
        return super().parse_args(ctx, args)


commands = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
commands.add_typer(
    typer.Typer(cls=_Studies, rich_markup_mode=None),
    name="study",
    help="Answer a question that takes several solves.",
)


# With no default, Typer would load pydantic to read the `--help` that was not given here.
@commands.callback(invoke_without_command=True, context_settings={"default_map": {"help": False}})
def start(
    context: typer.Context,
    *,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Plan which towns to connect, by which route, in which year. Alone, it opens the dashboard."""
    if show_version:
        from importlib.metadata import version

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
    with loading_libraries():
        from pipeplan.cli.serving import serve
        from pipeplan.core.base.validation import valid_language

    code = None if language is None else valid_language(language, "--language")
    if host not in {"127.0.0.1", "localhost", "::1"} and not allow:
        with speaking(code or ENGLISH):
            say(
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
    time_limit: options.TimeLimit = USUAL_TIME_LIMIT_S,
    gap: options.Gap = USUAL_GAP,
    engine: options.EngineName = "auto",
    seed: options.Seed = 0,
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
    with loading_libraries():
        from pipeplan.cli import actions

    values = time_limit, gap, engine, seed, threads, work_limit
    actions.solve(
        file,
        out,
        values,
        logo,
        approval or (),
        periods=periods,
        budget=budget,
        scenario=scenario,
        uncapacitated=uncapacitated,
    )


@commands.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A.toml")],
    second: Annotated[Path, typer.Argument(metavar="B.toml")],
    out: options.Out,
    time_limit: options.TimeLimit = USUAL_TIME_LIMIT_S,
    gap: options.Gap = USUAL_GAP,
    engine: options.EngineName = "auto",
    seed: options.Seed = 0,
    threads: options.Threads = None,
    work_limit: options.WorkLimit = None,
    scheduler: options.Scheduler = None,
    language: options.Language = ENGLISH,  # noqa: ARG001  # its callback acts
) -> None:
    """Solve two scenarios into DIR/a and DIR/b, and give the difference."""
    with loading_libraries():
        from pipeplan.cli import comparing

    values = time_limit, gap, engine, seed, threads, work_limit
    comparing.compare(first, second, out, values, scheduler)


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
    with loading_libraries():
        from pipeplan.cli import actions

    actions.check(file, result, scenario, uncapacitated=uncapacitated)


@commands.command()
def extend(
    file: Annotated[Path, typer.Argument(metavar="FILE.dow")],
    out: options.Out,
    periods: Annotated[int, typer.Option(metavar="T", min=2, max=MOST_INSTANCE_PERIODS)] = 20,
    noise: Annotated[Noise, typer.Option(help="Demand varies by 10 % or by 50 %.")] = "low",
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the noise.")] = 0,
) -> None:
    """Make a multi-period benchmark from a single-period DOW file."""
    with loading_libraries():
        from pipeplan.cli import actions

    actions.extend(file, out, periods, noise, seed)


def main() -> None:
    """Run the command, turning our own errors into messages."""
    print_any_text()
    with ExitStack() as until_the_end:
        try:
            commands(prog_name="pipeplan", obj=until_the_end)
        except (InputError, SolverError) as error:
            say(tr(str(error)))
            sys.exit(BAD_INPUT if isinstance(error, InputError | MissingEngineError) else NO_PLAN)
