"""Which places a route can reach from the supply."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeplan.core.network.neighbours import pieces_of
from pipeplan.core.network.network import Route
from pipeplan.solver.arrays import Bools


def with_reach(places: pd.DataFrame, routes: tuple[Route, ...]) -> pd.DataFrame:
    """Group the places that routes join. With no supply at all, each counts as reachable."""
    usable = [route for route in routes if not (route.edit and route.edit.excluded)]
    pairs = np.array([route[:2] for route in usable], dtype=np.int64).reshape(-1, 2)
    joints = [(route.start, place) for route in usable for _, place in route.joints]
    ending = dead_ends(places, routes)[pairs[:, 1]]
    group = pieces_of(len(places), np.vstack([pairs[~ending], *joints]))
    fed = (places["existing"] | places["supply"]).to_numpy()
    reachable = np.isin(group, group[fed]) | ~fed.any()
    # Such a building goes with one of its streets, and with one that has a supply if it can.
    feet, buildings = pairs[ending][np.argsort(reachable[pairs[ending, 0]], kind="stable")].T
    group[buildings] = group[feet]
    reachable[buildings[reachable[feet]]] = True
    return places.assign(group=group, reachable=reachable)


def dead_ends(places: pd.DataFrame, routes: Sequence[Route]) -> Bools:
    """Return [place]: whether it is a building with several service lines, and no other route.

    No main may run through it. One that stands on a route is passed by that route anyway.
    """
    if not places["is_building"].any():
        return np.zeros(len(places), dtype=bool)
    pairs = np.array([route[:2] for route in routes], dtype=np.int64).reshape(-1, 2)
    is_tie = np.array([route.kind == "tie-in" for route in routes], dtype=bool)
    ties = np.bincount(pairs[is_tie, 1], minlength=len(places))
    alone = ties == np.bincount(pairs.ravel(), minlength=len(places))
    return np.asarray(places["is_building"].to_numpy() & alone & (ties > 1))
