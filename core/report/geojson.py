"""A layer as GeoJSON."""

import io
import json
from collections.abc import Mapping
from functools import partial

import geopandas as gpd
import numpy as np
import pyarrow.compute as pc
import shapely

from pipeplan.core.formats import column_text as text


def geojson(layer: gpd.GeoDataFrame, made_from: Mapping[str, object]) -> bytes:
    """Write points and lines with their fields."""
    file, origin = io.BytesIO(), json.dumps(made_from, ensure_ascii=False)
    file.write(f'{{"type": "FeatureCollection", "made_from": {origin}, "features": '.encode())
    file.writelines(text.json_list(len(layer), partial(_features, layer)))
    file.write(b"}")
    return file.getvalue()


def _features(layer: gpd.GeoDataFrame, rows: slice) -> text.Texts:
    some, parts = layer.iloc[rows], list[text.Texts | str]()
    for key in layer.columns.drop("geometry"):
        parts += ", ", f"{json.dumps(key)}: ", text.json_values(some[key])
    shapes = _shapes(some.geometry.to_numpy())
    return text.joined(
        '{"type": "Feature", "properties": {', *parts[1:], '}, "geometry": ', shapes, "}"
    )


def _shapes(shapes: np.ndarray) -> text.Texts:
    kinds, counts = shapely.get_type_id(shapes), shapely.get_num_coordinates(shapes)
    points = text.json_rows(shapely.get_coordinates(shapes))
    if (kinds == shapely.GeometryType.POINT).all() and counts.all():
        return text.joined('{"type": "Point", "coordinates": ', points, "}")
    lines = text.joined(
        '{"type": "LineString", "coordinates": ',
        text.json_lists(points, counts.astype(np.int64)),
        "}",
    )
    others = kinds != shapely.GeometryType.LINESTRING
    written = [json.dumps(each.__geo_interface__) if each else "null" for each in shapes[others]]
    return pc.replace_with_mask(lines, others, written) if written else lines
