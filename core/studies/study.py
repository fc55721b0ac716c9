"""A study: a question, the scenarios that it solves, and the answer that their results give.

The command, the dashboard and the report all run a study through this. Only the stress study
needs more, since it goes on to solve its draws.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from pipeplan.core.base.language import marked
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.case.case import Case
from pipeplan.core.formats.result_record import Record
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.settings import Settings

OTHER_PLAN = marked("It is about another plan than the one on the Plan page.")
Found = TypeVar("Found")


class Option(NamedTuple):
    """Annotates an argument of `from_command`, to make it an option of the study's command."""

    metavar: str
    help: str
    is_positional: bool = False


class Solved(NamedTuple):
    """What a study's answer is made from."""

    asked_of: Scenario
    outcomes: Sequence[Outcome]  # of its cases
    plan: Outcome | None  # the scenario's own
    settings: Settings
    draws: Mapping[int, Result]

    def named(self, study: "Study[Any]") -> list[Outcome]:
        """Return the outcomes under their study's `names`."""
        outcomes, names = list(self.outcomes), study.names(self.outcomes[0].case)
        if len(names) != len(outcomes):  # an earlier release made other cases
            return outcomes
        for index, (each, name) in enumerate(zip(self.outcomes, names, strict=True)):
            if name != each.case.scenario.name:
                scenario = each.case.scenario.model_copy(update={"name": name})
                outcomes[index] = Outcome(replace(each.case, scenario=scenario), each.result)
        return outcomes


class Circumstances(NamedTuple):
    """What an answer may depend on, besides all that bears on the plan."""

    asked_of: Draft
    variants: Sequence[Draft]
    first: Result | None  # of its cases, once the run has ended
    now: Draft
    plan: Result | None  # the scenario's plan now


class Answer:
    """What a study has found."""

    def section(self) -> Section:
        """Return it in words, for the report and the terminal."""
        raise NotImplementedError

    def writers(self, handover: Handover) -> Writers:
        """Return what writes each of the study's `files`."""
        return {}

    def breaks_a_rule(self) -> bool:
        """Tell whether it is about a plan that must not be built."""
        return False


class Study(Record, Generic[Found]):
    """Its fields are its parameters, which are stored with each run."""

    kind: ClassVar[str]  # under which its runs are stored, so it never changes
    question: ClassVar[str]  # in English, and translated where it is shown
    command: ClassVar[str] = ""
    # On which it is asked; none if the dashboard makes no run of it.
    page: ClassVar[str] = marked("Compare")
    files: ClassVar[tuple[str, ...]] = ()
    usual_seconds: ClassVar[float] = Settings().time_limit_s
    plan_effort: ClassVar[int] = 0  # if it asks about a plan: the time for that, in time limits
    # Whether it needs finer bounds than a plan does. Its cases then take turns with all the cores,
    # and what its last run has solved may be kept.
    sharpens: ClassVar[bool] = False

    @property
    def stem(self) -> str:
        """How the names begin of the page with its answer, and of the file with its origin."""
        return self.command.replace("-", "_")

    @classmethod
    def from_command(cls, case: Case, /) -> Self:  # noqa: ARG003
        """Return the study for the options of its command, or raise their faults."""
        return cls()

    def about(self, plan: Outcome, settings: Settings, /) -> Self:
        """Return the study as it is asked of one plan."""
        return self

    def cases(self, case: Case) -> list[Case]:
        """Return what must be solved, or raise why the question cannot be asked."""
        raise NotImplementedError

    def names(self, first: Case, /) -> list[str]:
        """Name its cases in the language in use, given the first. Their scenarios are English."""
        return []

    def as_solved(self, case: Case) -> Case:
        """Return one of its cases, given the case of that one's scenario."""
        return case

    def starts(self, cases: Sequence[Case], plan: Outcome) -> tuple[Plan, ...]:
        """Return plans to start from, made of the plan that it asks about."""
        return ()

    def settings(self, usual: Settings, plan: Outcome) -> Settings:
        """Return how hard to search, given the plan that it asks about."""
        return usual

    def is_yardstick(self, index: int) -> bool:
        """Tell whether a case must keep the plan of its own method, however poor."""
        return False

    def settings_for(self, index: int, settings: Settings) -> Settings:
        """Return how one of its cases is solved."""
        return settings

    def keeps(self, known: Result, settings: Settings) -> bool:
        """Tell whether a case that has a plan already may go without being solved again."""
        return True

    def answer(self, solved: Solved) -> Found:
        """Return what the results say."""
        raise NotImplementedError

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        """Tell whether a stored run has all that the answer needs."""
        return not draws

    def why_outdated(self, seen: Circumstances) -> str:
        """Say why an answer no longer holds, though the scenario plans alike; or else give ""."""
        return ""


class Solve(Study[Any]):
    """The plan itself."""

    kind, question, page = "plan", marked("The plan"), marked("Solve")

    def cases(self, case: Any) -> list[Any]:  # noqa: ANN401  # of either problem
        return [case]

    def keeps(self, known: Result, settings: Settings) -> bool:
        return False

    def answer(self, solved: Solved) -> Any:  # noqa: ANN401
        return solved.outcomes[0]

    def fits(self, cases: int, draws: Collection[int]) -> bool:
        return cases == len(self.cases(None)) and not draws
