"""The street of each town: the line on which it stands, or to which its tie-in leads."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.network import Route


def streets_of(junctions: Junctions, count: int) -> list[str]:
    """Name that of each of the first sites; "" where there is no such line, or it has no name.

    A candidate line comes before an existing one, which is a main and not the street itself.
    """
    sites = np.unique(junctions.site_place[:count])
    ties = np.vstack([np.column_stack([sites, sites]), junctions.ties])
    metres = np.linalg.norm(junctions.flat[ties[:, 0]] - junctions.flat[ties[:, 1]], axis=1)
    lines = junctions.lines[["street", "existing"]].iloc[junctions.cuts["line"]]
    passes = pd.DataFrame(lines).assign(
        foot=junctions.cuts["point"].to_numpy(), gap=junctions.cuts["gap"].to_numpy().round(2)
    )
    reached = pd.DataFrame({"site": ties[:, 0], "foot": ties[:, 1], "metres": metres}).merge(passes)
    reached = reached.assign(unnamed=reached["street"] == "")
    first = reached.sort_values(["existing", "metres", "gap", "unnamed", "street"])
    streets = first.drop_duplicates("site").set_index("site")["street"]
    return list(streets.reindex(junctions.site_place[:count], fill_value=""))


def with_further_streets(
    towns: pd.DataFrame, routes: Sequence[Route], lines: pd.DataFrame
) -> pd.DataFrame:
    """Give a town that has only further tie-ins the street of the shortest."""
    tied = {route.end for route in routes if route.kind == "tie-in" and not route.further}
    ties = [r for r in routes if r.kind == "tie-in" and r.further and r.end not in tied]
    if not ties:
        return towns
    street_of = dict(zip(lines["name"], lines["street"], strict=True))
    at = {
        place: street_of[route.name]
        for route in routes
        if route.kind == "candidate line" and street_of[route.name]
        for _, place in route.stops
    }
    streets = {tie.end: at.get(tie.start, "") for tie in sorted(ties, key=lambda tie: -tie.km)}
    further = [streets.get(place, "") for place in towns["place"]]
    return towns.assign(street=towns["street"].where(towns["street"] != "", further))
