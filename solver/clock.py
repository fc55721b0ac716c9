"""The allowance of one solve: time or work, and the user's Stop."""

import math
import time
from threading import Event

from pipeplan.solver.settings import Settings
from pipeplan.solver.status import StopReason


class Clock:
    """Says when to stop. A work limit replaces the time limit."""

    def __init__(self, settings: Settings, cancel: Event | None = None) -> None:
        self._started = time.monotonic()
        self._cancel = cancel or Event()
        self._limit_s = math.inf if settings.work_limit else settings.time_limit_s
        self.work_left: float = settings.work_limit or math.inf

    @property
    def seconds(self) -> float:
        """Wall time since the solve began."""
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        """Wall time until the limit; infinite under a work limit."""
        return self._limit_s - self.seconds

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
        return self.stop_reason is not None

    def spend(self, steps: int) -> None:
        """Count work done."""
        self.work_left -= steps
