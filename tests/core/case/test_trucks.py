"""Trucks as the alternative to pipe.

    trunk ==== 20 km ---- Ash

A town earns ten times its demand from 2030, or nine times from 2031, and a km costs 10. A station
costs 50. The road is 20 x 1.25 = 25 km, so trucking costs 0.15 + 0.01 x 25 = 0.4 a unit.
"""

import numpy as np
import pytest
from layers import TRUNK, case_from, finding, findings_of, line, problems_of, town
from sized_cases import SIZED, sized_road
from small_cases import changed
from trucked import best_npv, case_of_drawn, drawn, optimum

from pipeplan.core.case.truck_plans import fitted, pipes_only
from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.figures.svg_map import branch_spots
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import links_table, rules_table, towns_table
from pipeplan.core.plan.transfer import transferred
from pipeplan.core.plan.truck_tables import against_pipe, trucks_in_words, trucks_table
from pipeplan.core.studies.own_plan.valuing import own_plan
from pipeplan.core.studies.stress.futures import Future
from pipeplan.core.studies.stress.trial import _exposure
from pipeplan.core.studies.why_not.forcing import Wish, cases_for
from pipeplan.core.studies.why_not.obstacles import obstacles
from pipeplan.core.studies.why_not.standing import standing
from pipeplan.solver.result import Result
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check

TRUCKS = {"station_cost": 50, "price_per_demand": 0.15, "price_per_demand_km": 0.01}
ROAD = [TRUNK, line("candidate", (0, 0), (20, 0), name="Road")]
PIPE_LATER = {"horizon": {"km_per_period": [0, 30]}}
MAINS = {"economics": {"cost_per_town": 30}}


def ash(demand, trucks=None, lines=ROAD, **tables):
    tables |= {"trucks": TRUCKS | (trucks or {}), "network": {"detour": 1.25}}
    return case_from([town("Ash", 20, 0, demand)], lines, **tables)


def fate(outcome):
    """Return Ash's status and the NPV, which every way of adding it up must give."""
    npv = pytest.approx(outcome.result.profit)
    assert outcome.cash_flow["present value"].sum() == npv
    assert outcome.towns["revenue"].sum() - outcome.links["cost"].sum() == npv
    assert Appraisal(outcome).figures["npv"].sum() == npv
    return outcome.towns["status"]["Ash"], round(outcome.result.profit, 3)


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        (5, ("left out", 0)),  # 50 - 20 - 50 < 0
        (30, ("by truck", 130)),  # 300 - 120 - 50, against 300 - 200
        (100, ("connected", 800)),  # 1,000 - 200, against 1,000 - 400 - 50
    ],
)
def test_a_town_gets_what_pays_best(demand, expected):
    """Trucks suit a middling town, and pipe earns what it does without them."""
    assert fate(optimum(ash(demand))) == expected


def test_trucks_bridge_the_year_until_the_pipe():
    """The connection is paid once, with the station."""
    # 2,000 - 80 of trucking in 2030 - 50 - 30 - 200, against 1,800 - 30 - 200 for waiting.
    outcome = optimum(ash(200, **PIPE_LATER, **MAINS))
    assert fate(outcome) == ("by truck, then pipe", 1640)
    assert outcome.cash_flow["trucking"].tolist()[:3] == pytest.approx([-80, 0, 0])
    assert outcome.cash_flow["investment"].tolist()[:2] == pytest.approx([-80, -200])
    row = trucks_table(outcome).loc["Ash"]
    assert (row["by truck from"], row["by pipe from"]) == (2030, 2031)
    assert row["present cost of trucking"] == pytest.approx(80)
    assert outcome.headline["Towns connected"] == "1 of 1"
    rings = [frame.data[0].marker.color for frame in growth_map(outcome).frames]
    assert [len(each) for each in rings] == [0, 1, 1]
    assert rings[1] != rings[2]


def test_trucks_run_until_the_pipe_has_ramped_up():
    """Sales are 100, 200, 200, of which the pipe carries 0, 100, 200."""
    outcome = optimum(ash(200, **PIPE_LATER, economics={"ramp_up_years": 2}))
    assert fate(outcome) == ("by truck, then pipe", 1900 - 80 - 50 - 200)
    assert outcome.cash_flow["trucking"].tolist()[:3] == pytest.approx([-40, -40, 0])


def test_the_range_counts_the_detour():
    """Ash is 20 km away, but 25 by road."""
    outcome = optimum(ash(15, {"range_km": 24}))
    assert fate(outcome) == ("left out", 0)
    assert "Beyond the range of the trucks: 1 town (Ash)" in findings_of(outcome.case)
    assert "trucks go only 24" in standing(outcome, "Ash")[1]
    assert fate(optimum(ash(15, {"range_km": 26}))) == ("by truck", 40)


