"""Tell whoever waits how far some long work has come."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from time import monotonic
from typing import NamedTuple, TypeVar

from pipeplan.core.base.language import tr

Step = TypeVar("Step")
EVERY_S = 0.25


class Stage(NamedTuple):
    """What is being done, and how many of its steps are."""

    what: str
    done: int = 0
    steps: int = 1

    def __str__(self) -> str:
        return (
            tr("{what}: {done:,} of {steps:,}", **self._asdict()) if self.steps > 1 else self.what
        )


Listener = Callable[[Stage], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextlib.contextmanager
def watched_by(listener: Listener) -> Iterator[None]:
    """Have the work within a block report to a listener, which may stop it by raising."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(stage: Stage) -> None:
    """Tell the listener, if there is one."""
    if listener := _listener.get():
        listener(stage)


def reported(what: str, steps: Sequence[Step]) -> Iterator[Step]:
    """Yield some steps, and report now and then. Quick work is never reported."""
    last = monotonic()
    for done, step in enumerate(steps):
        if monotonic() > last + EVERY_S:
            report(Stage(what, done, len(steps)))
            last = monotonic()
        yield step
