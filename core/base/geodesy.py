"""Every decision about coordinates: reference systems, lengths and the working plane."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyproj import CRS, Geod, Proj, Transformer, network
from pyproj.exceptions import CRSError, ProjError

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import tr
from pipeplan.solver.arrays import Floats

WGS84 = CRS.from_epsg(4326)
EARTH_RADIUS_M = 6_371_000
SHORTEST = 0.99  # of the straight line: a stated length may have been rounded down
_NEARLY_OPPOSITE = -0.98  # the cosine of about 169 degrees
_FAR_SIDE_M = 1e13  # stands for the one point of the globe that a plane has no place for
_ELLIPSOID = Geod(ellps="WGS84")

# WKT can hold PROJ text, whose settings can name files. These cannot.
_HARMLESS_SETTING = re.compile(
    r"\b(?:nadgrids=@null(?=[\s\"])|(?:proj|datum|ellps|towgs84|units|to_meter|type|axis|pm|zone"
    r"|alpha|gamma|lonc|lat_ts|(?:lat|lon|x|y|k)_\d|[abfhkR]|rf)=)"
)
_NAMES_A_FILE = re.compile(r"=|PARAMETERFILE|PROJ4_GRIDS|GEOIDMODEL", re.IGNORECASE)
_FILE_SETTINGS = (
    *(rb"grids\s*=(?!@null[\s\"])", rb"init(?<![?&\w]init)\s*=", rb"tinshift", rb"defmodel"),
    *(rb"parameterfile", rb"proj4_grids", rb"geoidmodel"),
)

# Else, where PROJ_NETWORK is on, a layer's CRS would make PROJ download grids.
network.set_network_enabled(active=False)  # type: ignore[attr-defined]


def find_crs(text: str) -> CRS | None:
    """Look up a CRS by its code. Free PROJ text is not taken, since it can name files to read."""
    text = "".join(text.upper().split())
    if re.search("CRS:?84", text) or text == "WGS84":
        return WGS84
    # Of a compound CRS, the first code is for the map and the second for heights.
    code = re.fullmatch(r"(?:.*?(EPSG|ESRI)(?:[:/]|\.XML#)(?:[\d.]*[:/])?)?(\d+)([+,&].*\d)?", text)
    try:
        return CRS.from_authority(code[1] or "EPSG", code[2]) if code else None
    except CRSError:
        return None


def may_name_files(wkt: str) -> bool:
    """Tell whether the definition of a CRS could make PROJ open a file of its author's choice."""
    return bool(_NAMES_A_FILE.search(_HARMLESS_SETTING.sub(" ", wkt)))


def holds_crs_naming_files(content: bytes) -> bool:
    """Tell the same of any CRS within a binary file, where it may be in UTF-16."""
    text = content.replace(b"\0", b"").lower()
    return any(re.search(setting, text) for setting in _FILE_SETTINGS)


def crs_from_wkt(wkt: str) -> CRS | None:
    """Read the definition of a CRS, unless it is not valid or may name files."""
    try:
        return None if may_name_files(wkt) else CRS.from_wkt(wkt)
    except CRSError:
        return None


def crs_named(text: str, file: str) -> CRS:
    """Return the CRS that the scenario names for a file."""
    if crs := find_crs(text):
        return crs
    cause = tr('The coordinate system (CRS) "{name}" is not known.', name=text)
    raise InputError(Fault(file, "", cause, tr('Name it by a code such as "EPSG:31983".')))


def is_on_earth(crs: CRS | None) -> bool:
    """Tell whether a CRS places points on the globe, as a site grid or an undefined one cannot."""
    if crs is None or crs.ellipsoid is None or crs.name.lower().startswith("undefined"):
        return False
    earth_sized = abs(crs.ellipsoid.semi_major_metre / EARTH_RADIUS_M - 1) < 0.01
    try:
        Transformer.from_crs(crs, WGS84)
    except ProjError:  # its projection is unknown, or has impossible parameters
        return False
    return earth_sized and (crs.is_geographic or crs.is_projected)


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


def whole_turns(degrees: Floats) -> Floats:
    """Return what to take off longitudes, or their differences, to leave them within 180."""
    return np.asarray(360 * np.round(degrees / 360))


def unwrapped(line: Floats) -> Floats:
    """Continue [vertex, 2] in degrees past the date line, so that each step is the short way."""
    return np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])


def _directions(points: Floats) -> Floats:
    lon, lat = np.radians(points.astype(float)).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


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
        middle = np.array([lon, points[:, 1].mean()])
        if (_directions(points) @ _directions(middle[None])[0]).min(initial=1) < _NEARLY_OPPOSITE:
            # The far side of a plane lies at infinity, so turn it to where there is no point.
            turns = np.arange(64) + 0.5  # a spiral that covers the globe evenly
            lat = np.degrees(np.arcsin(2 * turns / len(turns) - 1))
            tries = np.column_stack([turns * 137.508 % 360 - 180, lat])
            middle = tries[(_directions(points) @ _directions(tries).T).min(axis=0).argmax()]
        return cls(float(middle[0]), float(middle[1]))

    @cached_property
    def _projection(self) -> Proj:
        return Proj(proj="stere", lon_0=self.lon, lat_0=self.lat, ellps="WGS84")

    @property
    def crs(self) -> CRS:
        """The plane as a coordinate system."""
        return self._projection.crs

    def flatten(self, points: Floats) -> Floats:
        """Convert [point, 2] from degrees to the plane."""
        flat = np.column_stack(self._projection(*points.T.tolist()))
        return np.where(np.isinf(flat), _FAR_SIDE_M, flat)

    def lonlat(self, points: Floats) -> Floats:
        """Convert [point, 2] from the plane to degrees."""
        x, y = points.T.tolist()
        return np.column_stack(self._projection(x, y, inverse=True))

    @staticmethod
    def stretched(metres: float, points: Floats) -> Floats:
        """Return how long a short distance on the ground is at some points of the plane."""
        return np.asarray(metres * (1 + (points**2).sum(axis=1) / (2 * EARTH_RADIUS_M) ** 2))
