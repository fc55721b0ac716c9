"""Locked years: by hand, and against the optimum of the plan that they came from."""

import random

import pytest
from layers import TRUNK, at, case_from, finding, findings_of, line, problems_of, town
from small_cases import ROAD, YEARLY, best, changed, edit, road, solved

from pipeplan.core.case.rules.built import km_by_year
from pipeplan.core.plan.locking import built_until, still_to_do, warnings_of_locking
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import towns_table
from pipeplan.solver.result import Result
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check

ONE_STEP = {"km_per_period": 10.5}


def locked(case, year=2030, **tables):
    return changed(case, built=built_until(solved(case), year), **tables)


def two_towns(**tables):
    """Near is connected in 2030 for 1,000 - 100, and Far in 2031 for 450 - 100."""
    return case_from(
        [town("Near", 10, 0), town("Far", 20, 0, 50)], ROAD, horizon=ONE_STEP, **tables
    )


def test_a_locked_year_is_existing_network_and_its_spend_comes_off_the_budget():
    case = locked(two_towns(budgets=[{"periods": [1, 2], "limit": 230}]))
    assert case.network.towns["served"].tolist() == [True, False]
    assert case.instance.budgets[0].limit == pytest.approx(130)
    assert solved(case).plan.links == {"L2": 2}
    assert best(case) == pytest.approx(350)
    assert "remaining work" in finding(case, "Locked years").text


def test_a_half_built_route_is_finished_at_the_new_price_whatever_its_stages():
    case = locked(road(budgets=YEARLY))
    assert (solved(case).plan.links, best(case)) == ({"L1.2of2": 2}, pytest.approx(900 - 50))
    dearer = case.scenario.economics.model_dump(exclude_none=True) | {"cost_per_km": 14}
    for budgets in ([], [{"periods": [1], "limit": 50}]):  # one stage, and three
        assert best(changed(case, economics=dearer, budgets=budgets)) == pytest.approx(900 - 70)


def test_a_tap_is_not_paid_twice_and_our_own_pipe_needs_none():
    towns = [town("A", 10, 0), town("B", -5, 0, 50), town("C", 15, 0, 50)]
    lines = [*ROAD, line("candidate", (0, 0), (-5, 0))]
    case = locked(case_from(towns, lines, horizon=ONE_STEP, economics={"cost_per_tap": 7}))
    assert [tap.spend for tap in case.scenario.built.taps] == [7]
    assert best(case) == pytest.approx(2 * (450 - 50))


def test_a_town_that_was_only_passed_must_still_pay_for_its_connection():
    towns = [town("Small", 4, 0, 3, cost_per_town=50), town("Big", 10, 0)]
    case = locked(case_from(towns, ROAD), town_edits={"Small": {"demand": 20}})
    assert case.network.towns["served"].tolist() == [False, True]
    assert best(case) == pytest.approx(180 - 50)


def test_an_overspent_budget_has_nothing_left():
    case = locked(two_towns(), budgets=[{"periods": [1, 2], "limit": 80}])
    assert best(case) == 0
    assert "have used 100 against the budget" in findings_of(case)


def test_a_deadline_missed_in_a_locked_year_falls_due_at_once():
    case = locked(road(), town_edits={"Far": {"year": 2030}, "Near": {"required_by": 2030}})
    assert best(case) == pytest.approx(45 - 100)
    assert "1 town (Far). Now due in 2031" in finding(case, "Deadlines missed").text
    assert best(locked(road(), route_edits=[edit(5, 0, required_by=2030)])) == 0


def test_locked_towns_count_towards_targets_and_supply_limits():
    assert best(locked(road(), targets=[{"year": 2031, "towns": 1}])) == 0
    assert best(locked(road(), targets=[{"year": 2031, "towns": 2}])) == pytest.approx(-55)
    assert best(locked(two_towns(), supply_limits=[{"year": 2031, "demand": 149}])) == 0
    missed = locked(road(), targets=[{"year": 2030, "towns": 2}])
    assert best(missed) == 0
    assert "was missed" in findings_of(missed)


def test_locking_adds_to_what_was_locked_and_an_earlier_year_unlocks():
    first = locked(two_towns())
    both = locked(first, 2031)
    assert {key: each.year for key, each in both.scenario.built.towns.items()} == {
        "Near": 2030,
        "Far": 2031,
    }
    assert best(both) == 0
    assert locked(both, 2030).scenario.built == first.scenario.built


def test_there_must_be_a_plan_to_lock():
    outcome = Outcome(road(), Result(Status.UNKNOWN, StopReason.TIME_LIMIT, "cbc", 0.0))
    assert "no plan to lock" in problems_of(built_until, outcome, 2030)[0]


