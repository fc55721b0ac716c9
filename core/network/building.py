"""Turn the layers into a network."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.files import base_name
from pipeplan.core.base.geodesy import Plane
from pipeplan.core.layers.loading import Layers
from pipeplan.core.layers.source_terms import has_terms
from pipeplan.core.network import scope
from pipeplan.core.network.findings.idle_rules import describe_idle_rules
from pipeplan.core.network.findings.lines import describe_lines, describe_routes
from pipeplan.core.network.findings.positions import describe_positions, refuse_swapped_axes
from pipeplan.core.network.findings.sources import describe_sources
from pipeplan.core.network.findings.towns import describe_ties, describe_towns
from pipeplan.core.network.junctions import LEAST_SNAP_M, Junctions
from pipeplan.core.network.names import JUNCTION, TAP, Name, as_columns, made_up, names_of
from pipeplan.core.network.neighbours import at_street_scale
from pipeplan.core.network.network import Network, Route, SupplyLine
from pipeplan.core.network.outlines import Outlines
from pipeplan.core.network.reach import with_reach
from pipeplan.core.network.routes import Routes
from pipeplan.core.network.routing.routed import Routed, routed
from pipeplan.core.network.scale import REGION, STREETS
from pipeplan.core.network.streets import streets_of, with_further_streets
from pipeplan.core.network.supply import describe_pieces, supplied_pieces
from pipeplan.core.network.taps import later_by_name, on_their_lines, ties_to_taps, with_later_lines
from pipeplan.core.network.terrain import Ground
from pipeplan.core.network.tie_ins import Sites, with_choice
from pipeplan.core.scenario.layers import TableFile
from pipeplan.core.scenario.towns import Scenario


def build_network(layers: Layers, scenario: Scenario, *, as_earlier: bool = False) -> Network:
    """Clip, snap and split the lines, decide what exists, and add the routes that we draw.

    `as_earlier` gives the network that the results of earlier releases are about: it has no
    roundabouts, further tie-ins or outlines, and no route follows the ground.
    """
    if as_earlier and "ring" in layers.pipelines:
        layers = replace(layers, pipelines=layers.pipelines[~layers.pipelines["ring"]])
    refuse_swapped_axes(layers, scenario.towns)
    towns, outside = scope.towns_within(layers, _file(scenario.study_area))
    sites = np.vstack([towns[["lon", "lat"]], layers.sources[["lon", "lat"]]])
    plane = Plane.around(sites)
    scale = STREETS if at_street_scale(plane.flatten(sites[: len(towns)])) else REGION
    layers, pieces = _with_supply(with_later_lines(layers, scenario), scenario, plane)
    layers = scope.lines_allowed(scope.lines_within(layers))
    layers = on_their_lines(layers, scenario, plane, scale.leeway_m)

    lines = layers.pipelines
    existing, dry, later = (lines[key].to_numpy(bool) for key in ("existing", "dry", "later"))
    supplied = existing & ~dry & ~later
    junctions = _junctions(sites, layers, plane, scenario)
    towns = _placed(towns, junctions, junctions.nearest(supplied)[1])
    places = _places(towns, layers, junctions)
    ground = Ground(layers.terrain, plane, layers.rasters)
    routes = Routes(
        junctions, names_of(places), _alike(places, junctions, towns, layers, scenario), ground
    )
    places["is_town"] = places.index.isin(towns["place"])
    if as_earlier:
        led = Routed(routes.kept, places, [], ())
    else:
        places["is_building"] = places["is_town"] & ~places["supply"] & (scale is STREETS)
        places, offered = _with_choice(places, routes, junctions, towns, layers.sources)
        towns = with_further_streets(towns, offered, lines)
        led = routed(offered, places, ground, scenario, scale)
    places = with_reach(led.places.drop(columns="is_town"), led.routes)
    reachable = places["reachable"].to_numpy()[towns["place"]] | towns["served"]
    feeding = existing & ~dry
    about = lines.loc[feeding, ["name", "piece", "later"]].to_numpy().tolist()
    network = Network(
        towns=_bare(towns).assign(reachable=reachable),
        places=places,
        routes=led.routes,
        existing_lines=junctions.index.paths(supplied),
        dry_lines=junctions.index.paths(dry | later),
        pieces=pieces,
        sources=_bare(layers.sources),
        outside=_bare(outside),
        study_area=layers.study_area,
        terrain=layers.terrain,
        findings=(),
        scale=scale,
        rasters=layers.rasters,
        supply_lines=tuple(
            SupplyLine(name, piece, comes_later, path)
            for (name, piece, comes_later), path in zip(
                about, junctions.index.paths(feeding), strict=True
            )
        ),
    )
    findings = (
        *layers.findings,
        *describe_positions(network, junctions),
        *describe_towns(network, junctions, routes, ground),
        *describe_sources(network, junctions),
        *describe_ties(network),
        *describe_pieces(pieces),
        *describe_lines(junctions),
        *describe_routes(network, routes),
        *describe_idle_rules(network, junctions, taps=not layers.taps.empty),
        *led.findings,
    )
    return replace(network, findings=findings)


def _with_choice(
    places: pd.DataFrame,
    routes: Routes,
    junctions: Junctions,
    towns: pd.DataFrame,
    sources: pd.DataFrame,
) -> tuple[pd.DataFrame, list[Route]]:
    if not junctions.rules.tie_in_km:
        return places, list(routes.kept)
    at, count = junctions.site_place, len(towns) + len(sources)
    shapes = np.concatenate([each.get("outline", [None] * len(each)) for each in (towns, sources)])
    outlines = Outlines(junctions.flat, at[:count], shapes, junctions.plane)
    # A building that is served needs nothing more, while a town that is served is a supply.
    wanting = places["is_building"] if places["is_building"].any() else places["is_town"]
    sites = Sites(np.flatnonzero(wanting), np.unique(at[len(towns) : count]), at[count:])
    return with_choice(places, routes, junctions, sites, outlines)


def _alike(
    places: pd.DataFrame,
    junctions: Junctions,
    towns: pd.DataFrame,
    layers: Layers,
    scenario: Scenario,
) -> np.ndarray:
    """Mark the supplies between which a route is needless. One may pass a source that has terms."""
    alike = places["existing"].to_numpy(copy=True)
    if scenario.sources and has_terms(scenario.sources):
        alike[junctions.site_place[len(towns) : len(towns) + len(layers.sources)]] = False
    return alike


def _bare(sites: pd.DataFrame) -> pd.DataFrame:
    """Drop the outlines, which would make every stored run many times larger."""
    return sites.drop(columns="outline", errors="ignore")


def _file(spec: TableFile | None) -> str:
    return base_name(spec.file) if spec else ""


def _with_supply(layers: Layers, scenario: Scenario, plane: Plane) -> tuple[Layers, pd.DataFrame]:
    """Give lines `piece` and `dry`. It comes before clipping, as supply may enter from outside."""
    lines, spec = layers.pipelines, scenario.pipelines
    existing = (lines["existing"] & ~lines["later"]).to_numpy(dtype=bool)
    sources = layers.sources[["lon", "lat"]].to_numpy()
    junctions = Junctions(sources, lines[existing], plane, scenario.network)
    pieces, own = supplied_pieces(junctions, spec.supplied if spec else None, _file(spec))
    dry = np.zeros(len(lines), dtype=bool)
    dry[existing] = ~own["supplied"].to_numpy(dtype=bool)
    piece = lines["name"].to_numpy(dtype=object, copy=True)
    piece[existing] = own["name"].to_numpy()
    return replace(layers, pipelines=lines.assign(dry=dry, piece=piece)), pieces


def _junctions(sites: np.ndarray, layers: Layers, plane: Plane, scenario: Scenario) -> Junctions:
    """Find the places. Tie-ins lead to the supply's lines, or to its tap points if it has any."""
    lines, taps = layers.pipelines, layers.taps
    existing, dry, later, barred = (
        lines[key].to_numpy(bool) for key in ("existing", "dry", "later", "barred")
    )
    tappable = [~existing, dry & ~barred]
    if taps.empty:
        coming = [rows & ~barred for rows in later_by_name(lines).values()]
        tappable = [existing & ~dry & ~later & ~barred, *tappable, *coming]
    sites = np.vstack([sites, taps[["lon", "lat"]]])
    junctions = Junctions(sites, lines, plane, scenario.network, tappable)
    junctions.ties = np.vstack([junctions.ties, ties_to_taps(junctions, taps["later"].tolist())])
    return junctions


