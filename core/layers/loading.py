"""Read all the layers of a scenario."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import Files
from pipeplan.core.base.findings import Finding
from pipeplan.core.base.geodesy import WGS84, to_lonlat
from pipeplan.core.base.language import tr
from pipeplan.core.base.validation import keys_at_fault
from pipeplan.core.layers.areas import TERRAIN_COLUMNS, read_study_area, read_terrain
from pipeplan.core.layers.barriers import read_barriers
from pipeplan.core.layers.buildings import as_buildings
from pipeplan.core.layers.draft_values import (
    cost_per_km,
    first_year,
    heights_count,
    segments_read,
    sized_by,
    tie_in_km,
)
from pipeplan.core.layers.idle_keys import note_idle_keys
from pipeplan.core.layers.lines import LINE_COLUMNS, read_lines
from pipeplan.core.layers.link_ends import (
    Stops,
    end_columns,
    junction_stops,
    source_stops,
    town_stops,
)
from pipeplan.core.layers.links import is_link_table, read_links
from pipeplan.core.layers.osm import credits_for, has_ways
from pipeplan.core.layers.points import read_points, read_sources, read_towns
from pipeplan.core.layers.raster import Raster
from pipeplan.core.layers.raster_costs import is_raster, read_raster
from pipeplan.core.layers.raster_window import surroundings
from pipeplan.core.readers.opening import open_layer, parts_of
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.labels import keys_in
from pipeplan.core.scenario.layers import (
    DemandTable,
    Junctions,
    Pipelines,
    PointLayer,
    Sources,
    StudyArea,
    TableFile,
    TapPoints,
    Terrain,
    Towns,
)
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.slots import Slot, layer_slots, layer_spec, sound_spec, specs_of

Spec = TypeVar("Spec", bound=TableFile)

_POINT_COLUMNS = {"name": str, "lon": float, "lat": float}


@dataclass(frozen=True)
class Layers:
    """The clean layers. One that the scenario does not have is empty."""

    towns: pd.DataFrame
    pipelines: gpd.GeoDataFrame
    sources: pd.DataFrame
    study_area: shapely.Geometry | None
    terrain: gpd.GeoDataFrame
    taps: pd.DataFrame
    findings: tuple[Finding, ...] = ()
    rasters: tuple[Raster, ...] = ()


def layer_files(draft: Draft, files: Files) -> dict[str, bytes]:
    """Return every file of a draft's layers, by the name that the draft gives it."""
    specs = filter(None, (layer_spec(draft, slot) for slot in layer_slots(draft)))
    return {name: content for spec in specs for name, content in parts_of(spec, files).items()}


def load_layers(draft: Draft, files: Files) -> Layers:
    """Read the layers that a draft names, or raise the problems of all of them.

    It takes a draft, and passes over its wrong keys, so that they do not hide a missing column.
    """
    loader = _Loader(draft, files)
    towns, sources = loader.towns(), loader.sources()
    lines = loader.lines(sources)
    layers = Layers(towns, lines, sources, loader.area(), loader.terrain(), loader.taps())
    rasters, of_rasters = loader.rasters(layers)
    if faults := list(loader.own_faults()):
        raise InputError(*faults)
    for table, spec in loader.opened.values():
        note_idle_keys(
            table,
            spec,
            sized_by(draft),
            has_demand_table="demand" in draft,
            has_heights=heights_count(draft),
            has_segment_columns=any(each.column for each in segments_read(draft)),
        )
    # One file may serve as several layers.
    notes = dict.fromkeys(note for table, _ in loader.opened.values() for note in table.notes)
    credit = credits_for(table for table, _ in loader.opened.values())
    return replace(layers, findings=(*notes, *of_rasters, *credit), rasters=rasters)


def link_ends(draft: Draft, files: Files) -> dict[str, str]:
    """Return the columns in which a table of links has its ends; none while that is not clear."""
    return _Loader(draft, files).link_ends()


