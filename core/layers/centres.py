"""The one point at which a town or a source stands, and its outline if it is a building."""

import geopandas as gpd
import numpy as np
import shapely

from pipeplan.core.base.geodesy import distance_km, to_lonlat, whole_turns
from pipeplan.solver.arrays import Floats

DECIMALS = 7  # of a degree: about a centimetre
LARGEST_BUILDING_KM = 1.5  # from corner to corner. A wider area is a town, with its centre to reach


def centres_and_outlines(shapes: gpd.GeoSeries) -> tuple[Floats, np.ndarray]:
    """Return [shape, 2] in degrees: each centroid, or a point of the shape if that lies outside.

    The outlines are the areas that may be buildings, and None for any other shape. The work is
    done in degrees, so that the file's CRS has no say in it.
    """
    crs = shapes.crs
    if crs is None:
        raise TypeError("The shapes have no CRS yet.")
    found = np.array(shapes.to_numpy())
    vertices, owner = shapely.get_coordinates(found, return_index=True)
    vertices = to_lonlat(vertices, crs)
    counts = np.bincount(owner)
    lonlat = vertices[np.cumsum(counts) - counts]
    outlines = np.full(len(found), None)
    if (wide := counts > 1).any():
        # A shape across the date line is continued past it.
        vertices[:, 0] -= whole_turns(vertices[:, 0] - lonlat[owner, 0])
        # Rounded, or the noise of a conversion would choose between equal parts of a shape.
        found = shapely.set_coordinates(found, vertices.round(DECIMALS))[wide]
        middles = _middles(found)
        middles[:, 0] -= whole_turns(middles[:, 0])
        lonlat[wide], outlines[wide] = middles, _of_buildings(found)
    return np.asarray(lonlat), outlines


def _of_buildings(shapes: np.ndarray) -> np.ndarray:
    corners = shapely.bounds(shapes)
    small = distance_km(corners[:, :2], corners[:, 2:]) <= LARGEST_BUILDING_KM
    return np.where(small & (shapely.area(shapes) > 0), shapes, np.array(None))


def _middles(shapes: np.ndarray) -> Floats:
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapely.normalize(shapes[broken]))
    shapes = shapely.normalize(shapes)
    points = shapely.centroid(shapes)
    outside = ~shapely.intersects(shapes, points)
    points[outside] = shapely.point_on_surface(shapes[outside])
    return shapely.get_coordinates(points)
