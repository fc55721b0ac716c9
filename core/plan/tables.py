"""The plan as tables for people: names, calendar years and a unit in every heading."""

from collections.abc import Callable, Hashable
from functools import wraps
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import LATITUDE, LENGTH, LONGITUDE, Heading, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.case import Case
from pipeplan.core.case.rules.conditions import spent_in
from pipeplan.core.plan.ground_tables import ground_columns
from pipeplan.core.plan.loads import Feeds, loads
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_tables import pipe_columns, town_columns
from pipeplan.core.plan.supplies import volumes_by_source
from pipeplan.core.plan.tax_words import titled
from pipeplan.core.plan.truck_tables import truck_columns
from pipeplan.core.plan.wording import condition_in_words
from pipeplan.solver.result import Rule
from pipeplan.solver.status import LIMIT_TOLERANCE

_NO_ROOM = 0.01  # of a limit; pipes and towns come whole, so it is seldom met exactly
TELLING = 1e-4  # of the NPV: a whole rule that is priced at less holds nothing back
_Table = Callable[[Outcome], pd.DataFrame]


def _saying_tax(table: _Table) -> _Table:
    """Let a table's titles say which figures are after tax."""
    return wraps(table)(lambda outcome: titled(table(outcome), outcome.case.scenario))


def years_of(case: Case, periods: "pd.Series[int]") -> "pd.Series[int]":
    """Return the first year of each period; blank for period 0, which is never."""
    years = {period: case.scenario.horizon.year(period) for period in periods.unique().tolist()}
    return periods.map(years).astype("Int64").where(periods > 0)


def link_columns(case: Case, links: pd.DataFrame) -> dict[Hashable, object]:
    """Return the columns with which every list of built links begins."""
    names = case.layout.nodes["name"]
    return {
        marked("id"): links.index,
        marked("name"): links["name"],
        marked("kind"): links["kind"],
        marked("from"): links["start"].map(names),
        marked("to"): links["end"].map(names),
        marked("year"): years_of(case, links["period"]),
    }


@_saying_tax
def links_table(outcome: Outcome) -> pd.DataFrame:
    """List what is built."""
    links = outcome.links
    return pd.DataFrame(
        {
            **link_columns(outcome.case, links),
            "period": links["period"],
            LENGTH: links["km"],
            in_money("investment", outcome.currency): links["spend"],
            in_money("present cost", outcome.currency): links["cost"],
        }
        | _grants(outcome, links)
        | {title: each.reindex(links.index) for title, each in pipe_columns(outcome).items()}
        | ({"pipe size": links["size"]} if outcome.is_sized else {})  # also where nothing flows
        | ground_columns(outcome)
    )


@_saying_tax
def towns_table(outcome: Outcome) -> pd.DataFrame:
    """List every town, those connected first."""
    towns = outcome.towns
    order = towns["year"].astype(float).fillna(np.inf)
    towns = towns.iloc[np.lexsort((-towns["demand"], towns["served"], order))]
    if len(outside := outcome.case.network.outside):
        nothing = {"period": 0, "demand_connected": 0.0, "revenue": 0.0}
        towns = pd.concat(
            [towns, outside.assign(status=marked("outside the study area"), **nothing)]
        )
    unit = outcome.case.scenario.economics.demand_unit
    return pd.DataFrame(
        {
            "id": towns.index,
            "name": towns["name"],
            marked("status"): towns["status"],
            "year": towns["year"],
            "period": towns["period"].astype("Int64").where(towns["period"] > 0),
            Heading("demand", unit): towns["demand"],
            Heading("demand connected", unit): towns["demand_connected"],
            in_money("present margin", outcome.currency): towns["revenue"],
            LONGITUDE: towns["lon"],
            LATITUDE: towns["lat"],
        }
        | _grants(outcome, towns)
        | {title: each.reindex(towns.index) for title, each in town_columns(outcome).items()}
        | {title: each.reindex(towns.index) for title, each in truck_columns(outcome).items()}
    )


@_saying_tax
def periods_table(outcome: Outcome) -> pd.DataFrame:
    """Total each period. The NPV column sums to the plan's."""
    scenario = outcome.case.scenario
    horizon, unit = scenario.horizon, scenario.economics.demand_unit
    periods = pd.RangeIndex(1, horizon.periods + 1)

    def total(rows: pd.DataFrame, column: str) -> "pd.Series[float]":
        return rows.groupby("period")[column].sum().reindex(periods, fill_value=0)

    links, towns = outcome.links, outcome.towns.assign(count=1)
    return pd.DataFrame(
        {
            marked("period"): periods,
            "year": periods.map(horizon.year),
            marked("last year"): (periods + 1).map(horizon.year) - 1,
            LENGTH: total(links, "km"),
            Heading("length limit", "km"): pd.Series(horizon.km_limits, periods).replace(
                np.inf, np.nan
            ),
            in_money("investment", outcome.currency): total(links, "spend"),
            "towns connected": total(towns, "count"),
            Heading("demand connected", unit): total(towns, "demand_connected"),
            in_money("NPV", outcome.currency): total(towns, "revenue") - total(links, "cost"),
            in_money("estimated NPV of 1 km more", outcome.currency): _prices(
                outcome, "length", len(periods)
            ),
        }
    )


@_saying_tax
def budgets_table(outcome: Outcome) -> pd.DataFrame:
    """Set the spend against each budget, that of the locked years included."""
    scenario, links = outcome.case.scenario, outcome.links
    limits = np.array([budget.limit for budget in scenario.budgets], dtype=float)
    spent = np.array(
        [links["spend"][links["period"].isin(b.periods)].sum() for b in scenario.budgets]
    ) + [spent_in(scenario, outcome.case.network, b.periods) for b in scenario.budgets]
    return pd.DataFrame(
        {
            "years": [scenario.horizon.label(*budget.periods) for budget in scenario.budgets],
            in_money("budget", outcome.currency): limits,
            in_money("spent", outcome.currency): spent,
            in_money("left", outcome.currency): limits - spent,
            in_money("estimated NPV of 1 more", outcome.currency): _prices(
                outcome, "budget", len(limits)
            ),
        }
    )


