"""A scenario with sizes in the editor and the workspace. The valley is that of `browser.py`.

Birch and Cedar make 8,000, so the first step must be Large, at half as much again.
"""

import pytest
from browser import PATIENCE_S, POOLED_NPV, STEP_COST, open_valley
from saved import again, saved

from pages import labelled, opened, press, run
from pipeplan.core.plan.locking import built_until
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.project_file import exported, import_project
from pipeplan.core.workspace.workspace import Workspace
from pipeplan.solver.settings import Settings


def sized_valley():
    sizes = [
        {"name": "Small", "capacity": 6000, "cost_per_km": 100_000},
        {"name": "*Large*", "capacity": 9000, "cost_per_km": 150_000},
    ]
    budgets = [{"periods": [1, 2], "limit": 3_000_000}]
    return open_valley(pipe_sizes=sizes, sizing={"by": "capacity"}, budgets=budgets)


def with_plan(scenario):
    scenario.sync()
    scenario.solve(Settings(engine="cbc"))
    scenario.runs["plan"].wait(PATIENCE_S)
    return scenario


def test_the_editor_fixes_the_size_of_a_route():
    scenario = sized_valley()
    app = opened("data", scenario)
    app.session_state.data_view, app.session_state.picking = "Edit the map", "routes"
    run(labelled(run(app).selectbox, "Pick a").select(0))
    run(labelled(app.radio, "Change").set_value("size"))
    run(labelled(app.selectbox, "Size").select("*Large*"))
    press(app, "Apply")
    assert [edit["size"] for edit in scenario.draft["route_edits"]] == ["*Large*"]
    assert "Size fixed to *Large*" in [
        k for table in app.dataframe for k in table.value.get("Change", [])
    ]


@pytest.mark.slow
def test_a_run_keeps_its_sizes_when_reopened_continued_and_moved(tmp_path):
    first = Workspace(tmp_path / "first")
    scenario = with_plan(saved(first, sized_valley()))
    (outcome,) = scenario.runs["plan"].outcomes
    assert outcome.result.profit == pytest.approx(POOLED_NPV - STEP_COST / 2)
    scenario.set(("built",), built_until(outcome, 2030))
    scenario.set(("town_edits",), {"04": {"required_by": 2031}})
    scenario.set(("budgets",), None)
    (locked,) = with_plan(scenario).runs["plan"].outcomes

    reopened = again(Workspace(tmp_path / "first"), scenario)
    reopened.go_on("plan", 5)
    reopened.runs["plan"].wait(PATIENCE_S)
    second = Workspace(tmp_path / "second")
    project = exported(first, first.entries()[scenario.stored.id].project)
    moved = OpenScenario.opened(second, import_project(second, "valley.zip", project))
    for each in (reopened, moved):
        (shown,) = each.runs["plan"].outcomes
        assert each.runs["plan"].is_as_solved
        assert list(shown.plan.sizes.values()) == ["Small"]
        assert shown.result.profit == pytest.approx(90_000 - STEP_COST)
        assert shown.case.instance.sizing.laid == locked.case.instance.sizing.laid
    assert [pipe.size for pipe in locked.case.instance.sizing.laid] == ["*Large*", "Small"]
