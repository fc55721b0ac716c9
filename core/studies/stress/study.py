"""How bad can it get? Try the plan in many futures, and find the best plan for each."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field

from pipeplan.core.base.errors import Faults
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.base.validation import validated
from pipeplan.core.case.case import Case
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.scenario.ranges import Ranges, Shape, span_in
from pipeplan.core.studies.stress import files as stress_files
from pipeplan.core.studies.stress import tables, wording
from pipeplan.core.studies.stress.commitment import Commitment
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.trial import (
    MOST_DRAWS,
    USUAL_DRAWS,
    USUAL_SECONDS,
    Trial,
    check_ranges,
)
from pipeplan.core.studies.study import OTHER_PLAN, Answer, Circumstances, Option, Solved, Study
from pipeplan.solver.settings import Settings

Range = Annotated[str | None, Option("LOW,HIGH", "Factors on it, in place of the scenario's.")]


@dataclass(frozen=True)
class StressAnswer(Answer):
    """What the futures say, and what is safe if some share of them must agree."""

    commitment: Commitment

    def section(self) -> Section:
        found = self.commitment
        figures = (
            ". ".join(f"{tr(k)}: {each}" for k, each in wording.headline(found.risk).items()) + "."
        )
        said = [figures, *wording.sentences(found)]
        if not found.projects:
            return Section(tr(Stress.question), said)
        return Section(
            tr(Stress.question), [*said, tr(tables.SHARES)], tables.projects_table(found)
        )

    def writers(self, handover: Handover) -> Writers:
        return stress_files.stress_writers(self.commitment, handover)


class Stress(Study[StressAnswer]):
    """Try a plan in many futures, and write them to DIR/draws.csv.

    With no ranges here or in the scenario, demand varies by 20 % overall and by town. The time
    limit is that of each future, on one thread.
    """

    kind = command = "stress"
    question = marked("How bad can it get?")
    files = stress_files.NAMES
    usual_seconds, plan_effort = USUAL_SECONDS, 10

    draws: int = Field(ge=1, le=MOST_DRAWS)
    seconds: float = Field(gt=0)  # for each
    ranges: Ranges | None = None  # in place of the scenario's

    @classmethod
    def from_command(  # noqa: PLR0913
        cls,
        case: Case,
        *,
        draws: Annotated[int, Option("N", "How many futures.")] = USUAL_DRAWS,
        demand: Range = None,
        region_demand: Range = None,
        town_demand: Range = None,
        margin: Range = None,
        cost_per_km: Range = None,
        shape: Annotated[Shape | None, Option("SHAPE", "even, peaked or ends.")] = None,
    ) -> Self:
        faults, changes = Faults(), dict[str, object]({"shape": shape} if shape else {})
        spans = {"demand": demand, "region_demand": region_demand, "town_demand": town_demand}
        for key, text in (spans | {"margin": margin, "cost_per_km": cost_per_km}).items():
            with faults.gathering():
                changes |= (
                    {} if text is None else {key: span_in(text, f"--{key.replace('_', '-')}")}
                )
        ranges = case.scenario.stress.model_copy(update=changes)
        with faults.gathering():
            check_ranges(case, ranges)
        with faults.gathering():
            study = validated(cls, {"draws": draws, "seconds": USUAL_SECONDS}, "")
        faults.raise_any()
        return study.model_copy(update={"ranges": ranges})

    def about(self, _plan: Outcome, settings: Settings) -> Self:
        return self.model_copy(update={"seconds": settings.time_limit_s})

    def cases(self, case: Case) -> list[Case]:
        check_ranges(case, self.ranges or case.scenario.stress)
        return [case]

    def trial(self, chosen: Outcome, settings: Settings) -> Trial:
        """Return the futures in which a plan is to be tried."""
        each = settings.model_copy(update={"time_limit_s": self.seconds})
        return Trial(chosen, self.ranges or chosen.case.scenario.stress, self.draws, each)

    def answer(self, solved: Solved) -> StressAnswer:
        trial = self.trial(solved.outcomes[0], solved.settings)
        return StressAnswer(Commitment(Risk.of(trial, solved.draws)))

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return cases == 1 and all(1 <= draw <= self.draws for draw in draws)

    def why_outdated(self, seen: Circumstances) -> str:
        then, now = (Ranges().model_dump() | k.get("stress", {}) for k in (seen.asked_of, seen.now))
        if then != now:
            return tr("The ranges have changed since this was made.")
        return (
            tr(OTHER_PLAN) if seen.plan and seen.first and seen.plan.plan != seen.first.plan else ""
        )
