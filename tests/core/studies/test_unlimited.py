"""The network with no limits. The figures are those of `small_cases.py`: a km costs 10."""

from dataclasses import replace

import pytest
from layers import TRUNK, case_from, line, problems_of, town
from small_cases import ROAD, YEARLY, changed, edit, road, solved

from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.plan.locking import built_until
from pipeplan.core.studies.no_limits import Unlimited, at_once, brought_forward
from pipeplan.solver.result import Plan
from pipeplan.solver.status import Status
from pipeplan.solver.steiner.checker import check

FOR_ONE_STEP = [{"periods": [1, 2], "limit": 110}]


def both_pay(**tables):
    """Near earns 1,000 for 100 of pipe, and Far 500 for another 100."""
    return case_from([town("Near", 10, 0), town("Far", 20, 0, 50)], ROAD, **tables)


def answer_for(case):
    return Unlimited(solved(case), solved(at_once(case)))


@pytest.mark.parametrize(
    "limit",
    [
        {"budgets": YEARLY},
        {"horizon": {"km_per_period": 6}},
        {"supply_limits": [{"year": 2031, "demand": 100}]},
    ],
)
def test_no_limit_holds_it_back_and_the_plans_ids_fit(limit):
    answer = answer_for(both_pay(**limit))
    assert answer.network.result.profit == pytest.approx(1000 + 500 - 200)
    assert answer.summary == (
        "With no limits at all, we would connect 2 towns with 20 km of new pipeline. "
        "Not in the plan: 10 km of pipeline and 1 town (Far)."
    )
    verdict = check(answer.network.case.instance, brought_forward(answer.planned.plan))
    assert (verdict.valid, verdict.profit) == (True, pytest.approx(1000 - 100))


def test_its_figures_and_links_stand_beside_the_plans():
    answer = answer_for(both_pay(budgets=FOR_ONE_STEP))
    titles = ["NPV", "Investment", "New pipeline", "Towns connected", "Proven best"]
    assert answer.figures[titles].to_numpy().tolist() == [
        ["900", "100", "10 km", "1 of 2", "Yes"],
        ["1,300", "200", "20 km", "2 of 2", "Yes"],
    ]
    links = answer.links_table()
    assert links["to"].tolist() == ["Near", "Far"]
    assert links["year in the plan"].fillna(0).tolist() == [2030, 0]
    assert answer.assumed == (
        "Everything is built at once in 2030, with no budgets, km limits, supply limits or targets."
    )


@pytest.mark.parametrize(
    ("make", "tables", "profit", "words"),
    [
        (both_pay, {"town_edits": {"Near": {"excluded": True}}}, 500 - 200, "stays out"),
        (both_pay, {"route_edits": [edit(15, 0, excluded=True)]}, 1000 - 100, "stays out"),
        (both_pay, {"town_edits": {"Far": {"year": 2031}}}, 1500 - 200, "built then too"),
        (both_pay, {"town_edits": {"Far": {"year": 2040}}}, 1000 - 100, "targets."),
        (road, {"town_edits": {"Far": {"required_by": 2031}}}, 1050 - 200, "built then too"),
        (road, {"route_edits": [edit(15, 0, year=2031)]}, 1050 - 200, "built then too"),
    ],
)
def test_decisions_on_whether_to_build_stand_and_those_on_when_do_not(make, tables, profit, words):
    answer = answer_for(make(**tables))
    assert answer.network.result.profit == pytest.approx(profit)
    assert words in answer.assumed


@pytest.mark.parametrize(("year", "profit"), [(2031, 1000 - 20), (2032, 1000 - 280)])
def test_a_later_line_is_there_already_if_the_plan_can_tap_it(year, profit):
    case = case_from(
        [town("A", 28, 0)],
        [TRUNK, line("candidate", (30, -10), (30, 10), name="Theirs")],
        network={"tie_in_km": 50, "served_within_km": 5, "detour": 1},
        later_lines=[{"name": "Theirs", "year": year}],
    )
    assert solved(at_once(case)).result.profit == pytest.approx(profit, abs=0.01)


def test_after_locked_years_it_is_built_in_the_first_open_one_at_that_years_prices():
    case = both_pay(budgets=FOR_ONE_STEP, economics={"cost_inflation": 0.1})
    answer = answer_for(changed(case, built=built_until(solved(case), 2030)))
    assert answer.network.result.profit == pytest.approx(450 - 110)
    assert answer.network.links["spend"].tolist() == pytest.approx([110])
    assert "at once in 2031" in answer.assumed
    closed = changed(case, built=built_until(solved(case), 2031))
    assert "Every year of the plan is locked" in problems_of(at_once, closed)[0]


def test_a_target_makes_the_plan_build_what_the_network_does_not():
    answer = answer_for(road(targets=[{"year": 2031, "towns": 2}]))
    assert answer.summary.endswith(
        "pipeline. Only in the plan: 10 km of pipeline and 1 town (Far)."
    )
    assert "not a ceiling" in answer.caution
    assert answer_for(road()).summary.endswith("The plan builds that very network.")


def test_where_waiting_pays_the_plan_earns_more_and_nothing_is_built_at_once():
    """Near earns 80 for 100 of pipe in 2030, and 72 for 50 in 2031."""
    case = case_from([town("Near", 10, 0, 8)], ROAD, economics={"cost_inflation": -0.5})
    answer = answer_for(case)
    assert (answer.planned.result.profit, answer.network.result.profit) == pytest.approx((22, 0))
    assert "nothing would be built in 2030" in answer.summary
    assert "Only in the plan: 10 km of pipeline and 1 town (Near)." in answer.summary
    assert "here waiting pays" in answer.caution
    assert answer.links_table().empty
    figure = growth_map(answer.planned, behind=answer.network)
    assert "With no limits" not in [trace.name for trace in figure.data]


def test_a_search_that_was_cut_short_claims_no_more_than_it_has_proven():
    whole = answer_for(both_pay(budgets=FOR_ONE_STEP))

    def cut_short(**changes):
        result = replace(whole.network.result, **{"status": Status.FEASIBLE} | changes)
        return Unlimited(whole.planned, replace(whole.network, result=result))

    assert "the best network found so far" in (answer := cut_short(bound=1400)).summary
    assert answer.figures["Proven best"].tolist() == ["Yes", "To within 100"]
    assert "found nothing that pays so far" in (answer := cut_short(plan=Plan(), profit=0)).summary
    assert "not a ceiling" in answer.caution
    assert "before it had found" in cut_short(status=Status.UNKNOWN, plan=None).summary


def test_the_map_has_it_under_every_year_and_tells_its_towns_apart():
    answer = answer_for(both_pay(budgets=FOR_ONE_STEP))
    figure = growth_map(answer.planned, behind=answer.network)
    traces = {trace.name: trace for trace in figure.data}
    assert (traces["Only with no limits"].customdata, traces["Left out"].customdata) == (
        ("Far",),
        (),
    )
    assert "With no limits" in traces
    assert "unlimited" in figure.layout.map.style["sources"]
    changing = [figure.data[k].name for frame in figure.frames for k in frame.traces]
    assert "Only with no limits" not in changing
