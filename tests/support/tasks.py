"""Work for pools that starts at once, as it imports no solver."""

import os
import signal
import time
from typing import NamedTuple


class Answer(NamedTuple):
    task: object
    process: int
    copies: int  # of the work, that its process has been sent


class Counting:
    copies = 0

    def __getstate__(self):
        return {"sent": True}

    def __setstate__(self, _):
        Counting.copies += 1

    def __call__(self, task, _report, _stop):
        return Answer(task, os.getpid(), Counting.copies)


def until_stopped(lingering_s, report, stop):
    report("begun")
    stop.wait()
    time.sleep(lingering_s)
    return lingering_s


def fail(error, _report, _stop):
    raise error


def die_at_first(task, _report, _stop):
    """Be killed a number of times, which a file counts."""
    file, deaths = task
    with file.open("a") as attempts:
        attempts.write("x")
    if len(file.read_text()) <= deaths:
        os.kill(os.getpid(), signal.SIGKILL)
    return len(file.read_text())
