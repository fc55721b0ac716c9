"""A project travels as one file."""

import json

import pytest
from browser import POOLED_NPV, SPLIT_NPV, YEARLY, open_valley
from saved import saved, with_plan
from workbooks import members_of, zipped

import pipeplan
from pipeplan.core.base.errors import InputError
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.project_file import exported, import_project
from pipeplan.core.workspace.workspace import Workspace

pytestmark = pytest.mark.usefixtures("no_worker")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("original"))
    scenario = with_plan(saved(workspace))
    workspace.new_scenario(1, open_valley(name="Yearly", budgets=YEARLY))
    workspace.set_deleted([workspace.new_scenario(1, open_valley(name="Secret"))], deleted=True)
    return scenario, exported(workspace, 1)


def index_of(content):
    return json.loads(members_of(content)["project.json"])


def changed(content, path, value):
    members = members_of(content)
    part = index = index_of(content)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return zipped(members | {"project.json": json.dumps(index)})


def test_an_import_has_the_scenarios_and_results_and_replaces_nothing(original, home):
    scenario, content = original
    workspace = Workspace(home)
    copy = OpenScenario.opened(workspace, import_project(workspace, "p.pipeplan", content))
    assert (copy.draft, copy.files) == (scenario.draft, scenario.files)
    assert copy.runs["plan"].outcomes[0].result == scenario.runs["plan"].results[0]
    assert index_of(exported(workspace, 1)) == index_of(content)
    import_project(workspace, "p.pipeplan", content)
    assert [(each.project_name, each.name) for each in workspace.entries().values()] == [
        (project, name) for project in ("Project", "Project (2)") for name in ("Valley", "Yearly")
    ]


def test_a_scenario_of_it_can_be_solved_without_the_dashboard(original, tmp_path):
    (path := tmp_path / "p.pipeplan").write_bytes(original[1])
    with pytest.raises(InputError, match='--scenario: "Valley", "Yearly"'):
        pipeplan.load(path)
    assert pipeplan.solve(pipeplan.load(path, scenario="Yearly")).profit == pytest.approx(SPLIT_NPV)


FIRST = "scenarios", 0


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("version",), 3, "Upgrade Pipeplan"),
        (("scenarios",), [], "at least one"),
        ((*FIRST, "inputs", "files", "towns.csv"), "0" * 64, "missing or has been changed"),
        ((*FIRST, "inputs", "draft", "budgets"), "many", "damaged"),
        ((*FIRST, "inputs", "draft", "horizon", "periods"), 10**9, "damaged"),
        ((*FIRST, "inputs", "draft", "pressure"), 1, "Upgrade Pipeplan"),
        ((*FIRST, "runs", 0, "output", "results"), [], "incomplete"),
    ],
)
def test_a_damaged_file_is_refused_whole(original, home, path, value, words):
    workspace = Workspace(home)
    with pytest.raises(InputError, match=words):
        import_project(workspace, "p.pipeplan", changed(original[1], path, value))
    assert not workspace.entries()


@pytest.mark.parametrize("content", [b"", b"text", zipped({"a.txt": "a"})], ids=len)
def test_another_kind_of_file_is_refused(home, content):
    with pytest.raises(InputError, match=r"p\.pipeplan"):
        import_project(Workspace(home), "p.pipeplan", content)


def test_a_stored_plan_is_not_shown_with_a_value_that_it_does_not_have(original, home):
    path = (*FIRST, "runs", 0, "output", "results", 0, "profit")
    workspace = Workspace(home)
    number = import_project(workspace, "p", changed(original[1], path, POOLED_NPV - 1000))
    with pytest.raises(InputError, match="does not pass today's check"):
        _ = OpenScenario.opened(workspace, number).runs["plan"].outcomes


def test_a_path_in_a_project_never_reaches_the_disk(original, tmp_path):
    (secret := tmp_path / "secret.csv").write_bytes(original[0].files["towns.csv"])
    content = changed(original[1], (*FIRST, "inputs", "draft", "towns", "file"), str(secret))
    (path := tmp_path / "p.pipeplan").write_bytes(content)
    with pytest.raises(InputError, match=r"secret\.csv: The scenario needs this file"):
        pipeplan.load(path, scenario="Valley")


def test_a_proof_is_not_shown_for_another_problem_than_the_one_solved(original, home):
    """With pipe for nothing, the stored plan earns its margins, and Dale's could be added."""
    path = (*FIRST, "runs", 0, "request", "variants", 0, "draft", "economics", "cost_per_km")
    workspace, altered = Workspace(home), changed(original[1], path, 0)
    run = OpenScenario.opened(workspace, import_project(workspace, "p", altered)).runs["plan"]
    assert (run.builds_alike, run.outcomes[0].case.scenario.economics.cost_per_km) == (False, 1e5)
    altered = changed(altered, (*FIRST, "runs", 0, "request", "snapshots"), None)  # as in version 1
    run = OpenScenario.opened(workspace, import_project(workspace, "p", altered)).runs["plan"]
    result = run.outcomes[0].result
    assert (run.is_as_solved, result.status) == (False, "feasible")
    assert (result.profit, result.bound) == pytest.approx((8_000_000, 8_100_000))
