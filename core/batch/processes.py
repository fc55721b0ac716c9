"""A pool of processes on this computer.

They are started as programs, since multiprocessing would run the dashboard's page again in each.
"""

import contextlib
import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO, Any, Generic, NamedTuple

from pipeplan.core.base.language import tr
from pipeplan.core.batch.pool import Answer, Key, Task, Work, WorkersLostError

POLL_S = 0.05
ATTEMPTS = 3  # at one task
GRACE_S = 2.0  # for a worker to leave by itself
# As on a Dask worker. More threads would crowd the other solves, and change the order of sums.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_Inbox = SimpleQueue[tuple["_Worker", str, Any]]


_log = logging.getLogger(__name__)


class _Order(NamedTuple, Generic[Key]):
    key: Key
    task: bytes
    attempt: int = 1


@dataclass(frozen=True)
class Processes:
    """Up to `size` tasks at once. A task is taken only when a worker is free for it.

    If a worker dies, as when the system runs short of memory, a new one tries its task again.
    """

    size: int
    threads: int | None = None
    niceness: int = 0
    fresh: bool = False  # whether each task gets a new process

    def run(
        self,
        work: Work[Task, Answer],
        tasks: Iterable[tuple[Key, Task]],
        stop: Event,
        on_news: Callable[[Key, Any], None] | None = None,
    ) -> Iterator[tuple[Key, Answer]]:
        """Do as `Pool.run` says."""
        inbox, todo, shared = _Inbox(), iter(tasks), pickle.dumps(work)
        busy: dict[_Worker, _Order[Key]] = {}
        idle: list[_Worker] = []

        def give(order: _Order[Key]) -> None:
            worker = idle.pop() if idle else _Worker(shared, inbox, self.niceness)
            busy[worker] = order
            worker.send(order.task)

        try:
            while True:
                while len(busy) < self.size and not stop.is_set() and (item := next(todo, None)):
                    give(_Order(item[0], pickle.dumps(item[1])))
                if not busy:
                    return
                worker, kind, content = _next_message(inbox, busy, stop)
                if kind == "answer":
                    yield busy[worker].key, content
                    del busy[worker]
                    worker.close() if self.fresh else idle.append(worker)
                elif kind == "news" and on_news:
                    on_news(busy[worker].key, content)
                elif kind == "error":
                    raise content
                elif kind == "gone" and worker in busy:
                    give(_again(worker, busy.pop(worker), stop))
                elif kind == "gone" and worker in idle:
                    idle.remove(worker)
                    worker.close()
        finally:
            _dismiss([*busy, *idle])


def _again(worker: "_Worker", order: _Order[Key], stop: Event) -> _Order[Key]:
    """Return the next try at a dead worker's order, or raise why it died."""
    error = worker.last_words()
    worker.close()
    if order.attempt == ATTEMPTS or stop.is_set() or not worker.was_killed:
        raise error
    _log.warning("%s Its solve is tried again.", error)
    return order._replace(attempt=order.attempt + 1)


def _next_message(
    inbox: _Inbox, busy: Iterable["_Worker"], stop: Event
) -> tuple["_Worker", str, Any]:
    while True:
        if stop.is_set():
            for worker in busy:
                worker.hang_up()
        with contextlib.suppress(Empty):
            return inbox.get(timeout=POLL_S)


def _dismiss(workers: list["_Worker"]) -> None:
    for worker in workers:
        worker.hang_up()
    for worker in workers:
        worker.close()


class _Worker:
    """A process, with a thread for each of its pipes so that neither can block the pool."""

    def __init__(self, work: bytes, inbox: _Inbox, niceness: int) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115  # until `close`
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pipeplan.core.batch.worker", str(niceness)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=_ONE_THREAD | dict(os.environ),
            process_group=0,  # or Ctrl+C would end it before it has sent its best plan
        )
        self._outbox: SimpleQueue[bytes] = SimpleQueue()
        self._mourned = self.was_killed = False
        self.send(work)
        Thread(target=self._feed, args=(self._process.stdin,), daemon=True).start()
        Thread(target=self._listen, args=(self._process.stdout, inbox), daemon=True).start()

    def send(self, message: bytes) -> None:
        self._outbox.put(message)

    def hang_up(self) -> None:
        self.send(b"")

    def close(self) -> None:
        self.hang_up()
        with self._errors:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(GRACE_S)
            self._process.kill()
            self._process.wait()
            if not self._mourned:  # a solve that went on may have had a warning
                sys.stderr.write(self._said())

    def last_words(self) -> WorkersLostError:
        code, self._mourned = self._process.wait(), True
        said = self._said().strip()
        self.was_killed = code < 0 or not said  # an error of its own would only come again
        cause = tr("The solver ended early (code {code}).", code=code)
        error = WorkersLostError(" ".join([cause, *said.splitlines()[-1:]]))
        error.add_note(said)
        return error

    def _said(self) -> str:
        self._errors.seek(0)
        return self._errors.read().decode(errors="replace")

    def _feed(self, stream: IO[bytes]) -> None:
        with contextlib.suppress(OSError), stream:  # the listener reports a dead worker
            while message := self._outbox.get():
                stream.write(message)
                stream.flush()

    def _listen(self, stream: IO[bytes], inbox: _Inbox) -> None:
        try:
            with contextlib.suppress(EOFError, pickle.UnpicklingError), stream:
                while True:
                    kind, content = pickle.load(stream)  # noqa: S301  # our own child
                    inbox.put((self, kind, content))
        finally:
            self.hang_up()
            inbox.put((self, "gone", None))
