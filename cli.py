"""The `pipeplan` command: arguments in, one call into the core, text out."""

import sys
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from pipeplan import terminal
from pipeplan.core import api
from pipeplan.core.case import Case
from pipeplan.core.files import read_file
from pipeplan.core.flows.case import Transport
from pipeplan.core.formats.dow_file import extended_dow
from pipeplan.core.formats.flow_result import check_flow_result
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.formats.result_file import check_result
from pipeplan.core.formats.stp_file import BudgetMode
from pipeplan.core.limits import MOST_INSTANCE_PERIODS
from pipeplan.core.problems import InputError, Problem, Problems, counted
from pipeplan.core.report.exports import save
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.studies import budget_curve
from pipeplan.core.studies.comparison import comparison_files, difference_in_words
from pipeplan.core.subject import Solvable, any_instance_of
from pipeplan.solver.flows.generator import Noise
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.settings import Engine, Settings
from pipeplan.solver.status import MissingEngineError, SolverError

BROKEN_PLAN, BAD_INPUT, NO_PLAN = 1, 2, 3
_DEFAULT = Settings()

commands = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
studies = typer.Typer(help="Answer a question that takes several solves.", rich_markup_mode=None)
commands.add_typer(studies, name="study")

Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Wall time of each solve.")]
Gap = Annotated[
    float, typer.Option(metavar="FRACTION", help="Stop at this proven gap; 0 asks for a proof.")
]
EngineName = Annotated[
    Engine,
    typer.Option(
        metavar="NAME",
        help="For towns: auto, search, scip, highs, cbc or gsec. "
        "For transport flows: auto, mip, myopic, select-and-time, lagrange or benders.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of every random choice.")]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="The most cores to use; all by default.")
]
WorkLimit = Annotated[
    int | None,
    typer.Option(metavar="N", help="Count steps in place of time, so that a run repeats."),
]
ScenarioName = Annotated[
    str | None, typer.Option(metavar="NAME", help="For a project (.pipeplan): which scenario.")
]
Uncapacitated = Annotated[
    bool, typer.Option("--uncapacitated", help="For transport flows: set the capacities aside.")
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
) -> None:
    """Open the dashboard."""
    from pipeplan.app import serve  # noqa: PLC0415  # the other commands need no Streamlit

    if host not in {"127.0.0.1", "localhost", "::1"} and not allow:
        terminal.say(
            "Warning: with no --allow, whoever reaches this computer can use every project."
        )
    serve(port, open_browser=not no_browser, host=host, workspace=workspace, allowed=allow or ())


@commands.command()
def solve(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="INPUT",
            help="A scenario (.toml), a project, an instance (.json), an STP or a DOW file.",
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
    scenario: ScenarioName = None,
    *,
    uncapacitated: Uncapacitated = False,
) -> None:
    """Find a plan, and write it with its tables and map."""
    options = terminal.options_of(time_limit, gap, engine, seed, threads, work_limit)
    load = partial(
        api.load, periods=periods, budget=budget, scenario=scenario, uncapacitated=uncapacitated
    )
    settings, (problem,) = terminal.prepared([file], out, options, load)
    with terminal.watching([problem], settings) as (show, cancel):
        result = api.solve(problem, settings, on_progress=lambda news: show(0, news), cancel=cancel)
    terminal.report(problem, result, out)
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
    options = terminal.options_of(time_limit, gap, engine, seed, threads, work_limit)
    settings, problems = terminal.prepared([first, second], out, options, _comparable)
    if not all(isinstance(problem, Case) for problem in problems):
        raise InputError(
            Problem("", "", "Only scenarios can be compared.", "Give two .toml files.")
        )
    with terminal.watching(problems, settings) as (show, cancel):
        solved = api.compare(problems, settings, on_progress=show, cancel=cancel)
    for (problem, result), folder in zip(solved, "ab", strict=True):
        terminal.report(problem, result, out / folder)
    a, b = (Outcome(case, result) for case, result in solved if isinstance(case, Case))
    save(comparison_files(a, b), out)
    typer.echo(difference_in_words(a, b))
    raise typer.Exit(0 if all(result.plan for _, result in solved) else NO_PLAN)


def _comparable(file: Path) -> Solvable:
    if isinstance(problem := api.load(file), Transport):
        cure = "Give each to pipeplan solve."
        raise InputError(Problem(file.name, "", "Transport flows cannot be compared.", cure))
    return problem


