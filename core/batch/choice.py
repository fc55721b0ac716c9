"""Which pool some solves go to."""

from pipeplan.core.batch.cluster import Cluster
from pipeplan.core.batch.pool import Pool
from pipeplan.core.batch.processes import Processes
from pipeplan.solver.settings import Settings


def pool_for(solves: int, settings: Settings, scheduler: str | None, niceness: int = 0) -> Pool:
    """Share this computer's cores among some solves, unless there is a cluster for them.

    A lone solve stays here, where it has all the cores and shows its progress.
    """
    if scheduler and solves > 1:
        return Cluster(scheduler)
    size = max(min(solves, settings.cores), 1)
    return Processes(size, settings.cores // size, niceness)
