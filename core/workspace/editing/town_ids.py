"""Keep ticks, edits and locked years with their towns when the ids change.

An id may be no more than a row number, so a town is known by its name and position too.
"""

import contextlib
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd
from pydantic import TypeAdapter

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.layers.columns import column_for
from pipeplan.core.layers.points import read_points
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import Towns
from pipeplan.core.scenario.slots import sound_spec
from pipeplan.core.workspace.editing.inputs import Inputs, Path
from pipeplan.core.workspace.editing.set_aside import SetAside
from pipeplan.core.workspace.storage.records import digest_of

NEARBY_DEGREES = 0.1  # a namesake that is farther off is another town
_TICKS: list[Path] = [("towns", "served_ids"), ("towns", "unserved_ids")]
_LOCKED: Path = "built", "towns"
_BY_ID: list[Path] = [*_TICKS, ("town_edits",), ("stress", "towns"), _LOCKED]
_OF_THE_IDS = "file", "id", "layer", "header_row"

Spot = tuple[float, float]


class Town(NamedTuple):
    """All that tells one town from another."""

    id: str
    numbered: bool  # the id is its row's number
    row: str  # that row, of that very file
    name: str
    spot: Spot | None


ABSENT = SetAside("towns", TypeAdapter(dict[str, Town]))  # by the key that stands for each


def follow_towns(before: Inputs, after: Inputs) -> None:
    """Bring the ids in a draft up to date with its towns layer.

    What is said of a town that the layer lacks waits under a key that no other town has.
    """
    absent, keys = ABSENT.of(after), _keys_in(after)
    wanted = {key: town for key, town in absent.items() if key in keys}
    if keys and _source(before) != _source(after):
        wanted = {town.id: town for town in _towns(before) if town.id in keys} | wanted
    if not wanted and not absent:
        return
    finder, renamed, absent = _Finder(list(_towns(after))), {}, {}
    for key, town in wanted.items():
        if found := finder.find(town):
            renamed[key] = found.id
        else:
            clashes = town.numbered or town.id in finder.by_id
            renamed[key] = f"{town.name} (was {town.id})".strip() if clashes else town.id
            absent[renamed[key]] = town
    _rename(after, renamed)
    ABSENT.keep(after, absent)


def absent_in_words(inputs: Inputs) -> str:
    """Name the towns that something is said of, but which the layer lacks; or else give ""."""
    keys = _keys_in(inputs)
    names = [town.name or f"id {town.id}" for key, town in ABSENT.of(inputs).items() if key in keys]
    said = tr("Ticked, edited or locked, but not in this layer: {names}.", names=examples(names))
    return said if names else ""


def forget_absent(inputs: Inputs) -> None:
    """Drop the ticks and edits of the towns that the layer lacks. What is locked stays."""
    absent = ABSENT.of(inputs)
    for path in _BY_ID:
        if path != _LOCKED and (entries := inputs.get(path)):
            keys = [key for key in entries if key not in absent]
            left = keys if path in _TICKS else {key: entries[key] for key in keys}
            inputs.set(path, left or None)
    locked = inputs.get(_LOCKED, {})
    ABSENT.keep(inputs, {key: town for key, town in absent.items() if key in locked})


class _Finder:
    def __init__(self, towns: list[Town]) -> None:
        self.by_id = {town.id: town for town in towns}
        self._by_row = {town.row: town for town in towns}
        self._by_name: dict[str, list[Town]] = {}
        self._by_spot: dict[Spot | None, list[Town]] = {}
        for town in towns:
            self._by_name.setdefault(town.name, []).append(town)
            self._by_spot.setdefault(town.spot, []).append(town)

    def find(self, town: Town) -> Town | None:
        if same := self._by_row.get(town.row):
            return same
        there = self._by_spot.get(town.spot, []) if town.spot else []
        same = self.by_id.get(town.id)
        has_id = same and not (town.numbered or same.numbered)
        if same and has_id and (same.name == town.name or same in there):
            return same
        namesakes = self._by_name.get(town.name, []) if town.name else []
        near = [each for each in namesakes if _are_near(each.spot, town.spot)]
        tries = [each for each in there if each.name == town.name], near, there
        return next((found[0] for found in tries if len(found) == 1), None)


def _are_near(one: Spot | None, other: Spot | None) -> bool:
    if one is None or other is None:
        return False
    return max(abs(one[0] - other[0]), abs(one[1] - other[1])) <= NEARBY_DEGREES


def _keys_in(inputs: Inputs) -> set[str]:
    return {str(key) for path in _BY_ID for key in inputs.get(path, ())}


def _rename(inputs: Inputs, new: Mapping[str, str]) -> None:
    for path in _BY_ID:
        if entries := inputs.get(path):
            keys = [new.get(str(key), key) for key in entries]
            renamed = keys if path in _TICKS else dict(zip(keys, entries.values(), strict=True))
            inputs.set(path, renamed)


def _source(inputs: Inputs) -> object:
    return [inputs.get(("towns", key)) for key in _OF_THE_IDS], inputs.files_of([("towns",)])


def _towns(inputs: Inputs) -> Iterator[Town]:
    """Yield every row of the layer, whatever the filters; none if it cannot be read."""
    try:
        if not isinstance(spec := sound_spec(inputs.draft, ("towns",)), Towns):
            return
        table = open_layer(spec, uploaded(inputs.files))
        ids, names = (column_for(table, spec, key) for key in ("id", "name"))
    except InputError:  # the page lists the problems
        return
    file = digest_of(inputs.files[inputs.file_of("towns") or ""])
    cells, spots = table.cells, _spots(table, spec)
    rows = cells.index.to_series().astype(str)
    named = cells[names] if names else pd.Series("", cells.index)
    for row, key, name in zip(cells.index, cells[ids] if ids else rows, named, strict=True):
        yield Town(key, not ids, f"{file} {spec.layer} {row}", name, spots.get(row))


def _spots(table: Table, spec: Towns) -> dict[object, Spot]:
    """Place all the rows; or those that pass the filters, if one of the others has no place."""
    for each in (spec.model_copy(update={"where": {}, "contains": {}}), spec):
        with contextlib.suppress(InputError):  # the page lists the problems
            points = read_points(table, each, "Town")[["lon", "lat"]].round(5)
            return {row: (lon, lat) for row, lon, lat in points.itertuples()}
    return {}
