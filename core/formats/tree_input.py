"""What the tree solver can be given: a case, a benchmark or a bare instance."""

from pipeplan.core.case.case import Case
from pipeplan.core.formats.stp_file import Benchmark
from pipeplan.solver.steiner.instance import Instance

TreeInput = Case | Benchmark | Instance


def instance_of(loaded: TreeInput) -> Instance:
    """Return the instance that the tree solver gets."""
    return loaded if isinstance(loaded, Instance) else loaded.instance
