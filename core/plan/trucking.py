"""A plan with trucks in the planner's terms.

The instance shares a town's worth between two nodes. Here the town earns its whole margin from its
first gas, its station bears the trucking, and a pipe that follows is credited with what it saves.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.language import local, marked
from pipeplan.core.case.case import Case
from pipeplan.core.case.layout import CONNECTION
from pipeplan.core.case.truck_plans import completed
from pipeplan.core.case.trucks import (
    HANDOVER,
    STATION,
    STATION_ID,
    Trucking,
    in_range,
    towns_of,
    with_a_station,
)
from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.steiner.checker import check

BY_TRUCK, THEN_PIPE = marked("by truck"), marked("by truck, then pipe")
TRUCKING = marked("trucking")


def completed_result(case: Case, result: Result) -> Result:
    """Return a result in whose plan every town that has pipe has gas."""
    if not case.scenario.trucks or result.plan is None:
        return result
    if (plan := completed(case.instance, result.plan)) == result.plan:
        return result
    profit = check(case.instance, plan).profit
    return result if profit is None else replace(result, plan=plan, profit=profit)


def ways(case: Case, plan: Plan) -> tuple[Ints, Ints]:
    """Return [town] twice: the period in which the plan brings trucks, and pipe; 0 for never."""
    towns = case.network.towns.index.tolist()
    own = np.array([plan.nodes.get(town, 0) for town in towns], dtype=np.int64)
    if not case.scenario.trucks:
        return 0 * own, own
    trucks = np.array([plan.links.get(STATION_ID + town, 0) for town in towns], dtype=np.int64)
    return trucks, own * ((trucks == 0) | (own > trucks))


def first_periods(case: Case, plan: Plan) -> Ints:
    """Return the period in which the plan gives each town its first gas; 0 if it does not."""
    trucks, pipe = ways(case, plan)
    if not case.scenario.trucks:
        return pipe
    return np.where(trucks > 0, trucks, pipe) * case.network.towns["station_in"].isna().to_numpy()


def shown_towns(case: Case, plan: Plan, towns: pd.DataFrame) -> pd.DataFrame:
    """Add `truck_period`, `pipe_period` and whether a town is `trucked`, now or since a lock."""
    trucks, pipe = ways(case, plan)
    towns = towns.assign(truck_period=trucks, pipe_period=pipe, trucked=trucks > 0)
    if not case.scenario.trucks:
        return towns
    towns["trucked"] |= towns["station_in"].notna() & ~towns["served"]
    towns["year"] = towns["station_in"].astype("Int64").fillna(towns["year"])
    towns["status"] = towns["status"].mask(towns["trucked"], np.where(pipe, THEN_PIPE, BY_TRUCK))
    offer = in_range(case.scenario, case.network)
    periods = towns["period"][offer.towns.index].to_numpy()
    towns.loc[offer.towns.index, "revenue"] = _at(offer.revenue, periods) * (periods > 0)
    return towns


def shown_links(case: Case, links: pd.DataFrame) -> pd.DataFrame:
    """Put the trucking into the `cost` of a plan's links, and charge each connection once.

    A connection that `follows_trucks` was paid for with its town's station.
    """
    if not case.scenario.trucks:
        return links
    links = links[links["kind"] != HANDOVER]
    served, stations = towns_of(links), links["kind"] == STATION
    trucked = [*served[stations], *with_a_station(case.scenario, case.network).towns.index]
    follows = (links["kind"] == CONNECTION) & served.isin(trucked)
    either, periods = stations | follows, links["period"].to_numpy(dtype=np.int64)
    trucking = np.zeros(len(links))
    towns = case.network.towns.loc[served[either].tolist()]
    trucking[either] = _at(Trucking(case.scenario, towns).cost, periods[either])
    invested = links["price"] * case.money.cost_factor[periods - 1]
    cost = links["cost"].mask(stations, invested + trucking)
    return links.assign(
        cost=cost.mask(follows, cost - invested - trucking),
        price=links["price"].mask(follows, 0.0),
        spend=links["spend"].mask(follows, 0.0),
        end=links["end"].mask(stations & ~served.isin(served[follows]), served),
        follows_trucks=follows,
    )


def trucking_cash(case: Case, links: pd.DataFrame) -> dict[str, Floats]:
    """Return the yearly cash for trucks that is due to some of a plan's links, before tax.

    Trucks carry what is sold, less what the pipe would have sold by itself.
    """
    if not case.scenario.trucks:
        return {}

    def paid(rows: "pd.Series[bool]") -> Floats:
        towns = case.network.towns.loc[towns_of(links)[rows].tolist()]
        sold = case.money.sold(towns, links["period"][rows].to_numpy(dtype=np.int64))
        return np.asarray(towns["truck_price"].to_numpy(dtype=float) @ sold)

    return {TRUCKING: paid(links["follows_trucks"]) - paid(links["kind"] == STATION)}


def truck_headline(case: Case, towns: pd.DataFrame) -> dict[str, str]:
    """Count the towns to which the plan sends trucks."""
    count = int((towns["truck_period"] > 0).sum())
    return {marked("Of these by truck"): local(f"{count:,}")} if case.scenario.trucks else {}


def _at(values: Floats, periods: Ints) -> Floats:
    return np.asarray(values[np.arange(len(values)), periods - 1])
