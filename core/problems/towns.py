"""The problem of which towns to connect."""

from pathlib import Path

from pipeplan.core.base.errors import Fault
from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.words import money
from pipeplan.core.batch.solvers import TREES
from pipeplan.core.case.case import Case, case_of, cases_of
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.core.formats.tree_input import TreeInput
from pipeplan.core.plan import wording
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.needed_sizes import at_needed_sizes
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_tables import pipes_in_words
from pipeplan.core.plan.supplies import capacity_warnings
from pipeplan.core.plan.tariff_words import tariff_in_brief
from pipeplan.core.problems.problem import Problem, Summary
from pipeplan.core.report import exports
from pipeplan.core.scenario import presets
from pipeplan.core.scenario.scenario_file import Draft, scenario_of
from pipeplan.core.scenario.towns import Scenario
from pipeplan.core.studies.study import Solve
from pipeplan.solver.result import Result

_TO_SIZE = marked(
    'To plan with the sizes, add a table [sizing] with by = "capacity" to the scenario.'
)


def _summary(loaded: TreeInput, result: Result, _folder: Path) -> Summary:
    verdict = wording.verdict(result, wording.currency_of(loaded))
    if result.plan is None:
        return Summary({}, [verdict, *(f"  {each}" for each in wording.conflicts(loaded, result))])
    figures = {tr("Profit"): local(f"{result.profit:,.12g}")}
    if isinstance(loaded, Benchmark):
        figures[tr("Objective")] = local(
            f"{loaded.objectives(result.profit, result.bound)['objective']:,.12g}"
        )
    if not isinstance(loaded, Case):
        return Summary(figures, [verdict])
    outcome = Outcome(loaded, result)
    figures = {tr("Scenario"): loaded.scenario.name} | _translated(outcome.headline)
    warnings = [tr("Warning: {text}", text=text) for text in capacity_warnings(outcome)]
    appraisal = Appraisal(outcome, loaded.scenario.pipe_sizes)
    more = [*filter(None, [tariff_in_brief(appraisal)]), *warnings]
    if needed := at_needed_sizes(appraisal):
        return Summary(
            figures | _translated(needed.figures),
            [verdict, f"{needed.sentence} {tr(_TO_SIZE)}", *more],
        )
    return Summary(figures, list(filter(None, [verdict, pipes_in_words(outcome), *more])))


def _translated(figures: dict[str, str]) -> dict[str, str]:
    return {tr(name): figure for name, figure in figures.items()}


def _lacking(draft: Draft) -> list[Fault]:
    cause, cure = tr("There is no towns layer yet."), tr("Upload one on the Data page.")
    return [] if "towns" in draft else [Fault("", "", cause, cure)]


TOWNS = Problem(
    key="towns",
    title=marked("Connect towns"),
    model=Scenario,
    case_type=Case,
    samples=presets.SAMPLES,
    blank=presets.blank,
    wrong_section=lambda: Fault(
        "", "", tr("This is a scenario of towns to connect."), tr('Use it under "Connect towns".')
    ),
    lacking=_lacking,
    validated=scenario_of,
    case_of=case_of,
    cases_of=lambda parts: cases_of([(scenario_of(draft, ""), files) for draft, files in parts]),
    solve=Solve(),
    solver=TREES,
    outcome=Outcome,
    worth=lambda profit, currency: tr("NPV {money}", money=money(profit, currency)),
    when_to_stop=marked(
        "Stop searching once no plan can earn this much more. 0 asks for the proven best."
    ),
    progress=lambda loaded, news: wording.progress(news, wording.currency_of(loaded)),
    summary=_summary,
    names_in=exports.names_in,
    writers=exports.result_writers,
)
