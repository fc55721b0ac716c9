"""What all maps share: an offline background, the colours, and layers of lines and towns."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
from scipy.spatial import KDTree

from pipeplan.core.base.date_line import side_by_side, unbroken
from pipeplan.core.base.geodesy import whole_turns
from pipeplan.core.base.language import local, tr
from pipeplan.core.figures import map_style
from pipeplan.core.figures.framing import surroundings, view_of
from pipeplan.core.figures.ground_picture import Box, ground_picture
from pipeplan.core.figures.terrain_shapes import STUDY_AREA, terrain_shapes
from pipeplan.core.layers.osm import CREDIT, OSM_CREDIT
from pipeplan.core.network.network import Network
from pipeplan.solver.arrays import Bools, Floats

# Okabe and Ito's colours, which stay apart in every kind of colour blindness.
BLUE, ORANGE, SKY, GREEN = "#0072B2", "#E69F00", "#56B4E9", "#009E73"
VERMILION, DARK, GREY = "#D55E00", map_style.INK, "#A9A9A9"
UNUSED = "#E8E2D0"  # of a source, within its dark rim

MAP_CONFIG = {
    "displaylogo": False,
    "scrollZoom": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "pan2d"],
}
ON_WHITE = {"bgcolor": "white", "font": {"color": DARK}}  # or dark keys vanish on a dark page
SOURCES = "sources"  # the legend group of their traces
TOOLBAR = 34  # pixels of the margin in which it stands, so that it covers no legend
MOST_LABELS = 150
MOST_LARGE_SOURCES = 100
MOST_DOTS_AVOIDED = 300  # by names
_BAR_PIXELS = 130
_ENTRY_PIXELS, _ROW_PIXELS = 160, 24  # of a legend
_TERRAIN_RANK = 2000


def text(value: object) -> str:
    """Keep users' text from being read as Plotly's HTML or templates."""
    return escape(str(value), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def base_map(
    network: Network, width: int, height: int, existing: str = DARK, unused: Bools | None = None
) -> go.Figure:
    """Return a map of the terrain and the existing network, sized for some pixels.

    The sources that a plan leaves `unused` are hollow.
    """
    # Roads go on far beyond a village, and would leave it small.
    routes = () if network.scale.has_roads else network.routes
    ends = network.places[["lon", "lat"]].to_numpy()[[end for route in routes for end in route[:2]]]
    points = np.vstack([table[["lon", "lat"]] for table in (network.towns, network.sources)])
    points = side_by_side(points.astype(float))
    ends = ends - whole_turns(ends - (points.min(axis=0) + points.max(axis=0)) / 2)
    # So would a country's lines, beside the towns of one state.
    reach = max(np.ptp(points, axis=0).max() / 2, 1)
    near = ((ends >= points.min(axis=0) - reach) & (ends <= points.max(axis=0) + reach)).all(axis=1)
    points = np.vstack([points, ends[near]])
    box = surroundings(points, network.scale.map_margin)
    detail = _pixel(view_of(points, width, height)) / 20
    layers, keys = _terrain(network, box, surroundings(points, 1e-3, 0.6), detail)
    size = width, height - legend_room(keys, width)
    view = view_of(points, *size)
    if network.scale.has_roads:
        layers += _scale_bar(view, _pixel(view), size, points)
    view["style"] = map_style.style_of(layers, None if network.scale.has_roads else box)
    figure = go.Figure(
        [*keys, lines(network.existing_lines, existing, 2.5, name=tr("Existing network"))]
    )
    if network.dry_lines:
        figure.add_trace(lines(network.dry_lines, GREY, 2.5, name=tr("Existing, with no supply")))
    idle = np.zeros(len(network.sources), dtype=bool) if unused is None else unused
    dot = 16 if len(network.sources) <= MOST_LARGE_SOURCES else 5
    for sources, colour, name, about in (
        (network.sources[~idle], GREEN, tr("Source"), tr("Source of supply")),
        (network.sources[idle], UNUSED, tr("Site not used"), tr("Site not used")),
    ):
        if len(sources):
            hover = [f"<b>{text(each)}</b><br>{about}" for each in sources["name"]]
            ring = {"showlegend": False, "legendgroup": SOURCES}
            figure.add_trace(dots(sources, DARK, 1.25 * dot, hover, **ring))
            figure.add_trace(dots(sources, colour, dot, hover, name=name, legendgroup=SOURCES))
    for credit in credits_of(network):
        corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "showarrow": False}
        figure.add_annotation(
            text=credit, font={"size": 10, "color": DARK}, bgcolor="white", **corner
        )
    return as_map(figure, view, height)


def _pixel(view: dict[str, Any]) -> float:
    """Return the width of one in degrees of longitude."""
    return float(360 / 512 / 2 ** view["zoom"])


def legend_room(traces: Iterable[go.Scattermap], width: int) -> int:
    """Return the pixels of height that the terrain's entries add to a legend."""
    entries = sum(trace.legendrank == _TERRAIN_RANK for trace in traces)
    return _ROW_PIXELS * round(entries * _ENTRY_PIXELS / width)


def credits_of(network: Network) -> list[str]:
    """Return the credit that the licence of a layer asks every map to carry."""
    return [tr(OSM_CREDIT)] if any(finding.topic == CREDIT for finding in network.findings) else []


