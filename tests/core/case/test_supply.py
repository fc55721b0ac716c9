"""Supply as a decision, on the road of `supplied`: Ash earns 1,000 and Elm 600."""

import json
from dataclasses import replace

import pytest
from layers import TRUNK, findings_of, line, problems_of, town
from sized_cases import BAR_PER_KM, SIZED, water
from small_cases import changed, edit
from supplied import ROAD, Tiny, proven, source, supplied, two_ends

from pipeplan.core.base.headings import Heading
from pipeplan.core.case.supply import zones
from pipeplan.core.formats.instance_file import read_instance, write_instance
from pipeplan.core.plan.locking import built_until, still_to_do
from pipeplan.core.plan.supplies import capacity_warnings, supply_table, unused_sources
from pipeplan.core.plan.tables import links_table
from pipeplan.core.plan.transfer import transferred
from pipeplan.core.report.hydraulic_model import model_of
from pipeplan.core.studies.own_plan.valuing import own_plan
from pipeplan.solver.clock import Clock
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.choices import by_choice
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.solve import Job, solve

HELD = {"enforce_capacity": True}


def npv(value):
    return pytest.approx(value, abs=0.01)


def test_a_cost_is_paid_only_for_the_source_that_is_used():
    # West: 1,600 - 200 of pipe - 250. East: 1,600 - 300 - 100.
    outcome = proven(two_ends({"cost": 250}, {"cost": 100}))
    assert outcome.result.profit == npv(1200)
    assert outcome.links["spend"].sum() == npv(400)
    assert unused_sources(outcome).tolist() == [True, False]
    assert outcome.headline["Sources used"] == "1 of 2"


def test_a_price_is_paid_each_year_on_what_is_supplied():
    # West: 1,600 * 0.7 - 200 = 920. East: 1,600 * 0.9 - 300 = 1,140.
    outcome = proven(two_ends({"price_per_demand": 0.3}, {"price_per_demand": 0.1}))
    assert outcome.result.profit == npv(1140)
    assert outcome.cash_flow["cost of supply"].tolist() == npv([-16] * 10)
    assert outcome.cash_flow["present value"].sum() == npv(1140)
    east = supply_table(outcome).iloc[1].tolist()
    assert [*east[:6], east[-1]] == ["East", "yes", 2030, 0, 2, 160, npv(160)]


def test_a_capacity_is_a_warning_until_it_is_enforced():
    loose = proven(two_ends({"capacity": 120}))
    assert loose.result.profit == npv(1400)
    assert "West is over its capacity of 120 units from 2030" in capacity_warnings(loose)[0]
    assert loose.headline["Capacity exceeded"] == "West"
    # Both from East take 300 of pipe, as do Ash from West and Elm from East.
    held = proven(two_ends({"capacity": 120}, keys=HELD))
    assert held.result.profit == npv(1300)
    assert not capacity_warnings(held)


def test_a_capacity_holds_in_the_highest_year():
    """Ash grows from 100 to 100 * 1.03 ** 9 = 130, so only Elm fits."""
    rated = {"capacity": 120}, {"capacity": 0}
    outcome = proven(two_ends(*rated, HELD, economics={"demand_growth": 0.03}))
    assert outcome.towns["period"].to_dict() == {"Ash": 0, "Elm": 1}


def test_at_most_chooses_among_sites():
    # Each end feeding its neighbour takes 100 of pipe; one end feeding both takes 360.
    towns, ends = [town("Ash", 4, 0), town("Elm", 34, 0)], [source("West", 0), source("East", 40)]
    assert proven(supplied(towns, ROAD, ends)).result.profit == npv(1900)
    one = proven(supplied(towns, ROAD, ends, {"at_most": 1}))
    assert one.result.profit == npv(2000 - 340)
    assert unused_sources(one).tolist() == [False, True]


