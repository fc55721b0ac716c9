"""Digests of an instance, of either problem."""

import hashlib
import json
import math
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints


def digest_of(names: object, marks: Iterable[Bools | Ints], figures: Iterable[Floats]) -> str:
    """Digest some JSON and some whole numbers exactly, and the finite ones of some figures.

    The figures count to ten digits of their sums, since computers differ in the last digits.
    Stored runs hold this fingerprint: never change it.
    """
    digest = hashlib.sha256(json.dumps(names, default=int).encode())
    for part in marks:
        digest.update(part.astype("<i8").tobytes())
    for each in figures:
        values = each[np.isfinite(each)]
        digest.update(f"{math.fsum(values * np.linspace(1, 2, len(values))):.9e}".encode())
    return digest.hexdigest()


def exact_digest(instance: Any) -> str:  # noqa: ANN401  # any dataclass
    """Digest every bit. Unlike a fingerprint, it tells apart lists with the same weighted sum."""
    digest = hashlib.sha256()
    for each in fields(instance):
        if (part := getattr(instance, each.name)) is None:
            continue
        if is_dataclass(part):
            part = exact_digest(part)
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()
