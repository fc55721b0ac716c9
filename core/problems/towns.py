"""The problem of which towns to connect."""

from pathlib import Path

from pipeplan.core.base.errors import Fault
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
from pipeplan.core.problems.problem import Problem, Summary
from pipeplan.core.report import exports
from pipeplan.core.scenario import presets
from pipeplan.core.scenario.scenario_file import scenario_of
from pipeplan.core.scenario.towns import Scenario
from pipeplan.core.studies.study import Solve
from pipeplan.solver.result import Result

_TO_SIZE = 'To plan with the sizes, add a table [sizing] with by = "capacity" to the scenario.'


def _summary(loaded: TreeInput, result: Result, _folder: Path) -> Summary:
    verdict = wording.verdict(result, wording.currency_of(loaded))
    if result.plan is None:
        return Summary({}, [verdict, *(f"  {each}" for each in wording.conflicts(loaded, result))])
    figures = {"Profit": f"{result.profit:,.12g}"}
    if isinstance(loaded, Benchmark):
        figures["Objective"] = (
            f"{loaded.objectives(result.profit, result.bound)['objective']:,.12g}"
        )
    if not isinstance(loaded, Case):
        return Summary(figures, [verdict])
    outcome = Outcome(loaded, result)
    figures = {"Scenario": loaded.scenario.name} | outcome.headline
    if needed := at_needed_sizes(Appraisal(outcome, loaded.scenario.pipe_sizes)):
        return Summary(figures | needed.figures, [verdict, f"{needed.sentence} {_TO_SIZE}"])
    return Summary(figures, list(filter(None, [verdict, pipes_in_words(outcome)])))


_NO_TOWNS = Fault("", "", "There is no towns layer yet.", "Upload one on the Data page.")
TOWNS = Problem(
    key="towns",
    title="Connect towns",
    model=Scenario,
    case_type=Case,
    samples=presets.SAMPLES,
    blank=presets.blank,
    wrong_section=Fault(
        "", "", "This is a scenario of towns to connect.", 'Use it under "Connect towns".'
    ),
    lacking=lambda draft: [] if "towns" in draft else [_NO_TOWNS],
    validated=scenario_of,
    case_of=case_of,
    cases_of=lambda parts: cases_of([(scenario_of(draft, ""), files) for draft, files in parts]),
    solve=Solve(),
    solver=TREES,
    outcome=Outcome,
    worth=lambda profit, currency: f"NPV {money(profit, currency)}",
    gains="earn this much more",
    progress=lambda loaded, news: wording.progress(news, wording.currency_of(loaded)),
    summary=_summary,
    names_in=exports.names_in,
    writers=exports.result_writers,
)
