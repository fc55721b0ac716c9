"""Which regions pay for a piece of work."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from pipeplan.core.base.errors import Fault
from pipeplan.core.base.geodesy import Plane
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Floats


class Regions:
    """A place lies in the region of its nearest town."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._supply = network.places["supply"].tolist()

    def share(self, places: Sequence[int], regions: Sequence[str]) -> float:
        """Return the part that some regions pay of work at one place, or between two.

        The two ends pay half each, but a route that leaves the supply is charged to its far end.
        """
        payers = [place for place in places if not self._supply[place]] or places
        return sum(self._of_place[place] in regions for place in payers) / len(payers)

    def route_shares(self, regions: Sequence[str]) -> Floats:
        """Return the part of each route that some regions pay."""
        return np.array([self.share(route[:2], regions) for route in self._network.routes])

    @cached_property
    def _of_place(self) -> list[str]:
        towns, places = self._network.towns, self._network.places[["lon", "lat"]].to_numpy()
        spots = towns[["lon", "lat"]].to_numpy()
        plane = Plane.around(spots)
        nearest = KDTree(plane.flatten(spots)).query(plane.flatten(places))[1]
        return list(towns["region"].to_numpy()[nearest])


def unknown_regions(network: Network, scenario: Scenario) -> Iterator[Fault]:
    """Yield a problem for each rule that names a region with no town."""
    known = sorted(set(network.towns["region"]) - {""})
    cure = (
        tr("Use some of: {names}.", names=examples(known, 12))
        if scenario.towns.region
        else tr("Choose the towns' column that holds it (in a scenario file: region).")
    )
    for table in ("targets", "regional_budgets"):
        for number, rule in enumerate(getattr(scenario, table), start=1):
            if unknown := [region for region in rule.regions if region not in known]:
                cause = tr(
                    "No {noun} lies in the region {regions}.",
                    noun=network.noun,
                    regions=examples(unknown),
                )
                yield Fault("", f"{table} {number}, regions", cause, cure)
