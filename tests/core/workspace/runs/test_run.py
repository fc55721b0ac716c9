"""A solve in a worker process: its news, Stop, and its failures."""

import os
import sys

import psutil
import pytest
from browser import PATIENCE_S, POOLED_NPV, open_valley
from saved import ENDLESS, hard_scenario, until

from pipeplan.solver.settings import Settings
from pipeplan.solver.status import StopReason
from pipeplan.solver.steiner.checker import check


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def long_run():
    """A run that has a plan and is far from a proof, and the processes that it has started."""
    scenario = hard_scenario()
    before = set(psutil.Process().children(recursive=True))
    scenario.solve(ENDLESS)
    run = scenario.runs["plan"]
    try:
        until(lambda: not run.running or (run.progress and run.progress[0].profit))
        yield run, [p for p in psutil.Process().children(recursive=True) if p not in before]
    finally:
        run.stop()
        run.wait(PATIENCE_S)


def finished_valley():
    (scenario := open_valley()).solve(Settings(time_limit_s=PATIENCE_S))
    run = scenario.runs["plan"]
    until(lambda: not run.running)
    return run


def test_stop_keeps_the_best_plan_and_leaves_no_process(long_run):
    run, processes = long_run
    seen = run.progress[0].profit
    run.stop()
    until(lambda: not run.running)
    (outcome,) = run.outcomes
    assert outcome.result.stop_reason is StopReason.CANCELLED
    assert outcome.result.profit >= seen > 0
    assert check(outcome.case.instance, outcome.plan).valid
    assert processes
    until(lambda: not any(map(alive, processes)))


def test_a_killed_worker_takes_its_solver_along_and_a_new_one_goes_on(long_run):
    run, processes = long_run
    (worker,) = [p for p in processes if alive(p) and p.ppid() == os.getpid()]
    processes += worker.children(recursive=True)
    found = run.progress[0].profit
    worker.kill()
    until(lambda: not any(map(alive, processes)))
    news = run.progress
    until(lambda: run.progress is not news)
    run.stop()
    until(lambda: not run.running)
    assert run.state == "finished"
    assert run.outcomes[0].result.profit >= found > 0


def test_a_worker_that_cannot_start_is_reported(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert finished_valley().error.startswith("The solver could not be started")


def test_the_result_arrives_whatever_a_library_prints(monkeypatch, tmp_path):
    # The worker runs this on starting. It prints whenever the worker starts a thread.
    (tmp_path / "sitecustomize.py").write_text(
        "import os, threading\n"
        "start = threading.Thread.start\n"
        "threading.Thread.start = lambda self: (os.write(1, b'Hello\\n'), start(self))[1]\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    run = finished_valley()
    assert run.error is None
    assert run.outcomes[0].result.profit == pytest.approx(POOLED_NPV)
