"""Read all the layers of a scenario."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import geopandas as gpd
import pandas as pd
import shapely

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import Files
from pipeplan.core.base.findings import Finding
from pipeplan.core.base.geodesy import WGS84
from pipeplan.core.base.validation import keys_at_fault
from pipeplan.core.layers.areas import read_study_area, read_terrain
from pipeplan.core.layers.lines import LINE_COLUMNS, read_lines
from pipeplan.core.layers.links import is_link_table, read_links
from pipeplan.core.layers.points import read_points, read_sources, read_towns
from pipeplan.core.readers.opening import open_layer, parts_of
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.labels import keys_in
from pipeplan.core.scenario.layers import (
    DemandTable,
    Pipelines,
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
_TERRAIN_COLUMNS = {"name": str, "no_go": bool, "cost_factor": float, "cost_per_crossing": float}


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
    if faults := list(loader.own_faults()):
        raise InputError(*faults)
    notes = (note for table, _ in loader.opened.values() for note in table.notes)
    return replace(layers, findings=tuple(notes))


class _Loader:
    """A layer that is absent or has a problem comes back empty; `problems` keeps the reason."""

    def __init__(self, draft: Draft, files: Files) -> None:
        self.draft = draft
        self.faults: dict[Slot, list[Fault]] = {slot: [] for slot in layer_slots(draft)}
        self.opened: dict[Slot, tuple[Table, TableFile]] = {}
        self._wrong_keys: dict[Slot, set[str]] = {}
        for slot, part in layer_slots(draft).items():
            self._wrong_keys[slot] = keys_at_fault(specs_of(draft)[slot[0]], part)
            with self._reading(slot):
                if spec := sound_spec(draft, slot):
                    self.opened[slot] = open_layer(spec, files), spec

    def towns(self) -> pd.DataFrame:
        towns, demand = self._layer(("towns",), Towns), self._layer(("demand",), DemandTable)
        if towns and (demand or "demand" not in self.draft):
            with self._reading(("towns",), demand[0].file if demand else None):
                return read_towns(*towns, _first_year(self.draft), demand, sized_by(self.draft))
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
        if lines := self._layer(("pipelines",), Pipelines):
            with self._reading(("pipelines",)):
                if not is_link_table(*lines):
                    return read_lines(*lines)
                if (towns := self._layer(("towns",), Towns)) and not any(self.faults.values()):
                    return read_links(*lines, *towns, sources)
        return gpd.GeoDataFrame(_empty(LINE_COLUMNS), geometry=[], crs=WGS84)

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
        if not parts:
            return gpd.GeoDataFrame(_empty(_TERRAIN_COLUMNS), geometry=[], crs=WGS84)
        return gpd.GeoDataFrame(pd.concat(parts, ignore_index=True))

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


def sized_by(draft: Draft) -> str:
    """Return the kind of sizing, which decides what columns are guessed; "" if there is none."""
    match draft:
        case {"sizing": {"by": str(kind)}}:
            return kind
    return ""


def _first_year(draft: Draft) -> int:
    match draft:
        case {"horizon": {"first_year": int(year)}}:
            return year
    return 1  # rules nothing out; the fault is reported with the rest of the draft
