"""Coordinates that look wrong."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.files import base_name
from pipeplan.core.base.findings import Finding, Item, found, located
from pipeplan.core.base.geodesy import EARTH_RADIUS_M, WGS84, distance_km, to_lonlat
from pipeplan.core.base.language import tr
from pipeplan.core.layers.loading import Layers
from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.layers import Towns
from pipeplan.solver.arrays import Bools, Floats

FAR_KM = 300


def refuse_swapped_axes(layers: Layers, towns: Towns) -> None:
    """Stop if the towns are far from every line, but near one with their coordinates swapped."""
    middle, lines = layers.towns[["lon", "lat"]].median().to_numpy(), layers.pipelines
    if lines.empty or lines["schematic"].any() or abs(middle[0]) > 90:
        return
    vertices = to_lonlat(shapely.get_coordinates(lines.geometry.to_numpy()), lines.crs or WGS84)
    as_given, swapped = (
        distance_km(np.broadcast_to(point, vertices.shape), vertices).min()
        for point in (middle, middle[::-1])
    )
    if as_given > FAR_KM and swapped < as_given / 10:
        cause = tr(
            "The towns are {km:,.0f} km from the pipelines: longitude and latitude look swapped.",
            km=as_given,
        )
        cure = tr("Swap them in the layer that is wrong (in a scenario file: swap_axes = true).")
        choices = ((not towns.swap_axes, tr("Yes, swap them")),)
        question = Prompt(("towns", "swap_axes"), tr("Are its coordinates swapped?"), choices)
        raise InputError(Fault(base_name(towns.file), "", cause, cure, question))


def describe_positions(network: Network, junctions: Junctions) -> Iterator[Finding]:
    """Find the towns, sources and lines that lie far from the bulk of the towns."""
    names = np.concatenate([network.towns["name"], network.sources["name"]])
    sites, noun = junctions.sites[: len(names)], network.noun
    towns = _in_space(sites[: len(network.towns)])
    from_middle = np.linalg.norm(towns - np.median(towns, axis=0), axis=1)
    spread_km = float(np.quantile(from_middle, 0.75, method="lower"))
    bulk = KDTree(towns[from_middle <= 2 * spread_km + 1])
    as_given = np.asarray(bulk.query(_in_space(sites))[0])
    suspect, swapped = as_given > FAR_KM, as_given.copy()
    swapped[suspect] = bulk.query(_in_space(sites[suspect, ::-1]))[0]

    def items(which: Bools) -> tuple[Item, ...]:
        details = [
            tr("{km:,.0f} km from the bulk of the {noun}s", km=km, noun=noun)
            for km in as_given[which]
        ]
        return located(names[which], sites[which], details)

    turned = suspect & (swapped < as_given / 10) & (np.abs(sites[:, 0]) <= 90)
    text = tr("Longitude and latitude look swapped for {}. Correct them in the file.")
    yield from found("Swapped coordinates", text, items(turned), "point", warning=True)
    far = ~turned & (as_given > max(FAR_KM, 3 * spread_km))
    text = tr("Far from all the rest: {}. Check the coordinates.")
    yield from found("Far from the rest", text, items(far), "point", warning=True)
    yield from _far_lines(junctions, noun)


def _far_lines(junctions: Junctions, noun: str) -> Iterator[Finding]:
    index = junctions.index
    if not len(index.first):
        return
    km = KDTree(_in_space(junctions.sites)).query(_in_space(index.vertices[index.first]))[0]
    far = km - index.km > FAR_KM  # a line comes nearer than its start by at most its length
    names = pd.Series(junctions.lines["name"]).to_numpy()
    text = tr(
        "More than {km} km from every {noun}: {{}}. If they do not belong, narrow the layer with "
        "a filter or a study area.",
        km=FAR_KM,
        noun=noun,
    )
    items = located(names[far], index.vertices[index.first[far]])
    yield from found("Far-off lines", text, items, "line", warning=True)


def _in_space(lonlat: Floats) -> Floats:
    """Return [point, 3] in km, where distances are chords: near enough to tell far from near."""
    lon, lat = np.radians(lonlat).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(unit * EARTH_RADIUS_M / 1000)
