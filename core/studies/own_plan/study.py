"""How good is the planner's own plan? Its value, the rules that it breaks, and its distance."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Self

from pipeplan.core.base.files import read_file
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.case.case import Case
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.formats.result_file import write_result
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import TABLES
from pipeplan.core.report.exports import csv_writers
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.studies.own_plan import valuing
from pipeplan.core.studies.study import Answer, Option, Solved, Study

_TABLES = "links", "towns", "periods", "budgets"


@dataclass(frozen=True)
class OwnPlanAnswer(Answer):
    """The planner's plan, beside ours if there is one."""

    own: valuing.OwnPlan
    ours: Outcome | None

    def section(self) -> Section:
        said = [valuing.in_a_sentence(self.own, self.ours), *self.own.breaches, *self.own.notes]
        return Section(tr(OwnPlanStudy.question), said, valuing.figures_table(self.own, self.ours))

    def writers(self, handover: Handover) -> Writers:
        outcome, result = self.own.outcome, self.own.outcome.result
        if self.ours and self.ours.result.bound is not None and not self.own.breaches:
            result = replace(result, bound=max(self.ours.result.bound, self.own.npv))
        extras = {
            "breaches": self.own.breaches,
            "made_from": handover.origin(outcome.case)._asdict(),
        }
        tables = (partial(TABLES[name], outcome) for name in _TABLES)
        return {
            "result.json": lambda: write_result(result, extras).encode(),
            "instance.json": lambda: write_instance(self.own.instance).encode(),
            **csv_writers([f"own_{name}.csv" for name in _TABLES], tables, handover),
        }

    def breaks_a_rule(self) -> bool:
        return bool(self.own.breaches)


class OwnPlanStudy(Study[OwnPlanAnswer]):
    """Value a table of links and years, and write it as DIR/result.json.

    The exit status is 1 if it breaks a rule.
    """

    kind, command, page = "own plan", "own-plan", ""
    question = marked("How good is your own plan?")
    files = "result.json", "instance.json", *(f"own_{name}.csv" for name in _TABLES)

    name: str
    content: bytes

    @classmethod
    def from_command(  # type: ignore[override]  # it has no default
        cls,
        _case: Case,
        table: Annotated[
            Path, Option("PLAN", "Its links, years and any sizes.", is_positional=True)
        ],
    ) -> Self:
        return cls(name=table.name, content=read_file(table))

    def cases(self, case: Case) -> list[Case]:
        valuing.own_plan(case, self.name, self.content)  # a fault in it is told before the solve
        return [case]

    def answer(self, solved: Solved) -> OwnPlanAnswer:
        (ours,) = solved.outcomes
        own = valuing.own_plan(ours.case, self.name, self.content)
        return OwnPlanAnswer(own, ours if ours.result.plan else None)