def test_the_break_even_demand_is_where_the_plan_turns():
    """The pipe costs 150 more than the station, and saves 4 for each unit of demand."""
    outcome = optimum(ash(30))
    assert towns_table(outcome)["break-even demand"]["Ash"] == pytest.approx(37.5)
    assert "would win from a demand of 37.5" in standing(outcome, "Ash")[-1]
    assert [fate(optimum(ash(each)))[0] for each in (37, 38)] == ["by truck", "connected"]


def test_the_break_even_demand_pays_for_the_size_that_carries_it():
    """At 1 a unit, the small pipe would win from 150, but carries 120. The large costs 300."""
    case = ash(30, {"price_per_demand": 0.1, "price_per_demand_km": 0}, **SIZED)
    sizes = [SIZED["pipe_sizes"][0], SIZED["pipe_sizes"][1] | {"capacity": 400}]
    larger = optimum(changed(case, pipe_sizes=sizes))
    assert trucks_table(larger)["break-even demand"]["Ash"] == pytest.approx(250)
    assert np.isnan(trucks_table(optimum(case))["break-even demand"]["Ash"])


def test_the_break_even_demand_pays_for_a_larger_pipe_upstream():
    """Near fills the small pipe. So Far needs 100 of pipe and 50 more before it, and saves 4."""
    trucks = {"station_cost": 50, "price_per_demand": 0.4}
    outcome = optimum(sized_road(120, 20, trucks=trucks))
    assert trucks_table(outcome)["break-even demand"].to_dict() == {"Far": pytest.approx(25)}


def test_trucks_reach_a_town_that_no_route_does():
    """No pipe can then be asked for, and a target is not out of reach."""
    lines = [TRUNK, line("candidate", (0, 5), (5, 5))]
    outcome = optimum(ash(5, lines=lines, targets=[{"year": 2030, "towns": 1}]))
    assert fate(outcome) == ("by truck", -20)
    assert rules_table(outcome)["reached"].tolist() == [1]
    assert "beyond all that can be connected" not in findings_of(outcome.case)
    assert "cannot win" in standing(outcome, "Ash")[-1]


@pytest.mark.parametrize("cost_per_town", [0, 170])
def test_a_required_town_needs_pipe(cost_per_town):
    """So it is whether or not it could have trucks first: at 170, those of 2031 lose money."""
    case = ash(30, economics={"cost_per_town": cost_per_town})
    base, forced = cases_for(case, Wish("Ash", 2))
    assert fate(optimum(forced)) == ("connected", 100 - cost_per_town)
    trucked = optimum(changed(base, targets=[{"year": 2030, "towns": 1}]))
    assert fate(trucked) == ("by truck", 130 - cost_per_town)
    assert obstacles(forced, trucked.plan, "Ash", 1).reason == "By itself it does not pay."


def test_a_regional_budget_pays_for_the_station():
    """It takes 80 with the connection."""
    rows = [town("Ash", 20, 0, 30, zone="East")]
    for limit, status in ((79, "left out"), (80, "by truck")):
        budget = {"regions": ["East"], "periods": [1, 2], "limit": limit}
        tables = {"trucks": TRUCKS, "towns": {"region": "zone"}, "regional_budgets": [budget]}
        assert fate(optimum(case_from(rows, ROAD, **tables, **MAINS)))[0] == status


def test_a_locked_station_stays_and_pipe_can_follow():
    """What is left to earn is the trucking of nine years, 720, for the pipe and no connection."""
    first = optimum(ash(200, **PIPE_LATER, **MAINS))
    built = built_until(first, 2030)
    assert built["stations"] == {"Ash": {"year": 2030, "spend": 80}}
    later = optimum(changed(first.case, built=built))
    assert fate(later) == ("by truck, then pipe", 520)
    assert later.towns["year"]["Ash"] == 2030
    assert "The locked years have stations in 1 town." in trucks_in_words(later)
    poor = changed(later.case, budgets=[{"periods": [1, 2], "limit": 279}])
    assert fate(optimum(poor)) == ("by truck", 0)
    assert fate(optimum(changed(first.case, built=built_until(later, 2031))))[0] == "served already"
    (problem,) = problems_of(case_from, [town("Ash", 20, 0)], ROAD, built=built)
    assert "trucks are off" in problem


def test_a_project_of_stations_is_named_on_the_map():
    assert list(branch_spots(Appraisal(optimum(ash(30))))["name"]) == ["P1"]


