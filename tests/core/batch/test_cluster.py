"""A real Dask scheduler with two workers, all on loopback and each in a folder of its own."""

import contextlib
import json
import os
import socket
import subprocess
import sys
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from threading import Event, Thread

import pytest
import tasks
from browser import PATIENCE_S
from distributed import Client
from futures import fork, written
from layers import problems_of
from saved import hard_scenario, saved, until

import pipeplan
from pipeplan.core.batch import cluster as cluster_module
from pipeplan.core.batch.cluster import Cluster
from pipeplan.core.batch.pool import WorkersLostError
from pipeplan.core.batch.processes import Processes
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.ranges import Ranges
from pipeplan.core.studies.split import Split
from pipeplan.core.studies.stress.trial import Trial
from pipeplan.core.workspace.workspace import Workspace
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import SolverError

PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        card = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "scheduler", "--port=0", "--scheduler-file", card)
        until(lambda: card.exists() and card.read_text().endswith("}"))
        self.address = json.loads(card.read_text())["address"]
        self.workers = {
            name: self._start(
                name, "worker", self.address, "--nthreads=1", "--no-nanny", "--name", name
            )
            for name in ("one", "two")
        }
        self.client = stack.enter_context(Client(self.address, set_as_default=False))
        self.client.wait_for_workers(2, timeout=PATIENCE_S)

    def _start(self, name, *arguments):
        (own := self._folder / name).mkdir()
        support = {"PYTHONPATH": str(Path(tasks.__file__).parent), "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-m", "dask", *arguments, *PRIVATE]
        process = subprocess.Popen(command, cwd=own, env=os.environ | support)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def busy(self):
        """Name the workers that are solving."""
        names = self.client.run(lambda dask_worker: dask_worker.name)
        return {names[at] for at, keys in self.client.processing().items() if "solve" in str(keys)}


@pytest.fixture
def dask(tmp_path):
    with contextlib.ExitStack() as stack:
        yield Dask(tmp_path, stack)


def test_a_killed_worker_loses_no_draw_and_the_results_are_those_of_this_computer(dask):
    case, settings = hard_scenario().case(), Settings(gap=0, work_limit=12)
    chosen = Outcome(case, pipeplan.solve(case, settings))
    study = Trial(chosen, Ranges(cost_per_km=[0.9, 1.2]), 16, settings)
    arrived = []
    for answer in study.solve((), Cluster(dask.address), Event()):
        arrived.append(answer)
        if len(arrived) == 3:
            assert "one" in dask.busy()
            dask.workers["one"].kill()
    assert sorted(draw for draw, _ in arrived) == list(range(1, 17))
    assert len(dask.client.nthreads()) == 1

    def timeless(answers):
        return {draw: replace(result, seconds=0) for draw, result in answers}

    assert timeless(arrived) == timeless(study.solve((), Processes(2), Event()))
    assert len({result.profit for _, result in arrived}) == 16


def test_a_cluster_serves_commands_and_runs_and_says_when_it_is_gone(dask, run, home, monkeypatch):
    """One test, as a cluster takes seconds to start."""
    pool, stop = Cluster(dask.address), Event()
    answers = dict(pool.run(tasks.Counting(), enumerate(range(30)), Event()))
    assert [answers[k].task for k in range(30)] == list(range(30))
    with pytest.raises(SolverError, match=r"^No$"):
        list(pool.run(tasks.fail, [(0, SolverError("No"))], Event()))

    Thread(target=lambda: (until(lambda: len(dask.busy()) == 2), stop.set())).start()
    assert 2 <= len(dict(pool.run(tasks.until_stopped, enumerate([0] * 30), stop))) < 30
    until(lambda: not dask.busy())

    monkeypatch.setattr("pipeplan.core.batch.choice.Processes", None)  # nothing is solved here
    monkeypatch.chdir(home)
    written(fork(budgets=[{"periods": [1, 2], "limit": 500}]), home)
    command = f"study budget-curve scenario.toml --factors 0.5,1 --out o --scheduler {dask.address}"
    assert "The cluster runs 2 solves at once." in run(command)[2]
    rows = (home / "o/curve.csv").read_text().split()[1:]
    assert [float(row.split(",")[1]) for row in rows] == pytest.approx([800, 900])

    workspace = Workspace(home)
    workspace.set_scheduler(dask.address)
    scenario = saved(workspace, fork(budgets=[{"periods": [1, 2], "limit": 600}]))
    scenario.ask(Split(), Settings())
    (comparison := scenario.runs["comparison"]).wait(PATIENCE_S)
    assert comparison.results[0].profit == pytest.approx(900), comparison.error

    with monkeypatch.context() as later:
        later.setattr(cluster_module, "RELEASE", "99")
        assert f"is {version('pipeplan')}. Install Pipeplan 99" in problems_of(pool.size)[0]

    Thread(target=lambda: (until(dask.busy), dask.scheduler.kill())).start()
    with pytest.raises(WorkersLostError, match="no longer answers"):
        list(pool.run(tasks.until_stopped, enumerate([0, 0]), Event()))


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_S", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and nothing listens there
        port = closed.getsockname()[1]
        for address in (f"tcp://127.0.0.1:{port}", f"pigeon://127.0.0.1:{port}", "127.0.0.1:x"):
            assert "No Dask scheduler answers" in problems_of(Cluster(address).size)[0]
        assert "no certificate" in problems_of(Cluster(f"tls://127.0.0.1:{port}").size)[0]
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert 'the extra "cluster"' in problems_of(Cluster(f"127.0.0.1:{port}").size)[0]
