"""The workspace and the project file of version 1 still open, whole."""

import shutil
from pathlib import Path

import pytest
from browser import POOLED_NPV, SPLIT_NPV, STEP_COST, TOWNS

from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.project_file import import_project
from pipeplan.core.workspace.workspace import FILE, Workspace

V1 = Path(__file__).parents[3] / "fixtures" / "v1"


def stored(home):
    shutil.copy(V1 / FILE, home)
    return Workspace(home)


def imported(home):
    workspace = Workspace(home)
    import_project(workspace, "valley.pipeplan", (V1 / "valley.pipeplan").read_bytes())
    return workspace


def values(run):
    return [outcome.cash_flow["present value"].sum() for outcome in run.outcomes]


@pytest.mark.parametrize("source", [stored, imported])
def test_the_valley_has_its_layers_and_every_run(source, home):
    workspace = source(home)
    valley, yearly = (OpenScenario.opened(workspace, number) for number in (1, 2))
    assert valley.files["towns.csv"] == TOWNS
    assert valley.attachment("own plan")[0] == "ours.csv"
    assert {kind: values(run) for kind, run in valley.runs.items()} == {
        "plan": pytest.approx([POOLED_NPV]),
        "comparison": pytest.approx([POOLED_NPV, SPLIT_NPV, SPLIT_NPV]),
        "why not": pytest.approx([POOLED_NPV, 0]),  # three steps pass the budget
    }
    assert not valley.changed_since("plan")
    assert all(run.builds_alike for run in valley.runs.values())

    locked, first = workspace.runs.history(2, 9)
    assert values(first) == pytest.approx([SPLIT_NPV])
    assert values(locked) == pytest.approx([4_500_000 - STEP_COST])  # Cedar is left to do
    assert yearly.changed_since("plan")


def test_the_workspace_has_its_bin_and_a_plan_on_generated_routes(home):
    workspace = stored(home)
    assert [each.name for each in workspace.entries().values() if each.deleted] == ["Deleted"]
    run = OpenScenario.opened(workspace, 4).runs["plan"]
    assert run.state == "interrupted"
    assert values(run) == pytest.approx([run.results[0].profit])
