"""Add the candidate routes that the planner has drawn."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipeplan.core.base.findings import Finding, Item, found
from pipeplan.core.base.geodesy import SHORTEST, Plane, length_km
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.rules.joining import Joiner
from pipeplan.core.case.rules.routes import item_of
from pipeplan.core.network.names import Name, between, names_of
from pipeplan.core.network.network import Network, Route
from pipeplan.core.network.survey import priced
from pipeplan.core.network.terrain import Ground
from pipeplan.core.scenario.towns import Scenario

_TOPIC = marked("New routes")


def with_new_routes(network: Network, scenario: Scenario) -> Network:
    """Append the new routes, led round no-go areas and priced by the terrain like any other."""
    if not scenario.new_routes:
        return network
    plane = Plane.around(network.towns[["lon", "lat"]].to_numpy())
    ground = Ground(network.terrain, plane, network.rasters)
    first, uses, left_out, too_short = len(network.routes), Counter[str](), [], []
    for drawn in scenario.new_routes:
        joiner = Joiner(network, scenario)  # anew, since one new route may branch off another
        start = joiner.place_at(np.array(drawn.start), network.scale.leeway_m)
        end = joiner.place_at(np.array(drawn.end), network.scale.leeway_m)
        ends = names_of(joiner.places.loc[[start, end]])
        name, english = Name(drawn.name, drawn.name) if drawn.name else between(*ends)
        uses[english] += 1
        if (number := uses[english]) > 1:
            name, english = f"{name} ({number})", f"{english} ({number})"
        (path,) = ground.paths(joiner.lonlat[None, [start, end]])
        if start == end or path is None:
            why = (
                tr("both ends at one place") if start == end else tr("no way round the no-go areas")
            )
            left_out.append(Item(f"{name}: {why}", drawn.start[0], drawn.start[1]))
            continue
        km = length_km(path) * scenario.network.detour
        km = km if drawn.length_km is None else drawn.length_km
        route = Route(start, end, km, path, "candidate line", name, english=english)
        (route,) = priced(ground, [route])
        if np.isinf(route.cost_factor):
            left_out.append(
                Item(
                    tr("{name}: it crosses barred ground", name=name),
                    drawn.start[0],
                    drawn.start[1],
                )
            )
            continue
        straight = length_km(np.array([drawn.start, drawn.end]))
        if drawn.length_km is not None and km < SHORTEST * straight:
            lengths = tr(
                "{km:,.6g} km, for ends that are {straight:,.4g} km apart", km=km, straight=straight
            )
            too_short.append(item_of(route)._replace(label=f"{name}: {lengths}"))
        joiner.routes.append(route)
        network = joiner.network
    short = tr("Shorter than the straight line, and so too cheap: {}. Correct or clear the length.")
    findings = (
        *found(_TOPIC, tr("Left out: {}."), left_out, "new route", warning=True),
        *found(_TOPIC, short, too_short, "new route", warning=True),
    )
    return replace(network, findings=(*network.findings, *findings, *_of_no_use(network, first)))


def _of_no_use(network: Network, first: int) -> Iterator[Finding]:
    new, existing = network.routes[first:], network.places["existing"]
    loops = [item_of(route) for route in new if existing[route.start] and existing[route.end]]
    text = tr("Of no use, as both ends have a supply already: {}.")
    yield from found(_TOPIC, text, loops, "new route", warning=True)
    uses = Counter(place for route in network.routes for _, place in route.stops)
    uses.update([*network.towns["place"], *network.places.index[network.places["supply"]]])
    loose = [item_of(route) for route in new if min(uses[route.start], uses[route.end]) == 1]
    text = tr(
        "With an end that meets no {noun}, no other route and no spot where a line may be tapped: "
        "{{}}.",
        noun=network.noun,
    )
    yield from found(_TOPIC, text, loose, "new route", warning=True)
