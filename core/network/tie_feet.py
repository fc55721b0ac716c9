"""Give further tie-ins their feet: a place that is there, a joint of a route, or a new tap."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeplan.core.base.geodesy import distance_km
from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.names import JUNCTION, TAP, as_columns, between, made_up, names_of
from pipeplan.core.network.network import Route
from pipeplan.core.network.outlines import Outlines
from pipeplan.core.network.paths import SAME_SPOT_M
from pipeplan.core.network.tie_targets import NONE, Targets, as_points
from pipeplan.solver.arrays import Ints

WORTH_A_JOINT = 1.02  # a tie-in may be this much longer, to end at a place that is there


class Feet:
    """The `places` and `routes` as they gain feet, and the `ties`, which are not yet measured."""

    def __init__(
        self, places: pd.DataFrame, routes: list[Route], junctions: Junctions, outlines: Outlines
    ) -> None:
        self.places, self.routes = places, routes
        self.ties: list[Route] = []
        self._junctions, self._outlines = junctions, outlines
        self._snap_m = max(junctions.snap_m, 2 * SAME_SPOT_M)
        self._joined = {route[:2] for route in routes}

    def add(
        self, targets: Targets, chosen: Sequence[pd.DataFrame], later: str | None = None
    ) -> None:
        """Add ties to lines, or to a supply that is there ("") or comes `later`."""
        if not sum(map(len, chosen)):
            return
        ties, junctions = pd.concat(chosen, ignore_index=True), self._junctions
        ends = (junctions.plane.lonlat(as_points(ties[key].to_numpy())) for key in ("wall", "foot"))
        ties = ties[distance_km(*ends) <= junctions.rules.tie_in_km]
        segment, along = ties["segment"].to_numpy(), ties["along"].to_numpy()
        ties = ties.assign(target=targets.target[segment], at=targets.from_start(segment, along))
        ties = ties.sort_values(["target", "at"])
        feet = self._at_an_end(targets, ties)
        feet[feet == NONE] = self._new_places(targets, ties[feet == NONE], later)

        names, existing = names_of(self.places), self.places["existing"].tolist()
        pairs = np.unique(np.column_stack([ties["site"], feet]), axis=0)[:, ::-1]
        paths = self.places[["lon", "lat"]].to_numpy()[pairs]
        for (foot, site), path in zip(pairs.tolist(), paths, strict=True):
            in_vain = foot == site or (existing[foot] and existing[site])
            if not in_vain and self._joined.isdisjoint([(foot, site), (site, foot)]):
                self._joined.add((foot, site))
                name, english = between(names[foot], names[site])
                tie = Route(foot, site, np.nan, path, "tie-in", name, further=True, english=english)
                self.ties.append(tie)

    def _at_an_end(self, targets: Targets, ties: pd.DataFrame) -> Ints:
        """Return the end of each tie's route that will do for its foot, or NONE."""
        target, at = ties["target"].to_numpy(), ties["at"].to_numpy()
        rest = targets.metres[target] - at
        start, end = (targets.table[key].to_numpy()[target] for key in ("start", "end"))
        nearer = np.where(at <= rest, start, end)
        metres = np.abs(self._outlines.centre[nearer] - ties["wall"].to_numpy())
        will_do = metres <= np.minimum(
            WORTH_A_JOINT * ties["metres"].to_numpy(), 1000 * self._junctions.rules.tie_in_km
        )
        will_do &= np.minimum(at, rest) <= metres  # or it is far off along a line that winds
        return np.where(will_do | (np.minimum(at, rest) <= self._snap_m), nearer, NONE)

    def _new_places(self, targets: Targets, ties: pd.DataFrame, later: str | None) -> Ints:
        """Add a place for each foot, or for several that lie within the snap distance."""
        leads, last = [], (NONE, 0.0)
        for target, at in zip(ties["target"].tolist(), ties["at"].tolist(), strict=True):
            leads.append(target != last[0] or at - last[1] > self._snap_m)
            last = (target, at) if leads[-1] else last
        if not leads:
            return np.zeros(0, dtype=np.int64)
        new, first = ties[leads], len(self.places)
        lines = targets.table.iloc[new["target"]]
        lon, lat = targets.lonlat(new["segment"].to_numpy(), new["along"].to_numpy()).T
        added = pd.DataFrame({"lon": lon, "lat": lat}, range(first, first + len(new)))
        added[self.places.select_dtypes(bool).columns] = False
        if later is None:
            numbers = self.places["further"].sum() + 1 + np.arange(len(new))
            names = [made_up(JUNCTION, number=f"{k}t") for k in numbers]
            added = added.assign(**as_columns(names), line="", later="")
            shares = (new["at"].to_numpy() / targets.metres[new["target"]]).tolist()
            for place, number, share in zip(added.index, lines["route"], shares, strict=True):
                route = self.routes[number]
                self.routes[number] = route._replace(joints=(*route.joints, (share, place)))
        else:
            names = [made_up(TAP, line=name) for name in lines["name"]]
            added = added.assign(**as_columns(names), later=later)
            added = added.assign(line=lines["name"].to_numpy(), existing=not later, supply=True)
        places = pd.concat([self.places, added.assign(further=True)])
        self.places = places.astype(self.places.dtypes.to_dict())
        return np.asarray(first - 1 + np.cumsum(leads))
