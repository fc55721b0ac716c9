"""A catalogue or rules that cannot size are refused before any layer is read."""

import pytest
from layers import draft_of, problems_of

from pipeplan.core.scenario import presets
from pipeplan.core.scenario.scenario_file import scenario_of
from pipeplan.core.scenario.sizing import KEYS, SizingRules
from pipeplan.core.scenario.units import unit_in

GAS, CAPACITY = {"by": "gas", "supply_bar": 4, "min_bar": 1}, {"by": "capacity"}
BARE = {"name": "S", "cost_per_km": 1}
BORED, RATED = BARE | {"inner_mm": 50}, BARE | {"capacity": 9}
BUILT = {"until": 2030, "routes": [{"year": 2030, "path": [[0, 0], [1, 0]], "spend": 1}]}


def problems(**tables):
    return problems_of(scenario_of, draft_of(**tables), "s.toml")


@pytest.mark.parametrize(
    ("rules", "sizes", "said"),
    [
        (GAS, [], "pipe_sizes: Pipes are to be sized, but the catalogue is empty"),
        (GAS, [RATED], 'pipe_sizes 1: The size "S" has no bore'),
        (GAS | {"by": "water"}, [RATED], "has no bore"),
        ({"by": "heat"}, [BARE], "has no bore and no capacity"),
        (CAPACITY, [BORED], 'pipe_sizes 1: The size "S" has no capacity'),
        (None, [BORED], 'pipe_sizes 1: The size "S" has no capacity'),
        (GAS, [BORED, BORED], '2 sizes are called "S"'),
        (GAS, [BORED | {"name": str(k)} for k in range(51)], "51 sizes, over the limit of 50"),
        ({"by": "gas", "min_bar": 1}, [BORED], "sizing, supply_bar: This is missing"),
        ({"by": "water", "supply_bar": 1}, [BORED], "sizing, min_bar: This is missing"),
        (GAS | {"min_bar": 4}, [BORED], "minimum of 4 bar is not below the supply pressure of 4"),
        ({"by": "heat", "flow_c": 50}, [BORED], "return at 50 °C is not below the flow at 50"),
        (GAS | {"by": "water", "temperature_c": -5}, [BORED], "freezes or boils"),
        (GAS | {"flow_c": 90}, [BORED], "sizing, flow_c: This is for heat, but"),
        (CAPACITY | {"min_bar": 1}, [RATED], "This is for gas and water, but"),
        (GAS, [BORED | {"loss_w_per_m": 9}], "has a heat loss, but the pipes are sized by gas"),
        (GAS | {"roughness_mm": 5}, [BORED | {"inner_mm": 4}], "both are in mm"),
    ],
)
def test_each_fault_is_named_once_with_its_place(rules, sizes, said):
    (problem,) = problems(sizing=rules, pipe_sizes=sizes)
    assert problem.startswith("s.toml, ")
    assert said in problem


def test_a_route_may_name_only_a_size_of_the_catalogue_while_pipes_are_sized():
    built = BUILT | {"routes": [BUILT["routes"][0] | {"size": "M"}]}
    named = {"pipe_sizes": [RATED], "route_edits": [{"at": [0, 0], "size": "L"}], "built": built}
    edit, laid = problems(sizing=CAPACITY, **named)
    assert 'route_edits 1, size: The catalogue has no size "L"' in edit
    assert 'built, routes 1, size: The catalogue has no size "M"' in laid
    assert scenario_of(draft_of(**named), "").sizing is None


def test_an_old_catalogue_with_repeated_names_stays_valid_and_can_be_planned_with():
    old = draft_of(pipe_sizes=[dict(RATED), RATED | {"capacity": 20}])
    sized = scenario_of(presets.with_sizing(old), "")
    assert sized.sizing.by == "capacity"
    assert [(size.name, size.capacity) for size in sized.pipe_sizes] == [("S", 9), ("S (2)", 20)]
    assert [size.name for size in scenario_of(old, "").pipe_sizes] == ["S", "S"]


def test_every_key_belongs_to_some_kind():
    assert {"by"}.union(*KEYS.values()) == set(SizingRules.model_fields)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Wärmebedarf [kWh/a]", "kWh/year"),
        ("MWh per year", "MWh/year"),
        ("Load (kW)", "kW"),
        ("Nm³/h", "m³/h"),
        ("m3 a year", "m³/year"),
        ("kWh/m²", ""),
        ("kWh/day", ""),
        ("households", ""),
    ],
)
def test_a_unit_is_known_only_where_it_is_unmistakable(text, unit):
    assert unit_in(text) == unit
