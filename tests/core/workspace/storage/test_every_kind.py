"""A workspace of version 2 with a run of each kind opens whole, and then stands alone.

It holds the valley of `browser.py` under yearly budgets, with Dale excluded and a grant of 1,000
for Cedar, and the corridor of `corridor.py`.
"""

import shutil
import sqlite3
from pathlib import Path

import pytest
from browser import POOLED_NPV, SPLIT_NPV, STEP_COST, open_valley
from saved import again, saved, with_plan

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.case import case as cases
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.report.board_report import report_html
from pipeplan.core.report.handover import PLAIN
from pipeplan.core.studies.split import Split
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.project_file import exported, import_project
from pipeplan.core.workspace.runs.freshness import why_out_of_date
from pipeplan.core.workspace.workspace import FILE, Workspace
from pipeplan.solver.settings import Settings

pytestmark = pytest.mark.usefixtures("no_worker")
FIXTURE = Path(__file__).parents[3] / "fixtures" / "v2" / "every_kind"
ONE, SPLIT = POOLED_NPV + 1000, SPLIT_NPV + 1000
NPVS = {
    "plan": [SPLIT],
    "comparison": [ONE, SPLIT, SPLIT],
    "budget curve": [2_700_000 - STEP_COST, SPLIT, ONE, ONE],
    "demand": [SPLIT, SPLIT - 1_500_000, SPLIT + 1_500_000],
    "scenarios": [SPLIT, POOLED_NPV],
    "why not": [SPLIT, None],
    "no limits": [ONE],
    "rule costs": [SPLIT, SPLIT, SPLIT_NPV, SPLIT_NPV],
    "stress": [SPLIT],
}


def upgraded(home):
    shutil.copy(FIXTURE / FILE, home)
    return Workspace(home)


def imported(home):
    workspace = Workspace(home)
    import_project(workspace, "old.pipeplan", (FIXTURE / "every_kind.pipeplan").read_bytes())
    return workspace


def answers(workspace):
    scenario = OpenScenario.opened(workspace, 1)
    for kind, npvs in NPVS.items():
        assert [k.result.profit for k in scenario.runs[kind].outcomes] == pytest.approx(npvs)
    (plan,) = scenario.runs.pop("plan").outcomes
    sections = [run.answer(plan).section() for run in scenario.runs.values()]
    return report_html(Appraisal(plan), PLAIN, sections)


def build_nothing(monkeypatch):
    def refuse(*_):
        raise InputError(Fault("", "", "A later release reads these layers otherwise.", ""))

    monkeypatch.setattr(cases, "network_of", refuse)


@pytest.mark.parametrize("source", [upgraded, imported])
def test_every_run_is_shown_as_it_was_once_its_network_cannot_be_built(source, home, monkeypatch):
    before = answers(workspace := source(home))
    workspace.runs.keep_missing_cases()
    project = exported(workspace, 1)
    build_nothing(monkeypatch)
    assert answers(Workspace(home)) == before
    import_project(other := Workspace(home / "other"), "new.pipeplan", project)
    assert answers(other) == before


def test_the_upgrade_leaves_a_copy_and_keeps_the_transport_plan(home):
    upgraded(home).runs.keep_missing_cases()
    assert (home / "workspace.v2.sqlite").exists()
    run = OpenScenario.opened(Workspace(home), 3).runs["plan"]
    assert run.snapshots
    assert [each.cost for each in run.answer()] == pytest.approx([125, 197])


def test_a_plan_on_a_network_that_is_built_otherwise_keeps_its_proof_and_is_marked(
    home, monkeypatch
):
    scenario = with_plan(saved(Workspace(home)))
    scenario.ask(Split(), Settings())
    scenario.runs[Split.kind].wait()
    better = open_valley(network={"generate_candidates": True, "tie_in_km": 50}).case().network
    monkeypatch.setattr(cases, "network_of", lambda *_: better)
    later = again(Workspace(home), scenario)
    (plan,) = later.runs["plan"].outcomes
    assert (plan.result.status, plan.result.profit) == ("optimal", pytest.approx(POOLED_NPV))
    assert len(plan.case.network.routes) == 3 < len(better.routes)
    for run in later.runs.values():  # as the report and every download ask
        assert "builds the network differently" in why_out_of_date(run, later.latest(), later.runs)
    later.go_on("plan", Settings().time_limit_s)
    later.runs["plan"].wait()
    assert not later.why_out_of_date("plan")


def test_runs_share_the_parts_that_are_alike_and_the_bin_frees_them(home):
    def files():
        with sqlite3.connect(home / FILE) as db:
            return db.execute("SELECT count(*) FROM files").fetchone()[0]

    scenario = with_plan(saved(workspace := Workspace(home)))
    count = files()
    with_plan(scenario)
    assert files() == count > 2  # the two layers, and the parts of one case
    workspace.set_deleted([scenario.stored.id], deleted=True)
    workspace.empty_bin()
    assert files() == 0
