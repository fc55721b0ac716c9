"""The network: places, and the routes that could be built between them."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd

from pipeplan.core.findings import Finding
from pipeplan.solver.arrays import Floats


class Route(NamedTuple):
    """A stretch of pipe that could be built."""

    start: int
    end: int
    km: float
    path: Floats  # [vertex, 2] in degrees
    kind: Literal["candidate line", "tie-in", "generated route"]
    name: str
    cost_per_km: float = math.nan  # NaN where the scenario's applies


@dataclass(frozen=True)
class Network:
    """What the layers mean, before money and time come in.

    `towns` is the towns layer with its `place`, `served`, `served_by` (how that is known),
    `line_km` (to the nearest existing line) and `reachable`. `places` has `lon`, `lat`, `name`
    and `existing`.
    """

    towns: pd.DataFrame
    places: pd.DataFrame
    routes: tuple[Route, ...]
    existing_lines: tuple[Floats, ...]
    sources: pd.DataFrame
    findings: tuple[Finding, ...]
    street_scale: bool = False  # the "towns" stand as close together as buildings do

    @property
    def noun(self) -> str:
        """What users call the things to connect."""
        return "building" if self.street_scale else "town"
