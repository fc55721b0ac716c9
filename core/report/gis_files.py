"""The plan as layers for a GIS, in WGS 84, with years as attributes.

Field names are short and plain, so that they can be typed into an expression.
"""

import tempfile
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyogrio import write_dataframe
from pyogrio.errors import DataLayerError, DataSourceError

from pipeplan.core.base.date_line import in_range, parts_in_range
from pipeplan.core.base.geodesy import WGS84
from pipeplan.core.base.headings import heading_of
from pipeplan.core.base.language import tr
from pipeplan.core.network.paths import as_lines, stay_in_range
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.ground_tables import (
    crossings_table,
    ground_columns,
    ground_table,
    has_ground,
)
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_paths import locked_pipes
from pipeplan.core.plan.pipe_tables import pipe_columns, quantities_table, town_columns
from pipeplan.core.plan.tables import link_columns, years_of
from pipeplan.core.plan.truck_tables import truck_columns
from pipeplan.core.report.geojson import geojson
from pipeplan.core.report.handover import PLAIN, Handover, Origin
from pipeplan.solver.arrays import Floats

_Table = TypeVar("_Table", pd.DataFrame, gpd.GeoDataFrame)
_FIELDS = {
    "pipe size": "pipe_size",
    "bore": "inner_mm",
    "load": "load",
    "peak": "peak",
    "spare capacity": "spare_capacity",
    "capacity": "capacity",
    "capacity used": "used_percent",
    "pressure": "pressure_bar",
    "height": "height_m",
    "pressure at start": "start_bar",
    "pressure at end": "end_bar",
    "speed": "speed_m_s",
    "heat lost": "heat_lost_mwh",
    "ground": "ground",
    "crossings": "crossings",
    "of which crossings": "crossing_investment",
    "by truck from": "truck_year",
    "by pipe from": "pipe_year",
    "road distance": "road_km",
    "break-even demand": "break_even_demand",
}
_QUANTITIES = ["year", "pipe_size", "length_km", "investment"]
_GROUND = ["ground", "length_km", "mean_factor", "investment"]
_CROSSINGS = ["name", "link", "link_name", "year", "investment", "paid_percent", "remark"]


def links_layer(appraisal: Appraisal) -> gpd.GeoDataFrame:
    """Return what is built. A connection or a tap has no line, but a row, so that sums hold."""
    links, case = appraisal.links, appraisal.outcome.case
    fields = {
        **link_columns(case, links),
        "project": links["branch"],
        "project_name": links["branch"].map(appraisal.figures["name"]),
        "length_km": links["km"],
        "investment": links["spend"],
        "present_cost": links["cost"],
        "peak_demand": links["peak"],
    } | ({"pipe_size": links["size"]} if appraisal.has_sizes else {})
    fields |= _fields(pipe_columns(appraisal.outcome), links.index)
    fields |= _fields(ground_columns(appraisal.outcome), links.index)
    lines = _lines(appraisal.outcome.paths.tolist())
    lines[shapely.length(lines) == 0] = None
    return _layer(pd.DataFrame(fields), lines)


def locked_layer(outcome: Outcome) -> gpd.GeoDataFrame:
    """Return the pipes of locked years, with what a plan with sizes asks of them."""
    pipes = locked_pipes(outcome)
    fields = {"length_km": pipes["km"]} | _fields(pipe_columns(outcome), pipes.index)
    return _layer(pd.DataFrame(fields), _lines(pipes["path"].tolist()))


def _fields(columns: Mapping[Hashable, pd.Series], rows: pd.Index) -> dict[Hashable, pd.Series]:
    return {_FIELDS[heading_of(title).key]: each.reindex(rows) for title, each in columns.items()}


def taps_layer(appraisal: Appraisal) -> gpd.GeoDataFrame:
    """Return where the existing network is tapped. What that costs is among the links."""
    taps = appraisal.links[appraisal.links["kind"] == "new tap"]
    year = years_of(appraisal.outcome.case, taps["period"])
    fields = pd.DataFrame({"id": taps.index, "name": taps["name"], "year": year})
    return _layer(fields, _points(np.array([path[0] for path in taps["path"]])))


def crossings_layer(outcome: Outcome) -> gpd.GeoDataFrame:
    """Return the crossings. What they cost is among the links."""
    table, position = crossings_table(outcome), ["longitude", "latitude"]
    fields = table.drop(columns=position).set_axis(_CROSSINGS, axis=1)
    return _layer(fields, _points(table[position].to_numpy(dtype=float)))


