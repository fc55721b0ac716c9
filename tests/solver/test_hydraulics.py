"""Friction, pressure and capacity, against worked figures and tables."""

import math

import numpy as np
import pytest
from sized_instances import GAS, WATER, colebrook, outlet_bar

from pipeplan.solver.hydraulics import Fluid, friction, heat_capacity_kw, water_at

FLUIDS = [GAS, WATER]


def test_a_gas_trunk_ends_at_the_pressure_that_pandapipes_gives():
    """That is for 100 km of 305 mm at 75,000 normal m³/h, from 70 bar."""
    gas = Fluid(**GAS)

    assert gas.bar_after(100 * gas.loss_per_km(305, 75_000)) == pytest.approx(47.618, abs=5e-4)


def test_hot_water_loses_the_pressure_of_the_worked_example():
    """A km of 107.1 mm at 70 °C and 10 kg/s. The example's water is a little different."""
    density, viscosity = water_at(70)
    water = Fluid("water", 6, 2, 0.01, density, viscosity)

    assert water.loss_per_km(107.1, 10 / density * 3600) == pytest.approx(0.90657, rel=3e-3)


@pytest.mark.parametrize(
    ("celsius", "kg_m3", "mpa_s"), [(10, 999.70, 1.306), (20, 998.21, 1.002), (70, 977.76, 0.404)]
)
def test_water_is_as_in_the_steam_tables(celsius, kg_m3, mpa_s):
    density, viscosity = water_at(celsius)

    assert density == pytest.approx(kg_m3, abs=0.05)
    assert viscosity * 1000 == pytest.approx(mpa_s, rel=0.01)


def test_friction_solves_colebrooks_equation_far_beyond_moodys_chart():
    reynolds, roughness = np.meshgrid(np.logspace(2, 12, 21), [0, 1e-6, 1e-3, 0.05, 0.99])
    by_bisection = np.vectorize(colebrook)(reynolds, roughness)

    assert friction(reynolds, roughness) == pytest.approx(by_bisection, rel=1e-10)


@pytest.mark.parametrize("table", FLUIDS)
@pytest.mark.parametrize("flow", [0, 0.001, 3, 40])
def test_the_outlet_is_that_of_an_independent_calculation(table, flow):
    fluid = Fluid(**table)
    loss = 2.5 * fluid.stretch(0, 7) * fluid.loss_per_km(120, flow) + fluid.lift(7)

    expected = outlet_bar(table, table["supply_bar"], 2.5, 120, flow, 7)
    assert fluid.bar_after(loss, 7) == pytest.approx(expected, abs=1e-10)


def test_gas_at_rest_gains_on_the_air_at_a_low_pressure_and_loses_at_a_high_one():
    """At 15 °C and 1.01325 bar, a m³ of the gas weighs 0.7394 kg, and one of air 1.225 kg.

    At 25 mbar it weighs 0.7576 kg, so 100 m up it has gained 9.81 * 100 * 0.4674 Pa = 4.6 mbar.
    At 70 bar and Z = 0.9 it weighs 57.58 kg, and loses 9.81 * 100 * 56.35 Pa = 0.553 bar.
    Both thin by 0.4 to 0.6 % on the way.
    """
    low = Fluid(**GAS | {"supply_bar": 0.025, "min_bar": 0.02, "compressibility": 1})
    high = Fluid(**GAS)

    assert low.bar_after(low.lift(100), 100) - 0.025 == pytest.approx(0.004585, rel=0.01)
    assert high.bar_after(high.lift(100), 100) - 70 == pytest.approx(-0.553, rel=0.01)


@pytest.mark.parametrize(("start", "end"), [(200, 1700), (1700, 200)])
def test_gas_on_a_slope_ends_where_small_steps_of_friction_and_weight_lead(start, end):
    gas, steps = Fluid(**GAS), 4000
    friction_a_step = float(gas.loss_per_km(305, 75_000)) * 100 / steps
    bar = 70 + 1.01325 * (1 - 0.0065 * start / 288.15) ** 5.255
    for _ in range(steps):
        kg_m3 = 0.78 * bar / 1.01325 * 273.15 / 288.15 / 0.9
        bar -= friction_a_step / (2 * bar) + kg_m3 * 9.81 * (end - start) / steps / 1e5
    bar -= 1.01325 * (1 - 0.0065 * end / 288.15) ** 5.255

    loss = 100 * gas.stretch(start, end) * gas.loss_per_km(305, 75_000)
    loss += gas.lift(end) - gas.head(start)
    assert gas.bar_after(loss, end) == pytest.approx(bar, abs=0.005)


@pytest.mark.parametrize("table", FLUIDS)
def test_the_most_flow_inverts_the_loss(table):
    fluid, flows = Fluid(**table), np.logspace(0, 6, 13)

    assert fluid.most_flow(150, fluid.loss_per_km(150, flows)) == pytest.approx(flows, rel=1e-9)


@pytest.mark.parametrize("table", FLUIDS)
def test_the_most_flow_is_never_too_low_for_a_trickle(table):
    """The exact engines take it as a bound."""
    fluid, flows = Fluid(**table), np.array([0, 1e-6, 1e-3])

    assert (fluid.most_flow(150, fluid.loss_per_km(150, flows)) >= flows).all()


@pytest.mark.parametrize("table", FLUIDS)
@pytest.mark.parametrize("top", [0.1, 2, 1e5])
def test_the_loss_is_convex_in_the_flow_and_falls_with_the_bore(table, top):
    """Otherwise a tangent would cut off valid plans. The low ranges hold the creeping flows."""
    losses = Fluid(**table).loss_per_km([[25], [150], [800]], np.linspace(0, top, 400))

    assert (losses[:, 0] == 0).all()
    assert (np.diff(losses, 2) >= -1e-12 * losses[:, -1:]).all()
    assert (np.diff(losses[:, 1:], axis=0) < 0).all()


def test_ten_metres_of_water_weigh_about_a_bar():
    assert Fluid(**WATER).lift([10, -10]) == pytest.approx([0.980019, -0.980019])  # 999 * 9.81


@pytest.mark.parametrize("table", FLUIDS)
def test_the_most_loss_leaves_the_minimum(table):
    fluid = Fluid(**table)

    assert fluid.bar_after(fluid.most_loss) == pytest.approx(table["min_bar"])


def test_a_gas_ends_at_a_vacuum():
    assert Fluid(**GAS).bar_after(1e9) == -1.01325


def test_a_top_speed_lets_more_gas_through_at_a_higher_pressure():
    volume = 2 * math.pi * 0.05**2 * 3600  # at 2 m/s in 100 mm
    ideal = Fluid(**GAS | {"compressibility": 1, "temperature_c": 0})

    assert Fluid(**WATER).flow_at(100, 2, 4) == pytest.approx(volume)
    assert ideal.flow_at(100, 2, 9 * 1.01325) == pytest.approx(10 * volume)


def test_a_heat_pipe_carries_its_water_times_the_difference_of_temperature():
    """The worked example loses 90.657 Pa/m at 10 kg/s, and 10 * 4.19 * 40 = 1,676 kW."""
    assert heat_capacity_kw(107.1, 90, 50, 90.657, 0.01) == pytest.approx(1676, rel=2e-3)
