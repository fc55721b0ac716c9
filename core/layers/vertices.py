"""Lines that a plain table gives as coordinates: in lists, or as their two ends."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pipeplan.core.base import limits
from pipeplan.core.base.language import tr
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import keys_of, plain

_PAIRS = "coord(inate)?s|coordenadas|koordinaten|points|vertices|path|geom(etry)?"
_AXES = {"lon": "(lon|long|lng|longitude|x)", "lat": "(lat|latitude|y)"}
_SIDES = "(from|start|origin|1)", "(to|end|destination|2)"
# In brackets, or with what no single number has in it.
_LIST = r"[\[({].*|.*\d[\s;|]+[-\d].*|.*\d[,;]\s.*|[^.]*\.\d*,.*"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def list_columns(table: Table) -> list[str]:
    """Return the columns with each line's longitudes and its latitudes, or the one with both."""
    titles = list(table.cells.columns)
    axes = [
        [name for name in titles if key in keys_of(name) | keys_of(plain(name).removesuffix("s"))]
        for key in _AXES
    ]
    lists = [name for some in axes for name in some if _mostly(table, name, _LIST)]
    if len(lists) == 2 and lists[0] in axes[0] and lists[1] in axes[1]:
        return lists
    nested = r"[\[(]\s*[\[(]\s*-?\d.*"
    return [name for name in table.guess([_PAIRS]) if _mostly(table, name, nested)][:1]


def end_coordinates(table: Table) -> list[str]:
    """Return the columns of the start's longitude and latitude, and those of the end."""
    patterns = (f"{side}_?{axis}|{axis}_?{side}" for side in _SIDES for axis in _AXES.values())
    found = [table.guess([pattern]) for pattern in patterns]
    return [names[0] for names in found] if all(len(names) == 1 for names in found) else []


def listed_lines(table: Table, columns: list[str]) -> np.ndarray:
    """Make a line of each row's lists. A row with none has no shape."""
    # NumPy writes each number of a list with its type.
    cells = table.cells[columns].replace(r"np\.float64\(([^()]*)\)", r"\1", regex=True)
    axes = [cells[name].map(_numbers) for name in columns]
    example = "[9.1, 9.25]" if len(axes) > 1 else "[[9.1, 48], [9.2, 48]]"
    cure = tr("Write it like {example}.", example=example)
    for name, axis in zip(columns, axes, strict=True):
        # Several lists in a cell would be the parts of a line, which must not be joined.
        parts = cells[name].str.contains(r"[\])]\s*" * (3 - len(axes)) + r",\s*[\[(]")
        table.refuse(name, (axis.isna() | parts, tr("This is not one list of numbers."), cure))
    if len(axes) == 1:
        sizes = cells[columns[0]].map(_first_size)  # a vertex may have a height too
        cause = tr("Its vertices do not all have two numbers, or all three.")
        uneven = ~sizes.isin([0, 2, 3]) | (axes[0].map(len) % sizes.clip(lower=1) > 0)
        table.refuse(columns[0], (uneven, cause, cure))
        rows = list(zip(axes[0], sizes.clip(lower=1), strict=True))
        axes = [pd.Series([row[k::size] for row, size in rows], sizes.index) for k in (0, 1)]
    counts = axes[0].map(len)
    limits.refuse_above(limits.MOST_VERTICES, int(counts.sum()), tr("vertices"), table.file)
    cause = tr("It has not as many latitudes as longitudes.")
    table.refuse(None, (counts != axes[1].map(len), cause, tr("Give both for each vertex.")))
    lines = [
        shapely.LineString(np.column_stack([lon, lat])) if len(lon) > 1 else None
        for lon, lat in zip(*axes, strict=True)
    ]
    return np.array(lines, dtype=object)


def straight_lines(table: Table, columns: list[str]) -> np.ndarray:
    """Make a line between each row's two ends."""
    together = pd.concat([table.written(name) for name in columns])
    mark = table.decimal or ("," if together.str.fullmatch(r"-?\d+,\d+").any() else ".")
    values = [replace(table, decimal=mark).numbers(name, needed=True) for name in columns]
    return np.asarray(shapely.linestrings(np.column_stack(values).reshape(-1, 2, 2)))


def _mostly(table: Table, column: str, pattern: str) -> bool:
    cells = table.cells[column]
    first = cells[cells != ""].head(20)
    return bool(2 * first.str.fullmatch(f"(?s:{pattern})").sum() > len(first))


def _first_size(cell: str) -> int:
    return len(_numbers(re.split(r"[\])]", cell, maxsplit=1)[0]) or [])


def _numbers(cell: str) -> list[float] | None:
    """Read "[9.1, 9.2]", "9.1 9.2" or "9,1; 9,2"; None if it holds anything else."""
    if ";" in cell and "." not in cell:
        cell = cell.replace(",", ".")
    words = re.findall(r"""[^\s,;|()\[\]{}'"]+""", cell)
    return list(map(float, words)) if all(map(_NUMBER.fullmatch, words)) else None
