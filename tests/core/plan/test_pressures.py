"""Loads, pressures and spare capacity, and the tables and profiles made of them."""

from dataclasses import replace

import numpy as np
import pytest
from layers import TRUNK, case_from, line, town
from sized_cases import BAR_PER_KM, FLOW, SIZED, sized_road, water
from sized_plans import GAS, WATER, connecting, scattered
from small_cases import changed

from pipeplan.core.plan import pipe_tables
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.pipe_paths import with_paths
from pipeplan.core.plan.profile import profile_of
from pipeplan.core.plan.tables import links_table, towns_table
from pipeplan.solver.steiner.checker import check

IN_TURN = {"Near": 1, "Far": 2}


def test_spare_capacity_is_that_of_the_fullest_pipe_on_the_way():
    """Large carries 190 of 200, and Small beyond it 50 of 120: Far can have 10 more, not 70."""
    table = pipe_tables.hydraulics_table(connecting(sized_road(140, 50), IN_TURN))
    columns = ["to", "built in", "pipe size", "load", "capacity", "spare capacity"]
    assert table[columns].to_numpy().tolist() == [
        ["Near", "2030", "Large", 190, 200, 10],
        ["Far", "2031", "Small", 50, 120, 10],
    ]
    assert table["capacity used"].tolist() == pytest.approx([95, 100 * 50 / 120])


def test_water_loses_the_published_pressure():
    """The published flow runs for 20 km. It fills 0.009009 m² at 1.1352 m/s."""
    outcome = connecting(sized_road(0, 100, **water(30)))
    last = links_table(outcome).dropna(subset="load").iloc[-1]
    found = last[["load", "pressure at start", "pressure at end", "speed"]].tolist()
    assert found == pytest.approx([FLOW, 30 - 10 * BAR_PER_KM, 30 - 20 * BAR_PER_KM, 1.1352], 2e-3)
    far = towns_table(outcome).loc["Far", ["peak", "pressure"]].tolist()
    assert far == pytest.approx([FLOW, 30 - 20 * BAR_PER_KM], 2e-3)
    assert "least pressure is Town Far, at 11.9 bar" in pipe_tables.pipes_in_words(outcome)


@pytest.mark.parametrize("rules", [GAS, WATER, WATER | {"top_speed_m_s": 0.8}])
def test_the_checker_allows_the_spare_capacity_and_no_more(rules):
    """Often it is a town on another twig of the branch whose pressure gives out first."""
    outcome = connecting(scattered(3, rules, 14))
    instance, pipes = outcome.case.instance, outcome.pipes

    def allows(node, more):
        peak = instance.sizing.peak + more * (np.array(instance.node_ids) == node)
        heavier = replace(instance, sizing=replace(instance.sizing, peak=peak))
        return check(heavier, outcome.plan).valid

    assert pipes["spare"].isna().equals(pipes["km_from_supply"] == 0)
    for end, spare in pipes[["end", "spare"]].dropna().to_numpy():
        assert allows(end, spare)
        assert not allows(end, 1.01 * spare + 1e-3)


def test_locked_pipe_is_listed_with_its_course_and_what_is_added_beyond_it():
    bent = [TRUNK, line("candidate", (20, 0), (10, 0), (5, 3), (0, 0))]
    first = connecting(sized_road(lines=bent), IN_TURN)
    outcome = connecting(changed(first.case, built=built_until(first, 2030)), {"Far": 2})
    table = pipe_tables.hydraulics_table(outcome)
    assert table[["built in", "pipe size", "load", "spare capacity"]].to_numpy().tolist() == [
        ["locked years", "Large", 150, 50],
        ["2031", "Small", 50, 50],
    ]
    locked, new = with_paths(outcome)["path"]
    assert (len(locked), locked[0, 0]) == (3, 0)
    assert locked[-1] == pytest.approx(new[0], abs=1e-6)
    assert [each.size for each in profile_of(outcome, "Far").stretches] == ["Large", "Small"]
    assert pipe_tables.quantities_table(outcome)["pipe size"].tolist() == ["Small"]


def test_a_link_that_closes_a_loop_has_its_size_and_no_load():
    ring = [TRUNK, line("candidate", (0, 0), (10, 0), (20, 0), (20, 5), (0, 5))]
    tree = connecting(sized_road(lines=ring))
    (closing,) = set(tree.case.instance.link_ids) - set(tree.plan.links)
    links, sizes = {**tree.plan.links, closing: 1}, {**tree.plan.sizes, closing: "Small"}
    looped = replace(
        tree, result=replace(tree.result, plan=replace(tree.plan, links=links, sizes=sizes))
    )
    pipes = links_table(looped).loc[list(sizes)]
    assert pipes["pipe size"].tolist() == list(sizes.values())
    assert pipes["load"].isna().sum() == 1


def test_quantities_are_by_year_and_size_at_that_years_prices():
    outcome = connecting(sized_road(economics={"cost_inflation": 0.1}), IN_TURN)
    table = pipe_tables.quantities_table(outcome).round(3)
    assert table.to_numpy().tolist() == [[2030, "Large", 10, 150], [2031, "Small", 10, 110]]


def test_gas_falls_along_the_profile_as_its_square_does():
    """The published 100 km end at 47.618 bar. Half way, the absolute squares have their mean."""
    rules = GAS | {"supply_bar": 70, "peak_per_demand": 750}
    sizes = [{"name": "12 in", "inner_mm": 305, "cost_per_km": 1}]
    lines = [TRUNK, line("candidate", (0, 0), (100, 0))]
    case = case_from([town("City", 100, 0)], lines, sizing=rules, pipe_sizes=sizes)
    profile = profile_of(connecting(case), "City")
    half_way = ((71.01325**2 + 48.63125**2) / 2) ** 0.5 - 1.01325
    found = np.interp([0, 50, 100], profile.distance, profile.curve)
    assert found == pytest.approx([70, half_way, 47.618], abs=1e-3)


def test_a_town_on_the_supply_or_left_out_has_no_profile():
    lines = [TRUNK, line("candidate", (0, 0), (10, 0))]
    towns = [town("Here", 0, 0, served="no"), town("There", 10, 0, served="no")]
    outcome = connecting(case_from(towns, lines, **SIZED), {"Here": 1})
    assert [profile_of(outcome, name) for name in ("Here", "There")] == [None, None]
    assert pipe_tables.weakest_town(outcome) is None
