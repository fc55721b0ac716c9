"""The height of the ground at each node, which water and gas must climb."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.core.base.findings import Finding, found, located
from pipeplan.core.base.geodesy import Plane
from pipeplan.core.base.language import countable, marked, tr
from pipeplan.core.base.words import in_words
from pipeplan.core.layers.points import items_of
from pipeplan.core.network.network import Network
from pipeplan.core.network.paths import SAME_SPOT_M
from pipeplan.core.network.relief import (
    NEIGHBOURS,
    filled_heights,
    from_nearest,
    heights_at,
    of_heights,
)
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Floats

TOPIC = marked("Heights")
FAR_OFF_M = 50  # between a stated height and the raster's


def follows_relief(scenario: Scenario, network: Network) -> bool:
    """Tell whether pressures are worked out over a raster of heights."""
    by_pressure = scenario.sizing is not None and scenario.sizing.by in {"gas", "water"}
    return by_pressure and network.has_relief


def heights_of(scenario: Scenario, network: Network, nodes: pd.DataFrame) -> Floats:
    """Return that of each node: as stated, or else the raster's, or else from its neighbours.

    With no raster, only water has heights.
    """
    lonlat, (spots, stated) = _lonlat(nodes), stated_heights(network)
    if follows_relief(scenario, network):
        heights = _stated_at(network, lonlat)
        lacking = np.isnan(heights)
        heights[lacking] = filled_heights(network.rasters, lonlat[lacking], spots, stated)
    elif scenario.sizing and scenario.sizing.by == "water" and not np.isnan(stated).all():
        heights = from_nearest(spots, stated, lonlat)
    else:
        return np.zeros(len(nodes))
    own = network.towns["height"].reindex(nodes.index).to_numpy(dtype=float)
    return np.where(np.isnan(own), heights, own)


def stated_heights(network: Network) -> tuple[Floats, Floats]:
    """Return where the towns and the sources lie, and their heights; NaN where none is given."""
    towns, sources = network.towns, network.sources
    spots = np.vstack([_lonlat(network.places)[towns["place"]], _lonlat(sources)])
    return spots, np.concatenate([towns["height"], sources["height"]]).astype(float)


def _stated_at(network: Network, lonlat: Floats) -> Floats:
    """Return the height of the town or the source at whose place each point lies, or NaN."""
    spots, stated = stated_heights(network)
    if not (known := ~np.isnan(stated)).any():
        return np.full(len(lonlat), np.nan)
    plane = Plane.around(spots)
    places = plane.flatten(_lonlat(network.places))
    snapped = places[KDTree(places).query(plane.flatten(spots[known]))[1]]
    which = KDTree(snapped).query(plane.flatten(lonlat), distance_upper_bound=SAME_SPOT_M)[1]
    return np.asarray(np.append(stated[known], np.nan)[which])


def _lonlat(points: pd.DataFrame) -> Floats:
    return points[["lon", "lat"]].to_numpy(dtype=float)


def describe_heights(scenario: Scenario, network: Network) -> Iterator[Finding]:
    """Say where the heights come from, and which nobody has stated."""
    if follows_relief(scenario, network):
        yield from _of_rasters(network)
    elif scenario.sizing and scenario.sizing.by == "water":
        yield from _of_columns(network)


def _of_rasters(network: Network) -> Iterator[Finding]:
    names = in_words([raster.name for raster in of_heights(network.rasters)])
    text = tr(
        "Pressures count the heights of {names}. Where the {noun}s or sources have a column "
        "chosen for `height`, that goes first.",
        names=names,
        noun=network.noun,
    )
    yield Finding(text, topic=TOPIC)
    used = sorted({place for route in network.routes for _, place in route.stops})
    places = network.places.iloc[used]
    lonlat = _lonlat(places)
    stated, mapped = _stated_at(network, lonlat), heights_at(network.rasters, lonlat)
    blank = np.isnan(stated) & np.isnan(mapped)
    text = tr(
        "With no data for their height, and so given one from the {count} nearest cells or places "
        "that have: {{}}. Fill in `height`, or give a raster that covers them.",
        count=NEIGHBOURS,
    )
    items = located(places["name"][blank], lonlat[blank])
    yield from found(TOPIC, text, items, "place", warning=True)
    far = abs(stated - mapped) > FAR_OFF_M
    pairs = zip(stated[far], mapped[far], strict=True)
    details = (
        tr("{own:,.0f} m against {other:,.0f} m", own=own, other=other) for own, other in pairs
    )
    off = located(places["name"][far], lonlat[far], details)
    text = tr(
        "The stated height is over {metres} m off the raster's at {{}}. Check that both are in "
        "metres above the sea.",
        metres=FAR_OFF_M,
    )
    yield from found(TOPIC, text, off, "place", warning=True)


def _of_columns(network: Network) -> Iterator[Finding]:
    towns, sources, noun = network.towns, network.sources, network.noun
    if towns["height"].isna().all() and sources["height"].isna().all():
        text = tr(
            "No {noun} or source has a height, so the ground is taken as flat. Every 10 m of "
            "climb takes about 1 bar: choose a column for `height` in their layers, or add a "
            "raster of heights as terrain.",
            noun=noun,
        )
        yield Finding(text, warning=True, topic=TOPIC)
        return
    text = tr(
        "Junctions and taps take their heights from the {count} nearest {noun}s or sources that "
        "have one, weighted by nearness. A hill between two places is not seen.",
        count=NEIGHBOURS,
        noun=noun,
    )
    yield Finding(text, topic=TOPIC)
    text = tr("With no height, and so given one from the nearest that have: {}. Fill in `height`.")
    for points, word in ((towns, noun), (sources, countable("source"))):
        yield from found(TOPIC, text, items_of(points[points["height"].isna()]), word, warning=True)
