"""Locked years with sizes: their pipes keep their sizes, and all that is added must fit through."""

import random
from dataclasses import replace

import pytest
from layers import TRUNK, at, case_from, finding, findings_of, line, town
from sized_cases import BAR_PER_KM, SIZED, best_sized, sized_road, water
from small_cases import ROAD, changed, edit, solved

from pipeplan.core.case.laid import TOPIC
from pipeplan.core.plan.extension import extensions
from pipeplan.core.plan.locking import built_until, still_to_do
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pressures import pipes_table
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.sizing.choice import with_sizes

ONE_STEP = {"km_per_period": 10.5}


def stretch(*stops, year=2030, **keys):
    return {"year": year, "spend": 0, "path": [at(*stop) for stop in stops]} | keys


def built(*routes, towns=("Near",)):
    return {"until": 2030, "routes": list(routes), "towns": {k: {"year": 2030} for k in towns}}


def laid(case):
    names = case.layout.nodes["name"]
    return [(names[p.end], round(p.km, 2), p.size) for p in case.instance.sizing.laid]


def test_a_trunk_is_locked_at_the_size_that_later_years_need():
    """Near and Far make 150, so 2030 builds Large for 150, and 2031 earns 450 - 100."""
    whole = best_sized(sized_road(horizon=ONE_STEP))
    table = built_until(whole, 2030)
    assert [(e["size"], round(e["spend"])) for e in table["routes"]] == [("Large", 150)]
    rest = changed(whole.case, built=table)
    assert laid(rest) == [("Near", 10, "Large")]
    assert check(rest.instance, still_to_do(whole.plan, rest.instance)).profit == pytest.approx(350)
    assert not [each for each in rest.findings if each.topic == TOPIC]


@pytest.mark.parametrize(("far", "profit"), [(20, 180 - 100), (21, 0)])
def test_a_town_is_refused_if_it_does_not_fit_through_the_locked_pipe(far, profit):
    case = sized_road(far=far, built=built(stretch((0, 0), (10, 0), size="Small")))
    assert best_sized(case).result.profit == pytest.approx(profit)


@pytest.mark.parametrize(("supply", "profit"), [(20.2, 900 - 100), (20, 0)])
def test_a_locked_pipe_takes_its_share_of_the_pressure(supply, profit):
    """Far needs 2 + 20 x 0.90657 = 20.13 bar, where the open 10 km alone would need 11.07."""
    done = built(stretch((0, 0), (10, 0), size="DN100"), towns=())
    case = sized_road(
        100, 100, **water(supply), built=done, town_edits={"Near": {"excluded": True}}
    )
    outcome = best_sized(case)
    assert outcome.result.profit == pytest.approx(profit)
    if profit:
        lowest = pipes_table(case.instance, outcome.plan)["end_bar"].min()
        assert lowest == pytest.approx(supply - 20 * BAR_PER_KM, abs=0.02)


def test_a_town_that_is_only_passed_draws_nothing_until_it_is_connected():
    done = built(stretch((0, 0), (10, 0), size="Small"), stretch((10, 0), (20, 0), size="Small"))
    done["towns"] = {"Far": {"year": 2030}}
    assert best_sized(sized_road(70, built=done)).result.profit == pytest.approx(630)
    assert best_sized(sized_road(71, built=done)).result.profit == 0


def test_stages_keep_their_own_sizes_however_the_route_is_cut_later():
    parts = stretch((4, 0), (7, 0), size="Small"), stretch((4, 0), (0, 0), size="Large")
    for horizon in ({}, {"km_per_period": 2.6}):
        case = sized_road(built=built(*parts, towns=()), horizon=horizon)
        assert [each[1:] for each in laid(case)] == [(4, "Large"), (3, "Small")]
    # Only one town fits through the Small part: Near, for 900 less the last 3 km.
    case = sized_road(built=built(*parts, towns=()))
    assert best_sized(case).result.profit == pytest.approx(900 - 30)


def test_stretches_drawn_by_hand_carry_the_load_through_their_own_junction():
    parts = stretch((0, 0), (3, 4), size="Large"), stretch((3, 4), (10, 0), km=9, size="Small")
    case = sized_road(built=built(*parts))
    assert [each[1:] for each in laid(case)] == [(5, "Large"), (9, "Small")]
    assert best_sized(case).result.profit == 0


