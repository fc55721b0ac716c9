"""A stress study in the workspace: saved draw by draw, and gone on with."""

import io
import json
import shutil
import zipfile
from pathlib import Path

import pytest
from browser import PATIENCE_S
from futures import SAME_SUM, approx, fork
from layers import problems_of
from saved import again, saved, with_plan

from pipeplan.core.batch import related_jobs
from pipeplan.core.batch.pool import WorkersLostError
from pipeplan.core.report.exports import zipped
from pipeplan.core.studies.split import Split
from pipeplan.core.studies.stress.futures import Draws
from pipeplan.core.studies.stress.study import Stress
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.project_file import exported, import_project
from pipeplan.core.workspace.workspace import FILE, Workspace
from pipeplan.solver.settings import Settings

pytestmark = pytest.mark.usefixtures("no_worker")
V2 = Path(__file__).parents[3] / "fixtures" / "v2"


def ended(scenario, kind="stress"):
    scenario.runs[kind].wait(PATIENCE_S)
    return scenario.runs[kind]


def stressed(scenario, draws=2):
    scenario.sync()
    scenario.ask(Stress(draws=draws, seconds=5), Settings())
    return ended(scenario)


def noting(monkeypatch, owner, name, fails_at=None):
    """Note the calls of a function, one of which loses its worker."""
    calls, function = [], getattr(owner, name)

    def noted(*arguments):
        calls.append(arguments)
        if len(calls) == fails_at:
            raise WorkersLostError("Gone.")
        return function(*arguments)

    monkeypatch.setattr(owner, name, noted)
    return calls


def test_an_interrupted_study_goes_on_in_another_server(home, monkeypatch):
    calls = noting(monkeypatch, Draws, "__call__", fails_at=4)
    scenario = saved(Workspace(home), fork())
    assert stressed(scenario, 6).state == "interrupted"
    scenario = again(Workspace(home), scenario)
    assert scenario.runs["stress"].missing == 3
    scenario.resume("stress")
    assert ended(scenario).answer().commitment.risk.regret.mean == approx(75)
    assert [call[1] for call in calls] == [1, 2, 3, 4, 4, 5, 6]
    assert again(Workspace(home), scenario).runs["stress"].missing == 0


def test_any_other_study_goes_on_too(home, monkeypatch):
    calls = noting(monkeypatch, related_jobs, "solve", fails_at=3)
    scenario = saved(Workspace(home), fork(budgets=[{"periods": [1, 2], "limit": 620}]))
    scenario.ask(Split(), Settings())
    assert ended(scenario, "comparison").missing == 1
    (scenario := again(Workspace(home), scenario)).resume("comparison")
    profits = [each.result.profit for each in ended(scenario, "comparison").outcomes]
    assert (len(calls), profits) == (4, pytest.approx([900, 860, 860]))  # Birch waits a year


def test_draws_are_kept_for_more_of_them_but_not_for_other_ranges(home, monkeypatch):
    scenario, calls = (
        with_plan(saved(Workspace(home), fork())),
        noting(monkeypatch, Draws, "__call__"),
    )
    assert stressed(scenario).results[0].plan == scenario.runs["plan"].results[0].plan
    stressed(scenario, 3)
    scenario.set(("stress", "demand"), [0.4, 1.5])
    assert stressed(scenario).answer().commitment.risk.spread.worst == approx(560 - 500)
    assert [call[1] for call in calls] == [1, 2, 3, 1, 2]
    assert not scenario.changed_since("plan")


def test_a_plan_for_other_limits_with_the_same_fingerprint_is_not_the_one_tested():
    """With 31 km a year Birch waits a year and loses 40. With 51 km it need not."""
    scenario = with_plan(fork(horizon={"periods": 3, "km_per_period": SAME_SUM[0]}))
    scenario.set(("horizon", "km_per_period"), SAME_SUM[1])
    profits = scenario.runs["plan"].results[0].profit, stressed(scenario).results[0].profit
    assert profits == approx((1400 - 500 - 40, 900))


@pytest.mark.parametrize("source", ["workspace", "project", "today"])
def test_a_stored_study_opens_whole(source, home):
    if source == "workspace":
        shutil.copy(V2 / FILE, home)
        assert Workspace(home).scheduler() == "tcp://127.0.0.1:8786"
    elif source == "project":
        import_project(Workspace(home), "a", (V2 / "fork.pipeplan").read_bytes())
    else:
        stressed(saved(other := Workspace(home / "other"), fork()))
        import_project(Workspace(home), "a", exported(other, 1))
    risk = OpenScenario.opened(Workspace(home), 1).runs["stress"].answer().commitment.risk
    assert (risk.spread.worst, risk.regret.mean) == approx((200, 75))


@pytest.mark.parametrize(
    "change",
    [
        {"about": {}},
        {"about": {"draws": 1, "seconds": 5}},
        {"about": {"draws": "2", "seconds": 5}},
        {"kind": "why not"},
        {"kind": "budget curve", "about": {"factors": [2]}},
        {"kind": "scenarios", "about": {"keys": ["x"]}},
    ],
)
def test_a_project_whose_question_was_altered_is_refused(change, home):
    with zipfile.ZipFile(io.BytesIO((V2 / "fork.pipeplan").read_bytes())) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    index = json.loads(files["project.json"])
    index["scenarios"][0]["runs"][-1]["request"] |= change
    altered = zipped(files | {"project.json": json.dumps(index).encode()})
    assert "incomplete" in problems_of(import_project, Workspace(home), "a", altered)[0]
