"""The demand that each link carries; and for a plan without sizes, the size that it would need."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeplan.core.base.language import marked, tr
from pipeplan.core.network.network import Route
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.sizing import PipeSize

TOO_SMALL = marked("none is large enough")


def size_in_words(size: str) -> str:
    """Return the name of a size, or say that none will do."""
    return tr(TOO_SMALL) if size == TOO_SMALL else size


def yearly_demand(outcome: Outcome) -> pd.DataFrame:
    """Return the demand of each new town in each year, with take-up, growth, lag and ramp-up."""
    return _sold_from(outcome, "period")


def _sold_from(outcome: Outcome, period: str) -> pd.DataFrame:
    rules, towns = outcome.case.money, outcome.towns[outcome.towns[period] > 0]
    volume = rules.sold(towns, towns[period].to_numpy())
    years = rules.horizon.first_year + rules.years
    return pd.DataFrame(volume, towns.index, years).iloc[:, :-1]


def carried_demand(outcome: Outcome) -> pd.DataFrame:
    """Return what each link carries in each year: the demand of all that lies beyond it."""
    links, demand = outcome.links, _sold_from(outcome, "pipe_period")
    codes, nodes = pd.factorize(pd.concat([links["start"], links["end"]]))
    starts, ends = codes.reshape(2, -1)
    at_node = demand.reindex(nodes, fill_value=0.0).to_numpy().copy(order="C")
    for start, end in zip(starts[::-1].tolist(), ends[::-1].tolist(), strict=True):
        at_node[start] += at_node[end]
    carried = at_node[ends]
    return pd.DataFrame(carried, links.index, demand.columns)


def sized_links(
    outcome: Outcome, peak: "pd.Series[float]", sizes: Sequence[PipeSize]
) -> pd.DataFrame:
    """Give each new pipe the cheapest `size` that carries its peak, and the `extra` investment.

    The size's price takes the place of the scenario's price per km. Terrain, a line's own price
    and a route's stated cost scale with it, and crossings cost what they did.
    `extra` is NaN where no size will do, and `least extra` then is that of the largest.
    Only the sizes with a capacity count, and there must be one.
    """
    pipes, case = outcome.links[outcome.links["km"] > 0], outcome.case
    rated = [(size.capacity, size) for size in sizes if size.capacity is not None]
    by_price = sorted(rated, key=lambda each: (each[1].cost_per_km, -each[0]))
    _, largest = max(by_price, key=lambda each: each[0])
    chosen = [
        next((size for most, size in by_price if load <= most * (1 + 1e-9)), None)
        for load in peak[pipes.index]
    ]
    fits = np.array([size is not None for size in chosen], dtype=bool)
    routes = [case.network.routes[route] for route in pipes["route"]]
    per_km = np.array([(size or largest).cost_per_km for size in chosen])
    usual = case.scenario.economics.cost_per_km
    price = pipes["km"] * np.array(
        [_price_per_km(route, each, usual) for route, each in zip(routes, per_km, strict=True)]
    )
    extra = (price - pipes["price"]) * case.money.spend_factor[pipes["period"] - 1]
    extra = extra.mask(extra.abs() <= 1e-9 * pipes["price"], 0.0)
    return pd.DataFrame(
        {
            "size": pd.Series(
                [size.name if size else TOO_SMALL for size in chosen], pipes.index, str
            ),
            "extra": extra.where(fits),
            "least extra": extra,
            "present extra": (price - pipes["price"]) * case.money.cost_factor[pipes["period"] - 1],
        }
    )


def _price_per_km(route: Route, of_size: float, usual: float) -> float:
    # With no usual price to scale by, a price of the route's own stands as it is.
    ratio = of_size / usual if usual else 1.0
    if route.edit and route.edit.cost is not None:
        return route.edit.cost / route.km * ratio
    own = of_size if np.isnan(route.cost_per_km) else route.cost_per_km * ratio
    return own * route.cost_factor + route.crossing_cost / route.km


def next_size(outcome: Outcome, rows: Sequence[Draft]) -> Draft:
    """Suggest an entry: first one that fits the whole plan at its price, then ever smaller ones."""
    peak = max(carried_demand(outcome).to_numpy().max(initial=0), 1)
    step = 10 ** np.floor(np.log10(peak))
    first = {
        "capacity": int(np.ceil(peak / step) * step),
        "cost_per_km": outcome.case.scenario.economics.cost_per_km,
    }
    last = first | rows[-1] if rows else first
    capacity = last["capacity"] / 2 if rows else last["capacity"]
    return last | {"name": tr("Size {number}", number=len(rows) + 1), "capacity": capacity}