def test_a_plan_of_pipes_alone_keeps_its_worth():
    """It may come from a scenario without trucks, or from a search that was cut short."""
    case, plain = ash(100), optimum(case_from([town("Ash", 20, 0)], ROAD))
    carried = transferred(plain.plan, plain.case, case)
    assert check(case.instance, carried).profit == pytest.approx(800)
    bare = pipes_only(case.instance, carried)
    result = Result(Status.FEASIBLE, StopReason.CANCELLED, "", 0.0, bare, 200.0)
    assert fate(Outcome(case, result)) == ("connected", 800)


def test_related_scenarios_can_use_each_others_plans():
    """A station of 200 never pays, so there Ash has one node and not two."""
    cheap, dear = ash(30), ash(30, {"station_cost": 200})
    trucked = optimum(cheap).plan
    assert check(dear.instance, fitted(dear.instance, trucked)).profit == pytest.approx(-20)
    piped = optimum(dear).plan
    assert check(cheap.instance, fitted(cheap.instance, piped)).profit == pytest.approx(100)


def test_an_own_plan_may_list_stations():
    """Our own list of links reads back as the same plan, and none is added to a list without."""
    ours = optimum(ash(200, **PIPE_LATER, **MAINS))
    listed = links_table(ours)[["id", "name", "from", "to", "year"]].to_csv(index=False)
    own = own_plan(ours.case, "links.csv", listed.encode())
    assert (fate(own.outcome), own.breaches) == (("by truck, then pipe", 1640), ())
    own = own_plan(ours.case, "plan.csv", b"from,to,year\nsupply,Ash,2031\n")
    assert fate(own.outcome) == ("connected", 1570)


def test_trucks_pay_for_the_gas_of_their_source_and_count_against_its_capacity():
    """At 0.1 a unit, the gas takes 30 off the 130."""

    def fed(capacity):
        gate = town("Gate", 0, 0, price=0.1, most=capacity)
        case = case_from([town("Ash", 20, 0, 30)], ROAD, [gate], trucks=TRUCKS)
        terms = {"price_per_demand": "price", "capacity": "most", "enforce_capacity": True}
        return changed(case, sources={"file": "sources.csv"} | terms, network={"detour": 1.25})

    outcome = optimum(fed(30))
    assert fate(outcome) == ("by truck", 100)
    assert "includes the source's price" in trucks_in_words(outcome)[-1]
    assert "Both include the price of supply." in against_pipe(outcome, "Ash")
    assert fate(optimum(fed(29))) == ("left out", 0)


@pytest.mark.parametrize("demand", [10, 200])
def test_a_future_prices_trucks_as_its_own_scenario_would(demand):
    """With twice the demand, trucking doubles too, and so do the mains that follow the demand."""
    economics = {"cost_per_demand": 5.5 if demand == 10 else 1}
    future = Future(2.0, 1.0, 1.0, np.ones(1), np.ones(1))
    limit = {"supply_limits": [{"year": 2031, "demand": 1000}]}
    scaled = _exposure(ash(demand, economics=economics, **limit), [""]).instance_in(future)
    built = ash(2 * demand, economics=economics, **limit).instance
    for part in ("revenue", "cost", "spend"):
        assert getattr(scaled, part) == pytest.approx(getattr(built, part))
    assert scaled.quotas == built.quotas


def test_trucks_need_somewhere_to_load():
    """With no supply the plan starts anywhere, and must not start from a station."""
    towns = [town("Ash", 0, 0), town("Birch", 20, 0)]
    case = case_from(towns, ROAD[1:], trucks=TRUCKS)
    assert "nowhere to load" in finding(case, "Trucks").text
    assert fate(optimum(case)) == ("connected", 1800)


def test_bad_prices_are_listed_together():
    """Each has its place."""
    problems = problems_of(ash, 30, {"station_cost": -1, "range_km": "far", "price_per_km": 1})
    assert len(problems) == 3
    assert all("trucks" in problem for problem in problems)


@pytest.mark.parametrize("sized", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_tiny_scenarios_equal_an_exhaustive_search(seed, sized):
    """Budgets, limits, targets, grants, a lag and a ramp-up come and go with the seed."""
    demands, tables = drawn(seed, sized)
    outcome, best = optimum(case_of_drawn(demands, tables)), best_npv(demands, tables)
    if best is None:
        assert outcome.result.status is Status.INFEASIBLE
    else:
        assert outcome.result.profit == pytest.approx(best, abs=1e-2)
        assert outcome.cash_flow["present value"].sum() == pytest.approx(outcome.result.profit)
