"""The answers that have been worked out already, as text for the printable report."""

from collections.abc import Callable, Iterable
from typing import cast

from pipeplan.core.problems import InputError
from pipeplan.core.report.board_report import Answered
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.rule_cost_chart import weightiest_rule
from pipeplan.core.stress import wording as stress_words
from pipeplan.core.stress.commitment import Commitment
from pipeplan.core.studies import comparison
from pipeplan.core.studies.budget_curve import Curve
from pipeplan.core.studies.rule_costs import one_by_one, rule_costs_table, together_in_words
from pipeplan.core.studies.unlimited import KIND as NO_LIMITS
from pipeplan.core.studies.unlimited import Unlimited
from pipeplan.core.studies.why_not import Answer, Question
from pipeplan.core.workspace.run import Run
from pipeplan.core.workspace.stress_run import StressRun
from pipeplan.pages.widgets import (
    budget_split,
    money_worth,
    rule_prices,
    stress,
    unlimited,
    why_not,
)
from pipeplan.pages.widgets.state import desk


def current_studies(plan: Outcome) -> list[Run]:
    """Return the finished studies that are of the scenario as it stands, and of this plan."""
    if desk().changed_since("plan"):  # any answer is either stale or about other assumptions
        return []
    return [
        run
        for kind in _WRITERS
        if (run := desk().runs.get(kind))
        and run.state == "finished"
        and not desk().changed_since(kind)
        and (kind != why_not.KIND or run.about["npv"] == plan.result.profit)
        and (kind != stress.KIND or (run.draws and run.results[0].plan == plan.result.plan))
    ]


def answers_of(plan: Outcome, studies: Iterable[Run]) -> list[Answered]:
    """Word some studies. It needs no session, so that it can wait for the download."""
    answers = []
    for run in studies:
        try:
            answers.append(_WRITERS[run.kind](plan, run))
        except InputError as error:
            title = f'The saved answer "{run.kind}" cannot be shown'
            answers.append(Answered(title, [str(problem) for problem in error.problems]))
    return answers


def _curve(_: Outcome, run: Run) -> Answered:
    curve = Curve.of(run.about["factors"], run.outcomes)
    said = [*curve.sentences(), *curve.town_moves(), *curve.conflicts()]
    return Answered("What would more or less budget be worth?", said, curve.table())


def _split(plan: Outcome, run: Run) -> Answered:
    one, *splits = run.outcomes
    said = [comparison.difference_in_words(one, split) for split in splits]
    said += filter(None, [comparison.money_in_words(plan.case.scenario)])
    table = comparison.summary_table(run.outcomes)
    return Answered("What does it cost to split the budget?", said, table)


def _why_not(plan: Outcome, run: Run) -> Answered:
    town = run.about["town"]
    answer = Answer(Question(town, run.about["by"]), plan, *run.outcomes)
    details = (f"{heading}: {text}" for heading, text in answer.details.items())
    said = [text for text in (answer.headline, answer.reason, *details) if text]
    return Answered(
        f"Why not {plan.case.network.titles[town]}{' sooner' * (town in plan.plan.nodes)}?", said
    )


def _unlimited(plan: Outcome, run: Run) -> Answered:
    answer = Unlimited(plan, *run.outcomes)
    if answer.network.result.plan is None:
        return Answered(unlimited.QUESTION, [answer.summary])
    said = [answer.summary, answer.assumed, answer.caution]
    return Answered(unlimited.QUESTION, said, answer.figures)


def _rules(_: Outcome, run: Run) -> Answered:
    table = rule_costs_table(run.outcomes).iloc[:, :2]  # its answers state the figures
    said = weightiest_rule(one_by_one(run.outcomes)), together_in_words(run.outcomes)
    return Answered("What does each rule cost?", [text for text in said if text], table)


def _stress(_: Outcome, run: Run) -> Answered:
    found = Commitment(cast("StressRun", run).risk)
    figures = ". ".join(map(": ".join, stress_words.headline(found.risk).items())) + "."
    table = stress_words.projects_table(found) if found.projects else None
    return Answered("How bad can it get?", [figures, *stress_words.sentences(found)], table)


_WRITERS: dict[str, Callable[[Outcome, Run], Answered]] = {
    money_worth.KIND: _curve,
    budget_split.KIND: _split,
    why_not.KIND: _why_not,
    NO_LIMITS: _unlimited,
    rule_prices.KIND: _rules,
    stress.KIND: _stress,
}
