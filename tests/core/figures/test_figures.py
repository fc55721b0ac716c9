"""What the maps and charts show."""

import json

import numpy as np
import pandas as pd
import pytest
from browser import SPLIT_NPV, STEP_COST, STEP_KM, TOWNS, YEARLY, open_valley, planned
from trucked import optimum

from pipeplan.core.figures import charts
from pipeplan.core.figures.base_map import BLUE, ORANGE
from pipeplan.core.figures.edit_map import WIDTH, edit_map
from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.figures.network_map import network_map
from pipeplan.core.plan import display
from pipeplan.core.scenario.towns import Budget, Horizon


@pytest.fixture
def outcome():
    case = open_valley(budgets=YEARLY, horizon={"km_per_period": 15}).case()
    return planned(case, {"02": 1, "03": 2})


def named(figure, name):
    (trace,) = [trace for trace in figure.data if trace.name == name]
    return trace


def new_pipes(figure, frame):
    """Return the colour of each new pipe in a frame, by the longitude of its far end."""
    return {
        round(np.nanmax(style.lon), 3): figure.data[index].line.color
        for index, style in zip(frame.traces, frame.data, strict=True)
        if figure.data[index].mode == "lines" and style.visible
    }


@pytest.mark.slow
def test_each_frame_tells_this_years_pipe_from_earlier_ones(outcome):
    figure = growth_map(outcome)
    assert {frame.name: new_pipes(figure, frame) for frame in figure.frames} == {
        "Today": {},
        "2030": {10.1: ORANGE},
        "2031": {10.1: BLUE, 10.2: ORANGE},
    }
    assert [f.layout.annotations[0].text for f in figure.frames] == ["Today", "2030", "2031"]


@pytest.mark.parametrize(("period", "step", "year"), [(None, 2, "2031"), (1, 1, "2030")])
def test_the_map_opens_on_the_last_year_of_building_unless_told(outcome, period, step, year):
    layout = growth_map(outcome, period=period).layout
    assert (layout.sliders[0].active, layout.annotations[0].text) == (step, year)


def test_towns_left_out_or_served_are_shown_apart_with_their_details(outcome):
    figure = growth_map(outcome)
    assert named(figure, "Left out").hovertext == ("<b>Dale</b><br>Demand: 100 people<br>Left out",)
    assert named(figure, "Served already").lon == (10.0,)


def test_maps_name_no_server_so_they_work_offline(outcome):
    for figure in (growth_map(outcome), network_map(outcome.case)):
        style = figure.layout.map.style
        assert "land" in style["sources"]
        assert all(source["data"].startswith("data:") for source in style["sources"].values())
        assert "://" not in json.dumps(style)


def test_users_text_is_not_read_as_html_or_a_template():
    text = "<i>%{lat}"
    case = open_valley(
        TOWNS.replace(b"Birch", text.encode()), economics={"demand_unit": text}
    ).case()
    for figure in (growth_map(planned(case, {"02": 1})), network_map(case)):
        shown = " ".join(t for each in figure.data for t in each.hovertext or each.text or ())
        assert "&lt;i&gt;" in shown
        assert "<i>" not in shown
        assert "%{" not in shown


def test_an_empty_plan_leaves_every_new_town_out():
    figure = growth_map(planned(open_valley().case(), {}))
    assert named(figure, "Left out").lon == (10.1, 10.2, 10.3)


def test_the_data_map_shows_towns_that_no_route_reaches():
    figure = network_map(open_valley(TOWNS + b"05,Elm,11,1,70,no\n").case())
    assert named(figure, "No route").lon == (11,)
    assert named(figure, "Could be connected").lon == (10.1, 10.2, 10.3)


def test_spend_and_length_stand_against_their_limits(outcome):
    spend, length = charts.spend_chart(outcome), charts.length_chart(outcome)
    assert spend.layout.yaxis.title.text.startswith("Thousands (R")
    assert list(named(spend, "Budget").y) == [1200, 1200]
    assert list(named(spend, "Spent").y) == pytest.approx([STEP_COST / 1e3] * 2)
    assert list(named(length, "Limit").y) == [15, 15]
    assert list(named(length, "Built").y) == pytest.approx([STEP_KM] * 2)


