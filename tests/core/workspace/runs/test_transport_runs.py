"""Transport scenarios in the workspace: the plan, its yardstick, and what is stored of both."""

import shutil
from dataclasses import replace
from pathlib import Path
from threading import Event

import pytest
from corridor import DEMAND, corridor
from saved import again, saved, with_plan

import pipeplan
from pipeplan.core.base.errors import InputError
from pipeplan.core.batch.pool import Here
from pipeplan.core.batch.related_jobs import solve_related
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.project_file import import_project
from pipeplan.core.workspace.workspace import FILE, Workspace
from pipeplan.solver.status import StopReason

pytestmark = pytest.mark.usefixtures("no_worker")
STORED = Path(__file__).parents[3] / "fixtures" / "v1" / "transport"


def costs(scenario):
    return [outcome.costs["present value"].sum() for outcome in scenario.runs["plan"].answer()]


def test_both_plans_come_back_with_their_routing_after_a_restart(home):
    scenario = with_plan(saved(Workspace(home), Inputs(*corridor())))
    reopened = again(Workspace(home), scenario)
    assert reopened.runs["plan"].results == scenario.runs["plan"].results
    assert costs(reopened) == pytest.approx([125, 197])
    assert [each.problem for each in Workspace(home).entries().values()] == ["transport"]


def test_the_year_by_year_plan_is_never_replaced_by_a_better_one():
    scenario = with_plan(with_plan(OpenScenario(*corridor())))  # the second knows the best plan
    assert costs(scenario) == pytest.approx([125, 197])
    best, yearly = scenario.runs["plan"].results
    scenario.runs["plan"].results = best, replace(yearly, stop_reason=StopReason.CANCELLED)
    scenario.go_on("plan", 60)
    scenario.runs["plan"].wait()
    assert costs(scenario) == pytest.approx([125, 197])
    assert scenario.runs["plan"].answer()[1].finished


def hurried():
    """Return a scenario whose year-by-year plan ran out of time, and that plan."""
    scenario = with_plan(OpenScenario(*corridor()))
    best, yearly = scenario.runs["plan"].results
    yearly = replace(yearly, stop_reason=StopReason.TIME_LIMIT)
    scenario.runs["plan"].results = best, yearly
    return scenario, yearly


@pytest.mark.parametrize(("times", "is_kept"), [(1, True), (2, False)])
def test_a_hurried_year_by_year_plan_is_made_anew_only_with_more_time(times, is_kept):
    scenario, yearly = hurried()
    scenario.go_on("plan", times * scenario.runs["plan"].settings.time_limit_s)
    scenario.runs["plan"].wait()
    assert (scenario.runs["plan"].results[1] == yearly) == is_kept


def test_stopping_a_further_search_keeps_the_comparison(monkeypatch):
    scenario, yearly = hurried()

    class Stopped(Here):
        def run(self, work, tasks, stop, _on_news):
            stop.set()
            return ((key, work(task, None, stop)) for key, task in tasks)

    monkeypatch.setattr("pipeplan.core.batch.choice.Processes", lambda *_: Stopped())
    scenario.go_on("plan", 2 * scenario.runs["plan"].settings.time_limit_s)
    scenario.runs["plan"].wait()
    assert (scenario.runs["plan"].state, scenario.runs["plan"].results[1]) == ("finished", yearly)


def test_a_run_that_is_stopped_at_once_keeps_the_plan_that_it_began_with():
    run = with_plan(OpenScenario(*corridor())).runs["plan"]
    (stop := Event()).set()
    jobs = [run.job(index, (run.results[0].plan,)) for index in range(2)]
    best, yearly = solve_related(jobs, Here(), stop)
    assert (best.profit, yearly.plan) == (pytest.approx(-125), None)


def test_shortfalls_are_stored(home):
    scenario = with_plan(
        saved(Workspace(home), Inputs(*corridor(demand=DEMAND.replace("12", "26"))))
    )
    (lack,) = again(Workspace(home), scenario).runs["plan"].results[0].shortfalls
    assert (lack.commodity, lack.period, lack.amount) == ("01 > 03", 3, 6)


def test_a_scenario_file_of_the_other_problem_is_refused():
    with pytest.raises(InputError, match='Use it under "Transport flows"'):
        Inputs({}).load_scenario("a.toml", Inputs(*corridor()).scenario_file())


@pytest.mark.parametrize("source", ["workspace", "project"])
def test_what_version_1_stored_still_opens(source, home):
    if source == "workspace":
        shutil.copy(STORED / FILE, home)
    else:
        import_project(Workspace(home), "a", (STORED / "corridor.pipeplan").read_bytes())
    scenario, crowded = (OpenScenario.opened(Workspace(home), number) for number in (1, 2))
    assert scenario.runs["plan"].builds_alike
    assert costs(scenario) == pytest.approx([125, 197])
    assert [each.amount for each in crowded.runs["plan"].results[0].shortfalls] == [6]


def test_the_files_of_version_1_still_pass_the_check(run, monkeypatch):
    monkeypatch.chdir(STORED)
    assert run("check scenario.toml result.json")[1].endswith("Its cost is 131.\n")
    assert pipeplan.load("corridor.pipeplan", scenario="Corridor").instance.periods == 3
