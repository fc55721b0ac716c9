"""What is money worth? The NPV against the budget, and the best split of the same total."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Self

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.case.case import Case
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.studies.budget_curve import curve
from pipeplan.core.studies.split import ONE, other_money
from pipeplan.core.studies.study import Answer, Circumstances, Option, Solved, Study


@dataclass(frozen=True)
class CurveAnswer(Answer):
    """The curve, and the best plan for the same total as one budget if that was solved."""

    curve: curve.Curve
    pooled: Outcome | None

    def section(self) -> Section:
        said = [*self.curve.sentences(), *self.curve.town_moves(), *self.curve.conflicts()]
        return Section(tr(BudgetCurve.question), said, self.curve.table())

    def writers(self, handover: Handover) -> Writers:
        return {curve.CURVE_FILE: partial(self.curve.file, handover)}


class BudgetCurve(Study[CurveAnswer]):
    """Solve with every budget scaled by each factor, and write the NPVs to DIR/curve.csv."""

    kind, command = "budget curve", "budget-curve"
    question = marked("What would more or less budget be worth?")
    files = (curve.CURVE_FILE,)

    factors: Sequence[float]
    with_best_split: bool = True

    @property
    def stem(self) -> str:
        return "curve"

    @classmethod
    def from_command(
        cls,
        _case: Case,
        factors: Annotated[
            str, Option("LIST", "What to multiply every budget by.")
        ] = curve.USUAL_FACTORS,
    ) -> Self:
        return cls(factors=curve.factors_in(factors, "--factors"), with_best_split=False)

    def cases(self, case: Case) -> list[Case]:
        return curve.curve_cases(case, self.factors, pooled=self.with_best_split)

    def names(self, first: Case) -> list[str]:
        pooled = self.with_best_split and curve.as_one_budget(first.scenario)
        return [*map(curve.name_at, self.factors), *([tr(ONE)] if pooled else [])]

    def answer(self, solved: Solved) -> CurveAnswer:
        outcomes = solved.named(self)
        pooled = outcomes[-1] if len(outcomes) > len(self.factors) else None
        return CurveAnswer(curve.Curve.of(self.factors, outcomes), pooled)

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return 1 in self.factors and 0 <= cases - len(self.factors) <= 1 and not draws

    def why_outdated(self, seen: Circumstances) -> str:
        pooled = seen.variants[len(self.factors) :]
        return (
            other_money(seen.asked_of, pooled, lambda own: [curve.as_one_budget(own)])
            if pooled
            else ""
        )
