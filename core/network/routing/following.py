"""Replace routes that were drawn straight by ones that follow the ground and share their pipe."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.core.base.language import marked
from pipeplan.core.network.names import Name, as_columns, between, made_up, names_of
from pipeplan.core.network.network import Route
from pipeplan.core.network.paths import lengths_km
from pipeplan.core.network.routing.sharing import shared
from pipeplan.core.network.routing.ways import Ways
from pipeplan.core.network.survey import priced
from pipeplan.core.network.terrain import Ground

WORTH_A_BEND = 0.995  # of the cost of the route as drawn, for a way that shares nothing
WORTH_SHARING = 1.02  # likewise, for one that does


class Followed(NamedTuple):
    """All routes, and the junctions that they have gained, which come after the other places."""

    routes: list[Route]
    junctions: pd.DataFrame  # `lon`, `lat` and `name`
    cell_m: float  # of the grid


def following_the_ground(
    routes: Sequence[Route],
    chosen: Sequence[int],
    places: pd.DataFrame,
    ground: Ground,
    detour: float,
    cost_per_km: float,
) -> Followed:
    """Route some of the priced routes anew. One stays as drawn unless its way does better.

    Each route that stays keeps its number. With no raster or corridor they all stay, beside the new
    ones, since stored plans and edits name them.
    """
    chosen = sorted(chosen, key=lambda number: -routes[number].km)  # short ones join the long
    sites, pairs = np.unique([routes[number][:2] for number in chosen], return_inverse=True)
    lonlat = places[["lon", "lat"]].to_numpy()
    ways = Ways(ground, lonlat[sites], pairs.reshape(-1, 2), cost_per_km * detour)
    nodes, of_way = shared(ways.found, ways.first_site + np.arange(len(sites)))
    paths = ways.paths(nodes) if nodes else []
    parts = [
        Route(int(part[0]), int(part[-1]), km * detour, path, "generated route", "")
        for part, path, km in zip(nodes, paths, lengths_km(paths), strict=True)
    ]
    parts = priced(ground, parts)

    users = Counter(part for own in of_way for part in own)
    better = {}
    for number, own in zip(chosen, of_way, strict=True):
        worth = WORTH_SHARING if any(users[part] > 1 for part in own) else WORTH_A_BEND
        cost = sum(_cost(parts[part], cost_per_km) for part in own)
        if own and cost < worth * _cost(routes[number], cost_per_km):
            better[number] = own

    placer = _Placer(places, dict(enumerate(sites.tolist(), ways.first_site)))
    new = _new_parts(routes, better, parts)
    offered = _in_their_stead(routes, new) if ground.is_mapped else [*routes, *chain(*new.values())]
    return Followed(placer.placed(offered, ground), placer.junctions, ways.frame.cell_m)


def _cost(route: Route, cost_per_km: float) -> float:
    return route.km * route.cost_factor * max(cost_per_km, 1e-9) + route.crossing_cost


def _new_parts(
    routes: Sequence[Route], better: dict[int, list[int]], parts: list[Route]
) -> dict[int, list[Route]]:
    """Give each part to the first route that it serves."""
    seen: set[int] = set()
    new = {}
    for number, own in sorted(better.items()):
        whole = routes[number].kind if len(own) == 1 else "generated route"
        new[number] = [parts[part]._replace(kind=whole) for part in own if part not in seen]
        seen.update(own)
    return new


def _in_their_stead(routes: Sequence[Route], new: dict[int, list[Route]]) -> list[Route]:
    """Put the parts among the routes, where possible in the place of one that they serve."""
    kept: list[Route | None] = list(routes)
    further: list[Route] = []
    for number, own in new.items():
        kept[number] = own[0] if own else None
        further += own[1:]
    kept = [route or (further.pop() if further else None) for route in kept]
    return [*filter(None, kept), *further]


class _Placer:
    """Gives the parts, which have no name yet, places for their ends in place of nodes."""

    def __init__(self, places: pd.DataFrame, place_of: dict[int, int]) -> None:
        self._places, self._place_of = places, place_of
        self.junctions = pd.DataFrame(columns=["lon", "lat", *Name._fields])

    def placed(self, routes: list[Route], ground: Ground) -> list[Route]:
        spots = self._places[["lon", "lat"]].to_numpy().tolist()
        for route in (each for each in routes if not each.name):
            for node, spot in ((route.start, route.path[0]), (route.end, route.path[-1])):
                if self._place_of.setdefault(node, len(spots)) == len(spots):
                    spots.append(spot.tolist())
        lonlat, first = np.array(spots), len(self._places)
        names = [*names_of(self._places), *self._names(ground.plane.flatten(lonlat))]
        self.junctions = pd.DataFrame(lonlat[first:], columns=["lon", "lat"]).assign(
            **as_columns(names[first:])
        )

        def named(route: Route) -> Route:
            start, end = self._place_of[route.start], self._place_of[route.end]
            path = np.vstack([lonlat[start], route.path[1:-1], lonlat[end]])
            name, english = between(names[start], names[end])
            return route._replace(start=start, end=end, path=path, name=name, english=english)

        return [route if route.name else named(route) for route in routes]

    def _names(self, flat: np.ndarray) -> list[Name]:
        """Name each junction after the nearest town."""
        towns = np.flatnonzero(self._places["is_town"])
        nearest = towns[KDTree(flat[towns]).query(flat[len(self._places) :])[1]]
        near = pd.Series(self._places["name"].to_numpy()[nearest], dtype=str)
        numbers = near.groupby(near).cumcount() + 1
        message = marked("Junction {number} near {town}")
        return [
            made_up(message, number=k, town=town) for k, town in zip(numbers, near, strict=True)
        ]
