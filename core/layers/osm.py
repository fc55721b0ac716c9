"""The ways of an OpenStreetMap file: in which of them pipe can be laid, and at what cost."""

from collections.abc import Iterable, Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import suffix_of
from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.gis.osm import OSM_FORMATS
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import Pipelines
from pipeplan.core.scenario.roads import MOTORWAYS, ROADS, STRUCTURES

CREDIT = marked("Credits")  # the topic of a finding
OSM_CREDIT = marked("© OpenStreetMap contributors (ODbL)")
_AT_GROUND_LEVEL = ("", "no", "building_passage")


def is_osm(table: Table) -> bool:
    """Tell whether a table comes from an OpenStreetMap file."""
    return suffix_of(table.file) in OSM_FORMATS


def has_ways(table: Table) -> bool:
    """Tell whether a table has the ways of such a file."""
    return is_osm(table) and "highway" in table.cells


def credits_for(tables: Iterable[Table]) -> Iterator[Finding]:
    """Yield the credit that the licence asks for."""
    if any(map(is_osm, tables)):
        yield Finding(
            tr("Map data {credit}. Keep this credit on what you publish.", credit=tr(OSM_CREDIT)),
            topic=CREDIT,
        )


def classes_of(ways: Table) -> "pd.Series[str]":
    """Return each way's class. A slip road has that of its road."""
    return ways.cells["highway"].str.removesuffix("_link")


def structures_of(ways: Table) -> "pd.Series[str]":
    """Return "bridge", "tunnel" or "" for each way."""
    tagged = [~ways.cells[key].isin(_AT_GROUND_LEVEL) for key in STRUCTURES]
    return pd.Series(np.select(tagged, list(STRUCTURES), ""), ways.cells.index, dtype=str)


def factors_of(spec: Pipelines) -> dict[str, float]:
    """Return the factor of each class that takes pipe, and of bridges and tunnels."""
    return {key: road.factor for key, road in (ROADS | STRUCTURES).items()} | spec.road_factors


def takes_pipe(ways: Table, spec: Pipelines) -> "pd.Series[bool]":
    """Find the ways that are routes."""
    allowed = factors_of(spec).keys() - {*spec.barred_roads, *MOTORWAYS}
    return classes_of(ways).isin(allowed) & structures_of(ways).isin({"", *allowed})


def streets(ways: Table, spec: Pipelines) -> Table:
    """Return the ways that are routes, and say which are not."""
    kept, cells = takes_pipe(ways, spec), ways.cells
    if not kept.any():
        cure = tr("Download the area with its streets, or allow more classes (`barred_roads`).")
        raise InputError(
            Fault(ways.file, "", tr("It has no street in which pipe can be laid."), cure)
        )
    known = {*ROADS, *STRUCTURES, *classes_of(ways)} - set(MOTORWAYS)
    if idle := [f'"{key}"' for key in (*spec.road_factors, *spec.barred_roads) if key not in known]:
        classes = ", ".join([*ROADS, *STRUCTURES])
        text = tr(
            "A factor or a bar has no effect for {names}. The classes are: {classes}.",
            names=examples(idle),
            classes=classes,
        )
        ways.note(text, warning=True)
    if not kept.all():
        kinds = cells["highway"].mask(cells["highway"] == "", "railway")
        kinds = kinds.mask((cells["highway"] == "") & (cells["railway"] == ""), "waterway")
        counts = [f"{local(f'{n:,}')} {kind}" for kind, n in kinds[~kept].value_counts().items()]
        text = tr(
            "Not routes, as no pipe is laid along them: {ways} ({names}).",
            ways=counted((~kept).sum(), "way"),
            names=examples(counts, 12),
        )
        ways.note(text)
    if aloft := int((structures_of(ways)[kept] != "").sum()):
        text = tr(
            "Bridges and tunnels, which join nothing that they pass: {ways}.",
            ways=counted(aloft, "way"),
        )
        ways.note(text)
    return ways.keeping(kept)


def as_roads(lines: pd.DataFrame, ways: Table, spec: Pipelines) -> pd.DataFrame:
    """Add `road`, `road_factor` and `aloft`. A way with no name is called by its class and id."""
    classes, structures, factors = classes_of(ways), structures_of(ways), factors_of(spec)
    titles = classes.map(lambda key: ROADS[key].title if key in ROADS else key)
    made_up = titles.str.capitalize() + " " + ways.cells["id"].str.removeprefix("way/")
    return lines.assign(
        name=lines["name"].mask(lines["street"] == "", made_up),
        road=titles.mask(structures != "", titles + ", " + structures),
        road_factor=classes.map(factors) * structures.map(factors).fillna(1).astype(float),
        aloft=structures != "",
    )


def split_aloft(shapes: gpd.GeoSeries, aloft: "pd.Series[bool]") -> gpd.GeoSeries:
    """Cut bridges and tunnels at the nodes that they share, since only their ends can be met."""
    lines = shapes.to_numpy().copy()
    paths = {row: shapely.get_coordinates(lines[row]) for row in np.flatnonzero(aloft)}
    sharers = pd.Series([spot for path in paths.values() for spot in {*path @ [1, 1j]}])
    shared = sharers[sharers.duplicated()].to_numpy()
    for row, path in paths.items():
        if cuts := (np.flatnonzero(np.isin(path[1:-1] @ [1, 1j], shared)) + 1).tolist():
            spans = zip([0, *cuts], [*cuts, len(path)], strict=True)
            lines[row] = shapely.MultiLineString([path[start : end + 1] for start, end in spans])
    return gpd.GeoSeries(lines, shapes.index, shapes.crs)
