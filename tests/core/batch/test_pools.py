"""Local processes, and the journal of a command."""

import os
from dataclasses import replace
from pathlib import Path
from threading import Event

import pytest
import tasks
from futures import SAME_SUM, fork
from small_cases import solved

from pipeplan.core.batch.choice import pool_for
from pipeplan.core.batch.cluster import Cluster
from pipeplan.core.batch.journal import Journal
from pipeplan.core.batch.pool import WorkersLostError
from pipeplan.core.batch.processes import Processes
from pipeplan.core.batch.solve_journal import SolveJournal
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import SolverError, StopReason
from pipeplan.solver.steiner.solve import Job


@pytest.fixture(autouse=True)
def _tasks_can_be_imported(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(tasks.__file__).parent), prepend=os.pathsep)


@pytest.mark.parametrize(("fresh", "processes"), [(False, 2), (True, 5)])
def test_each_task_is_answered_once_and_the_work_is_sent_once_to_each(fresh, processes):
    work = tasks.Counting()
    answers = list(Processes(2, fresh=fresh).run(work, enumerate("abcde"), Event()))
    assert sorted((key, each.task) for key, each in answers) == list(enumerate("abcde"))
    assert len({each.process for _, each in answers}) == processes
    assert {each.copies for _, each in answers} == {1}


def test_stop_ends_what_runs_and_begins_nothing():
    """The second worker answers a second after the first has left."""
    stop, heard = Event(), set()

    def hear(key, _):
        heard.add(key)
        if len(heard) == 2:
            stop.set()

    answers = dict(Processes(2).run(tasks.until_stopped, enumerate([0, 1, 2]), stop, hear))
    assert answers == {0: 0, 1: 1}


@pytest.mark.parametrize(
    ("error", "raised", "words"),
    [(SolverError("No"), SolverError, "^No$"), (KeyError("x"), WorkersLostError, "KeyError: 'x'")],
)
def test_an_error_in_a_worker_reaches_the_caller(error, raised, words):
    with pytest.raises(raised, match=words):
        list(Processes(1).run(tasks.fail, [(0, error)], Event()))


@pytest.mark.parametrize(
    ("solves", "threads", "size", "each"), [(1, None, 1, 8), (3, None, 3, 2), (200, 5, 5, 1)]
)
def test_the_cores_are_shared_among_the_solves(solves, threads, size, each, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert pool_for(solves, Settings(threads=threads), None) == Processes(size, each)
    assert isinstance(pool_for(solves, Settings(), "tcp://127.0.0.1:1"), Cluster) == (solves > 1)


def test_a_journal_goes_on_after_a_line_that_was_cut_off(tmp_path):
    (file := tmp_path / "j").write_text('["a", 1]\n7\n["b", {"x"')
    Journal(file).keep("c", [3])
    assert (Journal(file).answers, Journal(file).damaged) == ({"a": 1, "c": [3]}, 2)


def test_a_result_is_given_back_only_for_its_job_and_only_if_it_holds(tmp_path):
    outcome = solved(fork().case())
    job, result = Job(outcome.case.instance), outcome.result
    SolveJournal(tmp_path).keep(job, result)
    SolveJournal(tmp_path).keep(job, replace(result, stop_reason=StopReason.CANCELLED), draw=1)
    SolveJournal(tmp_path).keep(job, replace(result, profit=901, bound=901), draw=2)
    kept = SolveJournal(tmp_path)
    assert kept.find(replace(job, settings=Settings(threads=1))) == result
    assert kept.find(replace(job, settings=Settings(time_limit_s=61))) is None
    assert kept.find(Job(fork(economics={"cost_per_km": 11}).case().instance)) is None
    assert (kept.find(job, 1), kept.find(job, 2), kept.take_damage()) == (None, None, 1)


def test_limits_with_the_same_weighted_sum_are_not_taken_for_each_other(tmp_path):
    one, other = (fork(horizon={"periods": 3, "km_per_period": km}).case() for km in SAME_SUM)
    assert one.instance.fingerprint == other.instance.fingerprint
    SolveJournal(tmp_path).keep(Job(one.instance), solved(one).result)
    assert SolveJournal(tmp_path).find(Job(other.instance)) is None


def test_the_task_of_a_killed_worker_is_tried_again_but_not_for_ever(tmp_path):
    once = [("once", (tmp_path / "once", 1)), ("never", (tmp_path / "never", 0))]
    assert dict(Processes(2).run(tasks.die_at_first, once, Event())) == {"once": 2, "never": 1}
    with pytest.raises(WorkersLostError, match="code -9"):
        list(Processes(1).run(tasks.die_at_first, [(0, (tmp_path / "always", 9))], Event()))
    assert (tmp_path / "always").read_text() == "xxx"