@studies.command("budget-curve")
def study_budgets(
    file: Annotated[Path, typer.Argument(metavar="SCENARIO")],
    out: Out,
    factors: Annotated[
        str, typer.Option(metavar="LIST", help="What to multiply every budget by.")
    ] = budget_curve.USUAL_FACTORS,
    time_limit: TimeLimit = _DEFAULT.time_limit_s,
    gap: Gap = _DEFAULT.gap,
    engine: EngineName = _DEFAULT.engine,
    seed: Seed = _DEFAULT.seed,
    threads: Threads = None,
    work_limit: WorkLimit = None,
    scenario: ScenarioName = None,
) -> None:
    """Solve with every budget scaled by each factor, and write the NPVs to DIR/curve.csv."""
    options = terminal.options_of(time_limit, gap, engine, seed, threads, work_limit)
    faults = Problems()
    with faults.gathering():
        settings = terminal.settings_of(options)
    with faults.gathering():
        scales = budget_curve.factors_in(factors, "--factors")
    with faults.gathering():
        if not isinstance(case := api.load(file, scenario=scenario), Case):
            cause = "Only a scenario has budgets to scale."
            if isinstance(case, Transport):
                cause = "Transport flows have no budgets to scale."
            raise InputError(Problem(file.name, "", cause, "Give a .toml file of towns."))
        budget_curve.check_budgets(case.scenario, file.name)
    faults.raise_any()
    cases = budget_curve.curve_cases(case, scales)
    terminal.announce([case], out)
    with terminal.watching(cases, settings) as (show, cancel):
        curve = budget_curve.solved(scales, cases, settings, show, cancel)
    save({budget_curve.CURVE_FILE: curve.file()}, out)
    typer.echo("\n".join([curve.table().to_string(index=False), "", *curve.sentences()]))
    typer.echo(f"The curve is in {out / budget_curve.CURVE_FILE}.")
    terminal.say(*curve.conflicts())
    raise typer.Exit(0 if any(each.result.plan for each in curve.outcomes) else NO_PLAN)


@commands.command()
def check(
    file: Annotated[
        Path, typer.Argument(metavar="INPUT", help="instance.json, or what was solved.")
    ],
    result: Annotated[
        Path, typer.Argument(metavar="RESULT.json", help="For flows, with flows.csv beside it.")
    ],
    scenario: ScenarioName = None,
    *,
    uncapacitated: Uncapacitated = False,
) -> None:
    """Recompute a plan, and name every rule that it breaks."""
    if file.suffix.lower() in {".dow", ".toml", ".pipeplan"} or scenario or uncapacitated:
        instance = any_instance_of(api.load(file, scenario=scenario, uncapacitated=uncapacitated))
    else:
        instance = read_instance(file.name, read_file(file))
    if isinstance(instance, FlowInstance):
        verdict = check_flow_result(instance, result)
        worth = f"cost is {abs(verdict.profit or 0):,.12g}"
    else:
        verdict = check_result(instance, result.name, read_file(result))
        worth = f"profit is {verdict.profit or 0:,.12g}"
    if not verdict.valid:
        terminal.say(f"The plan breaks {counted(len(verdict.violations), 'rule')}:")
        terminal.say(*(f"  {violation}" for violation in verdict.violations))
        raise typer.Exit(BROKEN_PLAN)
    typer.echo(f"The plan keeps every rule. Its {worth}.")


@commands.command()
def extend(
    file: Annotated[Path, typer.Argument(metavar="FILE.dow")],
    out: Out,
    periods: Annotated[int, typer.Option(metavar="T", min=2, max=MOST_INSTANCE_PERIODS)] = 20,
    noise: Annotated[Noise, typer.Option(help="Demand varies by 10 % or by 50 %.")] = "low",
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of the noise.")] = 0,
) -> None:
    """Make a multi-period benchmark from a single-period DOW file."""
    name = f"{file.stem}_{periods}_{noise}_{seed}.dow"
    save({name: extended_dow(file.name, read_file(file), periods, noise, seed)}, out)
    typer.echo(f"The instance is in {out / name}.")


def main() -> None:
    """Run the command, turning our own errors into messages."""
    try:
        commands(prog_name="pipeplan")
    except (InputError, SolverError) as error:
        terminal.say(str(error))
        sys.exit(BAD_INPUT if isinstance(error, InputError | MissingEngineError) else NO_PLAN)