def test_a_stretch_along_no_route_joins_at_its_ends():
    """It bends away from the road, and comes back to it 4 km short of Near."""
    stretch = {"year": 2030, "spend": 70, "path": [at(0, 0), at(3, 2), at(6, 0)], "name": "Bow"}
    case = road(built={"until": 2030, "routes": [stretch], "towns": {"Gone": {"year": 2030}}})
    assert best(case) == pytest.approx(900 - 40, abs=0.01)
    assert "Bow" in finding(case, "Built off the routes").text
    assert "id Gone" in finding(case, "Built, but missing").text


def random_case(seed):
    rng = random.Random(seed)

    def sometimes(**tables):
        return {key: value for key, value in tables.items() if rng.random() < 0.4}

    towns = [
        town(name, east, north, rng.randint(5, 60), region="NNS"["ABC".index(name)])
        for name, east, north in (("A", 6, 0), ("B", 13, 0), ("C", 6, 5))
    ]
    lines = [line("candidate", (0, 0), (13, 0)), line("candidate", (6, 0), (7, 2), (6, 5))]
    costs = sometimes(cost_per_tap=9, cost_per_town=15, cost_inflation=0.1, discount_rate=0.05)
    return case_from(
        towns,
        lines + [TRUNK] * (seed % 4 > 0),
        towns={"region": "region"},
        horizon={"periods": 3, "km_per_period": rng.choice([5.6, 6.5, 9])},
        economics=costs,
        **sometimes(
            budgets=[{"periods": [1, 2, 3], "limit": rng.randint(120, 220)}],
            regional_budgets=[{"regions": ["N"], "periods": [1, 2], "limit": 110}],
            supply_limits=[{"year": 2031, "demand": 70}],
            targets=[{"year": 2032, "towns": 1}],
            new_routes=[{"start": at(3, 0), "end": at(6, 5), "length_km": 5}],
            route_edits=[edit(10, 0, grant=20)],
            later_lines=[{"name": "Trunk", "year": 2031}] * (seed % 4 > 0),
        ),
    )


@pytest.mark.parametrize("seed", range(6, 15))
@pytest.mark.slow
def test_on_unchanged_figures_the_locked_part_and_the_rest_make_the_optimum(seed):
    whole = solved(random_case(seed))
    for period, year in enumerate((2030, 2031), start=1):
        rest = solved(changed(whole.case, built=built_until(whole, year)))
        assert (rest.links["period"] > period).all()
        links, towns = (rows[rows["period"] == period] for rows in (whole.links, whole.towns))
        part = whole.cash_flow_of(links, towns)["present value"].sum()
        assert part + rest.result.profit == pytest.approx(whole.result.profit)
        if rest.case.instance.existing.any():
            start = check(rest.case.instance, still_to_do(whole.plan, rest.case.instance))
            assert (start.violations, start.profit) == ((), pytest.approx(rest.result.profit))
        whole = rest


@pytest.mark.parametrize(
    ("tables", "clash"),
    [
        ({"town_edits": {"Near": {"excluded": True}}}, "Near is excluded, but connected in 2030"),
        ({"town_edits": {"Near": {"year": 2031}}}, "Near is fixed to 2031, but connected in 2030"),
        ({"route_edits": [edit(5, 0, excluded=True)]}, "is excluded, but built in 2030"),
        ({"route_edits": [edit(5, 0, year=2031)]}, "is fixed to 2031, but built in 2030"),
    ],
)
@pytest.mark.slow
def test_an_edit_that_a_lock_goes_against_is_named_before_and_after(tables, clash):
    built = built_until(solved(two_towns()), 2030)
    (before,) = warnings_of_locking(two_towns(**tables), built)
    assert clash in before.text
    assert before in changed(two_towns(**tables), built=built).findings


def test_a_lock_that_keeps_the_edits_brings_no_warning():
    case = two_towns(town_edits={"Near": {"year": 2030}}, route_edits=[edit(5, 0, year=2030)])
    assert warnings_of_locking(case, built_until(solved(case), 2030)) == []


def test_a_locked_length_stays_when_its_route_is_removed():
    drawn = [{"start": at(0, 0), "end": at(10, 0), "length_km": 14}]
    case = changed(
        locked(case_from([town("Near", 10, 0)], [TRUNK], new_routes=drawn)), new_routes=[]
    )
    assert km_by_year(case.network, case.scenario.built) == {2030: 14}


def test_a_locked_town_keeps_its_year_in_the_table():
    table = towns_table(solved(locked(two_towns())))
    assert table[["name", "year"]].to_numpy().tolist() == [["Near", 2030], ["Far", 2031]]
