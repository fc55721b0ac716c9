"""The network: places, and the routes that could be built between them."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import geopandas as gpd
import pandas as pd
import shapely

from pipeplan.core.findings import Finding
from pipeplan.solver.arrays import Floats

RouteKind = Literal["candidate line", "tie-in", "generated route", "existing line"]


class Route(NamedTuple):
    """A stretch of pipe that could be built. An existing one that lacks supply has 0 km."""

    start: int
    end: int
    km: float
    path: Floats  # [vertex, 2] in degrees
    kind: RouteKind
    name: str
    cost_per_km: float = math.nan  # NaN where the scenario's applies
    cost_factor: float = 1.0  # of the terrain, as a mean over its length
    crossing_cost: float = 0.0


@dataclass(frozen=True)
class Network:
    """What the layers mean, before money and time come in.

    `towns` is the towns layer with its `place`, `served`, `served_by` (how that is known),
    `line_km` (to the nearest supplied line) and `reachable`. `places` has `lon`, `lat`, `name`,
    `existing`, `reachable` and `group` (of those that routes join). `pieces` lists the separate
    parts of the existing lines, with `name`, `km`, `supplied`, `lon` and `lat`.
    """

    towns: pd.DataFrame
    places: pd.DataFrame
    routes: tuple[Route, ...]
    existing_lines: tuple[Floats, ...]
    dry_lines: tuple[Floats, ...]  # they exist, but have no supply
    pieces: pd.DataFrame
    sources: pd.DataFrame
    outside: pd.DataFrame  # the towns beyond the study area
    study_area: shapely.Geometry | None
    terrain: gpd.GeoDataFrame
    findings: tuple[Finding, ...]
    street_scale: bool  # the "towns" stand as close together as buildings do

    @property
    def noun(self) -> str:
        """What users call the things to connect."""
        return "building" if self.street_scale else "town"
