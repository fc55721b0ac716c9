"""Keep the layers to the study area, and candidate lines out of no-go areas."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd
import shapely

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Item, found, located
from pipeplan.core.base.geodesy import WGS84
from pipeplan.core.base.language import marked, tr
from pipeplan.core.layers.loading import Layers
from pipeplan.core.network.clipping import clip_lines


def towns_within(layers: Layers, file: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the towns in the study area, and those outside it."""
    towns = layers.towns
    if layers.study_area is None:
        return towns, towns[:0]
    inside = shapely.intersects_xy(layers.study_area, towns[["lon", "lat"]].to_numpy())
    if not inside.any():
        cure = tr("Check its coordinate system and its filter, or remove the layer.")
        raise InputError(Fault(file, "", tr("No town lies within this study area."), cure))
    return towns[inside], towns[~inside]


def lines_within(layers: Layers) -> Layers:
    """Cut the lines at the border of the study area. A schematic one needs both ends inside."""
    lines, area = layers.pipelines, layers.study_area
    if area is None:
        return layers
    if lines["schematic"].any():
        inside = shapely.covers(area, shapely.boundary(lines.geometry.to_numpy()))
        kept, removed = lines[inside], lines[~inside]
    else:
        kept, removed = clip_lines(lines, area, keep_inside=True)
    text = tr("Left out, as they lie outside the study area: {}.")
    lost = bool(lines["existing"].any() and not kept["existing"].any())
    if lost:
        text += " " + tr(
            "No existing line is left: widen the area (`margin_km`) to tap one nearby."
        )
    topic = marked("Lines outside the study area")
    findings = found(topic, text, _middles(removed), "line section", warning=lost)
    return replace(layers, pipelines=kept, findings=(*layers.findings, *findings))


def lines_allowed(layers: Layers) -> Layers:
    """Cut the lines at no-go areas. Within them, candidates go and existing lines are `barred`."""
    lines, terrain = layers.pipelines.assign(barred=False), layers.terrain
    if not terrain["no_go"].any() or lines["schematic"].any():
        return replace(layers, pipelines=lines)
    areas = shapely.union_all(terrain.geometry.to_numpy()[terrain["no_go"]])
    kept, removed = clip_lines(lines, areas, keep_inside=False)
    barred = removed[removed["existing"]].assign(barred=True)
    text = tr("Left out, as they run through a no-go area: {}.")
    cut = _middles(removed[~removed["existing"]])
    findings = found("Lines in no-go areas", text, cut, "candidate section")
    lines = gpd.GeoDataFrame(pd.concat([kept, barred], ignore_index=True))
    return replace(layers, pipelines=lines, findings=(*layers.findings, *findings))


def _middles(lines: gpd.GeoDataFrame) -> tuple[Item, ...]:
    middles = shapely.line_interpolate_point(lines.geometry.to_numpy(), 0.5, normalized=True)
    spots = gpd.GeoSeries(middles, crs=lines.crs).to_crs(WGS84)
    return located(lines["name"], spots.get_coordinates().to_numpy())
