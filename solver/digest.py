"""The fingerprint of an instance, of either problem. Stored runs hold it: never change it."""

import hashlib
import json
import math
from collections.abc import Iterable

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints


def digest_of(names: object, marks: Iterable[Bools | Ints], figures: Iterable[Floats]) -> str:
    """Digest some JSON and some whole numbers exactly, and the finite ones of some figures.

    The figures count to ten digits of their sums, since computers differ in the last digits.
    """
    digest = hashlib.sha256(json.dumps(names, default=int).encode())
    for part in marks:
        digest.update(part.astype("<i8").tobytes())
    for each in figures:
        values = each[np.isfinite(each)]
        digest.update(f"{math.fsum(values * np.linspace(1, 2, len(values))):.9e}".encode())
    return digest.hexdigest()
