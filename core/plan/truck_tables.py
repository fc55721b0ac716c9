"""What a plan sends by truck, as tables and sentences."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import Heading, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, counted, length, money
from pipeplan.core.case.trucks import STATION, towns_of
from pipeplan.core.plan.break_even import pipe_instead
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.trucking import TRUCKING

BREAK_EVEN = marked(
    "The break-even demand is that from which a pipe would cost less than trucks: by the cheapest "
    "way from the plan's network, for that {noun} alone, and whatever the limits."
)
_instead = lru_cache(maxsize=2)(pipe_instead)  # each file of a plan asks for it


def truck_columns(outcome: Outcome) -> dict[Hashable, pd.Series]:
    """Return what trucks add to a list of towns; nothing for a scenario without them."""
    if not outcome.case.scenario.trucks:
        return {}
    towns, scenario = outcome.towns, outcome.case.scenario

    def since(periods: str, locked: str) -> pd.Series:
        planned = towns[periods].map(scenario.horizon.year).where(towns[periods] > 0)
        return planned.fillna(towns[locked]).astype("Int64")

    return {
        Heading("by truck from"): since("truck_period", "station_in"),
        Heading("by pipe from"): since("pipe_period", "built_in"),
        Heading("road distance", "km"): towns["road_km"].mask(towns["served"]),
        Heading("break-even demand", scenario.economics.demand_unit): (
            _instead(outcome)["demand"].reindex(towns.index)
        ),
    }


def trucks_table(outcome: Outcome) -> pd.DataFrame:
    """List the towns that trucks serve, with what that costs and when a pipe would win."""
    towns, links, currency = outcome.towns, outcome.links, outcome.currency
    towns = towns[towns["trucked"]].sort_values(["year", "demand"], ascending=[True, False])
    links = links.assign(town=towns_of(links))
    stations = links[links["kind"] == STATION].set_index("town")
    unit = outcome.case.scenario.economics.demand_unit
    title = tr("present cost of trucking after tax") if outcome.case.money.kept < 1 else ""
    cost = replace(in_money("present cost of trucking", currency), title=title)
    return pd.DataFrame(
        {
            "id": towns.index.to_series(),
            "name": towns["name"],
            Heading("demand", unit): towns["demand"].astype(float),
            marked("loaded at"): towns["loaded_at"],
            **{title: each[towns.index] for title, each in truck_columns(outcome).items()},
            in_money("investment", currency): stations["spend"].reindex(towns.index),
            cost: _trucking(outcome, towns),
        }
    )


def _trucking(outcome: Outcome, towns: pd.DataFrame) -> pd.Series:
    """Return the present cost of each town's trucks until its pipe; NaN for a locked station."""
    costs = outcome.case.money.worth_of_sales(towns, towns["truck_price"].to_numpy(dtype=float))
    costs, rows = np.pad(costs, ((0, 0), (1, 0))), np.arange(len(towns))
    paid = costs[rows, towns["truck_period"]] - costs[rows, towns["pipe_period"]]
    return pd.Series(paid, towns.index).where(towns["truck_period"] > 0)


def trucks_in_words(outcome: Outcome) -> list[str]:
    """Sum up what trucks do in a plan."""
    towns, links, noun = outcome.towns, outcome.links, outcome.case.network.noun
    new, changing = towns[towns["truck_period"] > 0], towns["trucked"] & (towns["pipe_period"] > 0)
    said = [tr("The plan builds no station for trucks.")]
    if len(new):
        said = [
            tr(
                "Trucks serve {towns}, for an investment of {investment} and at most {yearly} of "
                "trucking a year.",
                towns=counted(len(new), noun),
                investment=money(links["spend"][links["kind"] == STATION].sum(), outcome.currency),
                yearly=money(max(-outcome.cash_flow[TRUCKING].min(), 0), outcome.currency),
            )
        ]
        if (new["gas_price"] != 0).any():
            said.append(tr("Trucking includes the source's price for what is loaded."))
    if locked := int((towns["trucked"] & towns["station_in"].notna()).sum()):
        said.append(tr("The locked years have stations in {towns}.", towns=counted(locked, noun)))
    if changing.any():
        said.append(tr("Pipe takes over in {towns}.", towns=counted(int(changing.sum()), noun)))
    return said


def against_pipe(outcome: Outcome, town: str) -> list[str]:
    """Say what trucks and pipe cost a town that has only trucks, and where they draw level."""
    demand, unit = (
        float(outcome.towns["demand"][town]),
        tr(outcome.case.scenario.economics.demand_unit),
    )
    row, currency = _instead(outcome).loc[[town]].to_dict("records")[0], outcome.currency
    if np.isnan(row["km"]):
        return [tr("No route leads there, so a pipe cannot win at any demand.")]
    said = [tr("No size of pipe can carry it.")]
    if not np.isnan(row["pipe"]):
        said = [
            tr(
                "From {year} on, trucks cost {trucks} in present value, against {pipe} for "
                "{length} of pipe from the plan's network.",
                year=outcome.case.scenario.horizon.year(int(row["period"])),
                trucks=money(row["trucks"], currency),
                pipe=money(row["pipe"], currency),
                length=length(row["km"]),
            )
        ]
        if outcome.towns["gas_price"][town]:
            said.append(tr("Both include the price of supply."))
    if np.isnan(row["demand"]):
        return [*said, tr("The pipe would not win at any demand.")]
    text = marked(
        "The pipe would win from a demand of {even} {unit}, and it has {demand}."
        if row["demand"] > demand
        else "By cost alone the pipe would win, from a demand of {even} {unit}, and it has "
        "{demand}. A limit or the pressure may stand in its way."
    )
    return [*said, tr(text, even=amount(row["demand"]), unit=unit, demand=amount(demand))]


TRUCK_TABLES: dict[str, Callable[[Outcome], pd.DataFrame]] = {"trucks": trucks_table}
