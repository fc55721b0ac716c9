"""The one rule for whether an answer still holds, for the pages, the report and every file."""

import math
from collections.abc import Mapping

from pipeplan.core.formats.scenario_file import scenario_of
from pipeplan.core.problems import InputError
from pipeplan.core.stress.ranges import Ranges
from pipeplan.core.studies import budget_curve, comparison
from pipeplan.core.workspace.inputs import Inputs
from pipeplan.core.workspace.run import Run

CHANGED = "The scenario has changed since this was made."
_RANGES = "The ranges have changed since this was made."
_OTHER_PLAN = "It is about another plan than the one on the Plan page."
_OTHER_MONEY = "An earlier release shared out other sums than the budgets allow."


def why_out_of_date(run: Run, now: Inputs, runs: Mapping[str, Run]) -> str:
    """Say why a run no longer answers for a scenario with its latest runs; or else give ""."""
    if not now.plans_alike(run.inputs):
        return CHANGED
    plan = runs.get("plan")
    best = plan.results[0] if plan and not plan.running and now.plans_alike(plan.inputs) else None
    match run.kind:
        case "stress" if _ranges(now) != _ranges(run.inputs):
            return _RANGES
        case "stress" if best and not run.running and best.plan != run.results[0].plan:
            return _OTHER_PLAN
        case "why not" if best and best.profit != run.about["npv"]:
            return _OTHER_PLAN
        case "comparison" | "budget curve" if not _has_the_right_money(run):
            return _OTHER_MONEY
    return ""


def _ranges(inputs: Inputs) -> object:
    return Ranges().model_dump() | inputs.get(("stress",), {})


def _has_the_right_money(run: Run) -> bool:
    """Tell whether the budgets that a run pooled or split are those that it would get today."""
    try:
        scenario = scenario_of(run.inputs.draft, "")
        if run.kind == "comparison":
            wanted, solved = list(comparison.arrangements(scenario).values()), run.variants
        else:
            solved = run.variants[len(run.about["factors"]) :]
            wanted = [budget_curve.as_one_budget(scenario)] if solved else []
    except InputError:
        return False
    then = [budget["limit"] for each in solved for budget in each.get(("budgets",), [])]
    today = [budget.limit for each in wanted for budget in each]
    return len(then) == len(today) and all(map(math.isclose, then, today))
