"""A solver program never outlives its deadline, nor us."""

import subprocess
import sys

import psutil
import pytest

from pipeplan.solver.mip import process

DEAF = (
    "import os, signal, time; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "print(os.getpid(), flush=True); time.sleep(120)"
)


def test_output_and_exit_status_are_passed_on(tmp_path):
    lines = []
    command = [sys.executable, "-c", "print('one'); raise SystemExit(7)"]

    status = process.run(command, tmp_path, lines.append, lambda: False)

    assert (status, lines) == (7, ["one\n"])


@pytest.mark.slow
def test_a_program_that_ignores_the_interrupt_is_killed(tmp_path):
    lines = []

    status = process.run([sys.executable, "-c", DEAF], tmp_path, lines.append, lambda: bool(lines))

    assert status is None
    assert not psutil.pid_exists(int(lines[0]))


@pytest.mark.skipif(sys.platform == "win32", reason="the watchdog needs a POSIX shell")
@pytest.mark.slow
def test_the_program_dies_when_its_parent_is_killed():
    script = (
        "import sys; from pipeplan.solver.mip import process; "
        f"process.run([sys.executable, '-c', {DEAF!r}], '.', "
        "lambda line: print(line, flush=True), lambda: False)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        program = psutil.Process(int(parent.stdout.readline()))
        parent.kill()

    _, alive = psutil.wait_procs([program], timeout=10)

    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