class _Loader:
    """A layer that is absent or has a problem comes back empty; `problems` keeps the reason."""

    def __init__(self, draft: Draft, files: Files) -> None:
        self.draft, self._files = draft, files
        self._rasters: dict[Slot, Terrain] = {}
        self.faults: dict[Slot, list[Fault]] = {slot: [] for slot in layer_slots(draft)}
        self.opened: dict[Slot, tuple[Table, TableFile]] = {}
        self._wrong_keys: dict[Slot, set[str]] = {}
        for slot, part in layer_slots(draft).items():
            self._wrong_keys[slot] = keys_at_fault(specs_of(draft)[slot[0]], part)
            with self._reading(slot):
                spec = sound_spec(draft, slot)
                if isinstance(spec, Terrain) and is_raster(spec):
                    self._rasters[slot] = spec
                elif spec:
                    self.opened[slot] = open_layer(spec, files), spec

    def towns(self) -> pd.DataFrame:
        towns, demand = self._layer(("towns",), Towns), self._layer(("demand",), DemandTable)
        if towns and (demand or "demand" not in self.draft):
            with self._reading(("towns",), demand[0].file if demand else None):
                segments, by = segments_read(self.draft), sized_by(self.draft)
                elsewhere = bool(demand) or any(each.column for each in segments)
                towns = as_buildings(*towns, has_demand_table=elsewhere)
                return read_towns(*towns, first_year(self.draft), demand, by, segments=segments)
        return _empty(_POINT_COLUMNS)

    def sources(self) -> pd.DataFrame:
        if sources := self._layer(("sources",), Sources):
            with self._reading(("sources",)):
                return read_sources(*sources, sized_by(self.draft))
        return _empty(_POINT_COLUMNS | {"capacity": float, "height": float})

    def taps(self) -> pd.DataFrame:
        if taps := self._layer(("tap_points",), TapPoints):
            with self._reading(("tap_points",)):
                return read_points(*taps, "Tap point")
        return _empty(_POINT_COLUMNS | {"later": str})

    def lines(self, sources: pd.DataFrame) -> gpd.GeoDataFrame:
        found = gpd.GeoDataFrame(_empty(LINE_COLUMNS), geometry=[], crs=WGS84)
        lines, linked = self._layer(("pipelines",), Pipelines), False
        with self._reading(("pipelines",)):
            if lines and (linked := is_link_table(*lines)):
                found = read_links(*lines, stops) if (stops := self._stops(sources)) else found
            elif lines:
                found = read_lines(*lines, self._places_in(lines[0]))
        if not linked:
            self._note_what_only_links_use()
        return found

    def link_ends(self) -> dict[str, str]:
        if (lines := self._layer(("pipelines",), Pipelines)) and (
            stops := self._stops(self.sources())
        ):
            with self._reading(("pipelines",)):
                return end_columns(lines[0].filtered(lines[1]), lines[1], stops)
        return {}

    def _stops(self, sources: pd.DataFrame) -> list[Stops]:
        """Return the layers in which links may end; none while any layer has a problem."""
        stops = []
        if junctions := self._layer(("junctions",), Junctions):
            with self._reading(("junctions",)):
                stops.append(junction_stops(*junctions))
        if not (towns := self._layer(("towns",), Towns)) or any(self.faults.values()):
            return []
        with self._reading(("towns",)):
            stops.append(town_stops(*towns))
        if supply := self._layer(("sources",), Sources):
            with self._reading(("sources",)):
                stops.append(source_stops(*supply, sources["name"]))
        return [] if any(self.faults.values()) else stops

    def _places_in(self, lines: Table) -> set[int]:
        """Return the rows of the pipelines' file that the layers of points keep."""
        rows: set[int] = set()
        for slot, (table, spec) in self.opened.items():
            shared = table.file == lines.file and table.cells.equals(lines.cells)
            if shared and isinstance(spec, PointLayer):
                with self._reading(slot):
                    rows.update(table.filtered(spec).cells.index)
        return rows

    def _note_what_only_links_use(self) -> None:
        if junctions := self._layer(("junctions",), Junctions):
            junctions[0].note(
                tr("The junctions are not used, as the pipelines are not a table of links."),
                warning=True,
            )
        if (sources := self._layer(("sources",), Sources)) and sources[1].id:
            sources[0].note(tr("`id` has no effect, as the pipelines are not a table of links."))

    def area(self) -> shapely.Geometry | None:
        if area := self._layer(("study_area",), StudyArea):
            with self._reading(("study_area",)):
                return read_study_area(*area)
        return None

    def terrain(self) -> gpd.GeoDataFrame:
        parts = []
        for slot in self.opened:
            if terrain := self._layer(slot, Terrain):
                with self._reading(slot):
                    parts.append(read_terrain(*terrain))
        if (ways := self._layer(("pipelines",), Pipelines)) and has_ways(ways[0]):
            with self._reading(("pipelines",)):
                parts.append(read_barriers(*ways, cost_per_km(self.draft)))
        if not parts:
            return gpd.GeoDataFrame(_empty(TERRAIN_COLUMNS), geometry=[], crs=WGS84)
        return gpd.GeoDataFrame(pd.concat(parts, ignore_index=True))

    def rasters(self, layers: Layers) -> tuple[tuple[Raster, ...], list[Finding]]:
        """Read the rasters round the other layers, once the towns are there to say where."""
        rasters: list[Raster] = []
        findings: list[Finding] = []
        if self._rasters and len(layers.towns):
            sites = np.vstack([each[["lon", "lat"]] for each in (layers.towns, layers.sources)])
            lines = layers.pipelines[~layers.pipelines["existing"]].geometry
            vertices = to_lonlat(shapely.get_coordinates(lines.to_numpy()), lines.crs or WGS84)
            span = surroundings(sites, vertices, tie_in_km(self.draft))
            for slot, spec in self._rasters.items():
                with self._reading(slot):
                    rasters.append(read_raster(spec, self._files(spec.file), span, findings))
        return tuple(rasters), findings

    def own_faults(self) -> Iterator[Fault]:
        """Yield the problems, but for those that a wrong key will cure once it is put right."""
        for slot, found in self.faults.items():
            wrong = self._wrong_keys[slot] & specs_of(self.draft)[slot[0]].model_fields.keys()
            yield from (each for each in found if wrong.isdisjoint(keys_in(each)))

    def _layer(self, slot: Slot, kind: type[Spec]) -> tuple[Table, Spec] | None:
        table, spec = self.opened.get(slot, (None, None))
        return (table, spec) if table and isinstance(spec, kind) else None

    @contextlib.contextmanager
    def _reading(self, slot: Slot, demand_file: str | None = None) -> Iterator[None]:
        """Note a block's problems, and give their questions the layer's place in the draft."""
        try:
            yield
        except InputError as error:
            self.faults[slot] += [_asked_at(slot, each, demand_file) for each in error.problems]


def _asked_at(slot: Slot, fault: Fault, demand_file: str | None) -> Fault:
    if not (question := fault.question):
        return fault
    key = question.key[0]
    of_demand = fault.file == demand_file or key not in Towns.model_fields
    if demand_file and of_demand and key in DemandTable.model_fields:
        slot = ("demand",)
    return replace(fault, question=replace(question, key=(*slot, *question.key)))


def _empty(columns: dict[str, type]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in columns.items()})
