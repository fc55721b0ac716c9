"""What each rule costs, or brings: the scenario against itself without that rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.headings import in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.base.words import money
from pipeplan.core.case.case import Case
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.exports import csv_writers
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.studies.comparison import Difference, between, difference, is_exact, is_noise
from pipeplan.core.studies.rule_costs.variants import rule_names, rule_variants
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
            said.append(
                tr("All rules together, as one.") + f" {_in_words(self.base, self.without_any)}"
            )
        return Section(tr(RuleCosts.question), said, self.table()[["rule", "answer"]])

    def writers(self, handover: Handover) -> Writers:
        return csv_writers(RuleCosts.files, [self.table], handover)


class RuleCosts(Study[RulesAnswer]):
    """Solve again without each rule, and without each edit of the map, in turn."""

    kind, command, page = "rule costs", "rules", marked("Assumptions, Rules")
    question = marked("What does each rule cost?")
    files = ("rule_costs.csv",)

    def cases(self, case: Case) -> list[Case]:
        if len(cases := rule_variants(case)) == 1:
            raise InputError(
                Fault("", "", tr("There is no rule or edit to price."), tr("Add one first."))
            )
        return cases

    def names(self, first: Case) -> list[str]:
        return rule_names(first)

    def answer(self, solved: Solved) -> RulesAnswer:
        return RulesAnswer.of(solved.named(self))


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
    keys = marked("effect on NPV"), marked("at least"), marked("at most"), marked("NPV without it")
    figures = [in_money(key, base.currency) for key in keys]
    table = pd.DataFrame(rows, columns=[marked("rule"), marked("answer"), *figures])
    return table.astype(dict.fromkeys(figures, float))


def _effect(base: Outcome, other: Outcome) -> Difference | None:
    """Keep the effect within what is proven: a restriction gains nothing by a search cut short."""
    if (change := difference(base, other)) is None:
        return None
    return replace(change, found=min(max(change.found, change.least), change.most))


def _in_words(base: Outcome, other: Outcome) -> str:
    currency, blocked = base.currency, base.result.status is Status.INFEASIBLE
    if other.result.status is Status.INFEASIBLE:
        return tr(
            "No plan is possible without it either."
            if blocked
            else "No plan is possible without it."
        )
    if blocked and other.result.profit is not None:
        worth = money(other.result.profit, currency)
        return tr("It stands in the way: without it there is a plan, worth {worth}.", worth=worth)
    if (change := _effect(base, other)) is None:
        return tr("Not known yet: no plan has been found to compare.")
    return _effect_in_words(change, base)


def _effect_in_words(change: Difference, base: Outcome) -> str:
    currency = base.currency
    gains, nothing = change.found > 0, is_noise(change.found, base)
    size = money(abs(change.found), currency)
    if is_exact(change, base):
        if nothing:
            return tr("It costs nothing.")
        return tr("It brings {amount}." if gains else "It costs {amount}.", amount=size)
    so_far = tr(
        "It brings {amount} in the plans found."
        if gains
        else "It costs {amount} in the plans found.",
        amount=size,
    )
    if change.least <= 0 <= change.most or nothing:
        said = tr("Not settled: {ends}.", ends=_open_ends(change, base))
        return said if nothing else f"{said} {so_far}"
    least, most = (change.least, change.most) if gains else (-change.most, -change.least)
    span = between(least, most, currency)
    if change.is_wide:
        return tr("It brings {span}." if gains else "It costs {span}.", span=span) + f" {so_far}"
    return tr(
        "It brings {amount} in the plans found, and is proven to lie {span}."
        if gains
        else "It costs {amount} in the plans found, and is proven to lie {span}.",
        amount=size,
        span=span,
    )


def _open_ends(change: Difference, base: Outcome) -> str:
    ends = (
        (-change.least, marked("up to {amount} of cost")),
        (change.most, marked("up to {amount} of gain")),
    )
    said = [
        tr(words, amount=money(most, base.currency, up=True))
        for most, words in ends
        if most > 0 and not is_noise(most, base)
    ]
    return tr("{one}, or {other}", one=said[0], other=said[1]) if said[1:] else "".join(said)


def weightiest_rule(outcomes: Sequence[Outcome]) -> str:
    """Name the rules that leave no plan, or else the one that moves the NPV most."""
    base, *others = outcomes
    table = rule_costs_table(outcomes)
    if base.result.status is Status.INFEASIBLE:
        lifted = [each.case.scenario.name for each in others if each.result.plan is not None]
        way_out = tr("There is one without any one of these: {rules}.", rules="; ".join(lifted))
        return (
            tr("No plan meets all the rules.")
            + " "
            + (way_out if lifted else tr("None was found by lifting just one of them."))
        )
    if (effects := table["effect on NPV"].dropna().abs()).empty:
        return tr("Not known yet: no plan has been found to compare.")
    rule, answer = table.loc[effects.nlargest(1).index, ["rule", "answer"]].iloc[0]
    largest = len(table) > 1 and bool(effects.any())
    lead = (
        tr("{rule} has the largest effect found on the NPV.", rule=rule) if largest else f"{rule}."
    )
    return f"{lead} {answer}"
