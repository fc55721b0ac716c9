"""The way from a catalogue that only reports to a plan with sizes, and that plan's views."""

import pytest
from browser import open_valley

from pages import finished, labelled, opened, plain, press, run, said, solved

SIZES = [
    {"name": "Small", "capacity": 5000, "cost_per_km": 80_000},
    {"name": "Large", "capacity": 10_000, "cost_per_km": 150_000},
]


@pytest.mark.usefixtures("no_worker")
def test_one_button_turns_a_plan_that_overspends_into_one_with_sizes():
    """Both towns need a step of Large and one of Small: 2,560,348 of the budget's 2,400,000.

    Within it, Cedar alone earns 5,000,000 for two steps of Small, which cost 1,781,112.
    """
    scenario = solved(open_valley(pipe_sizes=SIZES))
    app = opened("plan", scenario)

    def figures():
        return {metric.label: plain(metric.value) for metric in app.metric}

    assert figures()["NPV at the sizes needed"] == "R$ 5.44 M"
    assert figures()["Budget use at those sizes"] == "107 %"
    press(app, "Plan with these sizes")
    finished(scenario)
    run(app).session_state.plan_tab = "Capacity"
    run(app)
    assert figures()["NPV"] == "R$ 3.22 M"
    assert "NPV at the sizes needed" not in figures()
    assert "The fullest pipe uses 100 % of its capacity." in said(app.markdown)
    assert labelled(app.selectbox, "The way from the supply").options == ["Cedar"]
    for tab, rows in (("Links", 2), ("Pipes", 2)):  # no row for Cedar's free connection
        app.session_state.plan_tab = app.query_params["plan_tab"] = tab
        assert len(run(app).dataframe[-1].value) == rows
    assert scenario.undo()
    assert "sizing" not in scenario.draft
