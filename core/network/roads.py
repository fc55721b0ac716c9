"""Give a route along a road the cost and the name of that road's class."""

from collections.abc import Sequence

from pipeplan.core.network.network import Route, Stretch


def on_road(route: Route, road: str, factor: float) -> Route:
    """Lay a route in a class of road, if it has one."""
    if not road:
        return route
    return route._replace(cost_factor=factor, stretches=(Stretch(1, road, factor),))


def with_roads(routes: Sequence[Route], priced: Sequence[Route]) -> list[Route]:
    """Multiply the cost of the ground, which has replaced that of the road, by the latter."""
    return [_both(*pair) for pair in zip(routes, priced, strict=True)]


def _both(on_its_road: Route, priced: Route) -> Route:
    if not on_its_road.stretches or priced.stretches is on_its_road.stretches:
        return priced
    ((_, road, factor),) = on_its_road.stretches
    stretches = tuple(
        Stretch(until, ", ".join(filter(None, (road, ground))), factor * own)
        for until, ground, own in priced.stretches or [Stretch(1, "", 1)]
    )
    return priced._replace(cost_factor=factor * priced.cost_factor, stretches=stretches)
