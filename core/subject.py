"""Anything that can be solved: a case, a benchmark or a bare instance."""

from pipeplan.core.case import Case
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.solver.steiner.instance import Instance

Subject = Case | Benchmark | Instance


def instance_of(subject: Subject) -> Instance:
    """Return the instance that the solver gets."""
    return subject if isinstance(subject, Instance) else subject.instance
