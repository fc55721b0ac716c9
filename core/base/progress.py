"""Tell whoever waits how far some long work has come."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from time import monotonic
from typing import TypeVar

Step = TypeVar("Step")
Listener = Callable[[str, int, int], None]  # what is being done, the steps done, and all of them
EVERY_S = 0.25

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextlib.contextmanager
def watched_by(listener: Listener) -> Iterator[None]:
    """Have the work within a block report to a listener, which may stop it by raising."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def reported(what: str, steps: Sequence[Step]) -> Iterator[Step]:
    """Yield some steps, and report now and then. Quick work is never reported."""
    listener, last = _listener.get(), monotonic()
    for done, step in enumerate(steps):
        if listener and monotonic() > last + EVERY_S:
            listener(what, done, len(steps))
            last = monotonic()
        yield step
