"""The commands of `pipeplan study`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from pipeplan import options, terminal
from pipeplan.bars import Count
from pipeplan.core import api
from pipeplan.core.batch.choice import pool_for
from pipeplan.core.batch.kept import Kept
from pipeplan.core.batch.pool import WorkersLostError
from pipeplan.core.case import Case
from pipeplan.core.files import read_file
from pipeplan.core.flows.case import Transport
from pipeplan.core.formats.result_file import as_given
from pipeplan.core.out_folder import save
from pipeplan.core.problems import InputError, Problem, Problems
from pipeplan.core.report.handover import PLAIN
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.result_files import files_of, save_results
from pipeplan.core.stress import files, study, wording
from pipeplan.core.stress.commitment import Commitment
from pipeplan.core.stress.ranges import Shape, span_in
from pipeplan.core.stress.risk import Risk
from pipeplan.core.studies import budget_curve
from pipeplan.options import DEFAULT
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings

PLAN_FOLDER = "plan"
PLAN_EFFORT = 10  # times a draw's, for the plan that is put to the test

commands = typer.Typer(help="Answer a question that takes several solves.", rich_markup_mode=None)

ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO")]


def _range_of(what: str) -> object:
    return typer.Option(metavar="LOW,HIGH", help=f"Factors on {what}.")


@commands.command("budget-curve")
def curve(
    file: ScenarioFile,
    out: options.Out,
    factors: Annotated[
        str, typer.Option(metavar="LIST", help="What to multiply every budget by.")
    ] = budget_curve.USUAL_FACTORS,
    time_limit: options.TimeLimit = DEFAULT.time_limit_s,
    gap: options.Gap = DEFAULT.gap,
    engine: options.EngineName = DEFAULT.engine,
    seed: options.Seed = DEFAULT.seed,
    threads: options.Threads = None,
    work_limit: options.WorkLimit = None,
    scenario: options.ScenarioName = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Solve with every budget scaled by each factor, and write the NPVs to DIR/curve.csv."""
    faults = Problems()
    with faults.gathering():
        settings = options.settings_of(time_limit, gap, engine, seed, threads, work_limit)
    with faults.gathering():
        scales = budget_curve.factors_in(factors, "--factors")
    with faults.gathering():
        case = _case_in(file, scenario, "budgets to scale")
        budget_curve.check_budgets(case.scenario, file.name)
    faults.raise_any()
    cases = budget_curve.curve_cases(case, scales)
    names = budget_curve.CURVE_FILE, budget_curve.CURVE_ORIGIN_FILE
    with terminal.working([case], out, names, scheduler) as interrupts:
        results = terminal.solved(cases, settings, Kept(out), scheduler, interrupts)
        found = budget_curve.Curve.of(scales, list(map(Outcome, cases, results)))
        save(dict(zip(names, (found.file, partial(PLAIN.origin_file, case)), strict=True)), out)
    typer.echo("\n".join([found.table().to_string(index=False), "", *found.sentences()]))
    typer.echo(f"The curve is in {out / budget_curve.CURVE_FILE}.")
    terminal.say(*found.conflicts())
    terminal.end_study(results, has_answer=any(each.result.plan for each in found.outcomes))