def test_each_choice_of_sites_is_solved_apart():
    """With no time for the whole problem, the plan and the proof must come from the choices."""
    instance = two_ends({"cost": 250}, {"cost": 100}, {"at_most": 1}).instance

    def search(variant, own, _clock):
        if variant is not instance:
            result = solve(Job(replace(variant, quotas=()), Settings(gap=0, threads=1)))
            own.offer(result.plan)
            own.tighten(result.bound)
        return {}

    best = Incumbent(instance)
    by_choice(instance, best, Clock(Settings()), 0, search)
    assert (best.profit, best.bound) == (npv(1200), npv(1200))


def test_a_pipe_passes_an_unused_site():
    sites = [source("West", 0, cost=10), source("Dear", 5, cost=900)]
    assert proven(supplied([town("Ash", 10, 0)], ROAD, sites)).result.profit == npv(890)


def test_a_source_waits_for_its_first_year():
    # West from 2031: 1,440 - 200. East at once: 1,600 - 300 - 100.
    outcome = proven(two_ends({"first_year": 2031}, {"cost": 100}))
    assert outcome.result.profit == npv(1240)


def test_a_source_on_a_line_is_paid_once_and_limits_every_tap():
    spurs = [line("candidate", (0, y), (10, y)) for y in (-5, 0, 5)]
    towns = [town(str(y), 10, y, demand) for y, demand in ((-5, 100), (0, 60), (5, 50))]
    gate = [source("Gate", 0, 8, cost=70, capacity=165)]
    case = supplied(towns, [TRUNK, *spurs], gate, HELD, economics={"cost_per_tap": 5})
    assert proven(case).result.profit == npv(1600 - 200 - 70 - 10)


@pytest.mark.parametrize("cost", [0, 1])
def test_a_source_has_its_own_pressure(cost):
    """The 2 km lose 1.8 bar, which 3 bar cannot spare above the minimum of 2."""

    def case(bar):
        works = [source("Works", 0, supply_bar=bar, cost=cost)]
        return supplied([town("Ash", 2, 0)], ROAD, works, **water(3))

    assert proven(case("")).result.profit == 0
    outcome = proven(case(5))
    assert outcome.pipes["end_bar"].iloc[-1] == npv(5 - 2 * BAR_PER_KM)
    assert outcome.pipes["start_bar"].iloc[0] == 5
    assert model_of(outcome).junctions.query("is_supply")["supply_bar"].tolist() == [5]
    text = write_instance(outcome.case.instance)
    assert check(read_instance("i.json", text.encode()), outcome.plan).profit == npv(980 - cost)
    assert not check(case("").instance, outcome.plan).valid
    assert sum("supply_bar" in node for node in json.loads(text)["nodes"]) >= 1


def test_a_required_route_is_laid_by_one_source_and_a_grant_paid_once():
    prices = {"price_per_demand": 0.1}, {"price_per_demand": 0.2}
    # West serves both for 1,440 - 200; the far stretch costs 200 more, whoever lays it.
    required = two_ends(*prices, route_edits=[edit(30, 0, required_by=2031)])
    # Better: West serves Ash (900 - 100), and East serves Elm over that stretch (480 - 200).
    assert proven(required).result.profit == npv(1080)
    granted = two_ends(*prices, route_edits=[edit(15, 0, grant=500)])
    assert proven(granted).result.profit == npv(1240 + 500)


def side_by_side(**tables):
    """Two sources at the west end, each with room for one town."""
    towns = [town("Ash", 10, 0, 100), town("Elm", 20, 0, 60)]
    sources = [
        source("Old", 0, capacity=100),
        source("New", 0, capacity=60, cost=50, first_year=2031),
    ]
    return supplied(towns, ROAD, sources, HELD, **tables)


