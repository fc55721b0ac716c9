"""How a town is forced into the plan, and how hard the search then is."""

from collections.abc import Sequence
from typing import NamedTuple

from pipeplan.core.case.case import Case, varied
from pipeplan.core.plan.extension import refitted
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.rules import TownEdit
from pipeplan.core.studies.why_not.trucked import ways_by_pipe
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status, StopReason

LEAST_SECONDS = 10
FINER = 0.1  # of the gap that is good enough for a plan
NEARLY = 0.9  # of a time limit
# A forced plan that is neither this near its bound, nor this near the plan, says more about the
# search than about the town.
SETTLED_GAP, SMALL_COST = 0.03, 0.01


class Wish(NamedTuple):
    """A town, and the period by which it would have to be connected."""

    town: str
    by: int


def deadlines(outcome: Outcome, town: str) -> range:
    """Return the periods by which a town could be asked for; none if there is nothing to ask."""
    scenario, facts = outcome.case.scenario, outcome.towns.loc[town]
    if facts["served"] or not (facts["reachable"] or facts["excluded"]):
        return range(0)
    now = facts["pipe_period"] or scenario.horizon.periods + 1
    return range(scenario.locked_periods + 1, now)


def cases_for(case: Case, question: Wish) -> list[Case]:
    """Return the scenario, and the same with the town forced in, whatever else it says of it."""
    scenario = case.scenario
    forcing = {"required_by": scenario.horizon.year(question.by), "year": None, "excluded": False}
    edit = scenario.town_edits.get(question.town, TownEdit()).model_copy(update=forcing)
    edits = scenario.town_edits | {question.town: edit}
    return varied(case, [scenario, scenario.model_copy(update={"town_edits": edits})])


def starts_for(outcome: Outcome, forced: Case, question: Wish) -> tuple[Plan, ...]:
    """Return the plan with the town added and the limits mended, if a way is found."""
    extended = ways_by_pipe(forced, outcome.plan, *question)
    start = refitted(forced.instance, outcome.plan, extended) if extended else None
    return (start,) if start else ()


def settings_for(outcome: Outcome, settings: Settings) -> Settings:
    """Search for as long as for the plan itself, and to a finer gap.

    Both gaps go into the range of the cost, which is itself a small part of the NPV.
    """
    result, gap, seconds = outcome.result, FINER * settings.gap, settings.time_limit_s
    if result.bound is not None:  # or it is from a file, and nothing is known of its search
        gap = 0.0 if result.status is Status.OPTIMAL else min(result.gap or gap, gap)
        seconds = min(seconds, max(round(result.seconds), LEAST_SECONDS))
    return settings.model_copy(update={"gap": gap, "time_limit_s": seconds})


def is_thorough(known: Result, settings: Settings) -> bool:
    """Tell whether a solve has gone as far as one with these settings would."""
    if known.status is Status.OPTIMAL or (known.gap is not None and known.gap <= settings.gap):
        return True
    if settings.work_limit:
        return known.stop_reason is StopReason.WORK_LIMIT
    return known.seconds >= NEARLY * settings.time_limit_s


def is_settled(outcomes: Sequence[Outcome]) -> bool:
    """Tell whether a running study has come far enough for a first answer."""
    base, forced = (each.result for each in outcomes)
    if base.profit is None or forced.profit is None:
        return False
    if base.profit - forced.profit <= SMALL_COST * abs(base.profit):
        return True
    return forced.gap is not None and forced.gap <= max(SETTLED_GAP, 2 * (base.gap or 0))
