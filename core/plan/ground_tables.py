"""What a plan's pipes lie on and what they cross, in km and in money.

The parts of a route share its price by their length, wherever its dear ground and its crossings
lie. So money is traced route by route, and always adds up to the investment.
"""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np
import pandas as pd

from pipeplan.core.base.headings import LATITUDE, LENGTH, LONGITUDE, Heading, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import length, money
from pipeplan.core.layers.ground_names import ground_name
from pipeplan.core.network.network import Route, Stretch
from pipeplan.core.network.paths import points_at, stored
from pipeplan.core.plan.outcome import Outcome

ORDINARY, CROSSINGS, FITTINGS = (
    marked("ordinary ground"),
    marked("all crossings"),
    marked("connections and taps"),
)
SHARED = marked(
    "The parts of a route share its cost by their length, so each pays a share of every crossing "
    "on the route. The factor is that of the terrain on the price of pipe."
)
_STATED, _ELSEWHERE = (
    marked("within the stated cost"),
    marked("on a part that this plan does not build"),
)


def ground_in_words(name: str) -> str:
    """Translate a kind of ground or of crossing, unless the user named it."""
    return tr(name) if name in {ORDINARY, CROSSINGS, FITTINGS} else ground_name(name)


def has_ground(outcome: Outcome) -> bool:
    """Tell whether any route, built or not, leaves ordinary ground or has a crossing."""
    return any(route.stretches or route.crossings for route in outcome.case.network.routes)


def ground_columns(outcome: Outcome) -> dict[Hashable, pd.Series]:
    """Return the ground and the crossings of each link; nothing where there is no terrain."""
    if not has_ground(outcome):
        return {}
    links, routes = outcome.links, outcome.case.network.routes
    grounds, crossings = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for link, ground, km in _stretches(outcome)[["link", "ground", "km"]].to_numpy():
        grounds[link].append(f"{ground_in_words(ground)}: {length(km)}")
    rates = _crossing_rates(outcome)
    for link, number, begins, ends in _on_routes(outcome)[["route", "begins", "ends"]].itertuples():
        part = tr("{percent:.3g} % of it", percent=100 * (ends - begins))
        share = f" ({part})" if ends - begins < 1 - 1e-9 else ""
        for each in routes[number].crossings:
            cost = money(each.cost * rates[link], outcome.currency) + share
            said = tr(_STATED) if _is_stated(routes[number]) else cost
            crossings[link].append(f"{ground_in_words(each.name)}: {said}")

    def listed(texts: dict[str, list[str]]) -> pd.Series:
        return pd.Series(["; ".join(texts[link]) for link in links.index], links.index, str)

    return {
        marked("ground"): listed(grounds),
        marked("crossings"): listed(crossings),
        in_money("of which crossings", outcome.currency): _on_crossings(outcome),
    }


def ground_table(outcome: Outcome) -> pd.DataFrame:
    """Total the new pipe on each kind of ground. With the last rows, it sums to the investment."""
    links, stretches, crossings = outcome.links, _stretches(outcome), _on_crossings(outcome)
    by_route = stretches.groupby("route")
    weight = stretches["weighted"].where(by_route["weighted"].transform("sum") > 0, stretches["km"])
    pipe = (links["spend"] - crossings)[links["km"] > 0].groupby(links["route"]).sum()
    share = weight / weight.groupby(stretches["route"]).transform("sum")
    stretches = stretches.assign(spend=share * stretches["route"].map(pipe))
    totals = stretches.groupby("ground")[["km", "weighted", "spend"]].sum()
    totals = totals.sort_values("km", ascending=False, kind="stable")
    others = {
        CROSSINGS: crossings.sum(),
        FITTINGS: (links["spend"] - crossings)[links["km"] == 0].sum(),
    }
    rest = pd.DataFrame({"spend": {name: cost for name, cost in others.items() if cost}})
    totals = pd.concat([totals, rest]).astype(float)
    table = {
        "ground": totals.index.astype(str),
        LENGTH: totals["km"],
        marked("mean factor"): totals["weighted"] / totals["km"],
        in_money("investment", outcome.currency): totals["spend"],
    }
    return pd.DataFrame(table).reset_index(drop=True)


