"""What all maps share: an offline background, the colours, and layers of lines and towns."""

import base64
import gzip
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from pipeplan.core.network.network import Network
from pipeplan.solver.arrays import Floats

# Okabe and Ito's colours, which stay apart in every kind of colour blindness.
BLUE, ORANGE, SKY, GREEN = "#0072B2", "#E69F00", "#56B4E9", "#009E73"
VERMILION, DARK, GREY = "#D55E00", "#2B2B2B", "#A9A9A9"
_SEA, _LAND, _BORDER = "#DDE9F1", "#FAF8F3", "#C4C0B6"

MAP_CONFIG = {
    "displaylogo": False,
    "scrollZoom": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
}
MOST_LABELS = 150


def text(value: object) -> str:
    """Keep users' text from being read as Plotly's HTML or templates."""
    return escape(str(value), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def base_map(network: Network, width: int, height: int) -> go.Figure:
    """Return a map of the study area with its existing network, sized for some pixels."""
    ends = network.places.iloc[[end for route in network.routes for end in route[:2]]]
    points = np.vstack([table[["lon", "lat"]] for table in (network.towns, network.sources, ends)])
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    low, high = np.arcsinh(np.tan(np.radians(np.clip([south, north], -85, 85))))  # Mercator
    worlds_across = min(
        width * 360 / max(east - west, 1e-3), height * 2 * np.pi / max(high - low, 2e-5)
    )
    margin = 3 * max(east - west, north - south, 1)
    view = {
        "center": {
            "lon": (west + east) / 2,
            "lat": np.degrees(np.arctan(np.sinh((low + high) / 2))),
        },
        "zoom": np.log2(0.88 * worlds_across / 512),
        "style": _style((west - margin, south - margin, east + margin, north + margin)),
    }
    figure = go.Figure(lines(network.existing_lines, DARK, 2.5, name="Existing network"))
    if len(sources := network.sources):
        hover = [f"<b>{text(name)}</b><br>Source of supply" for name in sources["name"]]
        figure.add_trace(dots(sources, GREEN, 16, hover, name="Source"))
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemsizing": "constant"}
    return figure.update_layout(
        map=view,
        height=height,
        margin={"l": 0, "r": 0, "t": 30, "b": 0},
        legend=legend,
        showlegend=True,
        hoverlabel={"bgcolor": "white", "font": {"color": DARK}},
    )


def lines(paths: Iterable[Floats], colour: str, width: float, **options: Any) -> go.Scattermap:  # noqa: ANN401
    """Draw many paths as one trace."""
    points, style = joined(paths), {"color": colour, "width": width}
    options.setdefault("showlegend", len(points["lon"]) > 1)
    return go.Scattermap(**points, mode="lines", line=style, hoverinfo="skip", **options)


def joined(paths: Iterable[Floats]) -> dict[str, Any]:
    """Return the `lon` and `lat` of many paths, with a gap between each and the next."""
    gap = np.full((1, 2), np.nan)
    lon, lat = np.vstack([gap, *(part for path in paths for part in (path, gap))]).round(6).T
    return {"lon": lon, "lat": lat}


def dots(
    points: pd.DataFrame,
    colour: str,
    size: float | Sequence[float],
    hover: Sequence[str],
    **options: Any,  # noqa: ANN401
) -> go.Scattermap:
    """Draw points with `lon` and `lat`, and what to say on hovering over each."""
    return go.Scattermap(
        lon=points["lon"].round(6).tolist(),
        lat=points["lat"].round(6).tolist(),
        mode="markers",
        marker={"color": colour, "size": size, "opacity": 1},
        hovertext=list(hover),
        hoverinfo="text",
        **options,
    )


def dot_sizes(towns: pd.DataFrame) -> Floats:
    """Size towns by demand, in pixels, and smaller when there are many."""
    demand = towns["demand"].to_numpy(dtype=float)
    share = np.minimum(demand / max(float(np.quantile(demand, 0.98)), 1e-9), 1)
    scale = float(np.clip(20 / np.sqrt(len(towns)), 0.4, 1))
    return np.asarray((6 + 10 * share**0.5) * scale).round(1)


def labels(towns: pd.DataFrame) -> go.Scattermap:
    """Name some towns, the first ones first. The map leaves out names that would overlap."""
    towns = towns[towns["name"] != towns.index].head(MOST_LABELS)
    return go.Scattermap(
        lon=towns["lon"].tolist(),
        lat=towns["lat"].tolist(),
        text=[name.replace("{", "(").replace("<", "\u2039") for name in towns["name"]],
        mode="markers+text",
        marker={"size": 10, "opacity": 0},  # it lifts the name off the town
        textposition="top center",
        textfont={"size": 11, "color": DARK},
        hoverinfo="skip",
        showlegend=False,
    )


def _style(box: tuple[float, float, float, float]) -> dict[str, Any]:
    """Draw land and borders from our own outlines.

    With no tiles and no font server named, the map asks the internet for nothing.
    """
    credit = "Outlines: Natural Earth"
    return {
        "version": 8,
        "sources": {"land": {"type": "geojson", "data": _land(box), "attribution": credit}},
        "layers": [
            {"id": "sea", "type": "background", "paint": {"background-color": _SEA}},
            {"id": "land", "type": "fill", "source": "land", "paint": {"fill-color": _LAND}},
            {"id": "borders", "type": "line", "source": "land", "paint": {"line-color": _BORDER}},
        ],
    }


@lru_cache(maxsize=8)
def _land(box: tuple[float, float, float, float]) -> str:
    """Return the outlines in a box as a data address: Plotly copies a text faster than lists."""
    detail = (box[2] - box[0]) / 10_000  # about half a pixel at first sight
    countries = shapely.simplify(shapely.clip_by_rect(_countries(), *box), detail)
    shapes = shapely.to_geojson(countries[shapely.area(countries) > 4 * detail**2])
    features = ",".join(f'{{"type":"Feature","properties":{{}},"geometry":{s}}}' for s in shapes)
    land = f'{{"type":"FeatureCollection","features":[{features}]}}'
    return "data:application/json;base64," + base64.b64encode(land.encode()).decode()


@cache
def _countries() -> np.ndarray:
    packed = files("pipeplan.core.report").joinpath("countries.wkt.gz").read_bytes()
    return np.asarray(shapely.from_wkt(gzip.decompress(packed).decode().splitlines()))
