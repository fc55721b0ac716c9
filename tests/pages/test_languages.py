"""The choice of a language in the sidebar."""

from pages import enter, labelled, opened, press, run, said, solved
from pipeplan.core.base.language import speaking
from pipeplan.core.scenario import presets
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.workspace import Workspace, usual_folder
from pipeplan.pages.widgets.shell.languages import LANGUAGE_VARIABLE


def switched(app, name):
    app.session_state.languages = True
    run(app).session_state.languages = True  # AppTest forgets that the menu is open
    return press(app, name)


def test_each_tab_has_its_language_and_a_new_one_takes_the_last(monkeypatch):
    first, other = opened("assumptions"), opened("assumptions")
    switched(enter(first, "Discount rate", 7.5), "Deutsch")

    assert labelled(first.text_input, "Kalkulationszins").value == "7,5"
    assert first.query_params["language"] in ("de", ["de"])
    assert labelled(run(other).text_input, "Discount rate").value == "7.5"
    assert "ist keine Zahl" in said(enter(first, "Kalkulationszins", "x").error)  # in a callback
    assert labelled(opened("assumptions").button, "Berechnen")
    monkeypatch.setenv(LANGUAGE_VARIABLE, "pt-BR")
    assert labelled(opened("assumptions").button, "Calcular")


def test_a_plan_outlasts_a_switch():
    scenario = OpenScenario(*presets.sample("ten_towns"))
    app = opened("plan", scenario)
    plan = solved(scenario).runs["plan"]
    switched(app, "Português")

    assert scenario.runs["plan"] is plan
    assert "Desatualizado" not in said(app.warning)
    assert "comprovad" in said(app.success)
    stored = Workspace(usual_folder()).runs.run(plan.id)
    assert stored.snapshots
    with speaking("pt-BR"):
        assert stored.cases[0].findings == scenario.case().findings
        portuguese = [each.text for each in stored.cases[0].findings]
    assert portuguese != [each.text for each in stored.cases[0].findings]
