"""The nodes and links mean what the planner means, as exhaustive search of the instance shows.

A town earns ten times its demand if connected in period 1, and a km costs 10.
"""

import json

import pytest
from instances import exhaustive_optimum
from layers import TRUNK, case_from, findings_of, line, town

from pipeplan.core.case.case import cases_of
from pipeplan.core.formats.instance_file import write_instance

ROAD = [TRUNK, line("candidate", (0, 0), (10, 0))]


def best(case):
    return exhaustive_optimum(json.loads(write_instance(case.instance)))


@pytest.mark.parametrize(
    ("columns", "profit"),
    [
        ({}, 1000 + 30 - 100),
        ({"cost_per_town": 20}, 1000 + 30 - 20 - 100),
        ({"cost_per_town": 50}, 1000 - 100),
        ({"margin_per_demand": -1}, 1000 - 100),
        ({"excluded": "yes"}, 1000 - 100),
        ({"cost_per_town": 50, "required_by": 2031}, 1000 + 30 - 50 - 100),
        ({"served": "yes"}, 1000 - 60),
    ],
)
@pytest.mark.slow
def test_a_route_passes_a_town_that_it_should_not_serve(columns, profit):
    case = case_from([town("Small", 4, 0, 3, **columns), town("Big", 10, 0)], ROAD)
    assert best(case) == pytest.approx(profit)


def test_a_connection_takes_from_the_budget():
    """The road's 100 fits a budget of 110, but not with a connection of 20."""
    budgets = [{"periods": [1, 2], "limit": 110}]
    assert best(case_from([town("A", 10, 0)], ROAD, budgets=budgets)) == pytest.approx(900)
    assert best(case_from([town("A", 10, 0, cost_per_town=20)], ROAD, budgets=budgets)) == 0


@pytest.mark.parametrize(("north_km", "taps"), [(0, 1), (5, 2)])
def test_a_tap_is_paid_once_for_each_place(north_km, taps):
    towns = [town("A", 10, 0), town("B", -10, north_km)]
    lines = [*ROAD, line("candidate", (0, north_km), (-10, north_km))]
    case = case_from(towns, lines, economics={"cost_per_tap": 7})
    assert best(case) == pytest.approx(2000 - 200 - 7 * taps)


def test_an_unserved_town_on_the_trunk_needs_only_a_tap():
    case = case_from([town("A", 0, 0, served="no")], [TRUNK], economics={"cost_per_tap": 7})
    assert best(case) == pytest.approx(993)


def test_two_towns_at_one_place_both_earn():
    assert best(case_from([town("A", 10, 0), town("B", 10, 0, 5)], ROAD)) == pytest.approx(950)


def test_the_free_start_does_not_dodge_a_connection_cost():
    towns = [town("A", 0, 0), town("B", 500, 0, 1)]
    case = case_from(towns, network={"generate_candidates": True}, economics={"cost_per_town": 30})
    assert best(case) == pytest.approx(970)


def test_an_excluded_town_earns_nothing_as_the_free_start():
    towns = [town("A", 0, 0, excluded="yes"), town("B", 500, 0, 1)]
    assert best(case_from(towns, network={"generate_candidates": True})) == pytest.approx(10)


def test_a_required_year_becomes_the_period_that_holds_it():
    years = {"A": 2030, "B": 2031, "C": 2032, "D": 2033, "E": 2034, "F": ""}
    towns = [town(name, k + 1, 0, required_by=years[name]) for k, name in enumerate(years)]
    case = case_from(towns, ROAD, horizon={"years_per_period": 2})
    due = [case.instance.node_required_by[case.instance.node_index[name]] for name in years]
    assert due == [1, 1, 2, 2, 0, 0]
    assert "optional in it: E." in findings_of(case)


def test_town_ids_never_collide_with_the_ids_of_junctions_stages_and_taps():
    tables = {"economics": {"cost_per_tap": 1}, "horizon": {"km_per_period": 6}}
    names = ["A"]
    for _ in range(2):  # name further towns after every node and link so far
        towns = [town(name, 10, 5 * k) for k, name in enumerate(names)]
        instance = case_from(towns, ROAD, **tables).instance
        names = list(dict.fromkeys([*instance.node_ids, *instance.link_ids]))
    names += [f"J{number}" for number in range(10, 40)]
    case = case_from([town(name, 10, 5 * k) for k, name in enumerate(names)], ROAD, **tables)
    # Beside the towns: the place on the trunk, its tap, and the end of the first stage.
    assert len(set(case.instance.node_ids)) == len(names) + 3
    assert best(case) == pytest.approx(900 - 100 - 1)


@pytest.mark.parametrize(
    ("columns", "tables", "profit"),
    [
        ({}, {"budgets": [{"periods": [t], "limit": 60} for t in (1, 2)]}, 800),
        ({}, {"economics": {"cost_per_town": 30}}, 870),
        ({}, {"economics": {"cost_per_tap": 7}}, 893),
        ({"excluded": "yes"}, {}, 0),
    ],
)
def test_compared_scenarios_share_their_ids_and_keep_their_own_optimum(columns, tables, profit):
    cases = (
        case_from([town("A", 10, 0)], ROAD),
        case_from([town("A", 10, 0, **columns)], ROAD, **tables),
    )
    one, other = cases_of([(case.scenario, case.files) for case in cases])
    assert set(one.instance.node_ids) == set(other.instance.node_ids)
    assert set(one.instance.link_ids) >= set(other.instance.link_ids)
    assert [best(one), best(other)] == pytest.approx([900, profit])


def test_scenarios_on_different_networks_keep_their_own_stages():
    cases = (
        case_from([town("A", 10, 0)], ROAD, horizon={"km_per_period": 6}),
        case_from([town("A", 4, 0)], ROAD),
    )
    one, other = cases_of([(case.scenario, case.files) for case in cases])
    assert one.instance.length.tolist() == pytest.approx([5, 5])
    assert other.instance.length.tolist() == pytest.approx([4, 6])


def test_a_road_that_no_supply_reaches_carries_no_plan():
    """With the trunk left out of the instance, the plan could start at A for nothing."""
    case = case_from([town("A", 20, 0)], [TRUNK, line("candidate", (10, 0), (20, 0))])
    assert best(case) == 0
