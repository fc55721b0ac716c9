"""Which answers are current, and each of those as text for the printable report."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.printing import Section
from pipeplan.core.studies.registry import STUDIES
from pipeplan.core.studies.side_by_side import SideBySide
from pipeplan.core.studies.stress.commitment import USUAL_AGREEMENT, Commitment
from pipeplan.core.studies.stress.study import Stress, StressAnswer
from pipeplan.core.studies.study import Answer, Solve, Study
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.runs.freshness import why_out_of_date
from pipeplan.core.workspace.runs.run import Run
from pipeplan.pages.widgets.common.state import current, typed_settings
from pipeplan.pages.widgets.studies import side_by_side, stress

CURRENT, OUTDATED = marked("current"), marked("outdated")
NOT_RUN, UNFINISHED = marked("not run"), marked("not finished")


@dataclass(frozen=True)
class Answers:
    """What only a page knows of the answers. The rest is found out at the click."""

    changed_others: str  # the scenarios that have changed since they were compared
    agreement: float

    @classmethod
    def on_the_page(cls) -> "Answers":
        """Take it from the tab's session."""
        changed, run = "", current().runs.get(SideBySide.kind)
        if run and run.state == "finished":
            with contextlib.suppress(InputError):  # the report says that it cannot be shown
                changed = side_by_side.changed_others()
        return cls(changed, typed_settings().get(stress.AGREEMENT, 100 * USUAL_AGREEMENT) / 100)

    def table(self, now: Inputs, runs: Mapping[str, Run]) -> pd.DataFrame:
        """List the plan and every question, each with its state."""
        asked: list[type[Study[Any]]] = [Solve, *_studies()]
        rows = [
            (tr(each.question), *self._state(each.kind, now, runs), tr(each.page)) for each in asked
        ]
        table = pd.DataFrame(
            rows, columns=[marked("Answer"), marked("State"), marked("Why"), marked("Where to ask")]
        )
        return table if table["Why"].any() else table.drop(columns="Why")

    def printed(self, plan: Outcome, now: Inputs, runs: Mapping[str, Run]) -> list[Section]:
        """Word the answers that are current and of a plan, and name those that were left out."""
        same = "plan" in runs and runs["plan"].results[0].plan == plan.result.plan
        holds = same and not why_out_of_date(runs["plan"], now, runs)
        answers, left_out = [], []
        for study in _studies():
            state, why = self._state(study.kind, now, runs)
            if state == CURRENT and holds:
                answers.append(self._worded(runs[study.kind], plan))
            elif state != NOT_RUN:
                why = why or tr("It is newer than this plan.")
                left_out.append(f"{tr(study.question)} {why}")
        return [*answers, Section(tr("Asked, but left out"), left_out)] if left_out else answers

    def _state(self, kind: str, now: Inputs, runs: Mapping[str, Run]) -> tuple[str, str]:
        if not (run := runs.get(kind)):
            return NOT_RUN, ""
        others = self.changed_others if kind == SideBySide.kind else ""
        if why := why_out_of_date(run, now, runs) or others:
            return OUTDATED, why
        if kind != "plan" and (run.state != "finished" or (kind == Stress.kind and not run.draws)):
            return UNFINISHED, tr("It has not been worked out to the end.")
        return CURRENT, ""

    def _worded(self, run: Run, plan: Outcome) -> Section:
        try:
            answer: Answer = run.answer(plan)
            if isinstance(answer, StressAnswer):
                answer = StressAnswer(Commitment(answer.commitment.risk, self.agreement))
            return answer.section()
        except InputError as error:
            said = [tr("The saved answer cannot be shown."), *map(str, error.problems)]
            return Section(tr(run.study.question), said)


def _studies() -> list[type[Study[Any]]]:
    return [each for each in STUDIES if each.page]
