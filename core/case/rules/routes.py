"""Find the route that an edit means, and apply the edit."""

import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Item, found
from pipeplan.core.base.language import tr
from pipeplan.core.network.network import Network, Route
from pipeplan.core.network.paths import SAME_SPOT_M, points_at, stored
from pipeplan.core.scenario.checks import contradictions
from pipeplan.core.scenario.towns import Scenario


def marker(route: Route) -> list[float]:
    """Return the longitude and latitude by which an edit names a route.

    It lies near the middle, a little off by name and price, so that routes that share their course
    do not share their marker.
    """
    offset = zlib.crc32(f"{route.kind} {route.key} {route.cost_per_km}".encode()) / 2**32
    return stored(points_at(route.path, [0.45 + offset / 10])[0])


def route_at(network: Network, at: Sequence[float]) -> int | None:
    """Return the number, from 0, of the route through a point; None if none comes near.

    Of several, it is the one whose marker is nearest.
    """
    index, point = network.route_index, np.array(at, dtype=float)
    near, metres = index.near(point, network.scale.leeway_m / 5)

    def from_marker(number: int) -> float:
        own = np.array(marker(network.routes[number]))
        return float(np.linalg.norm(index.flat(own) - index.flat(point)))

    if not len(near):
        return None
    return int(min(near[metres <= metres[0] + SAME_SPOT_M], key=from_marker))


def with_route_edits(network: Network, scenario: Scenario) -> Network:
    """Give each route its `edit`. Several of one route add up, and the later one prevails."""
    routes, astray = list(network.routes), []
    for number, edit in enumerate(scenario.route_edits, start=1):
        if (index := route_at(network, edit.at)) is None:
            astray.append(
                Item(edit.name or tr("number {number}", number=number), edit.at[0], edit.at[1])
            )
            continue
        changes = edit.model_dump(exclude_unset=True, exclude_none=True)
        merged = (routes[index].edit or edit).model_copy(update=changes)
        for cause, cure in contradictions(merged):
            twice = tr('Another edit is of "{route}" too.', route=routes[index].name)
            raise InputError(Fault("", f"route_edits {number}", f"{twice} {cause}", cure))
        routes[index] = routes[index]._replace(edit=merged)
    text = tr(
        "Without effect, as no route passes there: {}. Edit the route anew, or remove the edit."
    )
    findings = found("Edits that find no route", text, astray, "edit", warning=True)
    return replace(network, routes=tuple(routes), findings=(*network.findings, *findings))


def item_of(route: Route) -> Item:
    """List a route for a finding."""
    lon, lat = marker(route)
    return Item(route.name, lon, lat)
