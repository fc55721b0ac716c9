"""Which towns were taken as served, and which ones nothing reaches, and why."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from pipeplan.core.base.findings import Finding, found
from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.words import counted
from pipeplan.core.layers.points import items_of
from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.network import Network
from pipeplan.core.network.routes import Routes
from pipeplan.core.network.terrain import Ground

_CURES = {
    marked("within a no-go area"): marked("correct the area or the position"),
    marked("cut off by no-go areas"): marked("leave a corridor"),
    marked("too far from any line"): marked("add lines, allow longer tie-ins or generate routes"),
    marked("on routes that do not join the supply"): marked("close the gap, or add a source"),
}
_IN_NO_GO, _CUT_OFF, _TOO_FAR, _NOT_JOINED = _CURES


def describe_towns(
    network: Network, junctions: Junctions, routes: Routes, ground: Ground
) -> Iterator[Finding]:
    """Yield the findings."""
    towns, noun, rules = network.towns, network.noun, junctions.rules
    by_distance = towns["served"] & (towns["served_by"] == "distance")
    text = tr(
        "Taken as served already, only for lying within {km:g} km of an existing line: {{}}. A "
        '"served" column is more reliable.',
        km=rules.served_distance_km,
    )
    guessed = towns[by_distance]
    items = items_of(
        guessed, (tr("{length} from the line", length=_length(km)) for km in guessed["line_km"])
    )
    yield from found("Taken as served", text, items, noun, warning=True)
    text = tr("Required, but taken as served already, so nothing is built for: {}.")
    items = items_of(guessed[guessed["required_by"].notna()])
    yield from found("Required, but served", text, items, noun, warning=True)
    yield from _stranded(network, junctions, routes, ground)
    yield from _outside(network)
    text = tr("Within the snap distance of another {noun}, and kept: {{}}.", noun=noun)
    items = items_of(towns[towns["place"].duplicated(keep=False)])
    yield from found("Several on one spot", text, items, noun)
    text = tr("Excluded, but served already, which they stay: {}.")
    items = items_of(towns[towns["served"] & towns["excluded"]])
    yield from found("Excluded, but served", text, items, noun)
    if not network.places["supply"].any():
        text = tr(
            "Nothing exists yet and there is no source: without sizes, the plan may start anywhere."
        )
        yield Finding(text, topic="No supply")
    if rules.snap_m > network.scale.widest_snap_m:
        text = tr(
            "These look like buildings, and a snap distance of {metres:g} m bends roads towards "
            "them and merges neighbours. About 1 m suits streets.",
            metres=rules.snap_m,
        )
        yield Finding(text, warning=True, topic="Street scale")


def describe_ties(network: Network) -> Iterator[Finding]:
    """Say how many towns the plan may tie in at several spots."""
    ties = Counter(route.end for route in network.routes if route.kind == "tie-in")
    further = {route.end for route in network.routes if route.kind == "tie-in" and route.further}
    if count := sum(place in further and ties[place] > 1 for place in network.towns["place"]):
        text = tr(
            "{tie_ins} to more than the nearest line are offered for {towns}. The plan chooses "
            "among them.",
            tie_ins=tr(network.scale.tie_ins),
            towns=counted(count, network.noun),
        )
        yield Finding(text, topic="Choice of tie-ins")


def _stranded(
    network: Network, junctions: Junctions, routes: Routes, ground: Ground
) -> Iterator[Finding]:
    stranded = (~network.towns["reachable"] & ~network.towns["excluded"]).to_numpy()
    if not stranded.any():
        return
    towns, group = network.towns[stranded], network.places["group"].to_numpy()
    areas = np.array(ground.no_go_at(towns[["lon", "lat"]].to_numpy()), dtype=object)
    hemmed_in = group[[end for route in routes.blocked for end in route[:2]]]
    own = group[towns["place"]]
    reasons = np.select(
        [areas != "", np.isin(own, hemmed_in), np.bincount(group)[own] == 1],
        [_IN_NO_GO, _CUT_OFF, _TOO_FAR],
        _NOT_JOINED,
    )
    line_km = junctions.nearest(np.ones(len(junctions.lines), bool))[1][: len(stranded)][stranded]

    def why(reason: str, area: str, km: float) -> str:
        if reason == _TOO_FAR and np.isfinite(km):
            return tr("the nearest line is {length} away", length=_length(km))
        return f"{tr(reason)}: {area}" if area else tr(reason)

    items = items_of(towns, map(why, reasons.tolist(), areas, line_km))
    causes = "; ".join(
        f"{local(f'{count:,}')} {tr(reason)} ({tr(_CURES[reason])})"
        for reason, count in Counter(reasons).items()
    )
    text = tr("No route leads from the supply to {{}}: {causes}.", causes=causes)
    yield from found("Out of reach", text, items, network.noun, warning=True)


def _outside(network: Network) -> Iterator[Finding]:
    outside, noun = network.outside, network.noun
    required = outside["required_by"].notna()
    text = tr(
        "Outside the study area, with a demand of {demand:,.10g} in all: {{}}.",
        demand=outside["demand"].sum(),
    )
    yield from found("Outside the study area", text, items_of(outside), noun)
    text = tr("Required, but outside the study area, so not connected: {}.")
    yield from found("Required, but outside", text, items_of(outside[required]), noun, warning=True)


def _length(km: float) -> str:
    return local(f"{km * 1000:,.0f} m" if km < 1 else f"{km:,.1f} km")
