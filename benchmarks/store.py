"""Run measurements in other processes and keep each as it arrives, so that a run can go on."""

import json
import multiprocessing
import resource
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from pipeplan.benchmarks.methods import Figures


def measured(
    file: Path, tasks: Mapping[str, Callable[[], Figures]], *, at_once: int = 1, fresh: bool = False
) -> dict[str, Figures]:
    """Return each task's figures, running those that the file does not hold yet.

    One at a time or `fresh`, each gets a new process, so that its peak memory is its own.
    """
    file.parent.mkdir(parents=True, exist_ok=True)
    file.touch()
    known: dict[str, Figures] = dict(map(json.loads, file.read_text().splitlines()))
    context, reuse = multiprocessing.get_context("spawn"), 1 if fresh or at_once == 1 else None
    with ProcessPoolExecutor(at_once, context, max_tasks_per_child=reuse) as pool:
        running = {pool.submit(task): key for key, task in tasks.items() if key not in known}
        for count, future in enumerate(as_completed(running), start=1):
            key = running[future]
            known[key] = future.result()
            with file.open("a") as lines:
                lines.write(json.dumps([key, known[key]]) + "\n")
            sys.stderr.write(f"{count} of {len(running)}: {key}\n")
    return {key: known[key] for key in tasks}


def peak_mb() -> float:
    """Return the most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # Linux counts kB
