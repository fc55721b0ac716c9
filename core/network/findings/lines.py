"""What was mended in the lines, what was left out, and what looks meant to join but does not."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.core.base.findings import Finding, Item, found, located
from pipeplan.core.base.geodesy import distance_km
from pipeplan.core.base.language import countable, local, tr
from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.network import Network, Route
from pipeplan.core.network.paths import points_at
from pipeplan.core.network.routes import Routes

LEAST_GAP_M = 0.1  # less is the rounding of coordinates
NEAR_MISS_SNAPS = 5


def describe_lines(junctions: Junctions) -> Iterator[Finding]:
    """Yield the findings on how the lines meet."""
    cuts = junctions.cuts
    real = cuts[~junctions.only_a_foot[cuts["point"]]]
    snapped = real[real["gap"] > LEAST_GAP_M].sort_values("gap", ascending=False, kind="stable")
    text = tr(
        "Closed, being within the snap distance of {metres:g} m: {{}}.",
        metres=junctions.rules.snap_m,
    )
    yield from found("Ends snapped", text, _gaps(junctions, snapped), "gap")

    text = tr(
        "Left open, being just over the snap distance of {metres:g} m: {{}}. If the lines do join "
        "there, raise the snap distance.",
        metres=junctions.rules.snap_m,
    )
    misses = _gaps(junctions, _near_misses(junctions))
    yield from found("Gaps left open", text, misses, "gap", warning=True)

    touches = real.groupby(["point", "line"], as_index=False)[["end"]].max()
    sides = touches[~touches["end"] & touches["point"].isin(cuts["point"][cuts["end"]])]
    sides = sides.drop_duplicates("point")
    items = located(_names(junctions, sides["line"]), junctions.lonlat[sides["point"]])
    yield from found(
        "T-junctions", tr("Split where another line ends on its side: {}."), items, "spot"
    )
    yield from _crossings(junctions)


def describe_routes(network: Network, routes: Routes) -> Iterator[Finding]:
    """Yield the findings on the routes that were set aside, or that lead nowhere."""
    if not network.routes:
        text = tr("There is no route to build. Add lines, or generate routes.")
        yield Finding(text, warning=True, topic="No routes")
    section = countable("candidate section")
    text = tr(
        "Left out, as they lead from the existing network back to it or form a closed loop: {}."
    )
    loops = [route for route in routes.needless if route.kind == "candidate line"]
    yield from found("Loops left out", text, middles(loops), section)
    text = tr("Left out, as they run along another line at the same price: {}.")
    yield from found("Overlaps left out", text, middles(routes.repeated), "section")
    text = tr("A second way between the same two places, kept for the plan to choose from: {}.")
    yield from found("Parallel routes", text, middles(routes.parallel), section)
    text = tr("Led round a no-go area: {}.")
    yield from found("Routes led round", text, middles(routes.diverted), "route")
    text = tr(
        "Drawn straight through another building, with only the `detour` for the way round: {}."
    )
    yield from found("Through a building", text, middles(routes.through_buildings), "tie-in")
    text = tr("Left out, with no way round the no-go areas: {}.")
    yield from found("Routes blocked", text, middles(routes.blocked), "route")
    text = tr("Of no use, as they touch neither the supply nor the rest of the network: {}.")
    yield from found("Pieces that reach nothing", text, _islands(network), "piece")


def _near_misses(junctions: Junctions) -> pd.DataFrame:
    """List the loose ends near another line or an unlinked site, with their own line."""
    cuts = junctions.cuts.drop_duplicates(["point", "line"])[["point", "line"]]
    ends = junctions.cuts[junctions.cuts["end"]][["point", "line"]]
    busy = [cuts["point"][cuts["point"].duplicated()], ends["point"][ends["point"].duplicated()]]
    loose = ends[~ends["point"].isin(np.concatenate([*busy, junctions.site_place]))]
    near = junctions.passes(loose["point"].to_numpy(), NEAR_MISS_SNAPS)
    near = loose.merge(near[["point", "line", "gap"]], on="point", suffixes=("", "_near"))
    near = near[near["line"] != near["line_near"]]
    # A short stub ends near the line that it starts from.
    shared = near.merge(cuts, on="line", suffixes=("", "_shared")).merge(
        cuts.set_axis(["point_shared", "line_near"], axis=1)
    )
    km = distance_km(junctions.lonlat[shared["point"]], junctions.lonlat[shared["point_shared"]])
    stubs = shared[km * 1000 < 2 * NEAR_MISS_SNAPS * junctions.snap_m]
    keys = ["point", "line_near"]
    near = near[~pd.MultiIndex.from_frame(near[keys]).isin(pd.MultiIndex.from_frame(stubs[keys]))]

    alone = np.setdiff1d(junctions.site_place, np.append(cuts["point"], junctions.ties))
    flat = junctions.flat[loose["point"]]
    metres = KDTree(junctions.flat[alone]).query(flat)[0] / junctions.plane.stretched(1, flat)
    by_site = loose.assign(gap=metres)[metres <= NEAR_MISS_SNAPS * junctions.snap_m]
    return _one_of_each_pair(
        junctions, pd.concat([near, by_site]).sort_values("gap", kind="stable")
    )


def _one_of_each_pair(junctions: Junctions, gaps: pd.DataFrame) -> pd.DataFrame:
    """Keep one of two loose ends that face each other."""
    gaps = gaps.drop_duplicates("point")
    flat = junctions.flat[gaps["point"]]
    apart, other = (np.ravel(each) for each in KDTree(flat).query(flat, k=[2]))
    facing = apart <= 1.01 * gaps["gap"].to_numpy() * junctions.plane.stretched(1, flat)
    return gaps[~(facing & (other < np.arange(len(gaps))))]


def _crossings(junctions: Junctions) -> Iterator[Finding]:
    crossings, joined = junctions.crossings, junctions.rules.join_crossings
    flat = crossings[["x", "y"]].to_numpy()
    if not joined:  # a tie-in that ends on a crossing joins it
        apart = KDTree(junctions.flat).query(flat)[0] > junctions.radius(flat)
        crossings, flat = crossings[apart], flat[apart]
    pairs = zip(*(_names(junctions, crossings[key]) for key in ("line", "other")), strict=True)
    items = located(
        (" \N{MULTIPLICATION SIGN} ".join(pair) for pair in pairs), junctions.plane.lonlat(flat)
    )
    if joined:
        yield from found("Crossings joined", tr("Joined, as set: {}."), items, "crossing")
    else:
        text = tr(
            "Not joined, as the lines share no vertex there: {}. If they do meet, join crossings "
            "(in a scenario file: join_crossings = true)."
        )
        yield from found("Crossings not joined", text, items, "crossing")


def _islands(network: Network) -> tuple[Item, ...]:
    """Name one line of each group that has no supply, or no town where nothing has a supply."""
    places = network.places
    group = places["group"].tolist()
    anchors = np.flatnonzero(places["supply"]).tolist() or network.towns["place"].tolist()
    of_use = {group[place] for place in anchors}
    islands = {
        group[route.start]: route
        for route in reversed(network.routes)
        if route.kind == "candidate line" and group[route.start] not in of_use
    }
    return middles(list(islands.values())[::-1])


def _gaps(junctions: Junctions, gaps: pd.DataFrame) -> tuple[Item, ...]:
    gaps = gaps.drop_duplicates("point")
    widths = [local(f"{gap:,.1f} m") for gap in gaps["gap"]]
    items = located(_names(junctions, gaps["line"]), junctions.lonlat[gaps["point"]], widths)
    return tuple(item._replace(is_small=True) for item in items)


def _names(junctions: Junctions, lines: "pd.Series[int]") -> list[str]:
    return list(junctions.lines["name"].to_numpy()[lines])


def middles(routes: Sequence[Route]) -> tuple[Item, ...]:
    """Make an item of each route, at its middle."""
    paths = (route.path for route in routes)
    spots = [path[len(path) // 2] if len(path) > 2 else points_at(path, [0.5])[0] for path in paths]
    return located((route.name for route in routes), np.reshape(spots, (-1, 2)))
