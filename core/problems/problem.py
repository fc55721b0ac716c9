"""A problem: how its scenarios are built, solved and presented. Shared code asks it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from pipeplan.core.base.errors import Fault
from pipeplan.core.base.files import Files
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.batch.solvers import AnyInstance, Solver
from pipeplan.core.case.case import Case
from pipeplan.core.formats.tree_input import TreeInput
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.towns import Scenario
from pipeplan.core.scenario.transport import FlowScenario
from pipeplan.core.studies.study import Solve
from pipeplan.core.transport.case import FlowCase, Transport
from pipeplan.solver.result import Result
from pipeplan.solver.status import Progress

Solvable = TreeInput | Transport  # whatever can be loaded
AnyCase = Case | FlowCase


class Summary(NamedTuple):
    """A result as a terminal shows it: its figures, if it has a plan, and some sentences."""

    figures: dict[str, str]
    sentences: list[str]


@dataclass(frozen=True, eq=False)
class Problem:
    """`Any` stands for its own kind of case, or of whatever it loads."""

    key: str
    title: str  # in English, as is `when_to_stop`
    model: type[Scenario | FlowScenario]
    case_type: type[AnyCase]
    samples: tuple[str, ...]
    blank: Callable[[], Draft]
    wrong_section: Callable[[], Fault]  # where one of its scenarios is taken for another problem's
    lacking: Callable[[Draft], list[Fault]]  # the layers that must be uploaded first
    validated: Callable[[Draft, str], Any]
    case_of: Callable[[Draft, str, Files], AnyCase]
    cases_of: Callable[[Sequence[tuple[Draft, Files]]], list[Any]]  # to be solved together
    solve: Solve
    solver: Solver
    outcome: Callable[[Any, Result], Any]
    worth: Callable[[float, str], str]  # a profit in a currency, as its users speak of it
    when_to_stop: str  # what the gap means
    progress: Callable[[Any, Progress], str]
    summary: Callable[[Any, Result, Path], Summary]
    names_in: Callable[[Any, Path], dict[str, str]]
    writers: Callable[[Any, Result], Writers]


def any_instance_of(loaded: Solvable) -> AnyInstance:
    """Return the instance that either solver gets."""
    return loaded if isinstance(loaded, AnyInstance) else loaded.instance
