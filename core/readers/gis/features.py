"""What the readers of GIS formats share: choosing a layer, and making a table of its features."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.table import Reading, Table

EXPORT_AGAIN = "Export the layer again."
UNSAFE_CRS = "Its coordinate system (CRS) refers to other files, so it is not used."
KINDS = ("Point", "Line", "Polygon")  # by dimension

Shape = BaseGeometry | None

# For the shapes wanted, the kinds of layer that may serve, best first. "Any" is not declared.
_FITTING = {
    "Point": ({"Point"}, {"Polygon", "Any"}, {"Table"}),
    "Line": ({"Line"}, {"Any"}, {"Table"}),
    "Polygon": ({"Polygon"}, {"Any"}, {"Table"}),
    "": ({"Table"},),
}


def fitting(layers: Mapping[str, Collection[str]], shapes: str) -> list[str]:
    """Return those of some layers, each given with its kinds, that fit the shapes wanted best."""
    for kinds in _FITTING[shapes]:
        if found := [layer for layer, own in layers.items() if kinds.intersection(own)]:
            return found
    return []


def chosen_layer(file: str, layers: Mapping[str, Collection[str]], reading: Reading) -> str:
    """Return the layer that is named, or else the only one that fits."""
    if reading.layer is not None:
        return named_layer(file, layers, reading.layer)
    if len(choice := fitting(layers, reading.shapes) or list(layers)) > 1:
        names = dict.fromkeys([*choice, *layers])
        raise _which_layer(file, "It holds several layers.", names)
    return choice[0]


def named_layer(file: str, layers: Collection[str], name: str) -> str:
    """Return the layer of some name, whatever its case."""
    if name in layers:
        return name
    if len(alike := [layer for layer in layers if layer.casefold() == name.casefold()]) == 1:
        return alike[0]
    raise _which_layer(file, f'There is no layer "{name}".', layers)


def _which_layer(file: str, cause: str, names: Collection[str]) -> InputError:
    cure = f"Set `layer` to one of: {examples(names, 20)}." if names else "Clear `layer`."
    question = Prompt.among(("layer",), f"Which layer of {file} is meant?", names)
    return InputError(Fault(file, "", cause, cure, question if names else None))


def choice_note(layers: Collection[str], chosen: str) -> str:
    """Say which layer was read, if there was a choice."""
    return f'Of its {len(layers)} layers, "{chosen}" was read.' if len(layers) > 1 else ""


def kinds_in(table: Table) -> set[str]:
    """Return the kinds of shape that a table holds, or "Table" if it has none."""
    if table.shapes is None:
        return {"Table"}
    dimensions = np.unique(shapely.get_dimensions(table.shapes.to_numpy()))
    return {KINDS[dimension] for dimension in dimensions if dimension >= 0}


def columns_of(file: str, rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Turn rows, which need not all have the same keys, into columns."""
    titles = dict.fromkeys(title for row in rows for title in row)
    limits.check_table_size(file, len(rows), len(titles))
    return {title: [row.get(title) for row in rows] for title in titles}


def attribute_table(file: str, columns: Mapping[str, Sequence[Any]], rows: int) -> Table:
    """Make a table of text, with no shapes, from columns of stored values."""
    text = {title: [_text(value) for value in column] for title, column in columns.items()}
    cells = pd.DataFrame(text, index=pd.RangeIndex(1, rows + 1), dtype=str)
    typed = {title for title, column in columns.items() if any(map(_is_fraction, column))}
    return Table(file, cells, row_word="row", typed=frozenset(typed))


def feature_table(
    file: str,
    columns: Mapping[str, Sequence[Any]],
    shapes: Sequence[Shape],
    crs: CRS | None,
    wanted: str,
) -> Table:
    """Make a table of features. Heights go, and collections keep the lines or areas `wanted`."""
    plain = attribute_table(file, columns, len(shapes))
    flat = shapely.force_2d(np.array(shapes, dtype=object))
    limits.refuse_above(
        limits.MOST_VERTICES, int(shapely.get_num_coordinates(flat).sum()), "vertices", file
    )
    mixed = []
    if wanted in {"Line", "Polygon"}:
        collections = shapely.get_type_id(flat) == shapely.GeometryType.GEOMETRYCOLLECTION
        for row in np.flatnonzero(collections):
            parts = single_parts(flat[row])
            if kept := [part for part in parts if kind_of(part) == wanted]:
                flat[row] = joined(kept)
                mixed += [row + 1] if len(kept) < len(parts) else []
    located = gpd.GeoSeries(flat, index=plain.cells.index, crs=crs)
    table = Table(file, plain.cells, located, typed=plain.typed)
    if mixed:
        table.note(
            f"Of {counted(len(mixed), 'feature')} with shapes of several kinds, only the "
            f"{wanted.lower()}s are used (feature {examples(mixed)})."
        )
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


def faulty_features(file: str, numbers: Sequence[int], cause: str) -> InputError:
    """Return the error for some features that cannot be read."""
    return InputError(Fault(file, f"feature {examples(numbers)}", cause, EXPORT_AGAIN))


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
