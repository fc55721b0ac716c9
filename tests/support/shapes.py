"""Shapes on the equator, in km east and north of (0, 0), for tests of areas and terrain."""

import geopandas as gpd
import numpy as np
import shapely
from layers import at

from pipeplan.core.base.geodesy import WGS84, Plane
from pipeplan.core.network.terrain import Ground

DEGREES_PER_KM = np.array(at(1, 1))


def degrees(km):
    """Convert a shape, or nested lists of points."""
    if isinstance(km, shapely.Geometry):
        return shapely.transform(km, degrees)
    return np.asarray(km, dtype=float) * DEGREES_PER_KM


def in_km(shape):
    return shapely.transform(shape, lambda points: points / DEGREES_PER_KM)


def terrain_of(*features):
    """Make a terrain table of (shape in km, columns) pairs."""
    usual = {"name": "Area", "no_go": False, "cost_factor": np.nan, "cost_per_crossing": np.nan}
    rows = [usual | columns for _, columns in features]
    table = {key: [row[key] for row in rows] for key in usual}
    return gpd.GeoDataFrame(table, geometry=[degrees(shape) for shape, _ in features], crs=WGS84)


def ground_of(*features):
    return Ground(terrain_of(*features), Plane(0, 0))
