"""The ground along each route, and the crests over which water must keep its pressure."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted
from pipeplan.core.case.heights import TOPIC, follows_relief, stated_heights
from pipeplan.core.network.names import Name, made_up
from pipeplan.core.network.network import Network, Route
from pipeplan.core.network.paths import points_at
from pipeplan.core.network.reach import with_reach
from pipeplan.core.network.relief import evenly_along, filled_heights, of_heights
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Floats

LEAST_CREST_M = 3  # above the even slope between its neighbours; about 0.3 bar
MOST_CRESTS = 3  # on a route, since each makes one more link to plan
_CREST = marked("Crest at km {km:,.2f} of {route}")


def with_relief(network: Network, scenario: Scenario) -> Network:
    """Give the routes their `heights` where those count, and for water a joint on each crest."""
    if not (follows_relief(scenario, network) and network.routes):
        return network
    step_m = of_heights(network.rasters)[0].cell_m / 2
    points, begins = evenly_along([route.path for route in network.routes], step_m)
    heights = filled_heights(network.rasters, points, *stated_heights(network)).round(2)
    routes = tuple(
        route._replace(heights=heights[first:last])
        for route, (first, last) in zip(network.routes, pairwise(begins), strict=True)
    )
    network = replace(network, routes=routes)
    return _with_crests(network) if scenario.sizing and scenario.sizing.by == "water" else network


def _with_crests(network: Network) -> Network:
    """Make each crest a place, since a plan keeps the least pressure at every place."""
    routes, places, crests = list(network.routes), network.places, list[tuple[Any, ...]]()
    for number, route in enumerate(routes):
        if not (shares := _crests_of(route)):
            continue
        joints = [(share, len(places) + len(crests) + k) for k, share in enumerate(shares)]
        routes[number] = route._replace(joints=(*route.joints, *joints))
        name = Name(route.name, route.key)
        crests += [
            (lon, lat, *made_up(_CREST, km=share * route.km, route=name))
            for share, (lon, lat) in zip(shares, points_at(route.path, shares), strict=True)
        ]
    if not crests:
        return network
    plain = dict.fromkeys(map(str, places.select_dtypes(bool)), False) | {"later": "", "line": ""}
    added = pd.DataFrame(crests, columns=["lon", "lat", *Name._fields]).assign(**plain)
    places = with_reach(pd.concat([places, added], ignore_index=True), tuple(routes))
    text = tr(
        "Water must keep the least pressure on hills too, so routes are cut into parts at "
        "{crests}: up to {most} each, of {metres} m or more.",
        crests=counted(len(crests), "crest"),
        most=MOST_CRESTS,
        metres=LEAST_CREST_M,
    )
    findings = *network.findings, Finding(text, topic=TOPIC)
    return replace(network, places=places, routes=tuple(routes), findings=findings)


def _crests_of(route: Route) -> list[float]:
    """Return the shares at which the ground stands highest above a line through the stops.

    Friction is even along a pipe, so only ground above that line can have less pressure than both
    of the pipe's ends.
    """
    heights = route.heights
    if heights is None or not route.km or len(heights) < 3 or np.ptp(heights) < LEAST_CREST_M:
        return []
    shares: Floats = np.linspace(0, 1, len(heights))
    stops, crests = [share for share, _ in route.stops], list[float]()
    while len(crests) < MOST_CRESTS:
        knots = sorted(stops + crests)
        above = heights - np.interp(shares, knots, np.interp(knots, shares, heights))
        if above.max() < LEAST_CREST_M:
            break
        crests.append(float(shares[above.argmax()]))
    return sorted(crests)
