"""Which answers are current, and each of those as text for the printable report."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, cast

import pandas as pd

from pipeplan.core.problems import InputError
from pipeplan.core.report.board_report import Answered
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.rule_cost_chart import weightiest_rule
from pipeplan.core.report.wording import budgets_in_words
from pipeplan.core.stress import wording as stress_words
from pipeplan.core.stress.commitment import USUAL_AGREEMENT, Commitment
from pipeplan.core.studies import comparison, scenarios
from pipeplan.core.studies.budget_curve import Curve
from pipeplan.core.studies.rule_costs import one_by_one, rule_costs_table, together_in_words
from pipeplan.core.studies.unlimited import KIND as NO_LIMITS
from pipeplan.core.studies.unlimited import Unlimited
from pipeplan.core.studies.why_not import Answer, Question
from pipeplan.core.workspace.freshness import why_out_of_date
from pipeplan.core.workspace.inputs import Inputs
from pipeplan.core.workspace.run import Run
from pipeplan.core.workspace.stress_run import StressRun
from pipeplan.pages.widgets import (
    budget_split,
    money_worth,
    rule_prices,
    side_by_side,
    stress,
    unlimited,
    why_not,
)
from pipeplan.pages.widgets.state import desk, typed_settings

CURRENT, OUTDATED, NOT_RUN, UNFINISHED = "current", "outdated", "not run", "not finished"


@dataclass(frozen=True)
class Answers:
    """What only a page knows of the answers. The rest is found out at the click."""

    changed_others: str  # the scenarios that have changed since they were compared
    agreement: float

    @classmethod
    def on_the_page(cls) -> "Answers":
        """Take it from the tab's session."""
        changed, run = "", desk().runs.get(side_by_side.SCENARIOS)
        if run and run.state == "finished":
            with contextlib.suppress(InputError):  # the report says that it cannot be shown
                changed = side_by_side.changed_others()
        return cls(changed, typed_settings().get(stress.AGREEMENT, 100 * USUAL_AGREEMENT) / 100)

    def table(self, now: Inputs, runs: Mapping[str, Run]) -> pd.DataFrame:
        """List the plan and every question, each with its state."""
        places = {"plan": ("The plan", "Solve")} | {k: each[:2] for k, each in _STUDIES.items()}
        rows = [
            (question, *self._state(kind, now, runs), where)
            for kind, (question, where) in places.items()
        ]
        table = pd.DataFrame(rows, columns=["Answer", "State", "Why", "Where to ask"])
        return table if table["Why"].any() else table.drop(columns="Why")

    def printed(self, plan: Outcome, now: Inputs, runs: Mapping[str, Run]) -> list[Answered]:
        """Word the answers that are current and of a plan, and name those that were left out."""
        same = "plan" in runs and runs["plan"].results[0].plan == plan.result.plan
        holds = same and not why_out_of_date(runs["plan"], now, runs)
        answers, left_out = [], []
        for kind, study in _STUDIES.items():
            state, why = self._state(kind, now, runs)
            if state == CURRENT and holds:
                answers.append(self._worded(study, plan, runs[kind]))
            elif state != NOT_RUN:
                left_out.append(f"{study.question} {why or 'It is newer than this plan.'}")
        return [*answers, Answered("Asked, but left out", left_out)] if left_out else answers

    def _state(self, kind: str, now: Inputs, runs: Mapping[str, Run]) -> tuple[str, str]:
        if not (run := runs.get(kind)):
            return NOT_RUN, ""
        others = self.changed_others if kind == side_by_side.SCENARIOS else ""
        if why := why_out_of_date(run, now, runs) or others:
            return OUTDATED, why
        if kind != "plan" and (run.state != "finished" or (kind == stress.KIND and not run.draws)):
            return UNFINISHED, "It has not been worked out to the end."
        return CURRENT, ""

    def _worded(self, study: "_Study", plan: Outcome, run: Run) -> Answered:
        try:
            return study.write(_Asked(study.question, plan, run, self.agreement))
        except InputError as error:
            said = ["The saved answer cannot be shown.", *map(str, error.problems)]
            return Answered(study.question, said)


