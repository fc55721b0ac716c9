"""The study of what it costs to get the same money in instalments."""

import contextlib
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.base.words import money
from pipeplan.core.batch.solvers import with_best_of
from pipeplan.core.case.case import Case, varied
from pipeplan.core.plan.dominance import is_looser
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.wording import budgets_in_words
from pipeplan.core.report.exports import csv_writers
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.scenario import budgets
from pipeplan.core.scenario.scenario_file import Draft, scenario_of
from pipeplan.core.scenario.towns import Budget, Scenario
from pipeplan.core.studies import comparison
from pipeplan.core.studies.study import Answer, Circumstances, Solved, Study
from pipeplan.solver.result import Result
from pipeplan.solver.settings import Settings

ONE, SPLIT, CARRIED = (
    marked("One budget"),
    marked("Split budgets"),
    marked("Split with carry-forward"),
)


def budget_variants(case: Case) -> list[Case]:
    """Return the case under each of its `arrangements`."""
    changes = [{"name": name, "budgets": own} for name, own in arrangements(case.scenario).items()]
    return varied(case, [case.scenario.model_copy(update=change) for change in changes])


def arrangements(scenario: Scenario) -> dict[str, list[Budget]]:
    """Arrange the money that is left as one budget, as split budgets, and carried forward.

    The scenario's own split is kept. A single budget is shared evenly over its open periods.
    """
    split = budgets.instalments(budgets.remaining(scenario.budgets, scenario.locked_spend))
    if len((one := budgets.pooled(split)).periods) < 2:
        cause = tr(
            "There is no budget that could be split over several periods that are not locked."
            if scenario.locked_periods
            else "There is no budget that could be split over several periods."
        )
        cure = tr("Set budgets for two periods or more.")
        raise InputError(Fault("", "budgets", cause, cure))
    if len(split) == 1:
        split = budgets.spread(one.limit, one.periods)
    return {ONE: [one], SPLIT: split, CARRIED: budgets.carried_forward(split)}


def money_in_words(scenario: Scenario) -> str:
    """Say what the one budget is, where that is not the sum of the budgets; or else give ""."""
    left = budgets.remaining(scenario.budgets, scenario.locked_spend)
    most = money(budgets.pooled(left).limit, scenario.economics.currency)
    periods = [period for budget in budgets.instalments(left) for period in budget.periods]
    said = []
    if left and scenario.built and scenario.locked_periods:
        said.append(
            tr(
                "The years up to {year} are locked, which leaves {most}.",
                year=scenario.built.until,
                most=most,
            )
        )
    if len(periods) > len(set(periods)):
        said.append(
            tr(
                "Some budgets cover the same years. Together they let you spend {most} at most, "
                "so that is the one budget.",
                most=most,
            )
        )
    return " ".join(said)


@dataclass(frozen=True)
class SplitAnswer(Answer):
    """The best plans under the three arrangements."""

    one: Outcome
    split: Outcome
    carried: Outcome
    asked_of: Scenario

    def table(self) -> pd.DataFrame:
        """Set their figures and budgets side by side."""
        outcomes = self.one, self.split, self.carried
        table = comparison.summary_table(outcomes)
        table.insert(
            1, marked("Budgets"), [budgets_in_words(each.case.scenario) for each in outcomes]
        )
        return table

    def section(self) -> Section:
        said = [
            f"{comparison.difference_in_words(self.one, other)} {comparison.moves(self.one, other)}"
            for other in (self.split, self.carried)
        ]
        return Section(tr(Split.question), [money_in_words(self.asked_of), *said], self.table())

    def writers(self, handover: Handover) -> Writers:
        moves = partial(comparison.moves_table, self.one)
        tables = self.table, partial(moves, self.split), partial(moves, self.carried)
        return csv_writers(Split.files, tables, handover)


class Split(Study[SplitAnswer]):
    """Solve with one budget, with split budgets, and with unspent money carried forward."""

    kind, command = "comparison", "split"
    question = marked("What does it cost to split the budget?")
    files = "split.csv", "split_moves.csv", "carried_moves.csv"

    def cases(self, case: Case) -> list[Case]:
        return budget_variants(case)

    def names(self, _first: Case) -> list[str]:
        return [tr(ONE), tr(SPLIT), tr(CARRIED)]

    def keeps(self, known: Result, settings: Settings) -> bool:
        return False

    def answer(self, solved: Solved) -> SplitAnswer:
        one, split, carried = solved.named(self)
        carried = _bounded_by(one, carried)
        return SplitAnswer(one, _bounded_by(carried, split), carried, solved.asked_of)

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return cases == 3 and not draws

    def why_outdated(self, seen: Circumstances) -> str:
        return other_money(seen.asked_of, seen.variants, lambda own: arrangements(own).values())


def _bounded_by(loose: Outcome, tight: Outcome) -> Outcome:
    """Give an outcome the bound of one that allows all its plans, if that is lower."""
    bound, own, instance = loose.result.bound, tight.result, tight.case.instance
    if (
        bound is None
        or own.plan is None
        or (own.bound is not None and own.bound <= bound)
        or not is_looser(loose.case.instance, instance)
    ):
        return tight
    return Outcome(tight.case, with_best_of(instance, replace(own, bound=bound), [own.plan]))


def other_money(
    asked_of: Draft, solved: Sequence[Draft], arrange: Callable[[Scenario], Iterable[list[Budget]]]
) -> str:
    """Say if a run pooled or split other sums than it would today; or else give ""."""
    then = [budget["limit"] for each in solved for budget in each.get("budgets", [])]
    with contextlib.suppress(InputError):
        today = [budget.limit for each in arrange(scenario_of(asked_of, "")) for budget in each]
        if len(then) == len(today) and all(map(math.isclose, then, today)):
            return ""
    return tr("An earlier release shared out other sums than the budgets allow.")