def rules_table(outcome: Outcome) -> pd.DataFrame:
    """Set each supply limit, target and regional budget against what the plan reaches.

    A rule binds if it has no room left, or if the solver's prices say that room would pay.
    """
    case, result, economics = outcome.case, outcome.result, outcome.case.scenario.economics
    units = {
        "towns": tr("{noun}s", noun=case.network.noun),
        "demand": tr(economics.demand_unit),
        "money": economics.currency,
    }
    rows, extras = [], case.instance.extras(outcome.plan)
    # A town counts from its first gas, and a connection that came with a station is free.
    paid = outcome.links["period"][outcome.links["price"] != 0]
    periods = {"links": paid, "towns": outcome.towns["period"]}
    for index, each in enumerate(case.conditions):
        planned = periods["links" if each.measure == "money" else "towns"]
        keys = planned.index[planned.isin(each.periods)].tolist()
        added = sum(each.weights.get(key, 0) for key in keys)
        added += sum(
            rate * extras[link].surcharge
            for link, rate in each.surcharges.items()
            if link in extras and outcome.plan.links[link] in each.periods
        )
        reached = np.nan if result.plan is None else each.done + added
        room = reached - each.limit if each.is_target else each.limit - reached
        price = result.prices.get(Rule("quota_min" if each.is_target else "quota_max", index))
        if result.plan is None:
            binds = ""
        elif each.periods[-1] <= case.scenario.locked_periods:
            binds = marked("its years are locked")
        elif room <= _NO_ROOM * each.limit:
            binds = marked("yes")
        elif price is None:
            binds = marked("not known")
        else:
            binds = (
                marked("yes")
                if price * each.limit > TELLING * abs(result.profit or 0)
                else marked("no")
            )
        name = condition_in_words(case, each, article=False)
        rows.append((name, units[each.measure], each.limit, reached, room, binds))
    table = pd.DataFrame(
        rows, columns=[marked("rule"), "unit", "limit", marked("reached"), marked("room"), "binds"]
    )
    return table.astype(dict.fromkeys(["limit", "reached", "room"], float))


def sources_table(outcome: Outcome) -> pd.DataFrame:
    """Set each source's new yearly volume, with ramp-up and growth, against its capacity.

    A period has the volume of its highest year. Of later years, only the telling ones are listed.
    """
    horizon, feeds = outcome.case.scenario.horizon, Feeds(outcome.case.network)
    volumes = volumes_by_source(outcome, loads(outcome, feeds))
    largest_first = volumes.max(axis=1).sort_values(ascending=False)
    volumes = volumes.reindex(largest_first.index.union(feeds.capacities.index, sort=False))
    starts = [horizon.year(period) for period in range(1, horizon.periods + 2)]
    rows, unit = [], outcome.case.scenario.economics.demand_unit
    for source, own in volumes.fillna(0.0).iterrows():
        capacity = feeds.capacities.get(source, np.nan)
        limit = capacity + LIMIT_TOLERANCE * max(capacity, 1)
        by_year = {year: own.loc[year : end - 1].max() for year, end in pairwise(starts)}
        by_year |= {year: own[year] for year in _telling_years(own, limit) if year >= starts[-1]}
        for year, load in by_year.items():
            exceeded = "" if np.isnan(capacity) else marked("yes") if load > limit else marked("no")
            rows.append((source, year, load, capacity, capacity - load, exceeded))
    figures = [Heading("load", unit), Heading("capacity", unit), Heading("spare", unit)]
    table = pd.DataFrame(rows, columns=[marked("source"), "year", *figures, marked("exceeded")])
    return table.astype(dict.fromkeys(figures, float))


def _telling_years(volumes: "pd.Series[float]", limit: float) -> list[int]:
    """Return the year in which some volumes first pass a limit, if they do, and their highest."""
    return [*volumes.index[volumes > limit][:1], volumes.index[int(volumes.argmax())]]


@_saying_tax
def cash_flow_table(outcome: Outcome) -> pd.DataFrame:
    """List the cash of each year of the evaluation."""
    flows = outcome.cash_flow.rename(columns=lambda kind: in_money(kind, outcome.currency))
    return flows.rename_axis("year").reset_index()


def _grants(outcome: Outcome, rows: pd.DataFrame) -> dict[Hashable, object]:
    """Return the cash granted, if the scenario has grants. The present values include it."""
    title = in_money("grant", outcome.currency)
    return {title: rows["grant"].fillna(0)} if outcome.case.has_grants else {}


def _prices(outcome: Outcome, kind: Literal["budget", "length"], count: int) -> list[float]:
    """Return what more room in each limit would earn; blank where the solve did not say."""
    return [outcome.result.prices.get(Rule(kind, index), np.nan) for index in range(count)]


# Keys that other modules make, and that these tables show.
KINDS_OF_CASH = marked("investment"), marked("upkeep"), marked("renewal"), marked("residual value")
KINDS_OF_LINK = (
    *(marked("candidate line"), marked("existing line"), marked("generated route")),
    *(marked("tie-in"), marked("new tap"), marked("new source"), marked("town connection")),
)

TABLES: dict[str, _Table] = {
    "towns": towns_table,
    "links": links_table,
    "periods": periods_table,
    "budgets": budgets_table,
    "cash_flow": cash_flow_table,
}
