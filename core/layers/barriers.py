"""The motorways and railways of an OpenStreetMap file, as terrain that costs something to cross.

Tracks or carriageways that run side by side are one strip, since one bore passes under them all.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.files import suffix_of
from pipeplan.core.base.geodesy import WGS84, Plane
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount
from pipeplan.core.layers.areas import TERRAIN_COLUMNS
from pipeplan.core.layers.osm import structures_of, takes_pipe
from pipeplan.core.layers.placing import shapes_of, with_shapes
from pipeplan.core.readers.gis.osm import OSM_FORMATS
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import Pipelines
from pipeplan.core.scenario.roads import CROSSING_KM, MOTORWAYS, RAILWAYS

SIDE_BY_SIDE_M = 30
HALF_WIDTH_M = 0.5  # of a single track's strip
PASSAGE_M = 2  # to either side of a street that passes over or under
_PRICES = {  # as stated, and as assumed
    "Motorway": (
        marked("Crossing a motorway costs {cost}."),
        marked("Crossing a motorway costs {cost}, the price of {metres:g} m of pipe."),
    ),
    "Railway": (
        marked("Crossing a railway costs {cost}."),
        marked("Crossing a railway costs {cost}, the price of {metres:g} m of pipe."),
    ),
}


def may_bring_crossings(spec: Pipelines) -> bool:
    """Tell whether a layer may have barriers whose price follows the pipe cost."""
    return suffix_of(spec.file) in {*OSM_FORMATS, "zip"}


def read_barriers(ways: Table, spec: Pipelines, cost_per_km: float) -> gpd.GeoDataFrame:
    """Return the strips in degrees, with the `TERRAIN_COLUMNS`. No filter takes them away."""
    ways = with_shapes(ways, spec)
    shapes = shapes_of(ways).to_crs(WGS84).to_numpy()
    plane = Plane.around(shapely.get_coordinates(shapes))
    flat = shapely.transform(shapes, plane.flatten)
    aloft, street = (structures_of(ways) != "").to_numpy(), takes_pipe(ways, spec).to_numpy()
    is_slip_road, rows = ways.cells["highway"].str.endswith("_link").to_numpy(), []
    for name, which, stated in (
        ("Motorway", ways.cells["highway"].isin(MOTORWAYS), spec.cost_per_motorway_crossing),
        ("Railway", ways.cells["railway"].isin(RAILWAYS), spec.cost_per_railway_crossing),
    ):
        cost, own = CROSSING_KM * cost_per_km if stated is None else stated, which.to_numpy()
        if not (cost and (level := own & ~aloft & ~street).any()):
            continue
        openings = flat[own & aloft]
        if name == "Motorway":
            openings = np.append(openings, _exits(flat[level], is_slip_road[level]))
        free = _passages(flat[street], openings, flat[level & ~is_slip_road])
        gaps = shapely.union_all(shapely.buffer(np.append(free, flat[street & aloft]), PASSAGE_M))
        parts = shapely.get_parts(shapely.difference(_strip(flat[level]), gaps))
        rows += [(name, cost, part) for part in parts]
        text = tr(_PRICES[name][stated is None], cost=amount(cost), metres=CROSSING_KM * 1000)
        ways.note(f"{text} {tr('A street that passes over or under it pays no crossing.')}")
    table = pd.DataFrame(rows, columns=["name", "cost_per_crossing", "geometry"])
    strips = [shapely.transform(strip, plane.lonlat) for strip in table["geometry"]]
    table = table.assign(no_go=False).reindex(columns=list(TERRAIN_COLUMNS))
    return gpd.GeoDataFrame(table.astype(TERRAIN_COLUMNS), geometry=strips, crs=WGS84)


def _strip(lines: np.ndarray) -> shapely.Geometry:
    """Widen lines until neighbours merge, and narrow them again."""
    merged = shapely.line_merge(shapely.MultiLineString(list(lines)))
    wide = shapely.union_all(shapely.buffer(shapely.get_parts(merged), SIDE_BY_SIDE_M / 2))
    between = shapely.buffer(wide, HALF_WIDTH_M - SIDE_BY_SIDE_M / 2)
    return shapely.union(between, shapely.buffer(merged, HALF_WIDTH_M, quad_segs=2))


def _passages(streets: np.ndarray, openings: np.ndarray, solid: np.ndarray) -> np.ndarray:
    """Return the bits of street round a barrier's bridges and exits, unless they cross it too."""
    opening, street = shapely.STRtree(streets).query(openings, "dwithin", distance=0.01)
    near = shapely.intersection(streets[street], shapely.buffer(openings[opening], SIDE_BY_SIDE_M))
    return np.delete(near, shapely.STRtree(solid).query(near, "crosses")[0])


def _exits(motorways: np.ndarray, is_slip_road: np.ndarray) -> np.ndarray:
    """Return the points at which a street meets a motorway in a plain junction."""
    points, line = shapely.get_coordinates(motorways, return_index=True)
    is_end = (np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0)
    sides = pd.Series(np.where(is_end, 1, 2)).groupby(points @ [1, 1j], sort=False).transform("sum")
    return np.asarray(shapely.points(points[(sides == 1).to_numpy() | is_slip_road[line]]))
