"""The allowance of one solve: time or work, and the user's Stop."""

import copy
import math
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Event, Thread
from typing import TypeVar

from pipeplan.solver.settings import Settings
from pipeplan.solver.status import StopReason

Value = TypeVar("Value")

GRACE_S = 0.3  # past the limit, so that a small solve still gets to its first plan


class OverdueError(Exception):
    """The solve must end in the middle of a step."""


class Clock:
    """Says when to stop. A work limit replaces the time limit."""

    def __init__(self, settings: Settings, cancel: Event | None = None) -> None:
        self._started = time.monotonic()
        self._cancel = cancel or Event()
        self._limit_s = math.inf if settings.work_limit else settings.time_limit_s
        self._work = [settings.work_limit or math.inf]  # in a list, for copies to share
        self._goal_met: Callable[[], bool] = lambda: False
        self._kept_s = self._kept_work = 0.0  # for whoever comes after a part
        self._hurried = Event()

    def until(self, goal_met: Callable[[], bool]) -> "Clock":
        """Return the same allowance, which also expires once a goal is met."""
        clock = copy.copy(self)
        clock._goal_met = lambda: self._goal_met() or goal_met()  # noqa: SLF001
        return clock

    def part(self, share: float) -> "Clock":
        """Return a share of what is left. `check` still minds only the end of the whole."""
        clock = copy.copy(self)
        if math.isfinite(self.work_left):
            clock._kept_work += math.floor(max(self.work_left, 0) * (1 - share))  # noqa: SLF001
        else:
            clock._kept_s += max(self.seconds_left, 0) * (1 - share)  # noqa: SLF001
        return clock

    @property
    def work_left(self) -> float:
        """Steps until the work limit; infinite under a time limit."""
        return self._work[0] - self._kept_work

    @property
    def left(self) -> float:
        """What is left of the allowance, in steps or in seconds."""
        return min(self.work_left, self.seconds_left)

    @property
    def seconds(self) -> float:
        """Wall time since the solve began."""
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        """Wall time until the limit; infinite under a work limit."""
        return self._limit_s - self._kept_s - self.seconds

    @property
    def stop_reason(self) -> StopReason | None:
        """Why the solve must end now, or None while it may go on."""
        if self._cancel.is_set():
            return StopReason.CANCELLED
        if self.work_left <= 0:
            return StopReason.WORK_LIMIT
        if self.seconds_left <= 0:
            return StopReason.TIME_LIMIT
        return None

    @property
    def expired(self) -> bool:
        """Whether the solve must end now."""
        return self.stop_reason is not None or self._goal_met()

    @property
    def hurried_by(self) -> StopReason | None:
        """The limit for whose sake some part was cut short, if one was."""
        limit = StopReason.TIME_LIMIT if math.isinf(self.work_left) else StopReason.WORK_LIMIT
        return limit if self._hurried.is_set() else None

    def note_hurry(self) -> None:
        """Take note that a part was cut short, though the solve goes on."""
        self._hurried.set()

    def check(self) -> None:
        """Raise `OverdueError` if the solve was stopped, or is past its time limit."""
        if self._cancel.is_set() or self.seconds > self._limit_s + GRACE_S:
            raise OverdueError

    def wait_for(self, work: Callable[[], Value], *, daemon: bool = True) -> Value:
        """Do long work that cannot be interrupted, and give up on it as `check` does.

        A library that calls back into Python must not be a daemon: it would crash on our exit.
        """
        outcome: Future[Value] = Future()

        def do() -> None:
            try:
                outcome.set_result(work())
            except Exception as error:  # noqa: BLE001  # raised again in the waiting thread
                outcome.set_exception(error)

        Thread(target=do, daemon=daemon).start()
        while not wait([outcome], timeout=0.05).done:
            self.check()
        return outcome.result()

    def spend(self, steps: int) -> None:
        """Count work done."""
        self._work[0] -= steps
