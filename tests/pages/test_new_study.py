"""A new study is one module and one line of registration. This file is that module."""

from dataclasses import dataclass

import pytest
from browser import open_valley
from futures import written

from pages import finished, opened, press, said, solved
from pages import run as run_page
from pipeplan.cli import studies as commands
from pipeplan.core.base.words import money
from pipeplan.core.case.case import varied
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.printing import Section
from pipeplan.core.studies.registry import STUDIES
from pipeplan.core.studies.study import Answer, Study
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.workspace import Workspace
from pipeplan.pages.widgets.results.report_answers import Answers

ANSWER = "With no budget, the NPV is R$ 5.77 M."


@dataclass(frozen=True)
class NoBudgetAnswer(Answer):
    free: Outcome

    def section(self):
        npv = money(self.free.result.profit, self.free.currency)
        return Section(NoBudget.question, [f"With no budget, the NPV is {npv}."])


class NoBudget(Study[NoBudgetAnswer]):
    """Solve without the budgets."""

    kind = command = "no-budget"
    question = "What if money were no object?"

    def cases(self, case):
        return varied(case, [case.scenario.model_copy(update={"budgets": []})])

    def answer(self, solved):
        return NoBudgetAnswer(*solved.outcomes)


@pytest.fixture(autouse=True)
def registered():
    STUDIES.append(NoBudget)
    commands.register(NoBudget)
    yield
    STUDIES.pop()
    commands.commands.registered_commands.pop()


def test_it_is_a_command(run, tmp_path):
    written(open_valley(), tmp_path)
    assert ANSWER in run(f"study no-budget {tmp_path}/scenario.toml --out {tmp_path}/out")[1]
    assert NoBudget.question in (tmp_path / "out" / "no_budget.html").read_text("utf-8")


def test_it_has_a_tab_is_saved_and_is_printed_in_the_report(home):
    app = opened("compare", scenario := solved(open_valley()))
    app.session_state.compare_tab = NoBudget.question
    press(run_page(app), "Work it out")
    finished(scenario)
    app.session_state.compare_tab = NoBudget.question
    assert ANSWER in said(run_page(app).markdown)
    stored = OpenScenario.opened(Workspace(home), scenario.stored.id)
    (plan,), runs = scenario.runs["plan"].outcomes, scenario.runs | stored.runs
    assert [each.said for each in Answers("", 1).printed(plan, stored, runs)] == [[ANSWER]]
