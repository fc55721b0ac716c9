"""A solve in a worker process, as the dashboard sees it."""

import contextlib
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from typing import IO

from pipeplan.core.case import Case
from pipeplan.core.report.outcome import Outcome
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Progress
from pipeplan.solver.steiner import preparation
from pipeplan.solver.steiner.instance import Plan
from pipeplan.solver.steiner.solve import Job


class Run:
    """Solves some cases together, starting at once. No method but `wait` ever blocks."""

    def __init__(
        self, cases: Sequence[Case], settings: Settings, starts: Sequence[Plan] = ()
    ) -> None:
        self.cases, self.settings = tuple(cases), settings
        self.progress: dict[int, Progress] = {}  # by case, in the order of solving
        self.outcomes: tuple[Outcome, ...] = ()
        self.error: str | None = None
        self._case_began = time.monotonic()
        self._stop = threading.Event()
        jobs = [Job(case.instance, settings, tuple(starts)) for case in cases]
        self._thread = threading.Thread(target=self._supervise, args=(jobs,), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        """Whether the worker is still at it."""
        return self._thread.is_alive()

    @property
    def stopping(self) -> bool:
        """Whether Stop has been asked for."""
        return self._stop.is_set()

    @property
    def seconds(self) -> float:
        """The time spent on the case that is being solved."""
        return time.monotonic() - self._case_began

    def stop(self) -> None:
        """Ask the worker to end now, with the best plans so far."""
        self._stop.set()

    def wait(self, seconds: float | None = None) -> None:
        """Wait for the end."""
        self._thread.join(seconds)

    def _supervise(self, jobs: list[Job]) -> None:
        while preparation.is_compiling() and not self._stop.wait(0.1):
            pass  # or the worker would compile the same kernels again
        try:
            self._work(jobs)
        except OSError as error:
            self.error = f"The solver could not be started ({error.strerror})."

    def _work(self, jobs: list[Job]) -> None:
        # multiprocessing would import the dashboard's page again in the child.
        command = [sys.executable, "-P", "-m", "pipeplan.core.workspace.worker"]
        pipe = subprocess.PIPE
        with tempfile.TemporaryFile() as errors:
            with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors) as worker:
                feeder = threading.Thread(target=self._feed, args=(worker.stdin, jobs), daemon=True)
                feeder.start()
                with contextlib.suppress(EOFError, pickle.UnpicklingError):
                    while worker.stdout:
                        self._receive(*pickle.load(worker.stdout))  # noqa: S301  # our own child
                self._stop.set()
                feeder.join()
            if not self.outcomes and self.error is None:
                errors.seek(0)
                last_words = errors.read().decode(errors="replace").strip().splitlines()[-1:]
                self.error = " ".join(
                    [f"The solver ended early (code {worker.returncode}).", *last_words]
                )

    def _feed(self, stream: IO[bytes], jobs: list[Job]) -> None:
        with contextlib.suppress(OSError), stream:  # a dead worker is reported by the supervisor
            pickle.dump(jobs, stream)
            stream.flush()
            self._stop.wait()

    def _receive(self, *news: object) -> None:
        match news:
            case ("progress", int(index), Progress() as progress):
                self._case_began = time.monotonic() - progress.seconds
                # A new dictionary, as a page may be going through the old one.
                self.progress = self.progress | {index: progress}
            case ("results", list(results)):
                self.outcomes = tuple(map(Outcome, self.cases, results))
            case ("error", str(message)):
                self.error = message
