"""The pages for transport flows."""

import pytest
from browser import open_valley
from corridor import DEMAND, corridor

from pages import enter, labelled, opened, run, said, solved
from pipeplan.core.workspace.open_scenario import OpenScenario


def test_a_workspace_with_only_towns_gets_the_sample_and_each_section_lists_its_own():
    towns = opened("assumptions", open_valley())
    flows = opened("flow_data")
    assert labelled(flows.selectbox, "Scenario").options == ["Paraná freight (sample)"]
    assert "14 places, 17 existing links and 10 candidates" in said(flows.markdown)
    assert len(labelled(run(towns).selectbox, "Scenario").options) == 1


def test_a_question_about_the_demand_is_asked_and_answered():
    scenario = OpenScenario(*corridor(demand=DEMAND + "Ash,Cedar,1,1,1\n"))
    app = opened("flow_data", scenario)
    assert "rows 2, 4: The same origin and destination" in said(app.error)
    app = run(labelled(app.selectbox, "demand.csv: Add up").set_value("sum"))
    assert "8 t in 2030, 16 t in 2032" in said(app.markdown)


def test_a_wrong_assumption_is_named_by_its_page_and_can_be_put_right():
    scenario = OpenScenario(*corridor(changes={"economics": {"opening_cost_per_km": -1}}))
    app = opened("flow_assumptions", scenario)
    assert "Years and costs page, opening cost per km" in said(app.error)
    app = enter(enter(app, "Opening cost per km", 1), "Discount rate", 25)
    assert scenario.flow_case().instance.weight == pytest.approx([1, 0.8, 0.64])


@pytest.mark.parametrize(
    ("tab", "first_row"),
    [
        ("Costs by year", [2030, 7, 1, 60, 11, 71]),
        ("Year by year", ["Railway", "2030", "2032"]),
    ],
)
def test_the_plan_is_set_against_deciding_year_by_year(tab, first_row):
    app = opened("flow_plan", solved(OpenScenario(*corridor())))
    assert "Deciding year by year would cost € 72 more" in said(app.success)
    app.session_state.flow_tab = tab
    assert run(app).dataframe[0].value.iloc[0].tolist() == first_row


def test_a_field_that_is_drawn_before_its_value_arrives_shows_no_other():
    app = opened(
        "flow_assumptions", OpenScenario(*corridor(changes={"economics": {"discount_rate": 0.1}}))
    )
    labels = "First year", "Years to plan", "Discount rate"
    assert [labelled(app.text_input, each).proto.default for each in labels] == ["2030", "3", "10"]


def test_demand_that_cannot_be_carried_takes_the_place_of_the_plan():
    app = opened("flow_plan", solved(OpenScenario(*corridor(demand=DEMAND.replace("12", "26")))))
    assert "Ash to Cedar: 6 t in 2032, for lack of capacity." in said(app.error)
    assert app.dataframe[0].value["not carried (t)"].tolist() == [6]
    assert "With no capacity given" in said(app.warning)


def test_warnings_come_before_the_map_of_the_links():
    kinds = [each.type for each in opened("flow_data", OpenScenario(*corridor())).main]
    assert kinds.index("warning") < kinds.index("plotly_chart")
