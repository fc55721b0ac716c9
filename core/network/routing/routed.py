"""Decide which routes follow the ground, and say what the ground has done to them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.findings import Finding, found
from pipeplan.core.base.language import marked, ntr, tr
from pipeplan.core.base.words import counted, length
from pipeplan.core.network.findings.lines import middles
from pipeplan.core.network.network import Route
from pipeplan.core.network.paths import lengths_km
from pipeplan.core.network.scale import Scale
from pipeplan.core.network.survey import NO_DATA
from pipeplan.core.network.terrain import Ground
from pipeplan.core.scenario.towns import Scenario

TOPIC = marked("Routes over the ground")


class Routed(NamedTuple):
    """The routes and places of a network, once the ground has had its say."""

    routes: tuple[Route, ...]
    places: pd.DataFrame
    barred: list[Route]  # left out, as they enter barred ground
    findings: tuple[Finding, ...]


def routed(
    routes: Sequence[Route], places: pd.DataFrame, ground: Ground, scenario: Scenario, scale: Scale
) -> Routed:
    """Lead the routes that we have drawn over the ground. A service line stays straight."""
    routes, findings = list(routes), []
    kinds = {"generated route", "tie-in"} - set(scale.service_kinds)
    drawn = [number for number, route in enumerate(routes) if route.kind in kinds]
    if ground.is_mapped:
        detour, kms = 1.0, lengths_km([routes[number].path for number in drawn])
        for number, km in zip(drawn, kms, strict=True):
            routes[number] = routes[number]._replace(km=km)
    else:
        detour = scenario.network.detour
        if not (ground.areas["value"] < 1).any():  # then a route that pays nothing is the best
            drawn = [k for k in drawn if routes[k].cost_factor > 1 or routes[k].crossing_cost]
    if drawn:
        # Most scenarios have no terrain, and need not wait for these libraries.
        from pipeplan.core.network.routing.following import following_the_ground  # noqa: PLC0415

        cost_per_km = scenario.economics.cost_per_km if len(ground.lines_to_cross) else 1
        routes, junctions, cell_m = following_the_ground(
            routes, drawn, places, ground, detour, cost_per_km
        )
        findings.append(_of_the_search(len(drawn), len(junctions), cell_m, ground))
        junctions = junctions.assign(line="", later="")
        junctions[places.select_dtypes(bool).columns] = False
        places = pd.concat([places, junctions], ignore_index=True).astype(places.dtypes.to_dict())
    barred = [route for route in routes if np.isinf(route.cost_factor)]
    kept = tuple(route for route in routes if not np.isinf(route.cost_factor))
    return Routed(kept, places, barred, (*findings, *_of_the_ground(kept, barred)))


def _of_the_search(count: int, junctions: int, cell_m: float, ground: Ground) -> Finding:
    text = tr(
        "The cheapest way over the ground was sought for {routes}, on cells of {cell}. A gap "
        "under twice that wide may be missed.",
        routes=counted(count, "route"),
        cell=length(cell_m / 1000),
    )
    if junctions:
        text += " " + ntr(
            "Routes that run together share their pipe, at {count:,} junction.",
            "Routes that run together share their pipe, at {count:,} junctions.",
            junctions,
        )
    if ground.is_mapped:
        text += " " + tr("Their lengths are as found, with no `detour` on top.")
    return Finding(text, topic=TOPIC)


def _of_the_ground(kept: Sequence[Route], barred: Sequence[Route]) -> Iterator[Finding]:
    text = tr("Left out, as they cross barred ground and have no way round it: {}.")
    yield from found("Routes blocked", text, middles(barred), "route", warning=True)
    kept = [route for route in kept if route.stretches]
    kms = [
        sum(km for kind, km in route.km_by_ground().items() if tr(NO_DATA) in kind.split(", "))
        for route in kept
    ]
    text = tr(
        "For {length} in all, a raster has no data under {{}}. There it adds nothing to the cost. "
        "Fill its gaps, or give one that covers the whole study.",
        length=length(sum(kms)),
    )
    unknown = [route for route, km in zip(kept, kms, strict=True) if km]
    yield from found("Ground with no data", text, middles(unknown), "route", warning=True)
