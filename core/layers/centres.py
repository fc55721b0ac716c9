"""The one point at which a town or a source stands, and its outline if it is a building."""

import geopandas as gpd
import numpy as np
import shapely

from pipeplan.core.base.geodesy import distance_km, to_lonlat, whole_turns
from pipeplan.solver.arrays import Floats

DECIMALS = 7  # of a degree: about a centimetre
LARGEST_BUILDING_KM = 1.5  # from corner to corner. A wider area is a town, with its centre to reach


def centres(shapes: gpd.GeoSeries) -> Floats:
    """Return [shape, 2] in degrees: each centroid, or a point of the shape if that lies outside.

    The work is done in degrees, so that the file's CRS has no say in it.
    """
    crs = shapes.crs
    if crs is None:
        raise TypeError("The shapes have no CRS yet.")
    found = np.array(shapes.to_numpy())
    vertices, owner = shapely.get_coordinates(found, return_index=True)
    vertices = to_lonlat(vertices, crs)
    counts = np.bincount(owner)
    lonlat = vertices[np.cumsum(counts) - counts]
    if (wide := counts > 1).any():
        # A shape across the date line is continued past it.
        vertices[:, 0] -= whole_turns(vertices[:, 0] - lonlat[owner, 0])
        # Rounded, or the noise of a conversion would choose between equal parts of a shape.
        middles = _middles(shapely.set_coordinates(found, vertices.round(DECIMALS))[wide])
        middles[:, 0] -= whole_turns(middles[:, 0])
        lonlat[wide] = middles
    return np.asarray(lonlat)


def outlines(shapes: gpd.GeoSeries) -> np.ndarray:
    """Return each area that may be a building, in degrees, and None for any other shape."""
    if (crs := shapes.crs) is None:
        raise TypeError("The shapes have no CRS yet.")
    given, found = shapes.to_numpy(), np.full(len(shapes), None)
    if len(areas := np.flatnonzero(shapely.area(given) > 0)):
        corners = to_lonlat(shapely.bounds(given[areas]).reshape(-1, 2), crs)
        areas = areas[distance_km(corners[::2], corners[1::2]) <= LARGEST_BUILDING_KM]
        found[areas] = shapely.transform(given[areas], lambda points: to_lonlat(points, crs))
    return found


def _middles(shapes: np.ndarray) -> Floats:
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapely.normalize(shapes[broken]))
    shapes = shapely.normalize(shapes)
    points = shapely.centroid(shapes)
    outside = ~shapely.intersects(shapes, points)
    points[outside] = shapely.point_on_surface(shapes[outside])
    return shapely.get_coordinates(points)