@pytest.mark.parametrize("tables", [{}, SIZED])
def test_locked_years_remember_whose_pipe_it_is(tables):
    # 2030: Ash from Old, 1,000 - 100. 2031: Elm from New, beside that pipe, 540 - 200 - 50.
    whole = proven(side_by_side(**tables))
    assert whole.result.profit == npv(900 + 290)
    rest = changed(whole.case, built=built_until(whole, 2030))
    assert proven(rest).result.profit == npv(290)
    assert check(rest.instance, still_to_do(whole.plan, rest.instance)).valid
    done = proven(changed(whole.case, built=built_until(whole, 2031)))
    assert supply_table(done)[Heading("highest yearly volume", "units")].tolist() == [100, 60]
    assert "shut off" not in findings_of(done.case)


def test_years_locked_before_the_sources_had_terms_go_by_their_pipes():
    plain = proven(two_ends())
    case = two_ends({"capacity": 120, "cost": 9}, {"cost": 9}, HELD, built=built_until(plain, 2030))
    assert [feed.name for feed in case.supply.sites] == ["East"]
    assert "The locked years draw 160 from West" in findings_of(case)


def test_an_own_plan_goes_to_the_source_that_it_leaves():
    case = two_ends({"cost": 250, "price_per_demand": 0.3}, {"cost": 100, "price_per_demand": 0.1})
    own = own_plan(case, "plan.csv", b"from,to,year\nWest,Elm,2030\n")
    assert (own.npv, own.breaches) == (npv(1120 - 200 - 250), ())
    twin = proven(side_by_side())
    export = links_table(twin).to_csv(index=False).encode()
    assert own_plan(twin.case, "links.csv", export).npv == npv(1190)
    over = own_plan(
        two_ends({"capacity": 120}, keys=HELD), "p.csv", b"from,to,year\nWest,Elm,2030\n"
    )
    assert over.breaches == ("It goes 40 over the capacity of 120 units at West.",)


def test_a_plan_carries_over_between_terms():
    plain, priced = two_ends(), two_ends({"cost": 250, "price_per_demand": 0.3}, {"cost": 100})
    there = transferred(proven(plain).plan, plain, priced)
    assert check(priced.instance, there).profit == npv(1120 - 200 - 250)
    assert check(priced.instance, there).valid
    assert check(plain.instance, transferred(there, priced, plain)).profit == npv(1400)


def test_far_zones_are_left_out_of_a_large_problem_with_a_finding(monkeypatch):
    monkeypatch.setattr(zones, "MOST_COPIES", 1)
    sources = [source(f"S{k}", 10 + 5 * k, price_per_demand=(5 - k) / 10) for k in range(1, 5)]
    case = supplied([town("Ash", 10, 0)], ROAD, sources)
    assert "only the nearest 3 sources by route may feed 1 town (Ash)" in findings_of(case)
    assert proven(case).result.profit == npv(800 - 150)  # S4 would give 900 - 200


def test_bad_terms_are_listed_together():
    problems = problems_of(two_ends, {"cost": -1, "first_year": 2030.5}, {"price_per_demand": "x"})
    assert len(problems) == 3
    assert all("sources.csv" in each and "row" in each for each in problems)
    gates = [source("A", 0, 5, price_per_demand=1), source("B", 0, -5, price_per_demand=2)]
    (problem,) = problems_of(supplied, [town("Ash", 10, 0)], [TRUNK, *ROAD], gates)
    assert "differ in `price_per_demand`" in problem
    (problem,) = problems_of(two_ends, {"supply_bar": 1}, **water(3))
    assert "not above the minimum of 2 bar" in problem


def test_no_column_is_guessed():
    unnamed = two_ends({"cost": 999}, {"cost": 999}, {"cost": ""})
    assert unnamed.instance.fingerprint == two_ends().instance.fingerprint


@pytest.mark.parametrize("sized", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_tiny_scenarios_equal_exhaustive_search(seed, sized):
    tiny = Tiny(seed, sized=sized)
    outcome = proven(tiny.case())
    assert outcome.result.profit == npv(tiny.best())
    assert outcome.cash_flow["present value"].sum() == pytest.approx(outcome.result.profit)
