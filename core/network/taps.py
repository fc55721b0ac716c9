"""Where new pipe may leave the lines: at permitted tap points, and on lines that come later."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import base_name
from pipeplan.core.base.findings import found, located
from pipeplan.core.base.geodesy import Plane, distance_km
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.layers.loading import Layers
from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.line_index import LineIndex
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Bools, Ints


def with_later_lines(layers: Layers, scenario: Scenario) -> Layers:
    """Mark the `later` lines. Whatever their status, they are not ours to build."""
    lines, names = layers.pipelines, [line.name for line in scenario.later_lines]
    if unknown := sorted(set(names) - set(lines["name"])):
        file = base_name(scenario.pipelines.file) if scenario.pipelines else ""
        cause = tr(
            "`later_lines` names {names}, but no line is called so.", names=examples(unknown)
        )
        cure = tr(
            "Correct the name, or see that neither a filter nor its status leaves the line out."
        )
        raise InputError(Fault(file, "", cause, cure))
    later = lines["name"].isin(names)
    return replace(layers, pipelines=lines.assign(later=later, existing=lines["existing"] | later))


def on_their_lines(layers: Layers, scenario: Scenario, plane: Plane, metres: float) -> Layers:
    """Keep the tap points near a line with a supply, and name in `later` any that comes later."""
    if scenario.tap_points is None:
        return layers
    taps, lines = layers.taps, layers.pipelines
    index, spots = LineIndex(lines, plane), taps[["lon", "lat"]].to_numpy()
    within_km = max(metres / 1000, scenario.network.served_distance_km)
    names, later = np.full(len(taps), None), lines["later"].to_numpy(dtype=bool)
    nearest = np.full(len(taps), np.nextafter(within_km, np.inf))
    supplied = (lines["existing"] & ~lines["dry"]).to_numpy(dtype=bool) & ~later
    for name, among in {"": supplied, **later_by_name(lines)}.items():
        if (feet := index.nearest(plane.flatten(spots), among)) is not None:
            km = distance_km(spots, plane.lonlat(feet))
            names[km < nearest], nearest = name, np.minimum(km, nearest)
    if (astray := pd.isna(names)).all():
        cause = tr(
            "No tap point lies within {km:g} km of an existing line with a supply.", km=within_km
        )
        cure = tr("Check the layer's coordinates and the lines' statuses, or remove the layer.")
        raise InputError(Fault(base_name(scenario.tap_points.file), "", cause, cure))
    text = tr(
        "Left out, being over {km:g} km from every existing line with a supply: {{}}.", km=within_km
    )
    items = located(taps["name"][astray], spots[astray])
    findings = found("Tap points off the lines", text, items, "tap point", warning=True)
    kept = taps.assign(later=names)[~astray]
    return replace(layers, taps=kept, findings=(*layers.findings, *findings))


def later_by_name(lines: pd.DataFrame) -> dict[str, Bools]:
    """Return the rows of each line that comes later."""
    names = lines["name"][lines["later"]].unique()
    return {name: (lines["name"] == name).to_numpy(dtype=bool) for name in names}


def ties_to_taps(junctions: Junctions, later: Sequence[str]) -> Ints:
    """Pair each other site with its nearest tap point, and that of each later line, if in range.

    The tap points are the last sites.
    """
    sites, first = junctions.sites, len(junctions.sites) - len(later)
    flat, pairs = junctions.plane.flatten(sites), [np.zeros((0, 2), dtype=np.int64)]
    for name in dict.fromkeys(later):
        taps = first + np.flatnonzero(np.array(later) == name)
        nearest = taps[KDTree(flat[taps]).query(flat[:first])[1]]
        near = distance_km(sites[:first], sites[nearest]) <= junctions.rules.tie_in_km
        pairs.append(junctions.site_place[np.column_stack([np.arange(first), nearest])[near]])
    return np.vstack(pairs)
