"""Why not this town, or why not sooner? Force it, solve again, and compare."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Annotated, Self

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import examples, shortened
from pipeplan.core.case.case import Case
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.headers import plain
from pipeplan.core.studies.study import OTHER_PLAN, Circumstances, Option, Solved, Study
from pipeplan.core.studies.why_not import forcing
from pipeplan.core.studies.why_not.answer import WhyNotAnswer
from pipeplan.core.studies.why_not.standing import standing
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.settings import Settings


class WhyNot(Study[WhyNotAnswer]):
    """Say what it would cost to connect a town that is left out, or to connect one sooner."""

    kind, command, page = "why not", "why-not", marked("Plan")
    question = marked("Why not this town?")
    files = ("why_not_moves.csv",)
    plan_effort, sharpens = 1, True

    town: str | None
    by: int | None  # a period
    npv: float | None  # of the plan that it asks about

    @property
    def wish(self) -> forcing.Wish:
        """What is forced."""
        return forcing.Wish(self.town or "", self.by or 0)

    @classmethod
    def from_command(
        cls,
        case: Case,
        town: Annotated[
            str | None, Option("ID", "Its id or name. By default the largest that is left out.")
        ] = None,
        by: Annotated[
            int | None, Option("YEAR", "Connect it by then. By default as late as can be asked.")
        ] = None,
    ) -> Self:
        horizon, named = case.scenario.horizon, None if town is None else _id_of(case, town)
        if case.scenario.locked_periods == horizon.periods:
            raise InputError(
                Fault("", "built", tr("Every year of the plan is locked."), tr("Unlock a year."))
            )
        if named and case.network.towns["served"][named]:
            raise InputError(
                Fault("", "--town", tr("It is served already."), tr("Ask about another town."))
            )
        return cls(town=named, by=None if by is None else horizon.period(by), npv=None)

    def about(self, plan: Outcome, _settings: Settings) -> Self:
        left_out = plan.towns["demand"][plan.towns["status"] == "left out"]
        if self.town is None and left_out.empty:
            raise InputError(
                Fault("", "--town", tr("The plan leaves nothing out."), tr("Name a town."))
            )
        town = self.town or str(left_out.idxmax())
        periods = forcing.deadlines(plan, town)
        if not periods or self.by not in {None, *periods}:
            years = plan.case.scenario.horizon.label(*periods)
            cure = (
                tr("Give a year within {years}.", years=years)
                if periods
                else tr("Ask about another town.")
            )
            raise InputError(
                Fault("", "--by" if periods else "--town", standing(plan, town)[0], cure)
            )
        return type(self)(town=town, by=self.by or periods[-1], npv=plan.result.profit)

    def cases(self, case: Case) -> list[Case]:
        return forcing.cases_for(case, self.wish)

    def starts(self, cases: Sequence[Case], plan: Outcome) -> tuple[Plan, ...]:
        _, forced = cases
        return forcing.starts_for(plan, forced, self.wish)

    def settings(self, usual: Settings, plan: Outcome) -> Settings:
        return forcing.settings_for(plan, usual)

    def keeps(self, known: Result, settings: Settings) -> bool:
        return forcing.is_thorough(known, settings)

    def answer(self, solved: Solved) -> WhyNotAnswer:
        base, forced = solved.outcomes
        plan = solved.plan or base
        if plan.result.bound is None:  # it is from a file
            plan = Outcome(plan.case, replace(plan.result, bound=base.result.bound))
        return WhyNotAnswer(self.wish, plan, base, forced)

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return cases == 2 and not draws and None not in {self.town, self.by, self.npv}

    def why_outdated(self, seen: Circumstances) -> str:
        return tr(OTHER_PLAN) if seen.plan and seen.plan.profit != self.npv else ""


def _id_of(case: Case, label: str) -> str:
    names = case.network.towns["name"]
    ids = [label] if label in names else names.index[names.map(plain) == plain(label)].tolist()
    if len(ids) == 1:
        return str(ids[0])
    cause = tr(
        'Several towns are called "{name}".' if ids else 'No town is called "{name}".',
        name=shortened(label),
    )
    cure = (
        tr("Give one of the ids {names}.", names=examples(ids))
        if ids
        else tr("Give its id or name as in the layer.")
    )
    raise InputError(Fault("", "--town", cause, cure))
