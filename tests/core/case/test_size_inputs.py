"""Peaks, heights and heat, from the layers to the instance."""

import pytest
from layers import TRUNK, case_from, findings_of, line, problems_of, town

from pipeplan.core.case.case import varied
from pipeplan.core.case.sizes import yearly_kwh
from pipeplan.core.plan.assumptions import assumptions_of

ROAD = [TRUNK, line("candidate", (0, 0), (20, 0), name="Road")]
RATED = {
    "sizing": {"by": "capacity"},
    "pipe_sizes": [
        {"name": "S", "capacity": 50, "cost_per_km": 20},
        {"name": "L", "capacity": 500, "cost_per_km": 30},
    ],
}
PIPE = {"name": "DN100", "inner_mm": 107.1, "cost_per_km": 10}
HEAT = {"sizing": {"by": "heat"}, "pipe_sizes": [PIPE]}
WATER = {"sizing": {"by": "water", "supply_bar": 8, "min_bar": 2}, "pipe_sizes": [PIPE]}


def at_nodes(case, key, *nodes):
    values = getattr(case.instance.sizing, key)
    return [values[case.instance.node_index[node]] for node in nodes]


def house(**columns):
    return {key: cell for key, cell in town("A", 10, 0).items() if key != "demand"} | columns


def test_sizes_need_a_supply_and_a_served_town_is_one():
    tables = RATED | {"network": {"generate_candidates": True}}
    (problem,) = problems_of(case_from, [town("A", 0, 0), town("B", 9, 0)], **tables)
    assert problem.startswith("scenario.toml, sizing: Pipes are sized from the supply")
    assert case_from([town("A", 0, 0, served="yes"), town("B", 9, 0)], **tables).instance.sizing


def test_a_peak_that_no_size_carries_stops_the_solve_unless_the_town_needs_no_pipe():
    (problem,) = problems_of(case_from, [town("Big", 10, 0, 501)], ROAD, **RATED)
    assert 'Big has a peak of 501 units, but the largest size, "L", carries 500 units' in problem
    assert "or exclude the town" in problem
    spared = [
        town("Fits", 10, 0, 500),
        town("Served", 15, 0, 999, served="yes"),
        town("Out", 20, 0, 999, excluded="yes"),
        town("On the trunk", 0, 5, 999),
    ]
    case = case_from(spared, ROAD, **RATED)
    # A study may raise the demand beyond the largest size.
    more = case.scenario.economics.model_copy(update={"demand_factor": 2})
    (high,) = varied(case, [case.scenario.model_copy(update={"economics": more})])
    assert at_nodes(high, "peak", "Fits") == [1000]


def test_of_many_such_towns_the_largest_are_named_and_the_rest_counted():
    rows = [town(f"T{k}", k, 0, 1000 + k) for k in range(1, 9)]
    first, *_, rest = problems_of(case_from, rows, ROAD, **RATED)
    assert "T8 has a peak" in first
    assert "5 more towns" in rest


def test_a_peak_is_the_cell_or_else_the_demand_taken_up_in_its_highest_year():
    rows = [town("A", 10, 0, peak=7), town("B", 20, 0, peak="")]
    economics = {"take_up": 0.5, "demand_growth": 0.1, "demand_factor": 2}
    tables = RATED | {"sizing": {"by": "capacity", "peak_per_demand": 0.25}, "economics": economics}
    case = case_from(rows, ROAD, horizon={"evaluation_years": 3}, **tables)
    # B in its third year: 100 x 2 x 0.5 x 1.21 x 0.25.
    assert at_nodes(case, "peak", "A", "B") == pytest.approx([14, 30.25])
    assert '"peak" as peak' in findings_of(case)
    assert "With no peak in the layer, and so given 0.25" in findings_of(case)


def test_peak_and_height_are_guessed_only_where_they_count():
    rows = [town("A", 10, 0, peak="Mount Ida", height="tall", kW="x")]
    assert case_from(rows, ROAD).network.towns[["peak", "height"]].isna().all(axis=None)
    assert '"Mount Ida" is not a number' in problems_of(case_from, rows, ROAD, **RATED)[0]
    assert at_nodes(case_from(rows, ROAD, towns={"peak": ""}, **RATED), "peak", "A") == [100]


