"""A case as it was solved, so that its run can be shown whatever later releases make of its layers.

It is some files of zipped JSON, which runs share where they are the same. A value that JSON lacks
is a list that begins with its tag. Only the classes named here are ever built. Of a raster it
holds only the sketch that maps show.
"""

# ruff: noqa: ANN401  # values are of any kind

import base64
import dataclasses
import json
import zlib
from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pydantic import BaseModel
from pyproj import CRS
from shapely.errors import ShapelyError

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.base.findings import Finding, Item
from pipeplan.core.base.geodesy import WGS84, crs_from_wkt
from pipeplan.core.base.language import tr
from pipeplan.core.case.layout import Layout
from pipeplan.core.case.rules.conditions import Condition
from pipeplan.core.layers.parts import Part
from pipeplan.core.layers.raster import Placement, Raster
from pipeplan.core.network.network import Crossing, Network, Route, Stretch, SupplyLine, Work
from pipeplan.core.network.scale import REGION, STREETS, Scale
from pipeplan.core.network.sketch import sketch_of
from pipeplan.core.problems.problem import AnyCase
from pipeplan.core.scenario.rules import RegionalBudget, RouteEdit, SupplyLimit, Target
from pipeplan.core.scenario.scenario_file import draft_of
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.hydraulics import Fluid
from pipeplan.solver.steiner.instance import Budget, Instance, Laid, Quota, Size, Sizing

# The tags and the names of fields are stored, so they never change. A new field needs a default.
_CLASSES: dict[str, Any] = {
    "network": Network,
    "route": Route,
    "stretch": Stretch,
    "crossing": Crossing,
    "supply line": SupplyLine,
    "work": Work,
    "raster": Raster,
    "placement": Placement,
    "layout": Layout,
    "instance": Instance,
    "flow instance": FlowInstance,
    "budget": Budget,
    "quota": Quota,
    "sizing": Sizing,
    "size": Size,
    "laid": Laid,
    "fluid": Fluid,
    "condition": Condition,
    "finding": Finding,
    "item": Item,
    "part": Part,
    "route edit": RouteEdit,
    "supply limit": SupplyLimit,
    "target": Target,
    "regional budget": RegionalBudget,
}
_TAGS = {kind: tag for tag, kind in _CLASSES.items()}
_SCALES = {"town": REGION, "building": STREETS}
# What the tables of an earlier release's network lack.
_LATER_COLUMNS: dict[str, dict[str, Any]] = {
    "towns": {"peak": np.nan, "height": np.nan, "demand_in": "", "street": ""},
    "sources": {"height": np.nan},
    "places": {"further": False, "is_building": False},
}


def snapshot_of(case: AnyCase) -> dict[str, bytes]:
    """Return every part of a case but its layers' files."""
    parts = _fields(case) | {"scenario": draft_of(case.scenario)}
    del parts["files"]
    files: dict[str, Any] = {}
    for name, part in parts.items():
        plain = _plain(part)
        if dataclasses.is_dataclass(part):  # the variants of a study share most of its fields
            files |= {f"{name}.{key}": value for key, value in plain[1].items()}
            plain[1] = {}
        files[name] = plain
    return {name: zlib.compress(json.dumps(each).encode(), 1) for name, each in files.items()}


def case_in(snapshot: Mapping[str, bytes], inputs: Inputs) -> AnyCase:
    """Return the case that a snapshot was taken of."""
    parts: dict[str, Any] = {}
    try:
        for name, packed in sorted(snapshot.items()):
            text = zlib.decompressobj().decompress(packed, limits.MOST_UNPACKED_BYTES)
            whole, _, key = name.partition(".")
            (parts[whole][1] if key else parts)[key or whole] = json.loads(text)
        given = {name: _value(part) for name, part in parts.items()}
        given["scenario"] = inputs.problem.model.model_validate(given["scenario"])
        return inputs.problem.case_type(**given, files=uploaded(inputs.files))
    except (LookupError, RecursionError, TypeError, ValueError, ShapelyError, zlib.error) as error:
        raise InputError(
            Fault("", "", tr("Its saved network is damaged."), tr("Solve again."))
        ) from error


def _fields(value: Any) -> dict[str, Any]:
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_unset=True)
    if dataclasses.is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
    return dict(value._asdict())


def _plain(value: Any) -> Any:  # noqa: C901, PLR0911  # one way for each kind of value
    if value is None or type(value) in {str, int, float, bool}:
        return value
    if isinstance(value, Raster):
        value = sketch_of(value)
    if tag := _TAGS.get(type(value)):
        return [tag, {name: _plain(part) for name, part in _fields(value).items()}]
    match value:
        case np.ndarray() if value.dtype.kind in "biuf":
            return [
                "array",
                value.dtype.str,
                value.shape,
                base64.b64encode(value.tobytes()).decode(),
            ]
        case pd.DataFrame():
            columns = [[_plain(name), _plain(column)] for name, column in value.items()]
            levels = [_plain(value.index.get_level_values(k)) for k in range(value.index.nlevels)]
            return ["table", levels, list(value.index.names), columns]
        case pd.Series() | pd.Index():
            return ["column", str(value.dtype), [_plain(cell) for cell in value.tolist()]]
        case shapely.Geometry():
            return ["shape", shapely.to_wkb(value, hex=True)]
        case CRS():
            return ["crs", value.to_wkt()]
        case Scale():
            return ["scale", value.noun]
        case Mapping():
            return ["mapping", {key: _plain(part) for key, part in value.items()}]
        case tuple() | list():
            return [type(value).__name__, [_plain(part) for part in value]]
    return None if value is pd.NA else value.item()  # a NumPy number, or else an error


def _value(plain: Any) -> Any:  # noqa: C901, PLR0911
    if not isinstance(plain, list):
        return plain
    match plain:
        case ["array", dtype, shape, content]:
            return np.frombuffer(base64.b64decode(content), dtype).reshape(shape)
        case ["table", levels, names, columns]:
            table = pd.DataFrame({key: _value(column) for key, column in columns})
            table = table.set_index([_value(level) for level in levels]).rename_axis(names)
            return gpd.GeoDataFrame(table, crs=WGS84) if "geometry" in table else table
        case ["column", dtype, cells]:
            return pd.Series([_value(cell) for cell in cells], dtype=dtype)
        case ["shape", content]:
            return shapely.from_wkb(content)
        case ["crs", str(wkt)] if crs := crs_from_wkt(wkt):  # which refuses one that names files
            return crs
        case ["scale", noun]:
            return _SCALES[noun]
        case ["tuple" | "list" as kind, parts]:
            return (tuple if kind == "tuple" else list)(map(_value, parts))
    tag, parts = plain
    fields = {name: _value(part) for name, part in dict(parts).items()}
    if tag == "network":
        for name, columns in _LATER_COLUMNS.items():
            absent = {key: blank for key, blank in columns.items() if key not in fields[name]}
            fields[name] = fields[name].assign(**absent)
    return fields if tag == "mapping" else _CLASSES[tag](**fields)
