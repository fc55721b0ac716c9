"""Runs wait their turn, go on from where they stood, and outlast their server."""

import subprocess
import sys
from pathlib import Path

import pytest
from browser import PATIENCE_S, POOLED_NPV, open_valley
from saved import ENDLESS, again, hard_scenario, saved, until, with_plan

from pipeplan.core.base.errors import InputError
from pipeplan.core.studies.side_by_side import SideBySide
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.runs import queue
from pipeplan.core.workspace.workspace import Workspace
from pipeplan.solver.settings import Settings

SERVER = """
import sys
from pathlib import Path
from saved import ENDLESS, hard_scenario, saved, until
from pipeplan.core.workspace.workspace import Workspace

scenario = saved(Workspace(Path(sys.argv[1])), hard_scenario())
scenario.solve(ENDLESS)
run = scenario.runs["plan"]
until(lambda: run.progress and run.progress[0].profit)
print(run.progress[0].profit, flush=True)
run.wait()
"""


def test_a_killed_servers_run_is_interrupted_and_goes_on_from_its_plan(home):
    support = Path(sys.modules["saved"].__file__).parent
    command = [sys.executable, "-c", SERVER, str(home)]
    with subprocess.Popen(command, cwd=support, stdout=subprocess.PIPE) as server:
        try:
            shown = float(server.stdout.readline())
            scenario = OpenScenario.opened(Workspace(home), 1)
            assert scenario.runs["plan"].state == "running"
        finally:
            server.kill()
    scenario.sync()
    assert scenario.runs["plan"].state == "interrupted"
    before = scenario.runs["plan"].outcomes[0].result
    assert before.profit >= shown

    scenario.go_on("plan", 0.01)
    scenario.runs["plan"].wait(PATIENCE_S)
    after = scenario.runs["plan"].outcomes[0].result
    assert before.profit <= after.profit <= after.bound <= before.bound


def test_runs_wait_their_turn_in_a_queue_that_has_an_end(home, monkeypatch):
    monkeypatch.setattr(queue.QUEUE, "workers", 1)
    monkeypatch.setattr(queue, "MOST_WAITING", 2)
    workspace = Workspace(home)
    scenarios = [saved(workspace, hard_scenario()), *(saved(workspace) for _ in range(3))]
    try:
        for scenario in scenarios[:3]:
            scenario.solve(ENDLESS)
        with pytest.raises(InputError, match="waiting already"):
            scenarios[3].solve(ENDLESS)
        first, second, third = (
            again(workspace, scenario).runs["plan"] for scenario in scenarios[:3]
        )
        assert [run.ahead for run in (first, second, third)] == [0, 1, 2]
        second.stop()
        until(lambda: third.ahead == 1)
        assert second.results[0].plan is None
    finally:
        scenarios[0].runs["plan"].stop()
    third.wait(PATIENCE_S)
    assert third.results[0].profit == pytest.approx(POOLED_NPV)


@pytest.mark.usefixtures("no_worker_this_time")
def test_a_known_plan_is_not_solved_again():
    scenario = with_plan(open_valley())
    poorer = open_valley(budgets=[{"periods": [1, 2], "limit": 0}])
    scenario.start(SideBySide(), [scenario.case(), poorer.case()], Settings())
    (run := scenario.runs[SideBySide.kind]).wait(PATIENCE_S)
    assert run.results[0] == scenario.runs["plan"].results[0]
    assert (run.to_solve, run.results[1].profit) == (1, 0)


@pytest.mark.usefixtures("no_worker_this_time")
def test_a_run_stopped_in_the_queue_keeps_the_plan_that_there_was(monkeypatch):
    scenario = with_plan(open_valley())
    monkeypatch.setattr(queue.QUEUE, "workers", 0)
    scenario.solve(ENDLESS)
    (run := scenario.runs["plan"]).stop()
    run.wait(PATIENCE_S)
    assert run.outcomes[0].result.profit == pytest.approx(POOLED_NPV)
