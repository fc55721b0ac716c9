"""The tables of a transport case and its plan, with names, years and units."""

from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import LENGTH, Heading, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import with_unit
from pipeplan.core.transport.case import FlowCase
from pipeplan.core.transport.outcome import FlowOutcome
from pipeplan.solver.result import Result


class _PerUnit(Heading):
    """Heads a price for each unit of demand. Its `unit` is the currency."""

    def __str__(self) -> str:
        return with_unit(tr(self.key), tr("{currency} per unit", currency=self.unit).strip())

    @property
    def in_english(self) -> str:
        return with_unit(self.key, f"{self.unit} per unit".strip())


def links_table(case: FlowCase) -> pd.DataFrame:
    """List the links as they were understood."""
    links, costs = case.links, case.scenario.economics
    return pd.DataFrame(
        {
            marked("link"): links["name"],
            marked("from"): links["start"].map(case.places["name"]),
            marked("to"): links["end"].map(case.places["name"]),
            marked("status"): np.where(links["existing"], marked("existing"), marked("candidate")),
            marked("direction"): np.where(links["two_way"], marked("two-way"), marked("one-way")),
            LENGTH: links["km"],
            _of_demand(case, marked("capacity")): links["capacity"].replace(np.inf, np.nan),
            in_money("opening cost", costs.currency): links["opening_cost"],
            _PerUnit(marked("unit cost"), costs.currency): links["unit_cost"],
            marked("id"): links.index,
        }
    ).reset_index(drop=True)


def demand_table(case: FlowCase) -> pd.DataFrame:
    """List each pair's demand in every year, as it was understood."""
    unit = case.scenario.economics.demand_unit
    years = case.demand.rename(columns=lambda year: Heading(str(year), unit))
    return _pairs(case).join(years.reset_index(drop=True))


def openings_table(outcome: FlowOutcome) -> pd.DataFrame:
    """List the new links, in the order of their opening."""
    table = links_table(outcome.case).drop(columns="status")
    table.insert(0, marked("year"), outcome.years[0] + outcome.opens)
    highest = 100 * outcome.utilisation.max(axis=1)
    table.insert(len(table.columns) - 1, Heading("highest utilisation", "%"), highest)
    return table[outcome.new].sort_values("year", kind="stable").reset_index(drop=True)


def both_plans_table(best: FlowOutcome, yearly: FlowOutcome) -> pd.DataFrame:
    """List when the plan and the year-by-year plan open each link that either opens."""
    years = np.array([*map(str, best.years), marked("never")])
    opens = {
        marked("opens in this plan"): years[best.opens],
        marked("opens if deciding year by year"): years[yearly.opens],
    }
    table = pd.DataFrame({"link": best.case.links["name"].to_numpy(), **opens})
    return table.iloc[np.flatnonzero(best.new | yearly.new)].sort_values(list(opens))


def loads_table(outcome: FlowOutcome) -> pd.DataFrame:
    """List what every open link carries in each year."""
    case = outcome.case
    period, link = np.nonzero(outcome.opens <= np.arange(len(outcome.years))[:, None])
    links = links_table(case).iloc[link].reset_index(drop=True)
    loads = outcome.loads[link, period]
    columns: dict[Hashable, object] = {
        "year": outcome.years[0] + period,
        **{key: links[key] for key in ("link", "from", "to")},
        _of_demand(case, marked("flow")): loads[:, 0],
        _of_demand(case, marked("flow back")): np.where(
            case.instance.two_way[link], loads[:, 1], np.nan
        ),
        _of_demand(case, marked("capacity")): links["capacity"],
        Heading("utilisation", "%"): 100 * outcome.utilisation[link, period],
        "id": links["id"],
    }
    return pd.DataFrame(columns)


def flows_table(outcome: FlowOutcome) -> pd.DataFrame:
    """List what each pair sends over each link. The last columns are those that `check` reads."""
    case, flows = outcome.case, outcome.flows
    pairs = _pairs(case).iloc[flows["commodity"] - 1].reset_index(drop=True)
    links = links_table(case).iloc[flows["arc"] - 1].reset_index(drop=True)
    back = flows["amount"] < 0
    return pd.DataFrame(
        {
            "year": outcome.years[0] + flows["period"] - 1,
            "origin": pairs["origin"],
            "destination": pairs["destination"],
            "link": links["link"],
            "from": links["from"].mask(back, links["to"]),
            "to": links["to"].mask(back, links["from"]),
            _of_demand(case, marked("flow")): flows["amount"].abs(),
            "id": links["id"],  # as in the other tables: parallel links share their names
        }
    ).join(flows.astype({"amount": object}))  # a column of floats would be rounded in the file


def costs_table(outcome: FlowOutcome) -> pd.DataFrame:
    """List the demand, the openings and the costs of each year."""
    case, costs = outcome.case, outcome.costs
    if not case.scenario.economics.asset_life_years:
        costs = costs.drop(columns="residual value")
    table = {
        "year": list(outcome.years),
        _of_demand(case, marked("demand")): case.instance.demand.sum(axis=0),
        marked("links opened"): np.bincount(
            outcome.opens[outcome.new], minlength=len(outcome.years)
        ),
    }
    money = {in_money(str(key), outcome.currency): each.to_numpy() for key, each in costs.items()}
    return pd.DataFrame(table | money)


def shortfalls_table(case: FlowCase, result: Result) -> pd.DataFrame:
    """List the demand that cannot be carried, by pair and year."""
    position = {name: at for at, name in enumerate(case.instance.commodity_ids)}
    pairs, years = _pairs(case).to_numpy(), case.scenario.horizon.calendar
    rows = [
        (
            years[each.period - 1],
            *pairs[position[each.commodity]],
            case.instance.demand[position[each.commodity], each.period - 1],
            each.amount,
            marked("too little capacity") if each.has_route else marked("no route"),
        )
        for each in result.shortfalls
    ]
    figures = _of_demand(case, marked("demand")), _of_demand(case, marked("not carried"))
    return pd.DataFrame(rows, columns=["year", "origin", "destination", *figures, marked("cause")])


def _pairs(case: FlowCase) -> pd.DataFrame:
    names = case.places["name"].to_numpy()[case.instance.trips]
    return pd.DataFrame(names, columns=[marked("origin"), marked("destination")])


def _of_demand(case: FlowCase, title: str) -> Heading:
    return Heading(title, case.scenario.economics.demand_unit)


TABLES: dict[str, Callable[[FlowOutcome], pd.DataFrame]] = {
    "openings.csv": openings_table,
    "loads.csv": loads_table,
    "flows.csv": flows_table,
    "costs.csv": costs_table,
}