def towns_layer(appraisal: Appraisal) -> gpd.GeoDataFrame:
    """Return every town of the study. One that is not connected has no year."""
    towns = appraisal.outcome.towns
    owner = {town: branch.id for branch in appraisal.branches for town in branch.towns}
    fields = {
        "id": towns.index,
        "name": towns["name"],
        "status": towns["status"],
        "year": towns["year"],
        "project": pd.Series(owner, towns.index, dtype="string"),
        "demand": towns["demand"],
        "demand_connected": towns["demand_connected"],
        "present_margin": towns["revenue"],
    } | _fields(town_columns(appraisal.outcome) | truck_columns(appraisal.outcome), towns.index)
    points = _points(towns[["lon", "lat"]].to_numpy(dtype=float))
    return _layer(pd.DataFrame(fields), points)


def links_geojson(appraisal: Appraisal, handover: Handover = PLAIN) -> bytes:
    """Write the links."""
    return _geojson(links_layer(appraisal), handover.origin(appraisal.outcome.case))


def towns_geojson(appraisal: Appraisal, handover: Handover = PLAIN) -> bytes:
    """Write the towns."""
    return _geojson(towns_layer(appraisal), handover.origin(appraisal.outcome.case))


def _geojson(layer: gpd.GeoDataFrame, origin: Origin) -> bytes:
    return geojson(_marked(layer, origin), origin._asdict())


def geopackage(appraisal: Appraisal, handover: Handover = PLAIN) -> bytes:
    """Write the links, the towns, the new taps and the existing network as layers of one file."""
    case = appraisal.outcome.case
    origin = handover.origin(case)
    lines = _lines(case.network.existing_lines)
    layers = [
        ("links", "LineString", links_layer(appraisal)),
        ("towns", "Point", towns_layer(appraisal)),
        ("taps", "Point", taps_layer(appraisal)),
        ("existing_network", "LineString", _layer(pd.DataFrame(index=range(len(lines))), lines)),
    ]
    if (outcome := appraisal.outcome).is_sized:
        layers.append(("locked_pipes", "LineString", locked_layer(outcome)))
    tables = {}  # with no shapes
    if outcome.plan.sizes:
        tables["quantities"] = quantities_table(outcome).set_axis(_QUANTITIES, axis=1)
    if has_ground(outcome) and len(outcome.links):
        layers.append(("crossings", "Point", crossings_layer(outcome)))
        tables["ground"] = ground_table(outcome).set_axis(_GROUND, axis=1)
    # A GIS shows the description with the layer. An older QGIS warns of any later version.
    description = f"{origin.warning} {origin.sentence}".strip()
    options: dict[str, Any] = {"DESCRIPTION": description, "VERSION": "1.2"}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.gpkg")
        try:
            for name, shape, layer in layers:
                if len(layer) or name == "links":
                    marked = _marked(layer, origin)
                    is_cut = bool((layer.geom_type == "MultiLineString").any())
                    own: dict[str, Any] = options | {"geometry_type": "Multi" * is_cut + shape}
                    marked.to_file(path, "GPKG", layer=name, promote_to_multi=is_cut, **own)
            for name, table in tables.items():
                write_dataframe(_marked(table, origin), path, name, "GPKG", **options)
        except (DataSourceError, DataLayerError) as error:
            cause = tr("GDAL failed in {folder}, which may be full", folder=path.parent.parent)
            raise OSError(cause) from error
        return path.read_bytes()


def _lines(paths: Sequence[Floats]) -> np.ndarray:
    """Return a shape for each path. One that crosses the date line has a part on each side."""
    lines = as_lines(paths)
    if not stay_in_range(shapely.get_coordinates(lines)):
        lines[:] = [
            shapely.MultiLineString(parts) if len(parts) > 1 else shapely.LineString(parts[0])
            for parts in map(parts_in_range, paths)
        ]
    return lines


def _points(lonlat: Floats) -> np.ndarray:
    return np.asarray(shapely.points(in_range(lonlat.reshape(-1, 2))))


def _marked(layer: _Table, origin: Origin) -> _Table:
    return layer.assign(out_of_date="yes") if origin.out_of_date else layer


def _layer(fields: pd.DataFrame, shapes: Any) -> gpd.GeoDataFrame:  # noqa: ANN401  # as GeoSeries
    return gpd.GeoDataFrame(
        fields.reset_index(drop=True), geometry=gpd.GeoSeries(shapes, crs=WGS84)
    )