def as_map(figure: go.Figure, view: dict[str, Any], height: int) -> go.Figure:
    """Give some traces a map's view and style, with the legend above and the toolbar beside."""
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemsizing": "constant"}
    return figure.update_layout(
        map=view,
        height=height,
        margin={"l": 0, "r": TOOLBAR, "t": 30, "b": 0},
        modebar={"orientation": "v"},
        legend=legend | ON_WHITE | {"traceorder": "normal"},
        showlegend=True,
        hoverlabel=ON_WHITE,
        separators=local(".,"),
    )


def _scale_bar(
    view: dict[str, Any], pixel: float, size: tuple[int, int], points: Floats
) -> list[map_style.MapLayer]:
    """Lay a scale bar in the corner farthest from some points. The upper left has the year."""
    lon, lat = view["center"]["lon"], view["center"]["lat"]
    (aside, down), span = np.multiply(size, 0.42 * pixel), _BAR_PIXELS * pixel
    as_drawn = np.array([1, 1 / np.cos(np.radians(lat))])
    corners = np.array([[-aside, -down], [aside - span, -down], [aside - span, down]])
    starts = [lon, lat] + corners / as_drawn
    room = KDTree(points * as_drawn).query((starts + np.array([span / 2, 0])) * as_drawn)[0]
    return map_style.scale_bar(starts[np.argmax(room)], span)


def _terrain(
    network: Network, box: Box, inner: Box, detail: float
) -> tuple[list[map_style.MapLayer], list[go.Scattermap]]:
    """Return the layers of the terrain and the study area within a box, and their legend."""
    layers, keys = [], []
    if picture := ground_picture(network, inner, mercator=True):
        layers.append(map_style.picture(picture.address, picture.box))
        keys += [
            key(text(name), colour, 12, rank=_TERRAIN_RANK)
            for name, colour in picture.legend.items()
        ]
    for name, colour, width, shapes in terrain_shapes(network, box, inner, detail):
        if width:
            dashed = name == STUDY_AREA
            layers.append(map_style.strokes(name, shapes, colour, width, dashed=dashed))
            keys.append(key(tr(name), colour, 2, "lines", rank=_TERRAIN_RANK))
        else:
            layers.append(map_style.areas(name, shapes, colour))
            keys.append(key(tr(name), colour, 12, rank=_TERRAIN_RANK))
    return layers, keys


def key(
    name: str, colour: str, size: float, mode: str = "markers", rank: int = 1500
) -> go.Scattermap:
    """Return an entry of the legend that draws nothing itself. Traces have the rank 1000."""
    look = {"marker": {"color": colour, "size": size}, "line": {"color": colour, "width": size}}
    return go.Scattermap(lon=[None], lat=[None], mode=mode, name=name, legendrank=rank, **look)


def add_layer(figure: go.Figure, layer: map_style.MapLayer, entry: go.Scattermap) -> None:
    """Draw a layer under all traces, and put its entry in the legend."""
    figure.layout.map.style = map_style.extended(figure.layout.map.style, [layer])
    figure.add_trace(entry)


def add_names(figure: go.Figure, named: pd.DataFrame, avoided: pd.DataFrame) -> go.Figure:
    """Name some places above all the traces so far, the first ones first, clear of some others.

    A town that has only its id for a name gets none.
    """
    named = named[named["name"] != named.index].head(MOST_LABELS)
    layers = map_style.names(named, avoided.head(MOST_DOTS_AVOIDED))
    figure.layout.map.style = map_style.extended(figure.layout.map.style, layers)
    return figure.update_traces(below=layers[0].id)


def bundled(paths: Sequence[Floats]) -> np.ndarray:
    """Join paths end to end into an array of one shape, with no vertices on straight stretches."""
    path_of = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    parts = np.asarray(shapely.linestrings(np.concatenate(unbroken(paths)), indices=path_of))
    whole = shapely.line_merge(np.array([shapely.multilinestrings(parts)]))
    return np.asarray(shapely.simplify(whole, 1e-6, preserve_topology=False))


def merged(paths: Sequence[Floats]) -> list[Floats]:
    """Join paths end to end, so that wide lines have no gaps at their bends."""
    return [shapely.get_coordinates(line) for line in shapely.get_parts(bundled(paths))]


def lines(paths: Iterable[Floats], colour: str, width: float, **options: Any) -> go.Scattermap:  # noqa: ANN401
    """Draw many paths as one trace."""
    points, style = joined(paths), {"color": colour, "width": width}
    options.setdefault("showlegend", len(points["lon"]) > 1)
    return go.Scattermap(**points, mode="lines", line=style, hoverinfo="skip", **options)


def joined(paths: Iterable[Floats]) -> dict[str, Any]:
    """Return the `lon` and `lat` of many paths, with a gap between each and the next."""
    gap = np.full((1, 2), np.nan)
    parts = (part for path in unbroken(list(paths)) for part in (path, gap))
    lon, lat = np.vstack([gap, *parts]).round(6).T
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
    """Size towns by demand, in pixels, and smaller when they are many or close together."""
    demand = towns["demand"].to_numpy(dtype=float)
    share = np.minimum(demand / max(float(np.quantile(demand, 0.98)), 1e-9), 1)
    spots = np.unique(side_by_side(towns[["lon", "lat"]].to_numpy(dtype=float)), axis=0)
    spots[:, 0] *= np.cos(np.radians(spots[:, 1].mean()))
    apart = np.median(KDTree(spots).query(spots, k=[2])[0]) / np.ptp(spots, axis=0).max().clip(1e-9)
    scale = float(np.clip(min(20 / np.sqrt(len(towns)), 30 * apart), 0.4, 1))
    return np.asarray((6 + 10 * share**0.5) * scale).round(1)
