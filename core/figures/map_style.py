"""What a map draws for itself, without Plotly: land, terrain, roads, names and a scale bar.

These are layers of a MapLibre style. Unlike traces, they can have holes, dashes and halos, and
follow the zoom. With no tiles and no font server named, the map asks the internet for nothing.
"""

import base64
import gzip
import json
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base.geodesy import EARTH_RADIUS_M
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import length
from pipeplan.core.figures.framing import clipped
from pipeplan.solver.arrays import Floats

INK, ROAD = "#2B2B2B", "#DAD6CC"
_SEA, _LAND, _BORDER = "#DDE9F1", "#FAF8F3", "#C4C0B6"
_FONT = {"text-font": ["Open Sans Regular"], "text-field": ["get", "name"], "text-size": 11}
_LETTERS = {"text-color": INK, "text-halo-color": _LAND, "text-halo-width": 1.5}


class MapLayer(NamedTuple):
    """Features as a data address, and how they are drawn."""

    id: str
    type: str
    data: str
    paint: dict[str, Any]
    layout: dict[str, Any] | None = None
    corners: list[list[float]] | None = None  # if the data is a picture


def style_of(layers: Sequence[MapLayer], box: tuple[float, ...] | None) -> dict[str, Any]:
    """Lay some layers over the land and borders in a box; with no box, over plain land."""
    ground = {"background-color": _SEA if box else _LAND}
    style: dict[str, Any] = {
        "version": 8,
        "sources": {},
        "layers": [{"id": "ground", "type": "background", "paint": ground}],
    }
    if box:
        credit = tr("Outlines: Natural Earth")
        style["sources"]["land"] = {"type": "geojson", "data": _land(box), "attribution": credit}
        style["layers"] += [
            {"id": "land", "type": "fill", "source": "land", "paint": {"fill-color": _LAND}},
            {"id": "borders", "type": "line", "source": "land", "paint": {"line-color": _BORDER}},
        ]
    return extended(style, layers)


def extended(style: dict[str, Any], layers: Sequence[MapLayer]) -> dict[str, Any]:
    """Return a style with some more layers on top."""
    sources = {layer.id: _source(layer) for layer in layers}
    drawn = [
        {"id": key, "source": key, "type": kind, "paint": paint, "layout": layout or {}}
        for key, kind, _, paint, layout, _ in layers
    ]
    return style | {"sources": style["sources"] | sources, "layers": style["layers"] + drawn}


def _source(layer: MapLayer) -> dict[str, Any]:
    if layer.corners:
        return {"type": "image", "url": layer.data, "coordinates": layer.corners}
    return {"type": "geojson", "data": layer.data}


def picture(address: str, box: tuple[float, ...]) -> MapLayer:
    """Lay a picture over a box."""
    west, south, east, north = box
    corners = [[west, north], [east, north], [east, south], [west, south]]
    return MapLayer("picture", "raster", address, {"raster-fade-duration": 0}, corners=corners)


def areas(key: str, shapes: np.ndarray, colour: str) -> MapLayer:
    """Fill some polygons."""
    return MapLayer(key, "fill", _address(shapes), {"fill-color": colour, "fill-opacity": 0.75})


def strokes(
    key: str, shapes: np.ndarray, colour: str, width: float = 2, *, dashed: bool = False
) -> MapLayer:
    """Draw some lines, or the outlines of polygons."""
    dashes = {"line-dasharray": [3, 2]} if dashed else {}
    return MapLayer(
        key, "line", _address(shapes), {"line-color": colour, "line-width": width} | dashes
    )


def roads(shapes: np.ndarray) -> MapLayer:
    """Draw lines as streets, which widen as the map comes nearer."""
    width = ["interpolate", ["exponential", 1.6], ["zoom"], 11, 1, 15, 6, 19, 30]
    paint = {"line-color": ROAD, "line-width": width}
    return MapLayer("roads", "line", _address(shapes), paint, {"line-cap": "round"})


def band(key: str, shapes: np.ndarray, colour: str, width: float) -> MapLayer:
    """Draw lines so wide that they show on both sides of what is drawn over them."""
    rounded = {"line-cap": "round", "line-join": "round"}
    return MapLayer(
        key, "line", _address(shapes), {"line-color": colour, "line-width": width}, rounded
    )


