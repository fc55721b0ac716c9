"""The corridor's plans, as tables, sentences and a map."""

import numpy as np
import pytest
from corridor import DEMAND, LINKS, corridor_case

import pipeplan
from pipeplan.core import api
from pipeplan.core.figures.base_map import DARK
from pipeplan.core.transport import maps, tables, wording
from pipeplan.core.transport.bottlenecks import bottlenecks
from pipeplan.core.transport.outcome import FlowOutcome
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Progress, Status, StopReason


def solved(engine="auto", **parts):
    case = corridor_case(**parts)
    return FlowOutcome(case, pipeplan.solve(case, pipeplan.Settings(gap=0, engine=engine)))


@pytest.fixture(scope="module")
def best():
    return solved()


def test_the_tables_follow_the_plan_worked_by_hand(best):
    assert best.headline["Total cost"] == "€ 125"
    assert tables.openings_table(best)[["year", "link"]].to_numpy().tolist() == [[2030, "Railway"]]
    assert tables.costs_table(best).to_numpy() == pytest.approx(
        np.array([[2030, 7, 1, 60, 11, 71], [2031, 11, 0, 0, 19, 19], [2032, 15, 0, 0, 35, 35]])
    )
    loads = tables.loads_table(best).query("year == 2032").set_index("link")
    assert loads[["flow", "flow back", "utilisation"]].to_numpy() == pytest.approx(
        np.array([[2, 0, 20], [10, 3, 100], [12, np.nan, np.nan]]), nan_ok=True
    )
    back = tables.flows_table(best).query("year == 2030 and origin == 'Birch'")
    assert back.to_numpy().tolist() == [
        [2030, "Birch", "Ash", "Railway", "Birch", "Ash", 3, "3", 1, 2, 2, -3]
    ]


def test_the_present_values_add_up_to_the_cost_with_a_late_opening_and_a_residual_value():
    # At 100, the railway costs 87.2, 54.4 or 25.6 by its year. 2030 would save only 28.
    # So 54.4 + 39 + 0.8 x 19 + 0.64 x 35 = 131, and half its life is left.
    money = {"economics": {"discount_rate": 0.25, "asset_life_years": 4}}
    outcome = solved(links=LINKS.replace(",60,", ",100,"), changes=money)
    assert outcome.cost == pytest.approx(131)
    assert outcome.costs["present value"].sum() == pytest.approx(131)
    assert outcome.costs["opening"].tolist() == [0, 100, 0]
    assert outcome.costs["residual value"].tolist() == [0, 0, -50]
    # 0.8 x 100; 39 + 15.2 + 22.4; and 0.512 x 50.
    assert wording.cost_in_parts(outcome) == (
        "Discounted to 2030, opening costs € 80 and carrying € 76.6, "
        "less € 25.6 that the new links are still worth at the end."
    )


def test_deciding_year_by_year_costs_more_unless_that_plan_was_stopped(best):
    said = wording.against_year_by_year(best, solved("myopic"))
    assert said == "Deciding year by year would cost € 72 more (57.6 %): € 197 in all."
    stopped = Result(Status.FEASIBLE, StopReason.CANCELLED, "myopic", 0, Plan(), -500, -1)
    assert "not finished" in wording.against_year_by_year(best, FlowOutcome(best.case, stopped))


@pytest.mark.parametrize("limit", [StopReason.TIME_LIMIT, StopReason.WORK_LIMIT])
def test_a_saving_is_doubted_if_the_year_by_year_plan_met_a_limit(best, limit):
    hurried = FlowOutcome(best.case, Result(Status.FEASIBLE, limit, "myopic", 0, Plan(), -500, -1))
    assert "may be overstated" in wording.against_year_by_year(best, hurried)


def test_the_legends_can_be_read_on_a_dark_page(best):
    for figure in (maps.links_map(best.case), maps.flow_map(best)):
        assert figure.layout.legend.bgcolor == "white"
        assert figure.layout.legend.font.color == DARK


def test_the_gap_is_told_in_cost():
    result = Result(Status.FEASIBLE, StopReason.TIME_LIMIT, "auto", 0, Plan(), -110, -100)
    assert "no plan can save more than € 10 on this one (a gap of 10 %)" in wording.verdict(
        result, "€"
    )
    assert wording.progress(Progress(1, -110, -100), "€") == (
        "Lowest cost so far: € 110. No plan can cost less than € 100 (a gap of 10 %)."
    )
    assert wording.yearly_progress(Progress(1, -110, -100), "€") == "It costs € 110."


