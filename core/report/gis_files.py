"""The plan as layers for a GIS, in WGS 84, with years as attributes.

Field names are short and plain, so that they can be typed into an expression.
"""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeplan.core.geodesy import WGS84
from pipeplan.core.report.appraisal import Appraisal
from pipeplan.core.report.tables import link_columns


def links_layer(appraisal: Appraisal) -> gpd.GeoDataFrame:
    """Return what is built. A connection or a tap is a line of no length, so that sums hold."""
    links, case = appraisal.links, appraisal.outcome.case
    fields = {
        **link_columns(case, links),
        "project": links["branch"],
        "project_name": links["branch"].map(appraisal.figures["name"]),
        "length_km": links["km"],
        "investment": links["spend"],
        "present_cost": links["cost"],
        "peak_demand": links["peak"],
    } | ({"pipe_size": links["size"]} if appraisal.sizes else {})
    # Each line is drawn in the direction of the flow.
    turned = links["start"] != case.layout.links["start"][links.index]
    paths = zip(links["path"], turned, strict=True)
    shapes = [shapely.LineString(path[::-1] if back else path) for path, back in paths]
    return _layer(pd.DataFrame(fields), shapes)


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
    }
    points = shapely.points(towns[["lon", "lat"]].to_numpy(dtype=float))
    return _layer(pd.DataFrame(fields), list(np.asarray(points)))


def geojson(layer: gpd.GeoDataFrame) -> bytes:
    """Write one layer."""
    return layer.to_json(drop_id=True, ensure_ascii=False).encode()


def geopackage(appraisal: Appraisal) -> bytes:
    """Write the links, the towns and the existing network as three layers of one file."""
    lines = [shapely.LineString(path) for path in appraisal.outcome.case.network.existing_lines]
    layers = (
        ("links", "LineString", links_layer(appraisal)),
        ("towns", "Point", towns_layer(appraisal)),
        ("existing_network", "LineString", _layer(pd.DataFrame(index=range(len(lines))), lines)),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.gpkg")
        for name, shape, layer in layers:
            if len(layer) or name == "links":
                # An older QGIS warns of any later version.
                layer.to_file(path, "GPKG", layer=name, geometry_type=shape, VERSION="1.2")
        return path.read_bytes()


def _layer(fields: pd.DataFrame, shapes: list[shapely.LineString]) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(
        fields.reset_index(drop=True), geometry=gpd.GeoSeries(shapes, crs=WGS84)
    )
