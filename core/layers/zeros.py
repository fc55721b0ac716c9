"""Zeros that may stand for empty cells: ArcGIS writes them into shapefiles, and so do people."""

import pandas as pd

from pipeplan.core.base.findings import Item
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.table import Table

WHY = marked("Some programs save an empty cell as 0, above all in a shapefile.")

_EFFECTS = {
    "margin_per_demand": marked("They earn nothing."),
    "take_up": marked("They earn nothing."),
    "peak": marked("They put no load on the pipes."),
    "capacity": marked("They can take no demand."),
    "cost_per_km": marked("They cost nothing to build."),
    "opening_cost": marked("They cost nothing to open."),
    "opening_cost_per_km": marked("They cost nothing to open."),
    "length_km": marked("They have no length, and so cost nothing."),
    "cost_factor": marked("Pipe costs nothing within them."),
}
# For other keys 0 is an ordinary figure, and suspect only in a format with no empty numbers.
_ORDINARY = marked("It is taken as it stands, and not as an empty cell.")


def figures(
    table: Table, key: str, column: str, span: tuple[float, float] = (0, float("inf"))
) -> "pd.Series[float]":
    """Read a column of numbers in which a blank is NaN, and point out doubtful zeros."""
    values = table.numbers(column, *span)
    note_zeros(table, key, column, values)
    return values


def note_zeros(
    table: Table,
    key: str,
    column: str,
    values: "pd.Series[float]",
    counting: "pd.Series[bool] | None" = None,
) -> None:
    """Point out zeros in the rows that are `counting`. Beside empty cells, they are meant."""
    zero = values == 0 if counting is None else (values == 0) & counting
    if not zero.any() or values.isna().any():
        return
    rows = values.index[zero]
    where = tr(
        '"{column}" is 0 in {rows} ({numbers}).',
        column=column,
        rows=counted(len(rows), table.row_word),
        numbers=examples(rows),
    )
    cure = tr(
        "If that is so here, fill in the figures, or empty the cells in a format such as "
        "GeoPackage or CSV."
    )
    table.note(
        f"{where} {tr(_EFFECTS.get(key, _ORDINARY))} {tr(WHY)} {cure}",
        (Item(table.row_name(row)) for row in rows),
        warning=key in _EFFECTS or bool(table.name_length),
    )
