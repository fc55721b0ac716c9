"""Turn the layers into a network."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.files import base_name
from pipeplan.core.geodesy import Plane
from pipeplan.core.layers.loading import Layers
from pipeplan.core.network import scope
from pipeplan.core.network.findings.lines import describe_lines, describe_routes
from pipeplan.core.network.findings.positions import describe_positions, refuse_swapped_axes
from pipeplan.core.network.findings.towns import describe_towns
from pipeplan.core.network.junctions import LEAST_SNAP_M, Junctions
from pipeplan.core.network.neighbours import at_street_scale, pieces_of
from pipeplan.core.network.network import Network, Route
from pipeplan.core.network.routes import Routes
from pipeplan.core.network.supply import describe_pieces, supplied_pieces
from pipeplan.core.network.terrain import Ground
from pipeplan.core.scenario import Scenario, TableFile


def build_network(layers: Layers, scenario: Scenario) -> Network:
    """Clip, snap and split the lines, decide what exists, and add the routes that we draw."""
    refuse_swapped_axes(layers, scenario.towns)
    towns, outside = scope.towns_within(layers, _file(scenario.study_area))
    sites = np.vstack([towns[["lon", "lat"]], layers.sources[["lon", "lat"]]])
    plane = Plane.around(sites)
    layers, pieces = _with_supply(layers, scenario, plane)
    layers = scope.lines_allowed(scope.lines_within(layers))

    lines = layers.pipelines
    existing, dry, barred = (lines[key].to_numpy(bool) for key in ("existing", "dry", "barred"))
    supplied = existing & ~dry
    tappable = supplied & ~barred, ~existing, dry & ~barred
    junctions = Junctions(sites, lines, plane, scenario.network, tappable)
    towns = _placed(towns, junctions, junctions.nearest(supplied)[1])
    places = _places(towns, layers.sources, junctions)
    ground = Ground(layers.terrain, plane)
    routes = Routes(junctions, places["name"].tolist(), places["existing"].to_numpy(), ground)
    places = _with_reach(places, routes.kept)
    network = Network(
        towns=towns.assign(reachable=places["reachable"].to_numpy()[towns["place"]]),
        places=places,
        routes=routes.kept,
        existing_lines=junctions.index.paths(supplied),
        dry_lines=junctions.index.paths(dry),
        pieces=pieces,
        sources=layers.sources,
        outside=outside,
        study_area=layers.study_area,
        terrain=layers.terrain,
        findings=(),
        street_scale=at_street_scale(plane.flatten(sites[: len(towns)])),
    )
    findings = (
        *layers.findings,
        *describe_positions(network, junctions),
        *describe_towns(network, junctions, routes, ground),
        *describe_pieces(pieces),
        *describe_lines(junctions),
        *describe_routes(network, routes),
    )
    return replace(network, findings=findings)


def _file(spec: TableFile | None) -> str:
    return base_name(spec.file) if spec else ""


def _with_supply(layers: Layers, scenario: Scenario, plane: Plane) -> tuple[Layers, pd.DataFrame]:
    """Mark the `dry` lines. It comes before clipping, since supply may enter from outside."""
    lines, spec = layers.pipelines, scenario.pipelines
    existing = lines["existing"].to_numpy(dtype=bool)
    sources = layers.sources[["lon", "lat"]].to_numpy()
    junctions = Junctions(sources, lines[existing], plane, scenario.network)
    pieces, fed = supplied_pieces(junctions, spec.supplied if spec else None, _file(spec))
    dry = np.zeros(len(lines), dtype=bool)
    dry[existing] = ~fed
    return replace(layers, pipelines=lines.assign(dry=dry)), pieces


def _placed(towns: pd.DataFrame, junctions: Junctions, line_km: np.ndarray) -> pd.DataFrame:
    """Place the towns. Distance decides who is served only where nobody has said."""
    count, within_km = len(towns), max(junctions.rules.served_distance_km, LEAST_SNAP_M / 1000)
    towns = towns.assign(
        place=junctions.site_place[:count],
        line_km=line_km[:count],
        served_by=np.where(towns["served"].isna(), "distance", "statement"),
    )
    return towns.assign(served=towns["served"].fillna(towns["line_km"] <= within_km).astype(bool))


def _places(towns: pd.DataFrame, sources: pd.DataFrame, junctions: Junctions) -> pd.DataFrame:
    """Name the places, and mark those on the supplied network."""
    lines, cuts, site_place = junctions.lines, junctions.cuts, junctions.site_place
    taps = cuts[(lines["existing"] & ~lines["dry"]).to_numpy(dtype=bool)[cuts["line"]]]
    names = np.array([f"Junction {place + 1}" for place in range(len(junctions.flat))], object)
    names[taps["point"]] = [f"Tap on {name}" for name in lines["name"].to_numpy()[taps["line"]]]
    names[site_place[::-1]] = [*towns["name"], *sources["name"]][::-1]
    existing = np.zeros(len(names), dtype=bool)
    existing[taps["point"]] = True
    existing[towns["place"][towns["served"]]] = True
    existing[site_place[len(towns) :]] = True
    lon, lat = junctions.lonlat.T
    return pd.DataFrame({"lon": lon, "lat": lat, "name": names, "existing": existing})


def _with_reach(places: pd.DataFrame, routes: tuple[Route, ...]) -> pd.DataFrame:
    """Group the places that routes join. With no supply at all, each counts as reachable."""
    ends = np.array([route[:2] for route in routes], dtype=np.int64).reshape(-1, 2)
    group, existing = pieces_of(len(places), ends), places["existing"].to_numpy()
    return places.assign(group=group, reachable=np.isin(group, group[existing]) | ~existing.any())