class _Asked(NamedTuple):
    question: str
    plan: Outcome
    run: Run
    agreement: float


class _Study(NamedTuple):
    question: str
    where: str
    write: Callable[[_Asked], Answered]


def _curve(asked: _Asked) -> Answered:
    curve = Curve.of(asked.run.about["factors"], asked.run.outcomes)
    said = [*curve.sentences(), *curve.town_moves(), *curve.conflicts()]
    return Answered(asked.question, said, curve.table())


def _split(asked: _Asked) -> Answered:
    one, *splits = outcomes = asked.run.outcomes
    said = [comparison.money_in_words(asked.plan.case.scenario)]
    said += [f"{comparison.difference_in_words(one, b)} {comparison.moves(one, b)}" for b in splits]
    table = comparison.summary_table(outcomes)
    table.insert(1, "Budgets", [budgets_in_words(each.case.scenario) for each in outcomes])
    return Answered(asked.question, [text for text in said if text], table)


def _demand(asked: _Asked) -> Answered:
    base, *others = outcomes = asked.run.outcomes
    said = [scenarios.if_built_anyway(base, each) for each in others]
    said.append(scenarios.in_every_plan(outcomes))
    return Answered(asked.question, list(filter(None, said)), comparison.summary_table(outcomes))


def _scenarios(asked: _Asked) -> Answered:
    outcomes = asked.run.outcomes
    said = filter(None, [scenarios.ranking(outcomes), scenarios.in_every_plan(outcomes)])
    return Answered(asked.question, list(said), comparison.summary_table(outcomes))


def _why_not(asked: _Asked) -> Answered:
    plan, town = asked.plan, asked.run.about["town"]
    answer = Answer(Question(town, asked.run.about["by"]), plan, *asked.run.outcomes)
    details = (f"{heading}: {text}" for heading, text in answer.details.items())
    said = [text for text in (answer.headline, answer.reason, *details) if text]
    sooner = " sooner" if town in plan.plan.nodes else ""
    return Answered(f"Why not {plan.case.network.titles[town]}{sooner}?", said)


def _unlimited(asked: _Asked) -> Answered:
    answer = Unlimited(asked.plan, *asked.run.outcomes)
    if answer.network.result.plan is None:
        return Answered(asked.question, [answer.summary])
    said = [answer.summary, answer.assumed, answer.caution]
    return Answered(asked.question, said, answer.figures)


def _rules(asked: _Asked) -> Answered:
    outcomes = asked.run.outcomes
    table = rule_costs_table(outcomes).iloc[:, :2]  # its answers state the figures
    said = weightiest_rule(one_by_one(outcomes)), together_in_words(outcomes)
    return Answered(asked.question, [text for text in said if text], table)


def _stress(asked: _Asked) -> Answered:
    found = Commitment(cast("StressRun", asked.run).risk, asked.agreement)
    figures = ". ".join(map(": ".join, stress_words.headline(found.risk).items())) + "."
    said = [figures, *stress_words.sentences(found)]
    if not found.projects:
        return Answered(asked.question, said)
    return Answered(
        asked.question, [*said, stress_words.SHARES], stress_words.projects_table(found)
    )


_STUDIES = {
    money_worth.KIND: _Study("What would more or less budget be worth?", "Compare", _curve),
    budget_split.KIND: _Study("What does it cost to split the budget?", "Compare", _split),
    side_by_side.DEMAND: _Study("What if demand is lower or higher?", "Compare", _demand),
    side_by_side.SCENARIOS: _Study("This scenario or that?", "Compare", _scenarios),
    why_not.KIND: _Study("Why not this town?", "Plan", _why_not),
    NO_LIMITS: _Study(unlimited.QUESTION, "Plan", _unlimited),
    rule_prices.KIND: _Study("What does each rule cost?", "Assumptions, Rules", _rules),
    stress.KIND: _Study("How bad can it get?", "Compare", _stress),
}