def test_the_pipe_that_closes_a_loop_is_shut_off_and_named():
    bow = stretch((0, 0), (5, 3), (10, 0), size="Large", name="Bow")
    case = sized_road(built=built(bow, stretch((0, 0), (10, 0), year=2029, size="Small")))
    assert laid(case) == [("Near", 10, "Small")]
    assert "shut off" in finding(case, TOPIC).text
    assert "Bow" in finding(case, TOPIC).text


def test_locked_pipe_that_no_supply_reaches_is_named():
    case = sized_road(built=built(stretch((10, 0), (20, 0), size="Small"), towns=["Far"]))
    assert "joined to no supply, so taken to be at the supply's pressure: 1 place (Near)" in (
        finding(case, TOPIC).text
    )


def test_two_locked_towns_at_one_place_both_draw():
    towns = [town("Near", 10, 0, 60), town("Twin", 10, 0, 50), town("Far", 20, 0, 15)]
    done = built(stretch((0, 0), (10, 0), size="Small"), towns=["Near", "Twin"])
    assert best_sized(case_from(towns, ROAD, **SIZED, built=done)).result.profit == 0


def test_years_locked_before_sizes_get_the_cheapest_that_carries_them_and_a_warning():
    flat = case_from([town("Near", 10, 0, 130), town("Far", 20, 0, 50)], ROAD, horizon=ONE_STEP)
    case = changed(flat, built=built_until(solved(flat), 2030), **SIZED)
    assert laid(case) == [("Near", 10, "Large")]
    assert "Road: Large" in finding(case, TOPIC).text
    assert "unlock the years" in finding(case, TOPIC).text


def test_an_overfull_branch_is_named_and_takes_no_more():
    case = sized_road(130, built=built(stretch((0, 0), (10, 0), size="Small")))
    assert "puts 130 units on the locked pipe" in finding(case, TOPIC).text
    assert "10 units over its capacity of 120 units" in finding(case, TOPIC).text
    assert best_sized(case).result.profit == 0


def test_a_locked_size_prevails_over_an_edit():
    done = built(stretch((0, 0), (10, 0), size="Small"))
    case = sized_road(built=done, route_edits=[edit(5, 0, size="Large")])
    assert "is fixed to Large, but built in Small" in findings_of(case)


def grown_at_random(seed):
    """Connect a few towns in random years, on staged routes with taps, a joint and a later line."""
    rng = random.Random(seed)
    spots = {"A": (6, 0), "B": (13, 0), "C": (9, 5), "D": (-7, 3), "E": (15, 6)}
    towns = [
        town(k, *spot, rng.randint(20, 60), height=rng.randint(0, 30)) for k, spot in spots.items()
    ]
    bores = [{"name": f"DN{d}", "inner_mm": d, "cost_per_km": d} for d in (80, 100, 150, 300)]
    case = case_from(
        towns,
        [TRUNK, line("candidate", (0, 0), (13, 0))],
        network={"generate_candidates": True, "tie_in_km": 8},
        horizon={"periods": 3},
        economics={"cost_per_tap": rng.choice([0, 9])},
        budgets=[{"periods": [1], "limit": 1300}],  # to cut the routes into stages
        new_routes=[{"start": at(3, 0), "end": at(9, 5), "length_km": 8}],
        later_lines=[{"name": "Trunk", "year": 2030}] * (seed % 3 == 0),
        **water(12) | {"pipe_sizes": bores},
    )
    case = replace(case, instance=replace(case.instance, budgets=()))
    plan = Plan()
    for name in rng.sample(list(spots), 4):
        plan = rng.choice(extensions(case.instance, plan, name, 3)).plan
    plan = with_sizes(case.instance, replace(plan, sizes={}))
    return Outcome(case, Result(Status.FEASIBLE, StopReason.FINISHED, "cbc", 0.0, plan, 0, 0))


@pytest.mark.parametrize("seed", range(4))
def test_locking_leaves_the_rest_of_a_plan_valid_at_the_same_pressures(seed):
    whole = grown_at_random(seed)

    def pressures(instance, plan):
        bars = pipes_table(instance, plan).set_index("end")["end_bar"]
        return bars[bars.index.isin(whole.towns.index)].to_dict()

    assert check(whole.case.instance, whole.plan).valid
    rest = changed(whole.case, built=built_until(whole, 2030 + seed % 2))
    instance = replace(rest.instance, budgets=())
    plan = still_to_do(whole.plan, instance)
    assert check(instance, plan).violations == ()
    assert not [each.text for each in rest.findings if each.topic == TOPIC]
    assert pressures(instance, plan) == pytest.approx(pressures(whole.case.instance, whole.plan))
