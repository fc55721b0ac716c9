"""What each town draws: at its peak, and in a year."""

import pandas as pd

from pipeplan.core.case.sales import Sales
from pipeplan.core.scenario.towns import Scenario
from pipeplan.core.scenario.units import heat_unit_in, kwh_per
from pipeplan.solver.arrays import Floats


def peaks_of(scenario: Scenario, towns: pd.DataFrame) -> Floats:
    """Return the peak of each town: its own, or else that of its demand in its highest year."""
    sales = Sales(scenario.horizon, scenario.economics, towns)
    return sales.peak(peak_per_demand(scenario, towns))


def peak_per_demand(scenario: Scenario, towns: pd.DataFrame) -> float:
    """Return the scenario's. For heat it follows from a known unit of demand, unless stated."""
    if (rules := scenario.sizing) is None:
        return 1.0
    kwh = kwh_per(heat_unit(scenario, towns), rules.full_load_hours)
    if rules.by != "heat" or kwh is None or "peak_per_demand" in rules.model_fields_set:
        return rules.peak_per_demand
    return kwh / rules.full_load_hours


def yearly_kwh(scenario: Scenario, towns: pd.DataFrame) -> Floats | None:
    """Return the heat that each town buys in a year, at today's demand and with take-up.

    It is known only where pipes are sized for heat. Their peaks are in kW, so a demand in no known
    unit counts as its peak for the full-load hours.
    """
    if (rules := scenario.sizing) is None or rules.by != "heat":
        return None
    kwh = kwh_per(heat_unit(scenario, towns), rules.full_load_hours)
    sales = Sales(scenario.horizon, scenario.economics, towns)
    if (
        kwh is None
        and "peak_per_demand" not in rules.model_fields_set
        and sales.parts["peak"].any()
    ):
        return None  # the peaks have a column of their own, and nothing ties the demand to them
    each = rules.peak_per_demand * rules.full_load_hours if kwh is None else kwh
    return sales.connected() * each


def heat_unit(scenario: Scenario, towns: pd.DataFrame) -> str:
    """Return the unit of heat that the demand's header states, or else the scenario; or ""."""
    return unit_of_column(towns) or heat_unit_in(scenario.economics.demand_unit)


def unit_of_column(towns: pd.DataFrame) -> str:
    """Return the unit of heat that the demand's header states, or ""."""
    return str(towns["demand_in"].iloc[0]) if len(towns) else ""
