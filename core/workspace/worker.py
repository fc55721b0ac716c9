"""The worker process: jobs come on standard input, and news goes to standard output.

The end of standard input means Stop. So a worker also stops when the dashboard dies.
"""

import contextlib
import os
import pickle
import sys
import threading

from pipeplan.solver.status import SolverError
from pipeplan.solver.steiner.together import solve_together


def main() -> None:
    """Solve the jobs, sending (index, progress) as they run, then the results or an error."""
    jobs = pickle.load(sys.stdin.buffer)  # noqa: S301  # from our own parent
    cancel = threading.Event()
    # The news keeps standard output to itself: whatever a library prints would garble it.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def wait_for_stop() -> None:
        os.read(sys.stdin.fileno(), 1)
        cancel.set()

    def send(*news: object) -> None:
        with contextlib.suppress(BrokenPipeError):  # nobody is listening; Stop is on its way
            channel.write(pickle.dumps(news))
            channel.flush()

    threading.Thread(target=wait_for_stop, daemon=True).start()
    try:
        results = solve_together(jobs, lambda *progress: send("progress", *progress), cancel)
    except SolverError as error:
        send("error", str(error))
    else:
        send("results", results)


if __name__ == "__main__":
    main()