@pytest.mark.parametrize(
    ("demand", "advice"),
    [
        (DEMAND.replace("12", "26"), "raise a capacity, or plan fewer years"),
        (DEMAND.replace(",4,", ",26,"), "raise a capacity"),
        (DEMAND + "Cedar,Ash,1,1,1\n", "check the direction of one-way links"),
    ],
)
def test_only_a_remedy_that_can_help_is_offered(demand, advice):
    assert wording.remedy(solved(demand=demand).result) == f"Add a candidate link, or {advice}."


def test_what_cannot_be_carried_is_listed_by_pair_and_year():
    outcome = solved(demand=DEMAND.replace("8,12", "8,26") + "Cedar,Ash,0,1,2\n")
    case, result = outcome.case, outcome.result
    assert tables.shortfalls_table(case, result).to_numpy().tolist() == [
        [2031, "Cedar", "Ash", 1, 1, "no route"],
        [2032, "Ash", "Cedar", 26, 6, "too little capacity"],
        [2032, "Cedar", "Ash", 2, 2, "no route"],
    ]
    assert wording.shortfalls(case, result)[:3] == [
        "Cedar to Ash: up to 2 t a year, in 2 years from 2031 on, for lack of a route.",
        "Ash to Cedar: 6 t in 2032, for lack of capacity.",
        "Links that are too small: Road (first in 2032), Railway (first in 2032).",
    ]


def test_a_link_that_is_full_but_holds_nothing_back_is_not_called_too_small():
    """The lane takes 6 t of the 8 in 2031. Back to Ash, 20 t fill road and railway exactly."""
    links = LINKS.replace("one-way,,", "one-way,6,")
    outcome = solved(links=links, demand=DEMAND.replace("3,3,3", "20,20,20"))
    assert bottlenecks(outcome.case, outcome.result) == {2: 2031}


def test_the_map_widens_and_colours_each_link_by_year(best):
    figure = maps.flow_map(best)

    def strokes(frame):
        shown = zip(frame.traces, frame.data, strict=True)
        lines = (figure.data[at].line for at, look in shown if look.visible)
        names = {colour: name for name, colour in maps.USES.items()}
        return {names[line.color]: line.width for line in lines if line.color in names}

    assert [frame.name for frame in figure.frames] == ["2030", "2031", "2032"]
    assert maps.width_steps(13) == [3, 6, 9]
    thin, narrow, wide, widest = maps.WIDTHS
    assert strokes(figure.frames[0]) == {"Under 50 % used": wide, "No limit": narrow}
    assert strokes(figure.frames[2]) == {
        "Under 50 % used": thin,
        "Full": widest,
        "No limit": widest,
    }
    assert "Towards Ash: 3 t<br>100 % used in 2032" in figure.frames[2].data[-1].hovertext[1]
    road, railway, _ = best.case.links["path"]
    assert road[:, 1].min() < 0 < railway[:, 1].max()  # they are drawn apart


def test_flows_join_loads_by_id_where_links_are_parallel_and_have_no_names():
    links = "".join(row.split(",", 1)[1] + "\n" for row in LINKS.splitlines())
    case = corridor_case(links=links)
    outcome = FlowOutcome(case, api.solve(case, Settings(gap=0)))
    flows, loads = tables.flows_table(outcome), tables.loads_table(outcome)
    sent = flows.groupby(["year", "id"])["flow"].sum()
    carried = loads.set_index(["year", "id"])[["flow", "flow back"]].sum(axis=1)
    for table in (sent, carried):
        assert table[2032].to_dict() == pytest.approx({"2": 2, "3": 13, "4": 12})


def test_demand_past_the_plan_and_an_impossible_length_are_warnings():
    links = LINKS.replace("unit_cost", "unit_cost,length_km").replace(",,5", ",,5,0")
    case = corridor_case(links=links, changes={"horizon": {"years": 2}})
    warnings = " ".join(each.text for each in case.findings if each.warning)
    assert "The demand goes on to 2032" in warnings
    assert "Shorter than the straight line between the ends: 1 link (Road)" in warnings
