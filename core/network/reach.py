"""Which places a route can reach from the supply."""

import numpy as np
import pandas as pd

from pipeplan.core.network.neighbours import pieces_of
from pipeplan.core.network.network import Route


def with_reach(places: pd.DataFrame, routes: tuple[Route, ...]) -> pd.DataFrame:
    """Group the places that routes join. With no supply at all, each counts as reachable."""
    usable = [route for route in routes if not (route.edit and route.edit.excluded)]
    pairs = [(route.start, place) for route in usable for _, place in route.stops]
    group = pieces_of(len(places), np.array(pairs, dtype=np.int64).reshape(-1, 2))
    fed = (places["existing"] | places["supply"]).to_numpy()
    return places.assign(group=group, reachable=np.isin(group, group[fed]) | ~fed.any())
