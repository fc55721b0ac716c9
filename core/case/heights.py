"""The height of the ground at each node, which water must climb."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.core.base.findings import Finding, found
from pipeplan.core.base.geodesy import Plane
from pipeplan.core.case.rules.towns import items_of
from pipeplan.core.network.network import Network
from pipeplan.solver.arrays import Floats

NEIGHBOURS = 3
TOPIC = "Heights"


def heights_of(network: Network, nodes: pd.DataFrame) -> Floats:
    """Return that of each node: its town's, or else one from the nearest towns and sources."""
    spots = network.places[["lon", "lat"]].to_numpy()[network.towns["place"]]
    spots = np.vstack([spots, network.sources[["lon", "lat"]].to_numpy(dtype=float)])
    heights = np.concatenate([network.towns["height"], network.sources["height"]]).astype(float)
    if not (known := ~np.isnan(heights)).any():
        return np.zeros(len(nodes))
    plane, nearest = Plane.around(spots), list(range(1, min(NEIGHBOURS, known.sum()) + 1))
    wanted = plane.flatten(nodes[["lon", "lat"]].to_numpy(dtype=float))
    metres, which = KDTree(plane.flatten(spots[known])).query(wanted, nearest)
    weights = 1 / np.maximum(metres, 1e-9)
    between = np.average(heights[known][which], axis=1, weights=weights)
    own = network.towns["height"].reindex(nodes.index).to_numpy(dtype=float)
    return np.where(np.isnan(own), between, own)


def describe_heights(network: Network) -> Iterator[Finding]:
    """Say which heights nobody has stated."""
    towns, sources, noun = network.towns, network.sources, network.noun
    if towns["height"].isna().all() and sources["height"].isna().all():
        text = (
            f"No {noun} or source has a height, so the ground is taken as flat. Every 10 m of "
            "climb takes about 1 bar: choose a column for `height` in their layers."
        )
        yield Finding(text, warning=True, topic=TOPIC)
        return
    text = (
        f"Junctions and taps take their heights from the {NEIGHBOURS} nearest {noun}s or sources "
        "that have one, weighted by nearness. A hill between two places is not seen."
    )
    yield Finding(text, topic=TOPIC)
    text = "With no height, and so given one from the nearest that have: {}. Fill in `height`."
    for points, word in ((towns, noun), (sources, "source")):
        yield from found(TOPIC, text, items_of(points[points["height"].isna()]), word, warning=True)
