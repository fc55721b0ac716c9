"""Start a worker process, and listen to it."""

import contextlib
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import IO

from pipeplan.core.solvers import AnyJob
from pipeplan.solver.result import Result
from pipeplan.solver.status import SolverError


class WorkerDiedError(Exception):
    """The worker ended with no result."""


def solve_in_worker(
    jobs: Sequence[AnyJob],
    known: Mapping[int, Result],
    on_best: Callable[[int, Result], None],
    stop: threading.Event,
) -> list[Result]:
    """Do as `solve_together` does, in another process. `stop` is set at the end."""
    # multiprocessing would import the dashboard's page again in the child.
    command = [sys.executable, "-P", "-m", "pipeplan.core.workspace.worker"]
    pipe = subprocess.PIPE
    with tempfile.TemporaryFile() as errors:
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors) as worker:
            order = worker.stdin, (jobs, known), stop
            feeder = threading.Thread(target=_feed, args=order, daemon=True)
            feeder.start()
            try:
                with contextlib.suppress(EOFError, pickle.UnpicklingError):
                    while worker.stdout:
                        match pickle.load(worker.stdout):  # noqa: S301  # our own child
                            case ("best", int(index), Result() as result):
                                on_best(index, result)
                            case ("results", list(results)):
                                return results
                            case ("error", str(message)):
                                raise SolverError(message)
            finally:
                stop.set()
                feeder.join()
        errors.seek(0)
        last_words = errors.read().decode(errors="replace").strip().splitlines()[-1:]
    raise WorkerDiedError(
        " ".join([f"The solver ended early (code {worker.returncode}).", *last_words])
    )


def _feed(stream: IO[bytes], order: object, stop: threading.Event) -> None:
    with contextlib.suppress(OSError), stream:  # the listener reports a dead worker
        pickle.dump(order, stream)
        stream.flush()
        stop.wait()
