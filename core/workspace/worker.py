"""The worker process: jobs come on standard input, and news goes to standard output.

The end of standard input means Stop. So a worker also stops when the dashboard dies.
"""

import contextlib
import os
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from typing import IO

from pipeplan.core.solvers import AnyJob, solve_together, with_best_of
from pipeplan.solver.result import Result, Standing
from pipeplan.solver.status import SolverError, Status, StopReason

NEWS_EVERY_S = 0.5


def main() -> None:
    """Solve the jobs, sending the best of each as they run, then the results or an error."""
    jobs, known = pickle.load(sys.stdin.buffer)  # noqa: S301  # from our own parent
    if hasattr(os, "nice"):
        os.nice(10)  # the pages come first
    # The news keeps standard output to itself: whatever a library prints would garble it.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    cancel = threading.Event()

    def wait_for_stop() -> None:
        os.read(sys.stdin.fileno(), 1)
        cancel.set()

    threading.Thread(target=wait_for_stop, daemon=True).start()
    unsent: dict[int, Standing] = {}
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solve_together, jobs, unsent.__setitem__, cancel, known)
        while not wait([solving], NEWS_EVERY_S).done:
            for index in list(unsent):
                _send(channel, "best", index, _as_if_stopped(jobs[index], unsent.pop(index)))
    try:
        _send(channel, "results", solving.result())
    except SolverError as error:
        _send(channel, "error", str(error))


def _as_if_stopped(job: AnyJob, now: Standing) -> Result:
    ending = Status.UNKNOWN, StopReason.CANCELLED
    result = Result(*ending, job.settings.engine, now.seconds, bound=now.bound)
    return with_best_of(job.instance, result, filter(None, [now.plan]))


def _send(channel: IO[bytes], *news: object) -> None:
    with contextlib.suppress(BrokenPipeError):  # nobody is listening; Stop is on its way
        channel.write(pickle.dumps(news))
        channel.flush()


if __name__ == "__main__":
    main()
