"""Where a map looks, and from how near."""

from typing import Any

import numpy as np
import shapely

from pipeplan.core.base.date_line import side_by_side
from pipeplan.solver.arrays import Floats


def view_of(points: Floats, width: int, height: int) -> dict[str, Any]:
    """Return the `center` and `zoom` at which [point, 2] in degrees fill some pixels."""
    points = side_by_side(points)
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    low, high = np.arcsinh(np.tan(np.radians(np.clip([south, north], -85, 85))))  # Mercator
    worlds_across = min(
        width * 360 / max(east - west, 1e-3), height * 2 * np.pi / max(high - low, 2e-5)
    )
    middle = {"lon": (west + east) / 2, "lat": np.degrees(np.arctan(np.sinh((low + high) / 2)))}
    return {"center": middle, "zoom": np.log2(0.88 * worlds_across / 512)}


def surroundings(
    points: Floats, least_degrees: float, spans: float = 3
) -> tuple[float, float, float, float]:
    """Return the box round [point, 2] in which a map has a background, some of their spans wide."""
    points = side_by_side(points)
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    margin = spans * max(east - west, north - south, least_degrees)
    return west - margin, south - margin, east + margin, north + margin


def copies_of(box: tuple[float, ...]) -> list[tuple[float, ...]]:
    """Return a box, and if it reaches past the date line, the same box on the other side."""
    west, south, east, north = box
    if east - west >= 360:
        return [(min(west, -180), south, max(east, 180), north)]
    shifts = [0] + [-360] * bool(east > 180) + [360] * bool(west < -180)
    return [(west + shift, south, east + shift, north) for shift in shifts]


def clipped(shapes: np.ndarray, box: tuple[float, ...]) -> np.ndarray:
    """Return the parts of some shapes that lie in a box, on either side of the date line."""
    return np.concatenate([shapely.clip_by_rect(shapes, *each) for each in copies_of(box)])