@pytest.mark.parametrize(
    ("limit", "unit", "bar"),
    [(9_000, "Amount", 9_000), (9e4, "Thousands", 90), (9e7, "Millions", 90)],
)
def test_a_money_axis_has_the_unit_that_suits_it(limit, unit, bar):
    case = open_valley(budgets=[{"periods": [1, 2], "limit": limit}]).case()
    chart = charts.spend_chart(planned(case, {}))
    assert chart.layout.yaxis.title.text.startswith(unit)
    assert list(named(chart, "Budget").y) == [bar]


def test_two_budgets_on_the_same_years_get_a_bar_each():
    case = open_valley(budgets=[YEARLY[0], YEARLY[0]]).case()
    bars = named(charts.spend_chart(planned(case, {"02": 1})), "Budget")
    assert bars.x == ("2030 (budget 1)", "2030 (budget 2)")


def test_the_cash_flow_line_ends_at_the_npv(outcome):
    line = named(charts.cash_flow_chart(outcome), "NPV so far")
    assert line.y[-1] == pytest.approx(SPLIT_NPV / 1e3)


def test_the_picture_of_many_years_names_only_those_that_fit():
    horizon = Horizon(first_year=2030, periods=10)
    axis = charts.budget_coverage(horizon, [Budget(periods=[1], limit=5)], "€").layout.xaxis
    assert axis.ticktext == ("2030", "2032", "2034", "2036", "2038")
    assert axis.tickvals == (1, 3, 5, 7, 9)


def test_the_picture_of_a_budget_leaves_a_hole_for_a_skipped_year():
    horizon = Horizon(first_year=2030, periods=3)
    (bars,) = charts.budget_coverage(horizon, [Budget(periods=[1, 3], limit=5)], "€").data
    assert np.add(bars.base, np.divide(bars.x, 2)).tolist() == pytest.approx([1, 3])


def test_the_editors_map_shows_the_towns_at_its_top_and_bottom():
    towns = b"id,name,lon,lat,demand,served\n01,Ash,10,0,9,yes\n02,Birch,10,1,3,no\n"
    layout = edit_map(open_valley(towns).case()).layout
    pixels_a_degree = 512 * 2**layout.map.zoom / 360
    assert pixels_a_degree < layout.height - layout.margin.b - 40  # with room for a dot and a name


@pytest.mark.parametrize(("largest", "places"), [(71.09, 2), (1.234, 2), (0.124, 3)])
def test_a_column_has_no_three_decimals_that_could_pass_for_thousands(largest, places):
    assert display.decimals(pd.Series([largest, 0.05], name="demand (kW)")) == places


def test_a_maps_toolbar_stands_in_a_margin_of_its_own(outcome):
    for figure in (growth_map(outcome), network_map(outcome.case), edit_map(outcome.case, outcome)):
        assert figure.layout.modebar.orientation == "v"
        assert figure.layout.margin.r >= 30


def test_the_edit_map_leaves_room_beyond_its_outermost_towns(outcome):
    """The valley is 0.3 degrees wide, and the world 512 pixels at zoom 0."""
    layout = edit_map(outcome.case, outcome).layout
    across = 0.3 / 360 * 512 * 2**layout.map.zoom
    assert WIDTH - layout.margin.r - across > 2 * 50


def test_the_edit_map_tells_a_trucked_town_from_one_that_could_be_connected():
    """No pipe may be laid, and only Birch and Cedar earn more than a station costs."""
    trucks = {"station_cost": 200_000, "price_per_demand": 1, "range_km": 100}
    case = open_valley(trucks=trucks, horizon={"km_per_period": 0}).case()
    figure = edit_map(case, optimum(case))
    assert named(figure, "By truck").lon == (10.1, 10.2)
    assert named(figure, "Could be connected").lon == (10.3,)