@commands.command()
def stress(
    file: ScenarioFile,
    out: options.Out,
    draws: Annotated[
        int, typer.Option(metavar="N", min=1, max=study.MOST_DRAWS, help="How many futures.")
    ] = study.USUAL_DRAWS,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Wall time of each draw, on one thread.")
    ] = study.USUAL_SECONDS,
    gap: options.Gap = DEFAULT.gap,
    plan: Annotated[
        Path | None,
        typer.Option(metavar="RESULT.json", help="The plan to test. By default it is solved for."),
    ] = None,
    demand: Annotated[str | None, _range_of("all demand together")] = None,
    region_demand: Annotated[str | None, _range_of("each region's demand")] = None,
    town_demand: Annotated[str | None, _range_of("each town's demand")] = None,
    margin: Annotated[str | None, _range_of("the margin")] = None,
    cost_per_km: Annotated[str | None, _range_of("the cost per km")] = None,
    shape: Annotated[Shape | None, typer.Option(help="How draws spread over a range.")] = None,
    engine: options.EngineName = DEFAULT.engine,
    seed: options.Seed = DEFAULT.seed,
    threads: options.Threads = None,
    work_limit: options.WorkLimit = None,
    scenario: options.ScenarioName = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Try a plan in many futures, and write them to DIR/draws.csv.

    Ranges replace those of the scenario. With none, demand varies by 20 % overall and by town.
    """
    faults, changes = Problems(), dict[str, object]({"shape": shape} if shape else {})
    with faults.gathering():
        settings = options.settings_of(time_limit, gap, engine, seed, threads, work_limit)
    spans = {"demand": demand, "region_demand": region_demand, "town_demand": town_demand}
    for key, text in (spans | {"margin": margin, "cost_per_km": cost_per_km}).items():
        with faults.gathering():
            changes |= {} if text is None else {key: span_in(text, f"--{key.replace('_', '-')}")}
    with faults.gathering():
        case = _case_in(file, scenario, "ranges to draw from")
        ranges = case.scenario.stress.model_copy(update=changes)
        study.check_ranges(case, ranges, file.name)
        names = [*files_of(out, {} if plan else {PLAN_FOLDER: case}), *files.NAMES]
        given = as_given(case.instance, plan.name, read_file(plan)) if plan else None
    faults.raise_any()
    own = out / PLAN_FOLDER / "result.json"
    with terminal.working([case], out, names, scheduler) as interrupts:
        if plan and own.exists() and not own.samefile(plan):
            terminal.say(f"Note: {own.parent} is from an earlier run. The plan tested is {plan}.")
        kept, effort = Kept(out), _for_the_plan(settings)
        result = given or terminal.solved([case], effort, kept, None, interrupts)[0]
        asked = study.Study(Outcome(case, result), ranges, draws, settings)
        results, lost = _drawn(asked, kept, scheduler, interrupts) if result.plan else ({}, False)
        found = Commitment(Risk.of(asked, results)) if results else None
        plans = {} if given else {PLAN_FOLDER: (case, result)}
        save_results(out, plans, files.stress_writers(found) if found else {}, files.NAMES)
    if not given:
        terminal.report(case, result, out / PLAN_FOLDER)
    if found:
        terminal.show(wording.headline(found.risk), "\n".join(wording.sentences(found)), out)
    if len(results) < draws and (result.plan or interrupts.stop.is_set()):
        terminal.say(f"Stopped after {len(results):,} of {draws:,} draws. {terminal.AGAIN}")
        raise typer.Exit(terminal.NO_PLAN if lost else terminal.INTERRUPTED)
    raise typer.Exit(0 if found else terminal.NO_PLAN)


def _for_the_plan(settings: Settings) -> Settings:
    seconds, steps = settings.time_limit_s, settings.work_limit
    longer = max(min(PLAN_EFFORT * seconds, DEFAULT.time_limit_s), seconds)
    effort = {"time_limit_s": longer, "work_limit": steps and PLAN_EFFORT * steps}
    return settings.model_copy(update=effort)


def _drawn(
    asked: study.Study, kept: Kept, scheduler: str | None, interrupts: terminal.Interrupts
) -> tuple[dict[int, Result], bool]:
    """Return the draws that are solved, and whether the workers were lost on the way."""
    job = asked.draws.job
    found = ((k, kept.find(job(k), k)) for k in range(1, asked.count + 1) if not kept.is_new)
    results = {draw: result for draw, result in found if result}
    terminal.say_what_is_kept(kept, len(results), asked.count, "draw")
    pool = pool_for(asked.count - len(results), asked.settings, scheduler)
    try:
        with interrupts.waiting(), Count(asked.count, len(results)) as bar:
            for draw, result in asked.solve(set(results), pool, interrupts.stop):
                kept.keep(job(draw), result, draw)
                results[draw] = result
                bar.advance()
    except WorkersLostError as error:
        terminal.say(str(error))
        return results, True
    return results, False


def _case_in(file: Path, scenario: str | None, needed: str) -> Case:
    if isinstance(case := api.load(file, scenario=scenario), Case):
        return case
    whose = "Transport flows have no" if isinstance(case, Transport) else "Only a scenario has"
    cause = f"{whose} {needed}."
    raise InputError(Problem(file.name, "", cause, "Give a .toml file of towns."))
