"""The process in which libraries read: its limits, and its life."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psutil
import pytest
from saved import until

from pipeplan.core.base.errors import InputError
from pipeplan.core.readers.confined import confined


def call(function, *arguments, seconds=60):
    return confined("a.gpkg", 0, seconds, "Export it again.", partial(function, *arguments))


def test_a_process_is_kept_and_one_that_has_died_is_replaced():
    first = call(os.getpid)
    assert first == call(os.getpid) != os.getpid()
    with pytest.raises(InputError, match=r"a\.gpkg: It is damaged"):
        call(os.abort)
    assert call(os.getpid) != first


def test_threads_get_their_own_answers_whatever_is_printed():
    call(print, "noise")
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(partial(call, abs), range(0, -30, -1))) == list(range(30))


@pytest.mark.slow
def test_time_is_limited():
    with pytest.raises(InputError, match="limit of 1 seconds"):
        call(time.sleep, 600, seconds=1)


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems do not limit memory.")
def test_memory_is_limited():
    with pytest.raises(InputError, match="limit on memory"):
        call(bytearray, 2**31)


def test_the_process_ends_when_its_parent_dies():
    code = (
        "import os; from pipeplan.core.readers.confined import confined;"
        "print(confined('', 0, 60, '', os.getpid), flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
