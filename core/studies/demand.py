"""The study of demand that is lower or higher everywhere."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Self

from pydantic import Field

from pipeplan.core.base.language import ENGLISH, local, marked, speaking, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.base.validation import validated
from pipeplan.core.base.words import money
from pipeplan.core.case.case import Case, varied
from pipeplan.core.case.shortfalls import SizeWords, shortfalls
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.exports import csv_writers
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.scenario.scenario_file import draft_of, scenario_of
from pipeplan.core.studies import comparison
from pipeplan.core.studies.side_by_side import in_every_plan, quoted
from pipeplan.core.studies.study import Answer, Option, Solved, Study
from pipeplan.solver.steiner.checker import check


def demand_cases(case: Case, spread: float) -> list[Case]:
    """Return a scenario as it is, and with its demand lower and higher by a fraction."""
    with speaking(ENGLISH):
        names, scenarios = _names(spread), []
    for name, factor in zip(names, (1, 1 - spread, 1 + spread), strict=True):
        draft = draft_of(case.scenario)
        draft["name"] = name
        draft["economics"]["demand_factor"] = case.scenario.economics.demand_factor * factor
        scenarios.append(scenario_of(draft, name))
    return varied(case, scenarios)


def _names(spread: float) -> list[str]:
    percent = local(f"{100 * spread:g} %")
    low, high = f"\N{MINUS SIGN}{percent}", f"+{percent}"
    return [
        tr("Base demand"),
        tr("Low demand ({change})", change=low),
        tr("High demand ({change})", change=high),
    ]


def if_built_anyway(base: Outcome, other: Outcome) -> str:
    """Say how the base plan fares if another scenario on the same graph comes true."""
    if base.result.plan is None or other.result.profit is None:
        return ""
    verdict, name = check(other.case.instance, base.plan), quoted(other)
    if short := shortfalls(other.case.instance, base.plan):
        words = SizeWords(other.case.scenario, other.case.layout)
        said = tr("Under {name}, the base plan's pipes would be too small.", name=name)
        return f"{said} {words.sentence(short[0])}"
    if not verdict.valid or verdict.profit is None:
        return tr("Under {name}, the base plan would break a limit or miss a target.", name=name)
    earns, regret = money(verdict.profit, other.currency), other.result.profit - verdict.profit
    if comparison.is_noise(regret, other):
        return tr(
            "Under {name}, the base plan earns {earns}, and no better one was found.",
            name=name,
            earns=earns,
        )
    return tr(
        "Under {name}, the base plan earns {earns}: {amount} less than a plan made for it.",
        name=name,
        earns=earns,
        amount=money(regret, other.currency),
    )


@dataclass(frozen=True)
class DemandAnswer(Answer):
    """The best plans for the forecast, and for less and more."""

    base: Outcome
    low: Outcome
    high: Outcome

    @property
    def remarks(self) -> list[str]:
        """How the base plan fares under each of the others."""
        return [if_built_anyway(self.base, other) for other in (self.low, self.high)]

    def section(self) -> Section:
        outcomes = self.base, self.low, self.high
        said = [*self.remarks, in_every_plan(outcomes)]
        return Section(tr(Demand.question), said, comparison.summary_table(outcomes))

    def writers(self, handover: Handover) -> Writers:
        tables = (partial(comparison.moves_table, self.base, k) for k in (self.low, self.high))
        return csv_writers(Demand.files, tables, handover)


class Demand(Study[DemandAnswer]):
    """Solve for the demand as it is, and for less and more of it everywhere."""

    kind = command = "demand"
    question = marked("What if demand is lower or higher?")
    files = "low_demand_moves.csv", "high_demand_moves.csv"

    spread: float = Field(0.2, gt=0, le=1)

    @classmethod
    def from_command(
        cls, _case: Case, spread: Annotated[float, Option("FRACTION", "By how much.")] = 0.2
    ) -> Self:
        return validated(cls, {"spread": spread}, "")

    def cases(self, case: Case) -> list[Case]:
        return demand_cases(case, self.spread)

    def names(self, _first: Case) -> list[str]:
        return _names(self.spread)

    def answer(self, solved: Solved) -> DemandAnswer:
        return DemandAnswer(*solved.named(self))

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return cases == 3 and not draws
