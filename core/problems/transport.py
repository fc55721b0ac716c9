"""The problem of which links to open, to carry a demand."""

from functools import partial
from pathlib import Path

from pipeplan.core.base.errors import Fault
from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.validation import validated
from pipeplan.core.base.words import money
from pipeplan.core.batch.solvers import FLOWS
from pipeplan.core.problems.problem import Problem, Summary
from pipeplan.core.scenario import presets
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.slots import specs_of
from pipeplan.core.scenario.transport import FlowScenario
from pipeplan.core.transport import exports, wording
from pipeplan.core.transport.case import FlowCase, Transport, flow_case_of
from pipeplan.core.transport.outcome import FlowOutcome
from pipeplan.core.transport.plans import SolveTransport
from pipeplan.solver.result import Result


def _summary(loaded: Transport, result: Result, folder: Path) -> Summary:
    verdict = wording.verdict(result, wording.currency_of(loaded))
    if result.plan is None or result.profit is None:
        said = [verdict, *(f"  {each}" for each in wording.shortfalls(loaded, result))]
        listed = tr("All of it is listed in {file}.", file=folder / exports.SHORTFALLS_FILE)
        return Summary({}, [*said, listed] if result.shortfalls else said)
    if isinstance(loaded, FlowCase):
        return Summary(
            {tr("Scenario"): loaded.scenario.name} | FlowOutcome(loaded, result).headline, [verdict]
        )
    opened = tr("{some:,} of {all:,}", some=len(result.plan.links), all=len(loaded.link_ids))
    cost = local(f"{abs(result.profit):,.12g}")
    return Summary({tr("Total cost"): cost, tr("Arcs opened"): opened}, [verdict])


def _lacking(draft: Draft) -> list[Fault]:
    causes = {
        "places": tr("There is no table of places yet."),
        "links": tr("There is no table of links yet."),
        "demand": tr("There is no table of demand yet."),
    }
    cure = tr("Upload one on the page Places and links.")
    return [Fault("", "", causes[key], cure) for key in specs_of(draft) if key not in draft]


TRANSPORT = Problem(
    key="transport",
    title=marked("Transport flows"),
    model=FlowScenario,
    case_type=FlowCase,
    samples=presets.FLOW_SAMPLES,
    blank=presets.blank_transport,
    wrong_section=lambda: Fault(
        "", "", tr("This is a transport scenario."), tr('Use it under "Transport flows".')
    ),
    lacking=_lacking,
    validated=partial(validated, FlowScenario),
    case_of=flow_case_of,
    cases_of=lambda parts: [flow_case_of(parts[0][0], "", parts[0][1])] * len(parts),
    solve=SolveTransport(),
    solver=FLOWS,
    outcome=FlowOutcome,
    worth=lambda profit, currency: tr("cost {money}", money=money(-profit, currency)),
    when_to_stop=marked(
        "Stop searching once no plan can cost this much less. 0 asks for the proven best."
    ),
    progress=lambda loaded, news: wording.progress(news, wording.currency_of(loaded)),
    summary=_summary,
    names_in=exports.names_in,
    writers=exports.result_writers,
)
