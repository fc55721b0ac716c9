"""Make the routes between places: along the layer's lines, and those that we draw ourselves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.names import Name, between
from pipeplan.core.network.neighbours import delaunay_pairs
from pipeplan.core.network.network import Route, RouteKind
from pipeplan.core.network.paths import lengths_km
from pipeplan.core.network.roads import on_road, with_roads
from pipeplan.core.network.survey import priced
from pipeplan.core.network.terrain import Ground
from pipeplan.solver.arrays import Bools, Ints

MOST_COMPARED = 20  # of the routes between two places, when looking for repeats


class Routes:
    """The routes worth offering, in `kept`, and those that were set aside, by reason."""

    def __init__(
        self, junctions: Junctions, names: Sequence[Name], existing: Bools, ground: Ground
    ) -> None:
        self._junctions, self._names, self.ground = junctions, names, ground
        self._existing = existing.tolist()
        self.needless: list[Route] = []  # from the supply back to it, or closed loops
        self.repeated: list[Route] = []
        self.blocked: list[Route] = []  # with no way round the no-go areas
        self.diverted: list[Route] = []  # kept, but led round one
        self.parallel: list[Route] = []  # kept, one for each pair of places with several
        self.through_buildings: list[Route] = []  # kept: tie-ins that cross another's outline
        self._closed: set[tuple[int, int, str]] = set()  # where no tie-in may end

        routes = self._without_repeats(self._along_lines())
        routes += self.drawn(self._straight(np.unique(junctions.ties, axis=0)[:, ::-1], "tie-in"))
        if junctions.rules.generate_candidates:
            routes += self._generated({frozenset(route[:2]) for route in routes})
        self.kept = tuple(self.finished(routes))

    @property
    def loops(self) -> list[Route]:
        """The sections of lines that are needless."""
        return [route for route in self.needless if route.kind == "candidate line"]

    def finished(self, routes: list[Route]) -> list[Route]:
        """Give routes the cost of their ground and their road."""
        return with_roads(routes, priced(self.ground, routes))

    def may_be_tied_to(self, route: Route) -> bool:
        """Tell whether a route is a line, and neither a bridge nor in a no-go area."""
        is_line = route.kind in {"candidate line", "existing line"}
        return is_line and (route.start, route.end, route.name) not in self._closed

    def revived(self, loops: list[Route]) -> list[Route]:
        """Take back those of the `loops` that have gained a joint."""
        self.needless = [route for route in loops if not route.joints]
        wanted = [route._replace(further=True) for route in loops if route.joints]
        return self.finished(_measured(wanted))

    def _along_lines(self) -> list[Route]:
        sections = self._useful(list(self._sections()))
        if self._junctions.lines["schematic"].any():
            return self.drawn(sections)
        return _measured(sections)

    def _sections(self) -> Iterator[Route]:
        """Split the lines at every place that they pass. `km` is NaN until it is measured."""
        junctions = self._junctions
        lonlat, index, lines = junctions.lonlat, junctions.index, junctions.lines
        existing, dry, names, costs, stated_km = (
            lines[key].tolist() for key in ("existing", "dry", "name", "cost_per_km", "km")
        )
        roads, factors = lines["road"].tolist(), lines["road_factor"].tolist()
        closed = (lines["aloft"] | lines["barred"]).tolist()
        columns = (junctions.cuts[key].tolist() for key in ("line", "point", "position"))
        for (line, start, begins), (after, end, ends) in pairwise(zip(*columns, strict=True)):
            if line != after or (existing[line] and not dry[line]):
                continue
            bends = index.between(begins, ends)
            if start == end and not len(bends):
                continue
            path = np.concatenate([lonlat[start : start + 1], bends, lonlat[end : end + 1]])
            if start == end and lengths_km([path])[0] * 1000 <= 4 * junctions.snap_m:
                continue  # one pass, seen twice
            if closed[line]:
                self._closed.add((start, end, names[line]))
            if dry[line]:
                yield Route(start, end, 0, path, "existing line", names[line])
            else:
                km = stated_km[line]
                route = Route(start, end, km, path, "candidate line", names[line], costs[line])
                yield on_road(route, roads[line], factors[line])

    def _generated(self, joined: set[frozenset[int]]) -> list[Route]:
        """Link neighbouring towns and sources, unless the layers already do."""
        junctions = self._junctions
        sites = np.unique(junctions.site_place)
        # One that cannot be reached must not stand between two that can.
        sites = sites[[not area for area in self.ground.no_go_at(junctions.lonlat[sites])]]
        routes = self._straight(sites[delaunay_pairs(junctions.flat[sites])], "generated route")
        return self.drawn([route for route in routes if frozenset(route[:2]) not in joined])

    def _straight(self, pairs: Ints, kind: RouteKind) -> list[Route]:
        names, paths = self._names, self._junctions.lonlat[pairs]
        routes = []
        for (start, end), path in zip(pairs.tolist(), paths, strict=True):
            name, english = between(names[start], names[end])
            routes.append(Route(start, end, np.nan, path, kind, name, english=english))
        return self._useful(routes)

    def drawn(self, routes: list[Route]) -> list[Route]:
        """Lead straight routes round no-go areas, and measure those with no stated length."""
        ends = np.array([route.path for route in routes]).reshape(-1, 2, 2)
        led = []
        for route, path in zip(routes, self.ground.paths(ends), strict=True):
            if route.kind == "existing line" or (path is not None and len(path) == 2):
                led.append(route)
            elif path is None:
                self.blocked.append(route)
            else:
                led.append(route._replace(path=path))
                self.diverted.append(led[-1])
        lengths = zip(led, lengths_km([route.path for route in led]), strict=True)
        detour = self._junctions.rules.detour
        return [
            route._replace(km=km * detour) if np.isnan(route.km) else route for route, km in lengths
        ]

    def _useful(self, routes: list[Route]) -> list[Route]:
        existing = self._existing
        useful: list[Route] = []
        for route in routes:
            in_vain = route.start == route.end or (existing[route.start] and existing[route.end])
            (self.needless if in_vain else useful).append(route)
        return useful

    def _without_repeats(self, routes: list[Route]) -> list[Route]:
        """Of lines that keep within the snap distance at one price, keep the shortest."""
        between: dict[frozenset[int], list[int]] = defaultdict(list)
        for number, route in enumerate(routes):
            between[frozenset(route[:2])].append(number)
        repeats = set()
        for numbers in (each for each in between.values() if len(each) > 1):
            distinct: list[Route] = []
            for number in sorted(numbers, key=lambda each: routes[each].km):
                if any(self._same(routes[number], other) for other in distinct[:MOST_COMPARED]):
                    repeats.add(number)
                else:
                    distinct.append(routes[number])
            self.parallel += distinct[1:2]
        self.repeated = [routes[number] for number in sorted(repeats)]
        return [route for number, route in enumerate(routes) if number not in repeats]

    def _same(self, one: Route, other: Route) -> bool:
        prices = np.nan_to_num([one.cost_per_km, other.cost_per_km], nan=-1)
        if (one.kind, one.cost_factor) != (other.kind, other.cost_factor) or prices[0] != prices[1]:
            return False
        flat = [self._junctions.plane.flatten(route.path) for route in (one, other)]
        apart = shapely.hausdorff_distance(shapely.LineString(flat[0]), shapely.LineString(flat[1]))
        return bool(apart <= self._junctions.radius(flat[0][:1])[0])


def _measured(sections: list[Route]) -> list[Route]:
    lengths = zip(sections, lengths_km([route.path for route in sections]), strict=True)
    return [route if route.km == 0 else route._replace(km=km) for route, km in lengths]
