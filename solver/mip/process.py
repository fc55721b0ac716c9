"""Run a solver program under our own deadline, and leave nothing of it behind."""

import contextlib
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

POLL_S = 0.05
GRACE_S = 1.0  # between asking for the best solution so far and killing


def run(
    command: Sequence[str],
    folder: Path,
    on_line: Callable[[str], None],
    must_stop: Callable[[], bool],
) -> int | None:
    """Run a command, passing on each line that it prints.

    Return its exit status, or None if it had to be killed.
    """
    # C programs hold back their output unless it goes to a terminal.
    reading, writing = os.pipe() if sys.platform == "win32" else os.openpty()
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    threading.Thread(target=_read_lines, args=(reading, lines), daemon=True).start()
    with _supervised(command, folder, writing) as process:
        kill_at = None
        while kill_at is None or time.monotonic() < kill_at:
            if kill_at is None and must_stop():
                kill_at = time.monotonic() + GRACE_S
                if sys.platform != "win32":
                    process.send_signal(signal.SIGINT)
            try:
                line = lines.get(timeout=POLL_S)
            except queue.Empty:
                continue
            if line is None:
                return process.wait()
            on_line(line)
    return None


def _read_lines(descriptor: int, lines: queue.SimpleQueue[str | None]) -> None:
    # A terminal signals its end by an error, where a pipe would return nothing.
    with os.fdopen(descriptor, errors="replace") as stream, contextlib.suppress(OSError):
        for line in stream:
            lines.put(line)
    lines.put(None)


@contextlib.contextmanager
def _supervised(
    command: Sequence[str], folder: Path, output: int
) -> Iterator[subprocess.Popen[bytes]]:
    """Start a process that dies on leaving the block, or with us if we are killed."""
    with contextlib.ExitStack() as stack:
        try:
            process = subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        finally:
            os.close(output)
        stack.enter_context(process)
        stack.callback(process.kill)
        if sys.platform != "win32":
            # `read` returns only when our end of the pipe closes, that is, when we die.
            watchdog = subprocess.Popen(
                ["/bin/sh", "-c", 'read line; kill -KILL "$0"', str(process.pid)],
                stdin=subprocess.PIPE,
                start_new_session=True,
            )
            stack.enter_context(watchdog)
            stack.callback(watchdog.kill)
        yield process
