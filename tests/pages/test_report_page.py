"""The Report page, and the section on the planner's own plan."""

from browser import YEARLY, open_valley
from streamlit.testing.v1 import AppTest

from pages import enter, opened, plain, press, run, said, solved, working_on


def test_with_no_plan_it_says_what_to_do():
    assert "Press **Solve**" in said(opened("report", open_valley()).info)


def test_figures_sizes_and_flags_and_only_a_real_change_makes_it_out_of_date():
    scenario = solved(open_valley(economics={"discount_rate": 0.0763}))
    app = opened("report", scenario)
    assert {metric.label: plain(metric.value) for metric in app.metric}["IRR"] == "55.0 %"
    assert "The plan is one project: Ash \N{EN DASH} Cedar" in said(app.markdown)
    assert "discount rate (7.63 % a year)" in said(app.warning)
    app = press(app, "Add a pipe size")
    assert scenario.get(("pipe_sizes",)) == [
        {"name": "Size 1", "capacity": 8000, "cost_per_km": 1e5}
    ]
    assert "no project costs more" in said(app.success)
    app = enter(app, "Cost per km", 150_000)
    assert "costs R$ 1.11 M more than the R$ 2.23 M assumed" in said(app.warning)
    assert "has changed" not in said(app.warning)
    scenario.set(("economics", "cost_per_km"), 1)
    assert "has changed" in said(run(app).warning)


def own_plan_page():
    from pipeplan.pages.widgets.common.navigation import part_with  # noqa: PLC0415
    from pipeplan.pages.widgets.shell.frame import framed  # noqa: PLC0415  # this text is run alone
    from pipeplan.pages.widgets.studies.own_plan import own_plan_section  # noqa: PLC0415

    framed(own_plan_section, part_with("compare"))


def test_own_plan_is_set_beside_ours_only_while_that_is_up_to_date():
    scenario = solved(open_valley())
    scenario.attach("own plan", "mine.csv", b"from,to,year\nAsh,Birch,2030\nBirch,Cedar,2031\n")
    app = run(working_on(AppTest.from_function(own_plan_page, default_timeout=60), scenario))
    assert "R$ 500,000 less than Pipeplan's plan" in said(app.success)
    scenario.set(("budgets",), [YEARLY[0], {"periods": [2], "limit": 1_000_000}])
    app = run(app)
    assert "breaks 1 rule" in said(app.warning)
    assert "less than" not in said(app.warning)
    assert "R$ 113,195 over the budget" in said(app.markdown)
    scenario.attach("own plan", "mine.csv", b"from,to,year\nAsh,Brich,2030\n")
    assert 'mine.csv, row 2: "Brich" is not a place' in said(run(app).error)
