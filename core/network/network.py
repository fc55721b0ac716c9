"""The network: places, and the routes that could be built between them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import tr
from pipeplan.core.layers.raster import Raster
from pipeplan.core.network.paths import PathIndex
from pipeplan.core.network.scale import Scale
from pipeplan.core.scenario.rules import RouteEdit
from pipeplan.solver.arrays import Floats

RouteKind = Literal["candidate line", "tie-in", "generated route", "existing line"]


class Stretch(NamedTuple):
    """A part of a route that lies on one kind of ground."""

    until: float  # the share of the path at which it ends
    ground: str  # "" for ordinary ground
    factor: float


class Crossing(NamedTuple):
    """Where a route crosses a line that has a price."""

    share: float  # of the path
    name: str
    cost: float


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
    edit: RouteEdit | None = None
    joints: tuple[tuple[float, int], ...] = ()  # share of the path, and place: where others branch
    laid: tuple[tuple[float, float], ...] = ()  # the shares between which it is built already
    stretches: tuple[Stretch, ...] = ()  # none if all of it lies on ordinary ground
    crossings: tuple[Crossing, ...] = ()
    heights: Floats | None = None  # of the ground at even steps, where they count for pressure
    further: bool = False  # it is there for the choice of tie-ins, and has an id of another series
    english: str = ""  # its name in English, if we made it up

    @property
    def key(self) -> str:
        """Its name as edits and locked years know it, which is the same in every language."""
        return self.english or self.name

    @property
    def stops(self) -> tuple[tuple[float, int], ...]:
        """Each place on the route, after its share of the path."""
        return (0, self.start), (1, self.end), *self.joints

    def is_laid_at(self, share: float) -> bool:
        """Tell whether a locked year has built it at some share of its path."""
        return any(low < share < high for low, high in self.laid)

    def km_by_ground(self, start: float = 0, end: float = 1) -> dict[str, float]:
        """Return the km on each kind of ground, between two shares of the path."""
        kms: dict[str, float] = {}
        for until, ground, _ in self.stretches or [Stretch(1, "", 1)]:
            if (until := min(until, end)) > start:
                kms[ground], start = kms.get(ground, 0) + (until - start) * self.km, until
        return kms


class SupplyLine(NamedTuple):
    """A line that has a supply, or will have one `later`."""

    name: str
    piece: str
    later: bool
    path: Floats


class Work(NamedTuple):
    """Something that was paid for in a locked year: at or between places, or for a town."""

    year: int
    spend: float
    places: tuple[int, ...] = ()
    town: str | None = None
    reached: tuple[int, ...] = ()  # the places at which it has left a supply
    route: int = -1  # along which it is laid
    span: tuple[float, float] = (0.0, 0.0)  # between these shares
    source: str = ""  # that feeds it, if that is stated


@dataclass(frozen=True)
class Network:
    """What the layers mean, before money and time come in.

    `towns` is the towns layer with its `place`, `served`, `served_by` (how that is known),
    `line_km` (to the nearest supplied line), `street` ("" if it has none) and `reachable`. `places`
    has `lon`, `lat`, `name`, `existing`, `reachable` and `group` (of those that routes join).
    `pieces` lists the separate parts of the existing lines, with `name`, `km`, `supplied`, `lon`
    and `lat`.

    A place is on the `supply` if the layers give it one, now or from the line named in `later`.
    It is `built` if a locked year reached or tapped it. A case's network has its edits applied,
    and its towns have `fixed_year`, `grant` and `built_in` too. A tap that has no name of its own
    has that of its `line`. A place is `further` if only a further tie-in ends there, and
    `is_building` if no main may run through it. `english` is its name in English.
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
    scale: Scale
    supply_lines: tuple[SupplyLine, ...] = ()
    done: tuple[Work, ...] = ()
    rasters: tuple[Raster, ...] = ()

    @property
    def centre(self) -> Floats:
        """A point among the towns, in degrees."""
        by_latitude = self.towns[["lon", "lat"]].sort_values(["lat", "lon"])
        return by_latitude.iloc[len(by_latitude) // 2].to_numpy(dtype=float)

    @property
    def corridors(self) -> np.ndarray:
        """The lines along which pipe has a factor."""
        factors = self.terrain.reindex(columns=["corridor_factor"])  # older runs have none
        return np.asarray(self.terrain.geometry.to_numpy()[factors.notna().to_numpy().ravel()])

    @property
    def has_relief(self) -> bool:
        """Whether a raster gives the height of the ground."""
        return any(raster.heights is not None for raster in self.rasters)

    @cached_property
    def route_index(self) -> PathIndex:
        """The paths of the routes."""
        return PathIndex([route.path for route in self.routes], self.centre)

    @property
    def noun(self) -> str:
        """What users call the things to connect."""
        return self.scale.noun

    @cached_property
    def titles(self) -> dict[str, str]:
        """Each town's name by its id; for one that has only an id, such as "Building 12"."""
        noun, names = tr(self.noun).capitalize(), self.towns["name"].items()
        return {str(town): f"{noun} {town}" if name == town else name for town, name in names}
