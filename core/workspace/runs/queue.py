"""The line in which runs wait for a worker."""

import os
import threading

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr

MOST_WAITING = 30


class Queue:
    """First come, first served. The first `workers` in the line are at work."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._line: list[object] = []
        self._lock = threading.Lock()

    def join(self, run: object) -> None:
        """Take a place at the end."""
        with self._lock:
            if len(self._line) >= self.workers + MOST_WAITING:
                cause = tr("{count} runs are waiting already.", count=MOST_WAITING)
                raise InputError(Fault("", "", cause, tr("Try again later, or stop some.")))
            self._line.append(run)

    def leave(self, run: object) -> None:
        """Give up a place."""
        with self._lock:
            self._line.remove(run)

    def ahead_of(self, run: object) -> int:
        """Count the runs that must end before one can begin."""
        with self._lock:
            return max(self._line.index(run) + 1 - self.workers, 0) if run in self._line else 0


# At least two, so that a quick question need not wait for a long solve.
QUEUE = Queue(max(2, (os.cpu_count() or 1) // 2))
