"""Switching sizes and presets in any order leaves a scenario that builds, and loses nothing."""

import copy
import random
from functools import partial

from browser import open_valley

from pipeplan.core.scenario import presets
from pipeplan.core.scenario.scenario_file import scenario_of
from pipeplan.core.workspace.editing import sizes

RATED = [{"name": "S", "capacity": 9000, "cost_per_km": 5}]


def gas():
    scenario = open_valley()
    sizes.use_preset(scenario, "Gas", "")
    return scenario


def test_what_was_typed_comes_back_after_another_kind_and_after_no_sizes():
    scenario = gas()
    scenario.enter(("sizing", "min_bar"), 33)
    scenario.enter(("pipe_sizes", 0, "cost_per_km"), 7)
    typed = copy.deepcopy(scenario.draft)
    sizes.choose_kind(scenario, "water")
    assert scenario.get(("pipe_sizes", 0, "cost_per_km")) == 7  # its own bores go along
    sizes.choose_kind(scenario, "gas")
    sizes.switch_off(scenario)
    assert scenario.case().instance.sizing is None
    sizes.switch_on(scenario, "heat")
    assert scenario.draft == typed


def test_a_catalogue_that_only_appraised_is_planned_with_and_stays():
    scenario = open_valley(pipe_sizes=RATED)
    sizes.switch_on(scenario, "gas")
    assert scenario.get(("sizing",)) == {"by": "capacity"}
    sizes.switch_off(scenario)
    assert scenario.get(("pipe_sizes",)) == RATED


def test_example_prices_follow_the_pipe_cost_until_one_is_changed():
    scenario, four_inches = gas(), ("pipe_sizes", 0, "cost_per_km")
    assert scenario.get(four_inches) == 4 * 330_000
    for cost in (0, 1_000_000):
        scenario.enter(("economics", "cost_per_km"), cost)
    assert scenario.get(four_inches) == 660_000
    scenario.enter(("pipe_sizes", 1, "cost_per_km"), 1)
    scenario.enter(("economics", "cost_per_km"), 5)
    assert scenario.get(four_inches) == 660_000


def test_an_example_peak_follows_the_unit_of_demand_and_ones_own_does_not():
    scenario, peak = gas(), ("sizing", "peak_per_demand")
    scenario.enter(("economics", "demand_unit"), "m3/day")
    assert scenario.get(peak) == 1.5 / 24
    scenario.enter(peak, 0.1)
    scenario.enter(("economics", "demand_unit"), "people")
    assert scenario.get(peak) == 0.1


def test_the_heat_preset_takes_the_unit_of_the_column_however_often():
    scenario = open_valley()
    for _ in range(2):
        sizes.use_preset(scenario, "District heat", "MWh/year")
        economics = scenario.get(("economics",))
        assert (economics["demand_unit"], economics["margin_per_demand"]) == ("MWh/year", 180 / 2)


def test_a_route_keeps_its_size_under_a_new_name():
    scenario = open_valley(pipe_sizes=RATED, route_edits=[{"at": [10.05, 0], "size": "S"}])
    scenario.enter(("pipe_sizes", 0, "name"), "Small")
    assert scenario.get(("route_edits", 0, "size")) == "Small"


def test_any_order_of_switches_leaves_a_sound_scenario_and_the_presets_as_they_were():
    chance, scenario, blank = random.Random(0), open_valley(), presets.blank()
    steps = [
        sizes.switch_off,
        partial(sizes.switch_on, usual_kind="gas"),
        *(partial(sizes.choose_kind, kind=kind) for kind in ("gas", "water", "heat")),
        *(partial(sizes.use_preset, name=name, column_unit="") for name in presets.ECONOMICS),
        lambda each: each.enter(("economics", "cost_per_km"), chance.randrange(10**6)),
    ]
    for _ in range(200):
        chance.choice(steps)(scenario)
        scenario_of(scenario.draft, "")
    assert presets.blank() == blank
