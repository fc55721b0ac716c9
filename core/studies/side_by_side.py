"""Any scenarios side by side, such as low, base and high demand."""

import json
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from pipeplan.core.base.language import ENGLISH, marked, speaking, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.base.words import counted, in_words
from pipeplan.core.case.case import Case, cases_of
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.exports import csv_writer
from pipeplan.core.report.handover import PLAIN, Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.studies import comparison
from pipeplan.core.studies.comparison import difference, difference_in_words
from pipeplan.core.studies.study import Answer, Solved, Study


def side_by_side(cases: Sequence[Case]) -> list[Case]:
    """Lay some scenarios out alike where they share routes, each under a name of its own."""
    seen: Counter[str] = Counter()
    parts = []
    for case in cases:
        name = case.scenario.name.strip() or tr("Scenario")
        seen[name] += 1
        name += f" ({seen[name]})" if seen[name] > 1 else ""
        parts.append((case.scenario.model_copy(update={"name": name}), case.files))
    return cases_of(parts)


def ranking(outcomes: Sequence[Outcome]) -> str:
    """Order the scenarios by NPV, and say whether the bounds prove that order."""
    if len({each.currency for each in outcomes}) > 1:
        return tr("The scenarios cannot be ranked, since their currencies differ.")
    if not comparison.locked_alike(*outcomes):
        return tr("The scenarios cannot be ranked, since {why}.", why=tr(comparison.LOCKED_APART))
    planned = [each for each in outcomes if each.result.profit is not None]
    lacking = [quoted(each) for each in outcomes if each.result.profit is None]
    note = " " + tr("There is no plan for {names}.", names=in_words(lacking)) if lacking else ""
    if len(planned) < 2:
        return tr("There is nothing to rank.") + note
    first, *rest = ranked = sorted(planned, key=lambda each: -(each.result.profit or 0))
    order, doubtful = quoted(first), []
    for (better, worse), name in zip(pairwise(ranked), map(quoted, rest), strict=True):
        change = comparison.difference(better, worse)
        tied = change is not None and comparison.is_noise(change.found, better)
        order += ", " + tr("level with {name}" if tied else "then {name}", name=name)
        if change is None or (
            (tied or change.least < 0) and not comparison.is_exact(change, better)
        ):
            doubtful.append(tr("{better} against {worse}", better=quoted(better), worse=name))
    proof = tr("The bounds prove this ranking: more time could not reverse it.")
    if doubtful:
        proof = tr(
            "The bounds do not prove the order of {names}: allow more time.",
            names=in_words(doubtful),
        )
    return tr("By NPV, first comes {order}.", order=order) + f" {proof}{note}"


def in_every_plan(outcomes: Sequence[Outcome]) -> str:
    """Count the towns that every plan connects."""
    towns = [
        set(comparison.connection_years(each)) for each in outcomes if each.result.plan is not None
    ]
    if len(towns) < 2:
        return ""
    always, ever = set.intersection(*towns), set.union(*towns)
    noun = outcomes[0].case.network.noun
    return tr(
        "In every plan: {towns}. Only in some: {count:,}.",
        towns=counted(len(always), noun),
        count=len(ever - always),
    )


def quoted(outcome: Outcome) -> str:
    """Return its scenario's name in quotes."""
    return f'"{outcome.case.scenario.name}"'


def _comparison_file(first: Outcome, second: Outcome) -> bytes:
    change = difference(first, second)
    with speaking(ENGLISH):  # the file is for programs
        summary = difference_in_words(first, second)
    comparison = {
        "format": "pipeplan-comparison",
        "version": 1,
        "a": first.case.scenario.name,
        "b": second.case.scenario.name,
        "a_minus_b": change and vars(change),
        "summary": summary,
        "made_from": [PLAIN.origin(each.case)._asdict() for each in (first, second)],
    }
    return json.dumps(comparison, indent=1).encode()


@dataclass(frozen=True)
class SideBySideAnswer(Answer):
    """The best plan of each scenario. The files are about the first two."""

    outcomes: Sequence[Outcome]

    def section(self) -> Section:
        parts = ranking, comparison.priced_unlike, in_every_plan
        said = list(filter(None, (part(self.outcomes) for part in parts)))
        return Section(tr(SideBySide.question), said, comparison.summary_table(self.outcomes))

    def writers(self, handover: Handover) -> Writers:
        first, second, *_ = self.outcomes
        return {
            "comparison.json": partial(_comparison_file, first, second),
            "moves.csv": csv_writer(partial(comparison.moves_table, first, second), handover),
        }


class SideBySide(Study[SideBySideAnswer]):
    """Its cases are given to it, by `pipeplan compare` or from the scenarios of a project."""

    kind, question = "scenarios", marked("This scenario or that?")
    files = "comparison.json", "moves.csv"

    keys: Sequence[Annotated[str, Field(pattern="^[0-9]{1,20}$")]] = ()  # in the workspace

    def answer(self, solved: Solved) -> SideBySideAnswer:
        return SideBySideAnswer(solved.outcomes)

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return cases == len(self.keys) and not draws
