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
