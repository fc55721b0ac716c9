"""Which sources reach no town, and what is in their way."""

from collections.abc import Iterator

import numpy as np
import shapely

from pipeplan.core.base.findings import Finding, found, located
from pipeplan.core.base.geodesy import distance_km
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import length
from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.network import Network, Route

TOPIC = marked("Sources that reach nothing")
MOST_EXPLAINED = 20  # each takes a pass over all routes
MOST_NAMED = 3


def describe_sources(network: Network, junctions: Junctions) -> Iterator[Finding]:
    """Yield the finding. A source on an existing line has that line to feed."""
    count, group = len(network.towns), network.places["group"].to_numpy()
    places, cuts = junctions.site_place[count : count + len(network.sources)], junctions.cuts
    feeding = cuts["point"][junctions.lines["existing"].to_numpy(dtype=bool)[cuts["line"]]]
    idle = ~np.isin(group[places], group[network.towns["place"]]) & ~np.isin(places, feeding)
    if not idle.any():
        return
    sources, lines = network.sources[idle], _Lines(network, junctions)
    details = [lines.in_the_way(place) for place in places[idle][:MOST_EXPLAINED]]
    details += [""] * (len(sources) - len(details))
    items = located(sources["name"], sources[["lon", "lat"]].to_numpy(), details)
    named = "".join(f"{item.label}: {item.detail}. " for item in items[:MOST_NAMED] if item.detail)
    text = tr(
        "No route leads to any {noun} from {{}}. {reasons}Close the gap, allow longer tie-ins, or "
        "move the source.",
        noun=network.noun,
        reasons=named,
    )
    yield from found(TOPIC, text, items, "source", warning=True)


class _Lines:
    """The routes along the layer's lines."""

    def __init__(self, network: Network, junctions: Junctions) -> None:
        self._junctions, self._noun = junctions, network.noun
        self._routes = [r for r in network.routes if r.kind in {"candidate line", "existing line"}]
        self._group = network.places["group"].to_numpy()
        self._groups = self._group[[route.start for route in self._routes]]
        self._of_use = np.isin(self._groups, self._group[network.towns["place"]])
        owner = np.repeat(np.arange(len(self._routes)), [len(r.path) for r in self._routes])
        points = np.concatenate([np.zeros((0, 2)), *(route.path for route in self._routes)])
        self._shapes = np.asarray(
            shapely.linestrings(junctions.plane.flatten(points), indices=owner)
        )

    def in_the_way(self, place: int) -> str:
        """Name the line at which a source's routes end, and the line that they fall short of."""
        spot = np.asarray(shapely.points(self._junctions.flat[[place]]))
        own = self._groups == self._group[place]
        wanted = ~own & (self._of_use if self._of_use.any() else True)
        if not own.any():
            if not wanted.any():
                return ""
            _, line, km = self._nearest(spot, wanted)
            if km > self._junctions.rules.tie_in_km:
                text = marked(
                    "the nearest line of use, {line}, is {length} away, over the longest tie-in"
                )
            else:
                text = marked(
                    "the nearest line of use, {line}, is {length} away, but the ground bars the way"
                )
            return tr(text, line=line.name, length=length(km))
        routes = [self._routes[number] for number in np.flatnonzero(own)]
        if not wanted.any():
            reached = self._nearest(spot, own)[1].name
            return tr(
                "it reaches {line}, where no {noun} is tied in", line=reached, noun=self._noun
            )
        number, line, km = self._nearest(self._shapes[own], wanted)
        names = {"line": routes[number].name, "other": line.name}
        if km > 1e-4:
            return tr(
                "it reaches {line}, which stops {length} short of {other}",
                length=length(km),
                **names,
            )
        return tr("it reaches {line}, which meets, but does not join, {other}", **names)

    def _nearest(self, shapes: np.ndarray, among: np.ndarray) -> tuple[int, Route, float]:
        """Return which of some shapes is nearest to which of some routes, and the km between."""
        others = np.flatnonzero(among)
        pairs, apart = shapely.STRtree(self._shapes[others]).query_nearest(
            shapes, return_distance=True
        )
        one, other = pairs[:, apart.argmin()]
        gap = shapely.shortest_line(shapes[one], self._shapes[others[other]])
        ends = self._junctions.plane.lonlat(shapely.get_coordinates(gap))
        return int(one), self._routes[others[other]], float(distance_km(ends[:1], ends[1:])[0])
