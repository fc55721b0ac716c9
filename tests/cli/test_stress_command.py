"""`pipeplan study stress`, and going on with a study that was cut short."""

import signal
import subprocess
import sys

import pandas as pd
import pytest
from futures import fork, written
from saved import hard_scenario, until

from pipeplan.core.batch import related_jobs, solvers
from pipeplan.core.batch.pool import WorkersLostError
from pipeplan.core.studies.stress.futures import Draws

pytestmark = pytest.mark.usefixtures("no_worker")
STRESS = "study stress scenario.toml --out out"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(fork(budgets=[{"periods": [1, 2], "limit": 1000}]), tmp_path)


@pytest.fixture
def drawn(monkeypatch):
    """The draws that get solved."""
    numbers, solve = [], Draws.__call__
    monkeypatch.setattr(Draws, "__call__", lambda *it: (numbers.append(it[1]), solve(*it))[1])
    return numbers


def test_the_two_futures_that_are_worked_by_hand(run, tmp_path):
    status, output, _ = run(f"{STRESS} --draws 2 --time-limit 5")
    assert status == 0
    assert "Mean regret: 75." in output
    assert "Safe to commit in 2030: Trunk \N{EN DASH} Ash (P1)." in output
    assert (
        (tmp_path / "out/draws.csv")
        .read_bytes()
        .startswith(b"draw,plan_profit,best_profit,bound\n1,")
    )
    draws = pd.read_csv("out/draws.csv", index_col="draw").round(2)
    assert sorted(draws.to_numpy().tolist()) == [[200, 300, 300], [1600, 1650, 1650]]
    assert run("check out/plan/instance.json out/plan/result.json")[0] == 0


def test_by_default_only_demand_varies_and_flags_replace_the_ranges(run, tmp_path):
    (scenario := fork()).set(("stress",), None)
    written(scenario, tmp_path)
    run(f"{STRESS} --draws 4")
    factors = pd.read_csv("out/stress_futures.csv").filter(like="factor")
    assert factors.nunique().tolist() == [4, 1, 1]
    run(f"{STRESS} --draws 2 --demand 1,1 --town-demand 1,1 --cost-per-km 1,2 --shape ends")
    assert sorted(pd.read_csv("out/draws.csv")["plan_profit"]) == pytest.approx([400, 900])


def test_a_given_plan_is_the_one_that_is_tried(run, tmp_path):
    (tmp_path / "none.json").write_text('{"nodes": {}, "links": {}}')
    assert run(f"{STRESS} --draws 2 --plan none.json")[0] == 0
    assert pd.read_csv("out/draws.csv")["plan_profit"].tolist() == [0, 0]


def test_every_fault_is_listed_before_any_solve(run, tmp_path):
    (tmp_path / "other.json").write_text('{"nodes": {"Z": 1}, "links": {}}')
    status, _, said = run(f"{STRESS} --margin 20% --demand 2,1 --time-limit 0 --plan other.json")
    assert status == 2
    for place in ("--margin: ", "--demand: ", "--time-limit: ", 'other.json: Node "Z"'):
        assert place in said
    assert not (tmp_path / "out").exists()


def test_with_no_plan_there_are_no_draws_not_even_earlier_ones(run, tmp_path):
    run(f"{STRESS} --draws 2")
    written(fork(targets=[{"year": 2031, "demand": 999}]), tmp_path)
    assert run(f"{STRESS} --draws 2")[0] == 3
    assert not (tmp_path / "out/draws.csv").exists()


def test_a_killed_study_solves_only_what_is_missing(run, tmp_path, drawn):
    written(hard_scenario(), tmp_path)
    options, journal = " --draws 12 --work-limit 10 --gap 0", tmp_path / "out/solves.jsonl"
    command = [sys.executable, "-c", "from pipeplan.cli import main; main()"]
    with subprocess.Popen([*command, *(STRESS + options).split(), "--threads=1"]) as study:
        try:
            until(lambda: journal.exists() and journal.read_bytes().count(b"\n") >= 1 + 6)
        finally:
            study.kill()
    done = journal.read_bytes().count(b"\n") - 1  # one is the plan
    assert 6 <= done < 12
    assert f"{done} of 12 draws" in run(STRESS + options)[2]
    assert drawn == list(range(done + 1, 13))
    run(f"study stress scenario.toml --out whole{options}")
    assert (tmp_path / "out/draws.csv").read_text() == (tmp_path / "whole/draws.csv").read_text()


def test_more_draws_build_on_the_earlier_ones_and_other_ranges_do_not(run, drawn):
    for options in ("--draws 2", "--draws 3", "--draws 1 --margin 0.5,0.6"):
        run(f"{STRESS} {options}")
    assert drawn == [1, 2, 3, 1]


def test_a_curve_solves_only_its_new_points(run, monkeypatch):
    limits, solve = [], solvers.solve

    def noted(job, *rest):
        limits.append(job.instance.budgets[0].limit)
        return solve(job, *rest)

    monkeypatch.setattr(related_jobs, "solve", noted)
    for factors in ("0.25,1", "0.25,0.5,1"):
        run(f"study budget-curve scenario.toml --out out --factors {factors}")
    assert limits == [250, 1000, 500]
    assert pd.read_csv("out/curve.csv")["profit"].tolist() == pytest.approx([800, 900, 900], 1e-4)


def test_lost_workers_leave_the_draws_so_far_and_say_how_to_go_on(run, monkeypatch):
    solve = Draws.__call__

    def losing(work, draw, *rest):
        if draw == 3:
            raise WorkersLostError("Gone.")
        return solve(work, draw, *rest)

    monkeypatch.setattr(Draws, "__call__", losing)
    status, _, said = run(f"{STRESS} --draws 5")
    assert (status, len(pd.read_csv("out/draws.csv"))) == (3, 2)
    assert "Gone.\nStopped after 2 of 5 draws. The same command goes on" in said


def test_an_interrupted_study_keeps_its_draws_and_does_not_exit_0(run, monkeypatch):
    solve = Draws.__call__

    def interrupted(work, draw, *rest):
        if draw == 3:
            signal.raise_signal(signal.SIGINT)
        return solve(work, draw, *rest)

    monkeypatch.setattr(Draws, "__call__", interrupted)
    assert (run(f"{STRESS} --draws 5")[0], len(pd.read_csv("out/draws.csv"))) == (130, 2)


def test_nor_does_an_interrupted_curve(run, monkeypatch):
    solve = solvers.solve

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return solve(*arguments)

    monkeypatch.setattr(related_jobs, "solve", interrupted)
    status, _, said = run("study budget-curve scenario.toml --out out --factors 0.5,1")
    assert (status, "was interrupted" in said) == (130, True)
