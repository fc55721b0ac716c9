"""Read all the layers of a scenario."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import geopandas as gpd
import pandas as pd

from pipeplan.core.files import Files
from pipeplan.core.findings import Finding
from pipeplan.core.formats.scenario_file import Draft
from pipeplan.core.formats.validation import validated
from pipeplan.core.geodesy import WGS84
from pipeplan.core.layers.lines import read_lines
from pipeplan.core.layers.opening import open_layer
from pipeplan.core.layers.points import read_sources, read_towns
from pipeplan.core.problems import InputError, Problems
from pipeplan.core.scenario import Layer, Pipelines, PointLayer, Towns

SPECS: dict[str, type[Layer]] = {"towns": Towns, "pipelines": Pipelines, "sources": PointLayer}


@dataclass(frozen=True)
class Layers:
    """The clean layers. One that the scenario does not have is empty."""

    towns: pd.DataFrame
    pipelines: gpd.GeoDataFrame
    sources: pd.DataFrame
    findings: tuple[Finding, ...]


def layer_spec(draft: Draft, role: str) -> Layer | None:
    """Return a layer's part of a draft, unless it is absent or wrong.

    What is wrong with it is reported when the whole draft is validated.
    """
    try:
        return validated(SPECS[role], draft.get(role), "")
    except InputError:
        return None


def load_layers(draft: Draft, files: Files) -> Layers:
    """Read the layers that a draft names, or raise the problems of all of them.

    It takes a draft so that a wrong budget does not hide a missing column.
    """
    no_points = {
        "name": pd.Series(dtype=str),
        "lon": pd.Series(dtype=float),
        "lat": pd.Series(dtype=float),
    }
    no_lines = {"name": [], "existing": pd.Series(dtype=bool), "cost_per_km": []}
    frames: dict[str, Any] = {
        "towns": pd.DataFrame(no_points),
        "pipelines": gpd.GeoDataFrame(no_lines, geometry=[], crs=WGS84),
        "sources": pd.DataFrame(no_points),
    }
    readers: dict[str, Callable[..., Any]] = {
        "towns": partial(read_towns, first_year=_first_year(draft)),
        "pipelines": read_lines,
        "sources": read_sources,
    }
    problems, findings = Problems(), []
    for role, read in readers.items():
        if spec := layer_spec(draft, role):
            with problems.gathering():
                table = open_layer(spec, files)
                result = read(table, spec)
                frames[role], notes = result if isinstance(result, tuple) else (result, [])
                findings += table.noting(*notes).notes
    problems.raise_any()
    return Layers(**frames, findings=tuple(findings))


def _first_year(draft: Draft) -> int:
    match draft:
        case {"horizon": {"first_year": int(year)}}:
            return year
    return 1  # rules nothing out; the fault is reported with the rest of the draft
