"""The catalogue, the peaks and the fluid of a scenario, as the instance takes them."""

import math

import numpy as np
import pandas as pd

from pipeplan.core.case.economics import Money
from pipeplan.core.case.heights import heights_of
from pipeplan.core.case.layout import Layout
from pipeplan.core.case.peaks import peaks_of, yearly_kwh
from pipeplan.core.case.staging import size_prices, sized_parts
from pipeplan.core.case.supply.zones import Supply
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.sizing import PipeSize, SizingRules
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Floats
from pipeplan.solver.hydraulics import Fluid, heat_capacity_kw, water_at
from pipeplan.solver.steiner.instance import Size, Sizing

__all__ = ["fluid_of", "peaks_of", "size_of", "sizing_of", "yearly_kwh"]

HOURS_A_YEAR = 8760
GAS_VISCOSITY_PA_S = 1.1e-5


def sizing_of(scenario: Scenario, supply: Supply, layout: Layout) -> Sizing | None:
    """Return the sizes of a scenario that plans with them."""
    if (rules := scenario.sizing) is None:
        return None
    network = supply.network
    nodes, links, catalogue = layout.nodes, layout.links, scenario.pipe_sizes
    money, km = Money(scenario.horizon, scenario.economics), links["km"].to_numpy(dtype=float)
    kw_per_km = np.array([size.loss_w_per_m for size in catalogue]) * (rules.by == "heat")
    peaks = pd.Series(peaks_of(scenario, network.towns), network.towns.index)
    return Sizing(
        sizes=tuple(size_of(size, rules) for size in catalogue),
        peak=np.array(peaks.reindex(nodes.index, fill_value=0), dtype=np.float64),
        height=heights_of(scenario, network, nodes),
        km=km,
        surcharge=_surcharges(scenario, network, links),
        running=np.outer(km, kw_per_km * HOURS_A_YEAR * rules.cost_per_kwh),
        cost_factor=money.cost_factor,
        spend_factor=money.spend_factor,
        running_factor=money.running_factor,
        simultaneity=rules.simultaneity,
        fluid=fluid_of(rules),
        own_bar=_own_bars(supply, nodes) if fluid_of(rules) else None,
    )


def _own_bars(supply: Supply, nodes: pd.DataFrame) -> Floats | None:
    bars = nodes["source"].map({feed.key: feed.bar for feed in supply.feeds}).to_numpy(dtype=float)
    return None if np.isnan(bars).all() else np.asarray(bars, dtype=np.float64)


def _surcharges(scenario: Scenario, network: Network, links: pd.DataFrame) -> Floats:
    """Return [link, size]: what it costs above the link's cheapest size, at today's prices."""
    prices, (pipe_km, _) = size_prices(network, scenario), sized_parts(network, scenario)
    above = (prices - np.nanmin(prices, axis=1, keepdims=True)) * pipe_km[:, None]
    whole_km = np.array([route.km for route in network.routes], dtype=float)
    surcharges = np.zeros((len(links), len(scenario.pipe_sizes)))
    pipes = (links["km"] > 0).to_numpy()
    routes, km = links["route"].to_numpy(dtype=int)[pipes], links["km"].to_numpy(dtype=float)[pipes]
    surcharges[pipes] = above[routes] * (km / whole_km[routes])[:, None]
    return surcharges


def fluid_of(rules: SizingRules) -> Fluid | None:
    """Return the gas or the water, if pressures are worked out."""
    if rules.by not in {"gas", "water"} or rules.supply_bar is None or rules.min_bar is None:
        return None
    gas = rules.normal_density_kg_m3, GAS_VISCOSITY_PA_S
    density, viscosity = gas if rules.by == "gas" else water_at(rules.temperature_c)
    return Fluid(
        "gas" if rules.by == "gas" else "water",
        rules.supply_bar,
        rules.min_bar,
        rules.roughness_mm,
        density,
        rules.viscosity_pa_s or viscosity,
        rules.compressibility,
        rules.temperature_c,
    )


def size_of(size: PipeSize, rules: SizingRules) -> Size:
    """Return a size with the least of its capacities: stated, by speed, and by gradient.

    A gas is fastest at the least pressure, so the top speed is taken there.
    """
    most, fluid = [math.inf if size.capacity is None else size.capacity], fluid_of(rules)
    if size.inner_mm and fluid and rules.top_speed_m_s:
        most.append(fluid.flow_at(size.inner_mm, rules.top_speed_m_s, fluid.min_bar))
    if size.inner_mm and rules.by == "heat":
        water = rules.flow_c, rules.return_c, rules.top_pa_per_m, rules.roughness_mm
        most.append(heat_capacity_kw(size.inner_mm, *water))
    return Size(size.name, min(most), size.inner_mm)
