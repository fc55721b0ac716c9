"""The borders of states and the rivers that ship with the package.

They are Natural Earth's, at 1:10 million, which is in the public domain: the lines that two areas
of "admin 1" share within a country, and the rivers with the centre lines of their lakes. Both are
simplified to 0.01 degrees. A file holds [3, vertex]: the steps in the number of the line, and in
hundredths of a degree east and north.
"""

import gzip
import io
from functools import cache
from importlib.resources import files
from typing import Literal

import numpy as np
import shapely

LEAST_KM_A_PIXEL = 0.25  # from nearer, they would be seen to lie in the wrong place


@cache
def atlas_lines(name: Literal["states", "rivers"]) -> np.ndarray:
    """Return the lines of the whole world."""
    packed = files("pipeplan.core.figures").joinpath(f"{name}.npy.gz").read_bytes()
    line, *lonlat = np.load(io.BytesIO(gzip.decompress(packed))).cumsum(axis=1)
    return np.asarray(shapely.linestrings(np.column_stack(lonlat) / 100, indices=line))
