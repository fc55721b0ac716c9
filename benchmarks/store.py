"""Run measurements as a study runs its solves, and keep each so that a run can go on."""

import os
import resource
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from threading import Event

from pipeplan.benchmarks.methods import Figures
from pipeplan.core.base.variables import SCHEDULER_VARIABLE
from pipeplan.core.batch.cluster import Cluster
from pipeplan.core.batch.journal import Journal
from pipeplan.core.batch.pool import Report
from pipeplan.core.batch.processes import Processes


def measured(
    file: Path, tasks: Mapping[str, Callable[[], Figures]], *, at_once: int = 1, fresh: bool = False
) -> dict[str, Figures]:
    """Return each task's figures, running those that the file does not hold yet.

    One at a time or `fresh`, each gets a new process on this computer, so that its time and its
    peak memory are its own. The others go to the cluster, if one is named.
    """
    journal, fresh = Journal(file), fresh or at_once == 1
    scheduler = None if fresh else os.environ.get(SCHEDULER_VARIABLE)
    pool = Cluster(scheduler) if scheduler else Processes(at_once, fresh=fresh)
    missing = [(key, task) for key, task in tasks.items() if key not in journal.answers]
    for count, (key, figures) in enumerate(pool.run(_measure, missing, Event()), start=1):
        journal.keep(key, figures)
        sys.stderr.write(f"{count} of {len(missing)}: {key}\n")
    return {key: journal.answers[key] for key in tasks}


def _measure(task: Callable[[], Figures], _report: Report, _stop: Event) -> Figures:
    return task()


def peak_mb() -> float:
    """Return the most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # Linux counts kB