def link_ground_table(outcome: Outcome) -> pd.DataFrame:
    """List the km of each link on each kind of ground."""
    stretches = _stretches(outcome)
    table = {
        marked("link"): stretches["link"],
        "ground": stretches["ground"],
        LENGTH: stretches["km"],
        marked("mean factor"): stretches["weighted"] / stretches["km"],
    }
    return pd.DataFrame(table)


def crossings_table(outcome: Outcome) -> pd.DataFrame:
    """List each crossing for which the plan pays, on the link where it lies or else the nearest."""
    case, links, rates = outcome.case, _on_routes(outcome), _crossing_rates(outcome)
    crossed = [number for number in set(links["route"]) if case.network.routes[number].crossings]
    rows = []
    for _, parts in links[links["route"].isin(crossed)].groupby("route", sort=False):
        route, paid = case.network.routes[parts["route"].iloc[0]], parts["ends"] - parts["begins"]
        for share, name, cost in route.crossings:
            away = np.maximum(parts["begins"] - share, share - parts["ends"])
            link = parts.iloc[int(away.argmin())]
            remark = _STATED if _is_stated(route) else _ELSEWHERE if away.min() > 1e-9 else ""
            where = link.name, link["name"], case.scenario.horizon.year(link["period"])
            spend = cost * sum(rates[each] for each in parts.index)
            lon, lat = stored(points_at(route.path, [share])[0])
            rows.append((name, *where, spend, 100 * paid.sum(), tr(remark), lon, lat))
    kinds: dict[Hashable, str] = {
        **dict.fromkeys([marked("crossing"), "link", marked("link name")], "str"),
        "year": "Int64",
        in_money("investment", outcome.currency): "float",
        Heading("share paid", "%"): "float",
        marked("remark"): "str",
        **dict.fromkeys([LONGITUDE, LATITUDE], "float"),
    }
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def _on_routes(outcome: Outcome) -> pd.DataFrame:
    return outcome.links[outcome.links["route"] >= 0]


def _is_stated(route: Route) -> bool:
    return bool(route.edit and route.edit.cost is not None)


def _crossing_rates(outcome: Outcome) -> dict[str, float]:
    """Return the cash that each link on a route pays for a unit of its route's crossings."""
    links, routes = _on_routes(outcome), outcome.case.network.routes
    priced = [not _is_stated(routes[number]) for number in links["route"]]
    prices = outcome.case.money.spend_factor[links["period"] - 1]
    return dict(zip(links.index, (links["ends"] - links["begins"]) * prices * priced, strict=True))


def _on_crossings(outcome: Outcome) -> "pd.Series[float]":
    routes, rates = outcome.case.network.routes, _crossing_rates(outcome)
    costs = [
        rates[str(link)] * routes[number].crossing_cost if number >= 0 else 0.0
        for link, number in outcome.links["route"].items()
    ]
    return pd.Series(costs, outcome.links.index, float)


def _stretches(outcome: Outcome) -> pd.DataFrame:
    """Return the `km` of each `link` on each `ground`, and those km `weighted` by its factor."""
    links, routes = outcome.links[outcome.links["km"] > 0], outcome.case.network.routes
    rows = []
    for link, number, start, ends in links[["route", "begins", "ends"]].itertuples():
        route, begins = routes[number], start
        for until, ground, factor in route.stretches or [Stretch(1, "", route.cost_factor)]:
            if (share := min(until, ends) - begins) > 1e-12:
                km, begins = share * route.km, begins + share
                rows.append((link, number, ground or ORDINARY, km, km * factor))
    table = pd.DataFrame(rows, columns=["link", "route", "ground", "km", "weighted"])
    table = table.astype({"link": str, "ground": str, "km": float, "weighted": float})
    return table.groupby(["link", "route", "ground"], sort=False).sum().reset_index()


GROUND_TABLES = {
    "ground": ground_table,
    "ground_by_link": link_ground_table,
    "crossings": crossings_table,
}
