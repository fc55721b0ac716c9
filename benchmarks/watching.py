"""Run a command in a fresh process, and watch its time and memory with those of its workers."""

import contextlib
import math
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import psutil

_EVERY_S = 0.02


class Watched(NamedTuple):
    """How a command ended. It has no `status` if it was ended at a cap."""

    status: int | None
    output: str
    seconds: float
    peak_mb: float


def watched(
    command: Sequence[object],
    environment: Mapping[str, str] | None = None,
    most_seconds: float = math.inf,
    most_mb: float = math.inf,
) -> Watched:
    """Run a command to its end or to a cap.

    The cap is on the memory in use. The system's own limit counts reserved addresses, of which the
    libraries take gigabytes at their start.
    """
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as output:
        began, peak = time.perf_counter(), 0.0
        arguments = list(map(str, command))
        process = subprocess.Popen(arguments, env=environment, stdout=output, stderr=output)
        own = psutil.Process(process.pid)
        while (status := process.poll()) is None:
            family = [own, *own.children(recursive=True)]
            peak = max(peak, sum(map(_mb, family)))
            if peak > most_mb or time.perf_counter() - began > most_seconds:
                for member in family:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        member.kill()
                process.wait()
                break
            time.sleep(_EVERY_S)
        seconds = time.perf_counter() - began
        output.seek(0)
        return Watched(status, output.read(), seconds, peak)


def _mb(process: psutil.Process) -> float:
    try:
        return process.memory_info().rss / 2**20
    except psutil.NoSuchProcess:  # a worker that has just ended
        return 0.0
