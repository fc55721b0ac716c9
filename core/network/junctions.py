"""Find the places of a network, and where the lines pass them."""

from collections.abc import Sequence
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.core.base.geodesy import Plane, distance_km
from pipeplan.core.network.line_index import LineIndex
from pipeplan.core.network.neighbours import snap
from pipeplan.core.scenario.towns import NetworkRules
from pipeplan.solver.arrays import Bools, Floats, Ints

LEAST_SNAP_M = 0.001  # rounding alone moves a point this far
_AWAY_M = 1e8


class Junctions:
    """Places are sites (towns and sources), joints of lines, and the feet of tie-ins.

    Each site gets a tie-in to the nearest line of each kind in `tappable`. `ties` has the pairs of
    places. `cuts` lists the places along each line in order, as `point`, `line`, `position`, `gap`
    (the metres by which the line misses the place) and `end`.
    """

    def __init__(
        self,
        sites: Floats,
        lines: gpd.GeoDataFrame,
        plane: Plane,
        rules: NetworkRules,
        tappable: Sequence[Bools] = (),
    ) -> None:
        self.sites, self.lines, self.plane, self.rules = sites, lines, plane, rules
        self.snap_m = max(rules.snap_m, LEAST_SNAP_M)
        self.index = LineIndex(lines, plane)
        self._nearest: dict[bytes, tuple[Floats, Floats]] = {}
        self._joints, sharers = self.index.joints()
        crossings = np.zeros((0, 2))
        if rules.join_crossings:
            crossings = plane.lonlat(self.crossings[["x", "y"]].to_numpy())
        tied, feet = self._feet(tappable)

        # A line's end moves to a town and not the reverse, and a loose end to a junction.
        groups = [sites, self._joints, crossings, feet]
        counts = [len(group) for group in groups]
        rank = np.repeat([-(2**62), 0, 1, 2], counts)
        joints = slice(len(sites), len(sites) + len(sharers))
        rank[joints] = -sharers
        points = np.vstack(groups)
        flat = plane.flatten(points)
        apart = flat.copy()  # where two bridges meet, they join nothing on the ground
        apart[joints] += _AWAY_M * self.index.in_mid_air(flat[joints])[:, None]
        leaders, place = self._numbered(snap(apart, self.radius(flat), rank))
        self.lonlat, self.flat = points[leaders], flat[leaders]
        self.only_a_foot = leaders >= len(points) - len(feet)
        self.site_place, joint_place, _, foot_place = np.split(place, np.cumsum(counts)[:-1])
        self.ties = np.column_stack([self.site_place[tied], foot_place])
        self.cuts = self._cuts(joint_place)

    @cached_property
    def crossings(self) -> pd.DataFrame:
        """Where lines cross away from every joint and site, as `x`, `y`, `line` and `other`."""
        crossings = self.index.crossings()
        if crossings.empty:
            return crossings
        flat = crossings[["x", "y"]].to_numpy()
        joined = KDTree(self.plane.flatten(np.vstack([self.sites, self._joints])))
        crossings = crossings[joined.query(flat)[0] > self.radius(flat)]
        flat = crossings[["x", "y"]].to_numpy()
        return crossings.iloc[np.unique(snap(flat, self.radius(flat), np.zeros(len(flat), int)))]

    def nearest(self, among: Bools) -> tuple[Floats, Floats]:
        """Return each site's nearest spot on some of the lines, and how many km away it is."""
        if (key := among.tobytes()) not in self._nearest:
            feet = self.index.nearest(self.plane.flatten(self.sites), among)
            if feet is None:
                return self.sites, np.full(len(self.sites), np.inf)
            feet = self.plane.lonlat(feet)
            self._nearest[key] = feet, distance_km(self.sites, feet)
        return self._nearest[key]

    def radius(self, flat: Floats) -> Floats:
        """Return the snap distance at some points of the plane."""
        return self.plane.stretched(self.snap_m, flat)

    def passes(self, places: Ints, snaps: float = 1) -> pd.DataFrame:
        """List the lines within some snap distances of some places, with the `gap` in metres."""
        flat = self.flat[places]
        passes = self.index.passes(flat, snaps * self.radius(flat))
        point = passes["point"].to_numpy()
        gap = passes["gap"] / self.plane.stretched(1, flat[point])
        return passes.assign(point=places[point], gap=gap)

    def _feet(self, tappable: Sequence[Bools]) -> tuple[Ints, Floats]:
        tied, feet = [np.zeros(0, dtype=np.int64)], [np.zeros((0, 2))]
        for among in tappable if self.rules.tie_in_km else ():
            foot, km = self.nearest(among)
            tied.append(np.flatnonzero((km * 1000 > self.snap_m) & (km <= self.rules.tie_in_km)))
            feet.append(foot[tied[-1]])
        return np.concatenate(tied), np.vstack(feet)

    @staticmethod
    def _numbered(leader: Ints) -> tuple[Ints, Ints]:
        """Give places numbers in the order of their first points."""
        place, leaders = pd.factorize(leader)
        return np.asarray(leaders), place.astype(np.int64)

    def _cuts(self, joint_place: Ints) -> pd.DataFrame:
        count = len(self.lines)
        places = joint_place[: 2 * count]
        ends = pd.DataFrame(
            {
                "point": places,
                "line": np.tile(np.arange(count), 2),
                "position": np.concatenate([self.index.first, self.index.last]).astype(float),
                "gap": 1000 * distance_km(self._joints[: 2 * count], self.lonlat[places]),
                "end": True,
            }
        )
        passes = self.passes(np.arange(len(self.flat))).assign(end=False)
        # Along a line, places beside its very end go by how far beyond it they lie.
        cuts = pd.concat([ends[:count], passes, ends[count:]], ignore_index=True)
        at_start = cuts["position"].to_numpy() == self.index.first[cuts["line"]]
        beyond = np.where(cuts["end"], np.inf, cuts["gap"]) * np.where(at_start, -1, 1)
        return cuts.iloc[np.lexsort((beyond, cuts["position"], cuts["line"]))]
