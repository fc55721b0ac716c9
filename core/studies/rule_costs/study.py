"""What each rule costs, or brings: the scenario against itself without that rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.headings import in_money
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.base.words import money
from pipeplan.core.case.case import Case
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.exports import csv_writers
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.studies.comparison import Difference, between, difference, is_exact, is_noise
from pipeplan.core.studies.rule_costs.variants import TOGETHER, rule_variants
from pipeplan.core.studies.study import Answer, Solved, Study
from pipeplan.solver.status import Status


@dataclass(frozen=True)
class RulesAnswer(Answer):
    """The best plans with all rules, without each, and without any if there are several."""

    base: Outcome
    without_each: Sequence[Outcome]
    without_any: Outcome | None

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> Self:
        """Tell the outcomes of `rule_variants` apart."""
        base, *others = outcomes
        return cls(base, others[:-1], others[-1]) if others[1:] else cls(base, others, None)

    def table(self) -> pd.DataFrame:
        """List what each rule does to the NPV."""
        return rule_costs_table([self.base, *self.without_each, *filter(None, [self.without_any])])

    def section(self) -> Section:
        said = [weightiest_rule([self.base, *self.without_each])]
        if self.without_any:
            said.append(f"{TOGETHER}, as one. {_in_words(self.base, self.without_any)}")
        return Section(RuleCosts.question, said, self.table()[["rule", "answer"]])

    def writers(self, handover: Handover) -> Writers:
        return csv_writers(RuleCosts.files, [self.table], handover)


class RuleCosts(Study[RulesAnswer]):
    """Solve again without each rule, and without each edit of the map, in turn."""

    kind, command, page = "rule costs", "rules", "Assumptions, Rules"
    question = "What does each rule cost?"
    files = ("rule_costs.csv",)

    def cases(self, case: Case) -> list[Case]:
        if len(cases := rule_variants(case)) == 1:
            raise InputError(Fault("", "", "There is no rule or edit to price.", "Add one first."))
        return cases

    def answer(self, solved: Solved) -> RulesAnswer:
        return RulesAnswer.of(solved.outcomes)


def rule_costs_table(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """List what each rule does to the NPV: a cost is negative. What is not known yet is blank."""
    base, *others = outcomes
    rows = []
    for other in others:
        change = _effect(base, other)
        effect = (change.found, change.least, change.most) if change else (math.nan,) * 3
        rows.append(
            (other.case.scenario.name, _in_words(base, other), *effect, other.result.profit)
        )
    keys = "effect on NPV", "at least", "at most", "NPV without it"
    figures = [in_money(key, base.currency) for key in keys]
    table = pd.DataFrame(rows, columns=["rule", "answer", *figures])
    return table.astype(dict.fromkeys(figures, float))


def _effect(base: Outcome, other: Outcome) -> Difference | None:
    """Keep the effect within what is proven: a restriction gains nothing by a search cut short."""
    if (change := difference(base, other)) is None:
        return None
    return replace(change, found=min(max(change.found, change.least), change.most))


def _in_words(base: Outcome, other: Outcome) -> str:
    currency, blocked = base.currency, base.result.status is Status.INFEASIBLE
    if other.result.status is Status.INFEASIBLE:
        return "No plan is possible without it" + (" either." if blocked else ".")
    if blocked and other.result.profit is not None:
        worth = money(other.result.profit, currency)
        return f"It stands in the way: without it there is a plan, worth {worth}."
    if (change := _effect(base, other)) is None:
        return "Not known yet: no plan has been found to compare."
    word, sign = ("brings", 1) if change.found > 0 else ("costs", -1)
    found = f"It {word} {money(abs(change.found), currency)}"
    found = "It costs nothing" if is_noise(change.found, base) else found
    if is_exact(change, base):
        return f"{found}."
    if change.least <= 0 <= change.most or is_noise(change.found, base):
        so_far = "" if is_noise(change.found, base) else f" {found} in the plans found."
        return f"Not settled: {_open_ends(change, base)}.{so_far}"
    least, most = sorted((sign * change.least, sign * change.most))
    span = between(least, most, currency)
    range_first = f"It {word} {span}. {found} in the plans found."
    return (
        range_first
        if change.is_wide
        else f"{found} in the plans found, and is proven to lie {span}."
    )


def _open_ends(change: Difference, base: Outcome) -> str:
    return ", or ".join(
        f"up to {money(most, base.currency, up=True)} of {what}"
        for most, what in ((-change.least, "cost"), (change.most, "gain"))
        if most > 0 and not is_noise(most, base)
    )


def weightiest_rule(outcomes: Sequence[Outcome]) -> str:
    """Name the rules that leave no plan, or else the one that moves the NPV most."""
    base, *others = outcomes
    table = rule_costs_table(outcomes)
    if base.result.status is Status.INFEASIBLE:
        lifted = [each.case.scenario.name for each in others if each.result.plan is not None]
        way_out = f"There is one without any one of these: {'; '.join(lifted)}."
        return "No plan meets all the rules. " + (
            way_out if lifted else "None was found by lifting just one of them."
        )
    if (effects := table["effect on NPV"].dropna().abs()).empty:
        return "Not known yet: no plan has been found to compare."
    rule, answer = table.loc[effects.nlargest(1).index, ["rule", "answer"]].iloc[0]
    largest = len(table) > 1 and bool(effects.any())
    return f"{rule}{' has the largest effect found on the NPV' * largest}. {answer}"
