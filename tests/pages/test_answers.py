"""The answers of the Plan and Compare pages, on the valley that is worked by hand."""

import pytest
from browser import POOLED_NPV, TOWNS, YEARLY, open_valley, planned

from pages import finished, labelled, opened, press, run, said, sibling_of, solved
from pipeplan.core.studies.why_not.study import WhyNot
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.project_file import exported, import_project
from pipeplan.solver.settings import Settings


def on_tab(app, title, key="compare_tab"):
    app.session_state[key] = title
    return run(app)


def study(scenario, tab, button, app=None):
    app = on_tab(app or opened("compare", scenario), tab)
    app.session_state.compare_tab = tab  # AppTest forgets which tab is open
    press(app, button)
    finished(scenario)
    return on_tab(app, tab)


def choose(app, town):
    return run(labelled(app.selectbox, "Why, or why not").select(town))


def test_why_not_sooner_is_asked_by_a_button_and_lapses_when_the_scenario_changes():
    scenario = solved(open_valley(budgets=YEARLY))
    app = choose(opened("plan", scenario), "03")
    assert "Cedar is connected in 2031" in said(app.markdown)
    assert "why not" not in scenario.runs
    press(app, "Why not sooner?")
    finished(scenario)
    assert "Connecting Cedar by 2030 is impossible." in said(run(app).subheader)
    assert "the budget of R$ 1.2 M for 2030" in said(app.markdown)

    scenario.set(("budgets", 0, "limit"), 5e6)
    assert "impossible" not in said(run(app).subheader)
    assert "press **Solve** first" in said(app.caption)


def test_why_not_narrows_a_rough_plans_gap_once_and_leaves_the_plan_as_it_is():
    scenario = solved(open_valley(budgets=YEARLY))
    run_of_plan = scenario.runs["plan"]
    rough = planned(scenario.case(), {"02": 1, "03": 2}, room=900_000).result
    run_of_plan.results = (rough,)
    solves = []
    for town, by in (("04", 2), ("03", 1)):
        study = WhyNot(town=town, by=by, npv=rough.profit)
        scenario.ask(study, Settings(), run_of_plan.outcomes[0])
        finished(scenario)
        solves.append((asked := scenario.runs["why not"]).to_solve)
        assert asked.results[0].bound == pytest.approx(rough.profit)
    assert (solves, run_of_plan.results) == ([2, 1], (rough,))


def test_a_town_with_no_route_or_one_that_is_served_needs_no_solve():
    scenario = solved(open_valley(TOWNS + b"05,**Elm**,9,0,1,no\n"))
    app = opened("plan", scenario)
    assert "\\*\\*Elm\\*\\* has no route" in "".join(e.value for e in choose(app, "05").markdown)
    assert "Ash is served already" in said(choose(app, "01").markdown)
    assert list(scenario.runs) == ["plan"]


def test_the_network_with_no_limits_is_shown_travels_and_lapses_with_the_scenario():
    app = opened("plan", scenario := open_valley(budgets=[{"periods": [1, 2], "limit": 1_200_000}]))
    solved(scenario)
    run(labelled(run(app).toggle, "What would we build").set_value(True))
    finished(scenario)
    words = "2 towns with 22.3 km of new pipeline. Not in the plan: 11.1 km of pipeline and 1 town"
    assert words in said(run(app).markdown)
    assert app.dataframe[0].value["NPV"].tolist() == ["R$ 1.89 M", "R$ 5.77 M"]
    assert "Only with no limits" in app.get("plotly_chart")[0].proto.spec
    asked = scenario.runs["no limits"]
    assert words not in said(run(app.toggle[0].set_value(False)).markdown)
    assert "no limits" not in app.get("plotly_chart")[0].proto.spec
    assert words in said(run(app.toggle[0].set_value(True)).markdown)
    assert scenario.runs["no limits"] is asked

    store = scenario.stored.workspace
    copy = OpenScenario.opened(store, import_project(store, "p.pipeplan", exported(store, 1)))
    assert words in said(opened("plan", copy).markdown)
    assert copy.runs["no limits"].builds_alike

    scenario.set(("economics", "margin_per_demand"), 101)
    assert words not in said(run(app).markdown)
    assert app.toggle[0].disabled
    solved(scenario)
    assert (run(app).toggle[0].disabled, app.toggle[0].value) == (False, False)


def test_with_every_year_locked_the_switch_says_why_and_goes_off_again():
    app = opened("plan", solved(open_valley(built={"until": 2031})))
    assert "Every year of the plan is locked" in said(run(app.toggle[0].set_value(True)).error)
    assert not app.toggle[0].value


def test_every_tab_of_the_plan_opens():
    scenario = solved(open_valley(supply_limits=[{"year": 2031, "demand": 4000}]))
    app = opened("plan", scenario)
    titles = [tab.label for tab in app.tabs]
    assert "Rules" in titles
    assert "Sources" not in titles
    for title in titles:
        assert not on_tab(app, title, "plan_tab").error
    assert "supply limit of 4,000 people" in said(on_tab(app, "Budgets", "plan_tab").markdown)


def test_what_money_is_worth_comes_with_what_binds_and_the_best_split():
    app = study(open_valley(budgets=YEARLY), "What is money worth?", "Work out")
    for words in ("25 % less budget (R$ 600,000)", "1.2 M for 2030", "adds R$ 500,000 of NPV"):
        assert words in said(app.markdown)


@pytest.mark.parametrize(
    ("budgets", "factors", "words"), [([], "1", "no budget"), (YEARLY, "half", "not a factor")]
)
def test_a_curve_that_cannot_be_made_is_explained(budgets, factors, words):
    scenario = open_valley(budgets=budgets)
    app = opened("compare", scenario)
    app.session_state.factors, app.session_state.compare_tab = factors, "What is money worth?"
    run(app).session_state.compare_tab = "What is money worth?"
    assert words in said(press(app, "Work out").error)


def test_low_and_high_demand_take_one_click():
    app = study(open_valley(), "Low or high demand?", "Compare low")
    assert 'earns R$ 1.6 M less than "Base demand"' in said(app.markdown)


def test_scenarios_are_compared_and_marked_when_one_changes():
    scenario, tab = open_valley(), "This scenario or that?"
    app = on_tab(opened("compare", scenario), tab)
    assert "only one scenario" in said(app.info)
    other = sibling_of(scenario, open_valley(name="Yearly", budgets=YEARLY))
    study(scenario, tab, "Compare these", app)
    assert '"Yearly" earns R$ 500,000 less than "Valley"' in said(app.markdown)
    assert "The bounds prove" in said(app.markdown)
    assert not app.warning
    app.session_state.open_scenarios[other].set(("economics", "discount_rate"), 0.1)
    assert 'Changed or deleted since this comparison: "Yearly"' in said(on_tab(app, tab).warning)


def test_a_siblings_better_plan_counts_and_the_oldest_scenario_is_the_start():
    scenario, tab = solved(open_valley()), "This scenario or that?"
    app = on_tab(opened("compare", scenario), tab)
    other = sibling_of(scenario, open_valley(name="Copy"))
    solved(on_tab(app, tab).session_state.open_scenarios[other])
    scenario.runs["plan"].results = (planned(scenario.case(), {"02": 1}, room=5e6).result,)
    labelled(app.multiselect, "Scenarios to compare").set_value([str(other), scenario.key])
    study(scenario, tab, "Compare these", app)
    assert scenario.runs["scenarios"].results[0].profit == pytest.approx(POOLED_NPV)
    assert labelled(app.selectbox, "From").value == "Valley"
