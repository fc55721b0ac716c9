"""Which problem a scenario, or anything that was loaded, belongs to."""

from pipeplan.core.problems.problem import Problem, Solvable
from pipeplan.core.problems.towns import TOWNS
from pipeplan.core.problems.transport import TRANSPORT
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.transport import is_transport
from pipeplan.core.transport.case import Transport


def problem_of(draft: Draft) -> Problem:
    """Return the problem of a scenario."""
    return TRANSPORT if is_transport(draft) else TOWNS


def problem_for(loaded: Solvable) -> Problem:
    """Return the problem of something that was loaded."""
    return TRANSPORT if isinstance(loaded, Transport) else TOWNS