@pytest.mark.parametrize(
    ("columns", "demand", "kw", "kwh"),
    [
        ({"kWh": 30_000, "kW": 12}, 30_000, 12, 30_000),
        ({"Demand (kW)": 12, "Demand (kWh/a)": 30_000}, 30_000, 12, 30_000),
        ({"Wärmebedarf [MWh/a]": 30, "Heizlast": 12}, 30, 12, 30_000),
        ({"annual_heat_kwh": 30_000, "kwh_per_m2": 1}, 30_000, 15, 30_000),
        ({"Load (kW)": 12}, 12, 12, 24_000),
    ],
)
def test_heat_comes_in_kwh_or_kw_or_both_with_2000_hours_between(columns, demand, kw, kwh):
    case = case_from([house(**columns)], ROAD, **HEAT)
    towns = case.network.towns
    assert towns["demand"].tolist() == [demand]
    assert at_nodes(case, "peak", "A") == pytest.approx([kw])
    assert yearly_kwh(case.scenario, towns) == pytest.approx([kwh])


def test_the_unit_of_demand_stands_in_for_a_header_and_is_checked_against_one():
    named = HEAT | {"economics": {"demand_unit": "MWh"}}
    assert at_nodes(case_from([house(demand=30)], ROAD, **named), "peak", "A") == [15]
    mixed = case_from([house(kW=12)], ROAD, **named)
    assert "is in kW, but the unit of demand is MWh" in findings_of(mixed)
    flat = case_from([house(kWh=1)], ROAD)
    assert yearly_kwh(flat.scenario, flat.network.towns) is None


def test_a_heat_pipe_carries_by_its_gradient_and_its_loss_is_bought_each_year():
    # pandapipes has 10 kg/s at 70 C lose 90.657 Pa/m in this pipe. That is 10 x 4.19 x 30 kW.
    water = {"flow_c": 85, "return_c": 55, "top_pa_per_m": 90.657, "roughness_mm": 0.01}
    rules, sizes = {"by": "heat", "cost_per_kwh": 0.05} | water, [PIPE | {"loss_w_per_m": 20}]
    case = case_from([town("A", 10, 0)], ROAD, sizing=rules, pipe_sizes=sizes)
    sizing = case.instance.sizing
    assert sizing.capacity == pytest.approx([1257], rel=2e-3)
    assert sizing.running.max() == pytest.approx(200 * 8760 * 0.05)  # 10 km lose 200 kW
    said = {row.name: row.said for row in assumptions_of(case)}
    assert said["Cost of lost heat"] == "0.05 per kWh"
    assert said["DN100"].startswith("a bore of 107.1 mm, up to 1,25")
    assert "Supply pressure" not in said


def test_a_gas_peak_that_suits_another_unit_is_queried():
    rules = {"by": "gas", "supply_bar": 70, "min_bar": 20, "peak_per_demand": 0.0231}
    for unit, queried in (("people", False), ("households", True)):
        tables = {"sizing": rules, "pipe_sizes": [PIPE], "economics": {"demand_unit": unit}}
        case = case_from([town("A", 10, 0)], ROAD, **tables)
        assert ("suits a demand in people" in findings_of(case)) == queried


def test_heights_come_from_towns_and_sources_and_any_other_is_named():
    road, works = [line("candidate", (0, 0), (20, 0))], [town("Works", 0, 0, elevation=100)]
    case = case_from(
        [town("A", 5, 0, height=""), town("B", 20, 0, height=20)], road, works, **WATER
    )
    assert at_nodes(case, "height", "A", "B") == pytest.approx([80, 20], abs=0.01)
    assert case.instance.sizing.height[case.instance.existing] == pytest.approx([100])
    assert "given one from the nearest that have: 1 town (A)" in findings_of(case)
    assert "Junctions and taps take their heights" in findings_of(case)


def test_water_with_no_heights_is_not_flat_in_silence():
    case = case_from([town("A", 10, 0)], ROAD, **WATER)
    assert any(each.warning and "taken as flat" in each.text for each in case.findings)
