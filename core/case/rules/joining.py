"""Join points that the planner gives to a network that is built already."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.language import marked
from pipeplan.core.network.names import JUNCTION, TAP, Name, made_up
from pipeplan.core.network.network import Network
from pipeplan.core.network.paths import SAME_SPOT_M, PathIndex, points_at
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Floats


class Joiner:
    """A network's places and routes while they grow. Those that were there keep their numbers."""

    def __init__(self, network: Network, scenario: Scenario) -> None:
        self._network = network
        self.places, self.routes = network.places.copy(), list(network.routes)
        self.snap_m = max(scenario.network.snap_m, SAME_SPOT_M)
        self._lines = () if scenario.tap_points else network.supply_lines
        self._line_index = PathIndex([line.path for line in self._lines], network.centre)

    @property
    def network(self) -> Network:
        """The network as it stands."""
        return replace(self._network, places=self.places, routes=tuple(self.routes))

    @property
    def lonlat(self) -> Floats:
        """[place, 2]: the position of each place."""
        return self.places[["lon", "lat"]].to_numpy(dtype=float)

    def place_at(self, point: Floats, within_m: float = 0) -> int:
        """Return the place at a point, or a new one on a line there, or else a new junction.

        What lies within the snap distance goes before what lies only `within_m`.
        """
        flat = self._line_index.flat
        apart = np.linalg.norm(flat(self.lonlat) - flat(point), axis=1)
        for metres in (self.snap_m, within_m):
            if apart.min() <= metres:
                return int(apart.argmin())
            if (place := self._on_a_line(point, metres)) is not None:
                return place
        return self._add(point, made_up(JUNCTION, number=(~self.places["further"]).sum() + 1))

    def _on_a_line(self, point: Floats, metres: float) -> int | None:
        for number in self._line_index.near(point, metres)[0].tolist():
            line = self._lines[number]
            (foot,) = points_at(line.path, [self._line_index.share(number, point)])
            later = line.name if line.later else ""
            state = {"existing": not line.later, "supply": True, "later": later, "line": line.name}
            return self._add(foot, made_up(TAP, line=line.name), **state)
        index = self._network.route_index
        for number in index.near(point, metres)[0].tolist():
            if (route := self.routes[number]).kind in {"candidate line", "existing line"}:
                share = index.share(number, point)
                name = made_up(marked("Branch of {route}"), route=Name(route.name, route.key))
                place = self._add(points_at(route.path, [share])[0], name)
                self.routes[number] = route._replace(joints=(*route.joints, (share, place)))
                return place
        return None

    def _add(self, point: Floats, name: Name, **state: object) -> int:
        plain = dict.fromkeys(self.places.select_dtypes(bool), False) | {"later": "", "line": ""}
        row = {"lon": point[0], "lat": point[1]} | name._asdict() | plain | state
        self.places = pd.concat([self.places, pd.DataFrame([row])], ignore_index=True)
        return len(self.places) - 1
