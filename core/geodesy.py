"""Every decision about coordinates: reference systems, lengths and the working plane."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyproj import CRS, Geod, Proj, Transformer
from pyproj.exceptions import CRSError

from pipeplan.core.problems import InputError, Problem
from pipeplan.solver.arrays import Floats

WGS84 = CRS.from_epsg(4326)
EARTH_RADIUS_M = 6_371_000
_ELLIPSOID = Geod(ellps="WGS84")


def crs_named(text: str, file: str) -> CRS:
    """Look up a CRS by its code. Free PROJ text is refused, since it can name files to read."""
    if text.upper().endswith("CRS84"):
        return WGS84
    code = re.fullmatch(r"(?:.*?(EPSG|ESRI)[:/](?:[\d.]*[:/])?)?(\d+)", text.strip().upper())
    try:
        if code:
            return CRS.from_authority(code[1] or "EPSG", code[2])
    except CRSError:
        pass
    cause = f'The coordinate system (CRS) "{text}" is not known.'
    raise InputError(Problem(file, "", cause, 'Name it by a code such as "EPSG:31983".'))


def to_lonlat(points: Floats, crs: CRS) -> Floats:
    """Convert [point, 2] from a CRS to degrees of longitude and latitude."""
    transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))


def distance_km(start: Floats, end: Floats) -> Floats:
    """Return the geodesic distances between pairs of [point, 2] in degrees."""
    metres = _ELLIPSOID.inv(*start.T.tolist(), *end.T.tolist())[2]
    return np.asarray(np.divide(metres, 1000))


def length_km(line: Floats) -> float:
    """Return the geodesic length of a line given as [vertex, 2] in degrees."""
    return _ELLIPSOID.line_length(line[:, 0], line[:, 1]) / 1000


@dataclass(frozen=True)
class Plane:
    """A flat map in metres, for finding neighbours. No length is ever taken from it.

    It is stereographic, so it keeps angles and circles: the nearest point of a line and the
    Delaunay triangles are those of the globe, even for a continent.
    """

    lon: float
    lat: float

    @classmethod
    def around(cls, points: Floats) -> "Plane":
        """Centre a plane on some points, also across the date line."""
        lon = np.angle(np.exp(1j * np.radians(points[:, 0])).sum(), deg=True)
        return cls(float(lon), float(points[:, 1].mean()))

    @cached_property
    def _projection(self) -> Proj:
        return Proj(proj="stere", lon_0=self.lon, lat_0=self.lat, ellps="WGS84")

    def flatten(self, points: Floats) -> Floats:
        """Convert [point, 2] from degrees to the plane."""
        return np.column_stack(self._projection(*points.T.tolist()))

    def lonlat(self, points: Floats) -> Floats:
        """Convert [point, 2] from the plane to degrees."""
        x, y = points.T.tolist()
        return np.column_stack(self._projection(x, y, inverse=True))

    @staticmethod
    def stretched(metres: float, points: Floats) -> Floats:
        """Return how long a short distance on the ground is at some points of the plane."""
        return np.asarray(metres * (1 + (points**2).sum(axis=1) / (2 * EARTH_RADIUS_M) ** 2))
