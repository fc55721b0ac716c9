"""Turn what was built in the locked years into existing network."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.findings import Item, found
from pipeplan.core.base.geodesy import length_km
from pipeplan.core.base.language import tr
from pipeplan.core.case.rules.clashes import clashes
from pipeplan.core.case.rules.joining import Joiner
from pipeplan.core.network.network import Network, Work
from pipeplan.core.network.paths import SAME_SPOT_M, PathIndex, points_at
from pipeplan.core.scenario.rules import Built, BuiltRoute
from pipeplan.core.scenario.towns import Scenario


def with_built(network: Network, scenario: Scenario) -> Network:
    """Mark the stretches that are `laid` and the places `built`, and list the work in `done`.

    A town becomes served only if it is listed, and not because a built route passes it.
    """
    if not (built := scenario.built):
        return network
    joiner, towns = Joiner(network, scenario), network.towns
    reached: list[int] = []
    done, unmatched, laid = [], [], []
    for number, stretch in enumerate(built.routes, start=1):
        work = Work(stretch.year, stretch.spend, source=stretch.source or "")
        if (index := route_under(network, stretch)) is None:
            ends, passed = _lay_freely(joiner, network, stretch)
            lon, lat = stretch.path[0]
            unmatched.append(Item(stretch.name or tr("number {number}", number=number), lon, lat))
        else:
            ends, passed = _lay_along(joiner, network, stretch, index)
            laid.append((network.routes[index], stretch))
            work = work._replace(route=index, span=joiner.routes[index].laid[-1])
        reached += passed
        done.append(work._replace(places=ends, reached=tuple(passed)))
    for tap in built.taps:
        reached.append(joiner.place_at(np.array(tap.at)))
        here = (reached[-1],)
        done.append(Work(tap.year, tap.spend, here, reached=here, source=tap.source or ""))
    for town, entry in built.towns.items():
        at = (int(towns["place"][town]),) if town in towns.index else ()
        done.append(Work(entry.year, entry.spend, (), town, at, source=entry.source or ""))

    years = {town: entry.year for town, entry in built.towns.items()}
    built_in = pd.Series(years, dtype=float).reindex(towns.index)
    locked = built_in.notna()
    joiner.places.loc[[*reached, *towns["place"][locked]], ["existing", "built"]] = True
    absent = [Item(tr("id {id}", id=town)) for town in built.towns if town not in towns.index]
    off_route = tr(
        "Built, but along no possible route, so joined only at the places on its way: {}."
    )
    missing = tr(
        "Connected in a locked year, but not in the layer now, so only the spend counts: {}."
    )
    return replace(
        joiner.network,
        towns=towns.assign(
            built_in=built_in,
            served=towns["served"] | locked,
            served_by=towns["served_by"].mask(locked, "locked years"),
        ),
        existing_lines=(*network.existing_lines, *(np.array(each.path) for each in built.routes)),
        done=tuple(done),
        findings=(
            *network.findings,
            *clashes(scenario, towns.assign(built_in=built_in), laid),
            *found("Built off the routes", off_route, unmatched, "section", warning=True),
            *found("Built, but missing", missing, absent, network.noun, warning=True),
        ),
    )


def km_by_year(network: Network, built: Built) -> dict[int, float]:
    """Return each locked year's length."""
    totals: dict[int, float] = defaultdict(float)
    for stretch in built.routes:
        totals[stretch.year] += km_of(network, stretch)
    return dict(totals)


def km_of(network: Network, stretch: BuiltRoute) -> float:
    """Return the length that was locked; or else as a plan counts it, with any detour."""
    if stretch.km is not None:
        return stretch.km
    km = length_km(np.array(stretch.path))
    if (index := route_under(network, stretch)) is not None:
        km *= network.routes[index].km / length_km(network.routes[index].path)
    return km


def route_under(network: Network, stretch: BuiltRoute) -> int | None:
    """Find the route that a stretch follows. Of several, take its namesake or the shortest."""
    index, routes, path = network.route_index, network.routes, np.array(stretch.path)
    probes = np.vstack([path, points_at(path, [0.25, 0.5, 0.75])])
    near = index.near(probes[-2], SAME_SPOT_M)[0].tolist()
    under = [number for number in near if index.metres(number, probes).max() <= SAME_SPOT_M]
    return min(under, key=lambda k: (routes[k].key != stretch.name, routes[k].km), default=None)


def _lay_along(
    joiner: Joiner, network: Network, stretch: BuiltRoute, index: int
) -> tuple[tuple[int, ...], list[int]]:
    """Lay part of a route. Return the places that pay for it, and those that it reaches."""
    route = joiner.routes[index]
    ends = np.array([stretch.path[0], stretch.path[-1]])
    low, high = sorted(network.route_index.share(index, end) for end in ends)
    slack = SAME_SPOT_M / 1000 / length_km(route.path)
    joiner.routes[index] = route._replace(laid=(*route.laid, (low, high)))
    return route[:2], [
        place for share, place in route.stops if low - slack <= share <= high + slack
    ]


def _lay_freely(
    joiner: Joiner, network: Network, stretch: BuiltRoute
) -> tuple[tuple[int, ...], list[int]]:
    """Do likewise for a stretch drawn by hand, or whose route a change of the layers took away."""
    path = np.array(stretch.path)
    ends = joiner.place_at(path[0]), joiner.place_at(path[-1])
    passed = PathIndex([path], network.centre).metres(0, joiner.lonlat) <= joiner.snap_m
    return ends, [*ends, *np.flatnonzero(passed).tolist()]
