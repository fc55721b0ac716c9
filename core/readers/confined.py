"""Call a function in a process of its own, with no network and limits on time and memory.

A library that reads a stranger's file may crash, hang or fill the memory. A process that answered
is kept for the next call, and ends when its standard input closes, as it does when we die.
"""

import contextlib
import faulthandler
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import language, speaking, tr

T = TypeVar("T")

_LEAST_MEMORY_BYTES, _MEMORY_PER_BYTE = 2**30, 20
_SETTINGS = {
    # Curl, which GDAL and PROJ use, gives up before it connects if a proxy is of no known kind.
    **dict.fromkeys(["GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY", "all_proxy"], "offline://"),
    "PROJ_NETWORK": "OFF",
    "OGR_CSV_MAX_LINE_SIZE": "-1",  # or GDAL would stop at a long shape of a table
    "OPENBLAS_NUM_THREADS": "1",  # each thread, and Arrow's own pool, would reserve memory
    "ARROW_DEFAULT_MEMORY_POOL": "system",
}
_idle: dict[int, list[Any]] = {}  # by our process's id, since a fork must not share them


def confined(name: str, size: int, seconds: int, cure: str, call: Callable[[], T]) -> T:
    """Return the result of a call that reads a file of `size` bytes, or raise an `InputError`.

    The call and its result are pickled: give a `partial` of a function whose module loads quickly.
    Its messages are in the caller's language.
    """
    memory = min(_LEAST_MEMORY_BYTES + _MEMORY_PER_BYTE * size, limits.MOST_READING_BYTES)
    in_force = {key: most for key, most in vars(limits).items() if key.startswith("MOST_")}
    idle, started = _idle.setdefault(os.getpid(), []), time.monotonic()
    worker, keep = _worker(idle), False
    try:
        pickle.dump((seconds, memory, in_force, language(), call), worker.stdin)
        worker.stdin.flush()
        outcome, value = pickle.load(worker.stdout)  # noqa: S301  # from our own process
        keep = outcome != "memory" and memory < 2 * _LEAST_MEMORY_BYTES  # else it may hoard it
    except (EOFError, OSError, pickle.UnpicklingError):
        outcome, value = "time" if time.monotonic() - started >= seconds else "crash", ""
    finally:
        if keep:
            idle.append(worker)
        else:
            worker.kill()
            with contextlib.suppress(OSError), worker:
                pass
    if outcome == "done":
        return cast("T", value)
    if outcome == "refused":
        raise value
    cause = {
        "time": tr("Reading it takes more than the limit of {seconds:,} seconds.", seconds=seconds),
        "memory": tr("It is too large to read within the limit on memory, or is damaged."),
        "crash": tr("It is damaged, or too large to read."),
    }.get(outcome, tr("The file is damaged or incomplete."))
    raise InputError(Fault(name, "", cause, cure)) from RuntimeError(value)


def _worker(idle: list[Any]) -> Any:  # noqa: ANN401  # a Popen whose pipes are there
    with contextlib.suppress(IndexError):
        while (worker := idle.pop()).poll() is not None:
            pass
        return worker
    plain = {key: value for key, value in os.environ.items() if "proxy" not in key.lower()}
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=plain | _SETTINGS
    )


def _answer(
    seconds: int, memory: int, in_force: dict[str, int], code: str, call: Callable[[], T]
) -> object:
    vars(limits).update(in_force)
    faulthandler.dump_traceback_later(seconds, exit=True)  # it works while C code holds the GIL
    if sys.platform != "win32":
        import resource  # noqa: PLC0415  # Windows has none

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # macOS, or a lower limit is in force
            hard = resource.getrlimit(resource.RLIMIT_AS)[1]
            resource.setrlimit(resource.RLIMIT_AS, (memory, hard))
    try:
        with speaking(code):
            return "done", call()
    except InputError as error:
        return "refused", error
    except BaseException as error:  # noqa: BLE001  # a panic in a library is no Exception
        return "memory" if isinstance(error, MemoryError) else "failed", repr(error)
    finally:
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not mix with the answers
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), answers)  # noqa: S301
        answers.flush()
