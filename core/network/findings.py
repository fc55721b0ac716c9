"""What a planner should know about the network that was derived."""

from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np
import pandas as pd

from pipeplan.core.findings import Finding
from pipeplan.core.geodesy import distance_km
from pipeplan.core.network.network import Route
from pipeplan.core.problems import InputError, Problem, counted, examples
from pipeplan.core.scenario import NetworkRules
from pipeplan.solver.arrays import Floats

FAR_KM = 300


def refuse_swapped_axes(towns: pd.DataFrame, vertices: Floats, file: str) -> None:
    """Stop if the towns are far from every line, but near one with their coordinates swapped."""
    middle = towns[["lon", "lat"]].median().to_numpy()
    if not len(vertices) or abs(middle[0]) > 90:
        return
    as_given, swapped = (
        distance_km(np.broadcast_to(point, vertices.shape), vertices).min()
        for point in (middle, middle[::-1])
    )
    if as_given > FAR_KM and swapped < as_given / 10:
        cause = (
            f"The towns are {as_given:,.0f} km from the pipelines: "
            "longitude and latitude look swapped."
        )
        raise InputError(Problem(file, "", cause, 'Swap the columns, or set "lon" and "lat".'))


def reachable_places(places: pd.DataFrame, routes: Sequence[Route]) -> set[int]:
    """Return the places that routes lead to from the supply; with no supply, all of them."""
    if not places["existing"].any():
        return set(places.index)
    graph = nx.Graph([(route.start, route.end) for route in routes])
    graph.add_edges_from((-1, place) for place in places.index[places["existing"]])
    return set(nx.node_connected_component(graph, -1))


def describe(
    towns: pd.DataFrame,
    places: pd.DataFrame,
    routes: Sequence[Route],
    useless: Sequence[Route],
    rules: NetworkRules,
) -> Iterator[Finding]:
    """Yield the findings."""

    def listed(which: "pd.Series[bool]") -> str:
        return f"{counted(int(which.sum()), 'town')} ({examples(towns['name'][which])})"

    if (by_distance := towns["served"] & (towns["served_by"] == "distance")).any():
        yield Finding(
            f"Taken as served already, only for lying within {rules.served_distance_km:g} km of an "
            f'existing line: {listed(by_distance)}. A "served" column is more reliable.',
            warning=True,
        )
    if (stranded := ~towns["reachable"] & ~towns["excluded"]).any():
        yield Finding(
            f"No route leads from the supply to {listed(stranded)}. To reach them, add lines, "
            "allow longer tie-ins or generate routes between towns.",
            warning=True,
        )
    if not routes:
        yield Finding("There is no route to build. Add lines, or generate routes.", warning=True)
    if not places["existing"].any():
        yield Finding("Nothing exists yet and there is no source, so the plan may start anywhere.")
    if (together := towns["place"].duplicated(keep=False)).any():
        yield Finding(f"Within the snap distance of another town, and kept: {listed(together)}.")
    if (moot := towns["served"] & towns["excluded"]).any():
        yield Finding(f"Excluded, but served already, which they stay: {listed(moot)}.")
    if (met := by_distance & towns["required_by"].notna()).any():
        yield Finding(
            f"Required, but taken as served already, so nothing is built for: {listed(met)}.",
            warning=True,
        )
    if names := [route.name for route in useless if route.kind == "candidate line"]:
        yield Finding(
            f"Left out, as they lead from the existing network back to it or form a closed loop: "
            f"{counted(len(names), 'candidate section')} ({examples(dict.fromkeys(names))})."
        )
