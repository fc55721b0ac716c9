"""Turn the layers into a network."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from pipeplan.core.geodesy import Plane, distance_km, length_km
from pipeplan.core.layers.loading import Layers
from pipeplan.core.network.findings import describe, reachable_places, refuse_swapped_axes
from pipeplan.core.network.line_index import LineIndex
from pipeplan.core.network.neighbours import at_street_scale, delaunay_pairs, snap
from pipeplan.core.network.network import Network, Route
from pipeplan.core.scenario import NetworkRules
from pipeplan.solver.arrays import Floats, Ints

LEAST_SNAP_M = 0.001  # rounding alone moves a point this far


def build_network(layers: Layers, rules: NetworkRules, towns_file: str) -> Network:
    """Snap and split the lines, decide what exists, and add tie-ins and generated routes."""
    builder = _Builder(layers, rules)
    refuse_swapped_axes(layers.towns, builder.lines.vertices, towns_file)
    towns = builder.towns()
    places = builder.places(towns)
    routes = [*builder.candidate_lines(), *builder.tie_ins(places)]
    if rules.generate_candidates:
        routes += builder.generated(places, {frozenset(route[:2]) for route in routes})
    existing = places["existing"].to_numpy()
    useful: list[Route] = []
    useless: list[Route] = []
    for route in routes:
        in_vain = route.start == route.end or (existing[route.start] and existing[route.end])
        (useless if in_vain else useful).append(route)
    towns["reachable"] = towns["place"].isin(reachable_places(places, useful))
    lines = builder.lines
    return Network(
        towns=towns,
        places=places,
        routes=tuple(useful),
        existing_lines=tuple(
            lines.vertices[lines.first[line] : lines.last[line] + 1]
            for line in np.flatnonzero(layers.pipelines["existing"])
        ),
        sources=layers.sources,
        findings=(*layers.findings, *describe(towns, places, useful, useless, rules)),
        street_scale=at_street_scale(builder.plane.flatten(builder.sites[: len(towns)])),
    )


class _Builder:
    """Finds the places, and where the lines pass them; the rest is read off those."""

    def __init__(self, layers: Layers, rules: NetworkRules) -> None:
        self.layers, self.rules = layers, rules
        self.snap_m = max(rules.snap_m, LEAST_SNAP_M)
        # Sites are the towns, then the sources.
        self.sites = np.vstack([layers.towns[["lon", "lat"]], layers.sources[["lon", "lat"]]])
        self.plane = Plane.around(self.sites)
        self.lines = LineIndex(layers.pipelines, self.plane)

        existing_foot, self.existing_km = self._nearest(existing=True)
        candidate_foot, candidate_km = self._nearest(existing=False)
        km = np.concatenate([self.existing_km, candidate_km])
        tied = np.flatnonzero((km * 1000 > self.snap_m) & (km <= rules.tie_in_km))
        feet = np.vstack([existing_foot, candidate_foot])[tied]
        joints = self.lines.joints()

        # Earlier points keep their position, so a line's end moves to a town and not the reverse.
        points = np.vstack([self.sites, joints, feet])
        flat = self.plane.flatten(points)
        leaders, place = np.unique(snap(flat, self._radius(flat)), return_inverse=True)
        self.lonlat, self.flat = points[leaders], flat[leaders]
        self.site_place, joint_place, foot_place = np.split(
            place, [len(self.sites), len(self.sites) + len(joints)]
        )
        self.ties = np.column_stack([self.site_place[tied % len(self.sites)], foot_place])
        self.cuts = self._cuts(joint_place)

    def towns(self) -> pd.DataFrame:
        """Place the towns. Distance decides who is served only where nobody has said."""
        towns = self.layers.towns.copy()
        towns["place"] = self.site_place[: len(towns)]
        towns["line_km"] = self.existing_km[: len(towns)]
        towns["served_by"] = np.where(towns["served"].isna(), "distance", "statement")
        near = towns["line_km"] <= max(self.rules.served_distance_km, LEAST_SNAP_M / 1000)
        towns["served"] = towns["served"].fillna(near).astype(bool)
        return towns

    def places(self, towns: pd.DataFrame) -> pd.DataFrame:
        """Name the places, and mark those on the existing network."""
        pipelines, sources = self.layers.pipelines, self.layers.sources
        on_existing = self.cuts[pipelines["existing"].to_numpy()[self.cuts["line"]]]
        names = np.array([f"Junction {place + 1}" for place in range(len(self.lonlat))], object)
        line_names = pipelines["name"].to_numpy()[on_existing["line"]]
        names[on_existing["point"]] = [f"Tap on {name}" for name in line_names]
        names[self.site_place[::-1]] = [*towns["name"], *sources["name"]][::-1]
        existing = np.zeros(len(names), dtype=bool)
        existing[on_existing["point"]] = True
        existing[towns["place"][towns["served"]]] = True
        existing[self.site_place[len(towns) :]] = True
        lon, lat = self.lonlat.T
        return pd.DataFrame({"lon": lon, "lat": lat, "name": names, "existing": existing})

    def candidate_lines(self) -> Iterator[Route]:
        """Split the candidate lines at every place that they pass."""
        lines = self.layers.pipelines
        existing, names, costs = (
            lines[key].tolist() for key in ("existing", "name", "cost_per_km")
        )
        cuts = zip(*(self.cuts[key].tolist() for key in ("line", "point", "position")), strict=True)
        for (line, start, begins), (next_line, end, ends) in pairwise(cuts):
            if line == next_line and not existing[line]:
                path = np.vstack(
                    [self.lonlat[start], self.lines.between(begins, ends), self.lonlat[end]]
                )
                km = length_km(path)
                if start != end or km * 1000 > 4 * self.snap_m:  # else one pass, seen twice
                    yield Route(start, end, km, path, "candidate line", names[line], costs[line])

    def tie_ins(self, places: pd.DataFrame) -> list[Route]:
        """Link towns and sources to the nearest existing line and the nearest candidate."""
        return self._straight(np.unique(self.ties, axis=0)[:, ::-1], places, "tie-in")

    def generated(self, places: pd.DataFrame, joined: set[frozenset[int]]) -> list[Route]:
        """Link neighbouring towns and sources, unless the layers already do."""
        sites = np.unique(self.site_place)
        routes = self._straight(sites[delaunay_pairs(self.flat[sites])], places, "generated route")
        return [route for route in routes if frozenset(route[:2]) not in joined]

    def _straight(
        self, pairs: Ints, places: pd.DataFrame, kind: Literal["tie-in", "generated route"]
    ) -> list[Route]:
        paths, names = self.lonlat[pairs], places["name"].tolist()
        lengths = distance_km(paths[:, 0], paths[:, 1]) * self.rules.detour
        return [
            Route(start, end, km, path, kind, f"{names[start]} \N{EN DASH} {names[end]}")
            for (start, end), km, path in zip(pairs.tolist(), lengths.tolist(), paths, strict=True)
        ]

    def _nearest(self, *, existing: bool) -> tuple[Floats, Floats]:
        """Return each site's nearest spot on one kind of line, and how many km away it is."""
        feet = self.lines.nearest(self.plane.flatten(self.sites), existing=existing)
        if feet is None:
            return self.sites, np.full(len(self.sites), np.inf)
        feet = self.plane.lonlat(feet)
        return feet, distance_km(self.sites, feet)

    def _cuts(self, joint_place: Ints) -> pd.DataFrame:
        """List the places along each line, in order, from its first end to its last."""
        lines = np.arange(len(self.lines.first))
        firsts = {"point": joint_place[lines], "line": lines, "position": self.lines.first}
        lasts = {
            "point": joint_place[len(lines) + lines],
            "line": lines,
            "position": self.lines.last,
        }
        passes = self.lines.passes(self.flat, self._radius(self.flat))
        cuts = pd.concat([pd.DataFrame(firsts), passes, pd.DataFrame(lasts)], ignore_index=True)
        return cuts.iloc[np.lexsort((cuts["position"], cuts["line"]))]

    def _radius(self, flat: Floats) -> Floats:
        return self.plane.stretched(self.snap_m, flat)
