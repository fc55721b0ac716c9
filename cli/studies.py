"""The commands of `pipeplan study`: one for each study, with the options that it names."""

import contextlib
import inspect
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NoReturn, get_args

import typer

from pipeplan.cli import options, terminal
from pipeplan.cli.console import say
from pipeplan.cli.progress_bars import showing_long_work
from pipeplan.cli.solving import Solving
from pipeplan.core import api
from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.files import read_file
from pipeplan.core.base.language import ENGLISH, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.case.case import Case
from pipeplan.core.formats.earlier_results import given_in_scenario
from pipeplan.core.layers.loading import layer_files
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.wording import conflicts
from pipeplan.core.problems.result_files import files_of, save_results
from pipeplan.core.report.exports import FINDINGS_FILE
from pipeplan.core.report.handover import ORIGIN_FILE, PLAIN
from pipeplan.core.report.printing import section_html
from pipeplan.core.scenario.scenario_file import draft_of
from pipeplan.core.studies.registry import STUDIES
from pipeplan.core.studies.study import Study
from pipeplan.solver.options import USUAL_GAP, USUAL_TIME_LIMIT_S
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings

PLAN_FOLDER = "plan"
commands = typer.Typer(add_completion=False, rich_markup_mode=None)
GivenPlan = Annotated[
    Path | None,
    typer.Option(metavar="RESULT.json", help="The plan to ask about. By default it is solved for."),
]


def register(study_type: type[Study[Any]]) -> None:
    """Add a study's command."""
    _, *own = inspect.signature(study_type.from_command).parameters.values()

    def command(
        *,
        file: Annotated[Path, typer.Argument(metavar="SCENARIO")],
        out: options.Out,
        plan: GivenPlan = None,
        time_limit: options.TimeLimit = study_type.usual_seconds,
        gap: options.Gap = USUAL_GAP,
        engine: options.EngineName = "auto",
        seed: options.Seed = 0,
        threads: options.Threads = None,
        work_limit: options.WorkLimit = None,
        scenario: options.ScenarioName = None,
        scheduler: options.Scheduler = None,
        language: options.Language = ENGLISH,  # noqa: ARG001  # its callback acts
        **asked: object,
    ) -> None:
        faults = Faults()
        with faults.gathering():
            settings = terminal.settings_of(time_limit, gap, engine, seed, threads, work_limit)
        with faults.gathering(), _naming(file, asked):
            case = _case_in(file, scenario)
            with faults.gathering():
                given = given_in_scenario(case, plan.name, read_file(plan)) if plan else None
            study = study_type.from_command(case, **asked)
            cases = [] if study.plan_effort else study.cases(case)
            _check_folder(out, study, case, asked.values())
        faults.raise_any()
        if plan and (old := out / PLAN_FOLDER / "result.json").exists() and not old.samefile(plan):
            say(
                tr(
                    "Note: {folder} is from an earlier run. The plan tested is {plan}.",
                    folder=old.parent,
                    plan=plan,
                )
            )
        _run(study, case, cases, given, settings, out, scheduler)

    file, *shared, _ = inspect.signature(command).parameters.values()
    shared = [each for each in shared if each.name != "plan" or study_type.plan_effort]
    parameters = [file, *map(_as_an_option, own), *shared]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    commands.command(study_type.command, help=study_type.__doc__)(command)


def _as_an_option(parameter: inspect.Parameter) -> inspect.Parameter:
    kind, option = get_args(parameter.annotation)
    make = typer.Argument if option.is_positional else typer.Option
    # Typer would take a metavar that spells the option's name for the flag itself.
    names = () if option.is_positional else (f"--{parameter.name.replace('_', '-')}",)
    annotation = Annotated[kind, make(*names, metavar=option.metavar, help=option.help)]  # type: ignore[valid-type]
    return parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=annotation)


@contextlib.contextmanager
def _naming(file: Path, options: Collection[str]) -> Iterator[None]:
    """Name the scenario's file, or else the option, in the faults that have a place."""

    def named(fault: Fault) -> Fault:
        if fault.file or not fault.place[:1].isalpha():
            return fault
        if fault.place in options:
            return replace(fault, place=f"--{fault.place.replace('_', '-')}")
        return replace(fault, file=file.name)

    try:
        yield
    except InputError as error:
        raise InputError(*map(named, error.problems)) from None


def _check_folder(out: Path, study: Study[Any], case: Case, asked: Iterable[object]) -> None:
    """Refuse to replace an input, or the result of a solve whose other files would stay."""
    inputs = [each for each in asked if isinstance(each, Path)]
    layers = layer_files(draft_of(case.scenario), case.files).values()
    for path in filter(Path.is_file, (out / name for name in study.files)):
        of_a_solve = path.name == "result.json" and (out / FINDINGS_FILE).exists()
        if of_a_solve or any(map(path.samefile, inputs)) or read_file(path) in layers:
            cause = tr(
                "The study would replace this file, which is an earlier solve's result."
                if of_a_solve
                else "The study would replace this file, which is one of its inputs."
            )
            raise InputError(Fault(str(path), "", cause, tr("Choose another folder.")))


def _case_in(file: Path, scenario: str | None) -> Case:
    with showing_long_work():
        case = api.load(file, scenario=scenario)
    if isinstance(case, Case):
        return case
    cause = tr("Only a scenario of towns can be studied.")
    raise InputError(Fault(file.name, "", cause, tr("Give a .toml file of towns.")))


def _run(
    study: Study[Any],
    case: Case,
    cases: list[Case],
    given: Result | None,
    settings: Settings,
    out: Path,
    scheduler: str | None,
) -> NoReturn:
    seeks_plan = bool(study.plan_effort) and not given
    page, origin = (f"{study.stem}{ending}" for ending in (".html", f"_{ORIGIN_FILE}"))
    names = [*study.files, page, origin]
    claimed = [*files_of(out, {PLAN_FOLDER: case} if seeks_plan else {}), *names]
    with terminal.working([case], out, claimed, scheduler) as interrupts:
        solving = Solving(out, scheduler, interrupts)
        plan = Outcome(case, given) if given else None
        if seeks_plan:
            (plan,) = solving.outcomes([case], _for_the_plan(settings, study.plan_effort))
        plans = {PLAN_FOLDER: (case, plan.result)} if plan and seeks_plan else {}
        answer = None
        writers: Writers = {}
        if not plan or plan.result.plan:
            study = study.about(plan, settings) if plan else study
            answer = solving.answer(study, case, cases or study.cases(case), settings, plan)
        if answer:
            section = answer.section().noting_tax(solving.solved)
            html = partial(section_html, section, solving.solved[0], PLAIN.origin(case))
            writers = {
                page: html,
                origin: partial(PLAIN.origin_file, case),
                **answer.writers(PLAIN),
            }
        save_results(out, plans, writers, names)
    for folder, (_, result) in plans.items():
        terminal.report(case, result, out / folder)
    if answer:
        terminal.show_section(section, out)
    has_answer = bool(answer) and any(each.result.plan for each in solving.solved)
    if not has_answer and not plans:
        say(*conflicts(solving.solved[0].case, solving.solved[0].result))
    solving.end(has_answer=has_answer, breaks_a_rule=bool(answer and answer.breaks_a_rule()))


def _for_the_plan(settings: Settings, effort: int) -> Settings:
    seconds, steps = settings.time_limit_s, settings.work_limit
    longer = max(min(effort * seconds, USUAL_TIME_LIMIT_S), seconds)
    return settings.model_copy(
        update={"time_limit_s": longer, "work_limit": steps and effort * steps}
    )


for each in STUDIES:
    if each.command:
        register(each)
