"""Anything that can be solved. A *subject* is a case, benchmark or instance of a tree."""

from pipeplan.core.case import Case, case_of
from pipeplan.core.files import Files
from pipeplan.core.flows.case import FlowCase, Transport, flow_case_of
from pipeplan.core.flows.scenario import is_transport
from pipeplan.core.formats.scenario_file import Draft
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.core.solvers import AnyInstance
from pipeplan.solver.steiner.instance import Instance

Subject = Case | Benchmark | Instance
Solvable = Subject | Transport
AnyCase = Case | FlowCase


def instance_of(subject: Subject) -> Instance:
    """Return the instance that the tree solver gets."""
    return subject if isinstance(subject, Instance) else subject.instance


def any_instance_of(problem: Solvable) -> AnyInstance:
    """Return the instance that either solver gets."""
    return problem if isinstance(problem, AnyInstance) else problem.instance


def any_case_of(draft: Draft, name: str, files: Files) -> AnyCase:
    """Build the case of a scenario of either kind, or raise its problems."""
    return (flow_case_of if is_transport(draft) else case_of)(draft, name, files)