def _placed(towns: pd.DataFrame, junctions: Junctions, line_km: np.ndarray) -> pd.DataFrame:
    """Place the towns. Distance decides who is served only where nobody has said."""
    count, within_km = len(towns), max(junctions.rules.served_distance_km, LEAST_SNAP_M / 1000)
    towns = towns.assign(
        place=junctions.site_place[:count],
        line_km=line_km[:count],
        street=streets_of(junctions, count),
        served_by=np.where(towns["served"].isna(), "distance", "statement"),
    )
    return towns.assign(served=towns["served"].fillna(towns["line_km"] <= within_km).astype(bool))


def _places(towns: pd.DataFrame, layers: Layers, junctions: Junctions) -> pd.DataFrame:
    """Name the places, and mark those from which new pipe can take a supply, now or later."""
    lines, cuts, site_place = junctions.lines, junctions.cuts, junctions.site_place
    cuts = cuts[(lines["existing"] & ~lines["dry"]).to_numpy(dtype=bool)[cuts["line"]]]
    line_names = lines["name"].to_numpy()[cuts["line"]]
    count, names = len(junctions.flat), dict[int, Name]()
    first_tap, tapped = len(site_place) - len(layers.taps), np.full(count, "", dtype=object)
    if layers.taps.empty:
        outlets = cuts["point"].to_numpy()
        line_of = np.where(lines["later"].to_numpy(dtype=bool)[cuts["line"]], line_names, "")
        tapped[outlets] = line_names
        names = {place: made_up(TAP, line=tapped[place]) for place in outlets.tolist()}
        tapped[site_place] = ""
        fed = towns["place"][towns["served"]].tolist()
    else:
        outlets, line_of, fed = site_place[first_tap:], layers.taps["later"].to_numpy(), []
    given = [*towns["name"], *layers.sources["name"], *layers.taps["name"]]
    for place, name in zip(site_place.tolist()[::-1], given[::-1], strict=True):
        names[place] = Name(name, name)
    named = as_columns([names.get(k) or made_up(JUNCTION, number=k + 1) for k in range(count)])
    existing = np.zeros(count, dtype=bool)
    existing[[*outlets[line_of == ""], *fed, *site_place[len(towns) : first_tap]]] = True
    later = np.full(count, "", dtype=object)
    later[outlets] = line_of
    later[existing] = ""
    lon, lat = junctions.lonlat.T
    places = pd.DataFrame({"lon": lon, "lat": lat, **named, "existing": existing})
    places = places.assign(line=tapped, later=later, supply=existing | (later != ""))
    return places.assign(built=False, further=False, is_building=False)
