"""The street of each town: the line on which it stands, or to which its tie-in leads."""

import numpy as np
import pandas as pd

from pipeplan.core.network.junctions import Junctions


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
