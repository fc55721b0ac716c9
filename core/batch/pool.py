"""What every pool of workers does, and the pool that is only this thread."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from threading import Event
from typing import Any, Protocol, TypeVar

from pipeplan.solver.status import SolverError

Key = TypeVar("Key")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

Report = Callable[[Any], None]  # takes a task's news; all but the latest may be dropped
Work = Callable[[Task, Report, Event], Answer]  # it ends early once the event is set


class WorkersLostError(SolverError):
    """A worker or a cluster is gone. What is missing can be solved later."""


class Pool(Protocol):
    """Somewhere to work."""

    @property
    def threads(self) -> int | None:
        """The cores that each task may use; None for as many as it asks for."""

    def run(
        self,
        work: Work[Task, Answer],
        tasks: Iterable[tuple[Key, Task]],
        stop: Event,
        on_news: Callable[[Key, Any], None] | None = None,
    ) -> Iterator[tuple[Key, Answer]]:
        """Yield each task's answer once, as it arrives. After a `stop`, no task is begun.

        `work` is sent once, so whatever the tasks share is best bound into it.
        """


class Here:
    """One task after the other, in the caller's thread."""

    threads = None

    def run(
        self,
        work: Work[Task, Answer],
        tasks: Iterable[tuple[Key, Task]],
        stop: Event,
        on_news: Callable[[Key, Any], None] | None = None,
    ) -> Iterator[tuple[Key, Answer]]:
        """Do as `Pool.run` says."""
        for key, task in tasks:
            if stop.is_set():
                return
            yield key, work(task, partial(on_news, key) if on_news else unheard, stop)


def unheard(_: object) -> None:
    """Drop news that nobody listens to."""
