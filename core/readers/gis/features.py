"""What the readers of GIS formats share: making a table of features."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from pipeplan.core.base import limits
from pipeplan.core.base.language import countable, marked, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.table import Table

KINDS = ("Point", "Line", "Polygon")  # by dimension

Shape = BaseGeometry | None


def columns_of(file: str, rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Turn rows, which need not all have the same keys, into columns."""
    titles = dict.fromkeys(title for row in rows for title in row)
    limits.check_table_size(file, len(rows), len(titles))
    return {title: [row.get(title) for row in rows] for title in titles}


def feature_table(
    file: str,
    columns: Mapping[str, Sequence[Any]],
    shapes: Sequence[Shape] | np.ndarray | None,
    crs: CRS | None,
    wanted: str,
    decimals: Collection[str] = (),
) -> Table:
    """Make a table of text. Heights go, and collections keep the lines or areas `wanted`.

    `decimals` are columns of text that the file declares to be numbers.
    """
    rows = max(map(len, columns.values()), default=0) if shapes is None else len(shapes)
    text = {title: [_text(value) for value in column] for title, column in columns.items()}
    cells = pd.DataFrame(text, index=pd.RangeIndex(1, rows + 1), dtype=str)
    typed = {title for title, column in columns.items() if any(map(_is_fraction, column))}
    typed |= {title for title in decimals if "," not in "".join(text.get(title, ","))}
    if shapes is None:
        return Table(file, cells, row_word=countable("row"), typed=frozenset(typed))
    flat, mixed = shapely.force_2d(np.array(shapes, dtype=object)), []
    vertices = int(shapely.get_num_coordinates(flat).sum())
    limits.refuse_above(limits.MOST_VERTICES, vertices, tr("vertices"), file)
    collections = shapely.get_type_id(flat) == shapely.GeometryType.GEOMETRYCOLLECTION
    for row in np.flatnonzero(collections & (wanted in {"Line", "Polygon"})):
        parts = single_parts(flat[row])
        if kept := [part for part in parts if kind_of(part) == wanted]:
            flat[row] = joined(kept)
            mixed += [row + 1] if len(kept) < len(parts) else []
    table = Table(file, cells, gpd.GeoSeries(flat, cells.index, crs), typed=frozenset(typed))
    if mixed:
        message = (
            marked(
                "Of {features} with shapes of several kinds, only the lines are used (feature "
                "{numbers})."
            )
            if wanted == "Line"
            else marked(
                "Of {features} with shapes of several kinds, only the polygons are used (feature "
                "{numbers})."
            )
        )
        table.note(tr(message, features=counted(len(mixed), "feature"), numbers=examples(mixed)))
    return table


def kind_of(shape: BaseGeometry) -> str:
    """Name the kind of a shape; for a collection, of its highest dimension."""
    return KINDS[shapely.get_dimensions(shape)]


def single_parts(shape: BaseGeometry) -> list[BaseGeometry]:
    """Take a shape apart into points, lines and polygons."""
    if hasattr(shape, "geoms"):
        return [single for part in shape.geoms for single in single_parts(part)]
    return [] if shape.is_empty else [shape]


def joined(parts: Sequence[Any]) -> Shape:
    """Return the simplest shape that holds some points, lines and polygons."""
    if len(parts) < 2:
        return parts[0] if parts else None
    kinds = {kind_of(part) for part in parts}
    if len(kinds) > 1:
        return shapely.GeometryCollection(parts)
    several = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)
    whole: BaseGeometry = several[KINDS.index(kinds.pop())](parts)
    return whole


def _is_fraction(value: object) -> bool:
    """Tell whether `_text` writes a value with a decimal point of our own."""
    return isinstance(value, float) and value % 1 > 0


def _text(value: Any) -> str:  # noqa: ANN401  # an attribute may hold anything
    if isinstance(value, str):
        return value.strip()
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