def hairlines(key: str, shapes: np.ndarray, colour: str) -> MapLayer:
    """Draw lines that are too many to see until the map comes near."""
    width = ["interpolate", ["linear"], ["zoom"], 12, 0, 15, 1.2]
    return MapLayer(key, "line", _address(shapes), {"line-color": colour, "line-width": width})


def specks(key: str, places: pd.DataFrame, colour: str) -> MapLayer:
    """Draw very many places as dots, which grow as the map comes nearer."""
    radius = ["interpolate", ["linear"], ["zoom"], 11, 0.6, 16, 3]
    together = np.array([shapely.multipoints(_points(places))])
    return MapLayer(
        key, "circle", _address(together), {"circle-color": colour, "circle-radius": radius}
    )


def names(named: pd.DataFrame, dots: pd.DataFrame) -> list[MapLayer]:
    """Write each `name` on a free side of its place, clear of other names and of some dots.

    Where there is no room, the first ones win. More appear as the map comes nearer.
    """
    placing = {
        "text-variable-anchor": ["bottom", "top", "left", "right"],
        "text-radial-offset": 1,
        "text-padding": 2,
        "symbol-sort-key": ["get", "rank"],
    }
    # Names make way only for other text, so each dot gets an unseen letter.
    keeping = {"text-field": "o", "text-size": 6, "text-padding": 0, "text-allow-overlap": True}
    return [
        MapLayer(
            "names", "symbol", _address(_points(named), named["name"]), _LETTERS, _FONT | placing
        ),
        MapLayer("room", "symbol", _address(_points(dots)), {"text-opacity": 0}, _FONT | keeping),
    ]


def scale_bar(corner: Floats, most_degrees: float) -> list[MapLayer]:
    """Draw a round length eastwards from a point. On the ground, it holds at any zoom."""
    metres_per_degree = np.radians(EARTH_RADIUS_M) * np.cos(np.radians(corner[1]))
    most = most_degrees * metres_per_degree
    power = 10 ** np.floor(np.log10(most))
    metres = power * max((step for step in (2, 5) if step * power <= most), default=1)
    bar = shapely.LineString([corner, corner + np.array([metres / metres_per_degree, 0])])
    caption = _address(np.array([bar.centroid]), [length(metres / 1000)])
    above = {"text-anchor": "bottom", "text-offset": [0, -0.3]}
    return [
        strokes("scale", np.array([bar]), INK),
        MapLayer("scale-length", "symbol", caption, _LETTERS, _FONT | above),
    ]


def _points(places: pd.DataFrame) -> np.ndarray:
    return np.asarray(shapely.points(places[["lon", "lat"]].to_numpy(dtype=float)))


def _address(shapes: np.ndarray, labels: Iterable[str] = ()) -> str:
    """Return shapes as a data address: Plotly copies a text faster than lists."""
    facts = [json.dumps({"name": name, "rank": rank}) for rank, name in enumerate(labels)]
    drawn = shapely.to_geojson(shapely.transform(shapes, lambda points: points.round(6)))
    features = ",".join(
        f'{{"type":"Feature","properties":{about},"geometry":{shape}}}'
        for about, shape in zip(facts or ["{}"] * len(drawn), drawn, strict=True)
    )
    collection = f'{{"type":"FeatureCollection","features":[{features}]}}'
    return "data:application/json;base64," + base64.b64encode(collection.encode()).decode()


@lru_cache(maxsize=8)
def _land(box: tuple[float, float, float, float]) -> str:
    detail = (box[2] - box[0]) / 10_000  # about half a pixel at first sight
    countries = shapely.simplify(clipped(country_outlines(), box), detail)
    return _address(countries[shapely.area(countries) > 4 * detail**2])


@cache
def country_outlines() -> np.ndarray:
    """Return the polygons of the countries."""
    packed = files("pipeplan.core.figures").joinpath("countries.wkt.gz").read_bytes()
    # Left to itself, NumPy would give every line the room of the longest.
    lines = np.array(gzip.decompress(packed).decode().splitlines(), dtype=object)
    return np.asarray(shapely.from_wkt(lines))
