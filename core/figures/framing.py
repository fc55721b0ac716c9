"""Where a map looks, and from how near."""

from typing import Any

import numpy as np

from pipeplan.solver.arrays import Floats


def view_of(points: Floats, width: int, height: int) -> dict[str, Any]:
    """Return the `center` and `zoom` at which [point, 2] in degrees fill some pixels."""
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    low, high = np.arcsinh(np.tan(np.radians(np.clip([south, north], -85, 85))))  # Mercator
    worlds_across = min(
        width * 360 / max(east - west, 1e-3), height * 2 * np.pi / max(high - low, 2e-5)
    )
    middle = {"lon": (west + east) / 2, "lat": np.degrees(np.arctan(np.sinh((low + high) / 2)))}
    return {"center": middle, "zoom": np.log2(0.88 * worlds_across / 512)}


def surroundings(points: Floats, least_degrees: float) -> tuple[float, float, float, float]:
    """Return the box round [point, 2] in which a map has a background."""
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    margin = 3 * max(east - west, north - south, least_degrees)
    return west - margin, south - margin, east + margin, north + margin
